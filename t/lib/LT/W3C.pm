package LT::W3C;

# The manifests of the W3C SPARQL test suites.
use v5.36;
use Exporter qw(import);
use LT::Util;

our @EXPORT = qw(w3c_tests read_graph);

# { subject => { the predicate's local name => [objects] } }, with terms as N-Triples spells them.
sub read_graph ( $path, $syntax = 'turtle' ) {
    my %graph;
    for ( split /\n/, run( qw(rapper -q -o ntriples -i), $syntax, $path )->{out} ) {
        my ( $subject, $name, $object ) = /\A(\S+) <[^>]*?([\w-]+)> (.*) \.\z/ or next;
        push @{ $graph{$subject}{$name} }, $object;
    }
    return \%graph;
}

sub _paths ($terms) {
    return [ map { m{\A<file://(.*)>\z} } @{ $terms // [] } ];
}

sub _listed ($graph) {
    my ($cell) = map { @{ $_->{entries} // [] } } values %$graph;
    my @entries;
    while ( $cell && $graph->{$cell} ) {
        push @entries, $graph->{$cell}{first}[0];
        $cell = $graph->{$cell}{rest}[0];
    }
    return @entries;
}

# Each test as { name, type, query, data, named, result }; the last three are lists of paths.
sub w3c_tests () {
    my @tests;
    for my $manifest ( glob data_file('w3c') . '/*/*/manifest.ttl' ) {
        my $graph = read_graph($manifest);
        for my $id ( _listed($graph) ) {
            my $entry  = $graph->{$id};
            my $action = $graph->{ $entry->{action}[0] // next } // { query => $entry->{action} };
            push @tests,
              {
                name   => ( $manifest =~ m{(\w+/[^/]+)/manifest} )[0] . '/' . ( $id =~ /([\w-]+)>/ )[0],
                type   => ( $entry->{type}[0] =~ /#(\w+)>/ )[0],
                query  => _paths( $action->{query} )->[0] // next,
                data   => _paths( $action->{data} ),
                named  => _paths( $action->{graphData} ),
                result => _paths( $entry->{result} ),
              };
        }
    }
    return @tests;
}

1;
