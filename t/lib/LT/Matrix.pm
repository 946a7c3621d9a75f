package LT::Matrix;

# Holds many small queries against a Virtuoso, without httpd. Each of a list of objects has a subject of its
# own: `:s0 :p OBJECTS . :t0 :to :s0, :nothing`, and so on.
use v5.36;
use Carp qw(croak);
use HTTP::Response;
use LT::Client;
use LT::Results;
use LT::Util;
use LT::Virtuoso;

my %PREFIXES = ( '' => 'http://matrix.example/', xsd => 'http://www.w3.org/2001/XMLSchema#' );
my $PROLOGUE = join '', map { "PREFIX $_: <$PREFIXES{$_}>\n" } sort keys %PREFIXES;

sub start ( $class, @objects ) {
    my @data     = map { ":s$_ :p $objects[$_] . :t$_ :to :s$_, :nothing .\n" } 0 .. $#objects;
    my $turtle   = join '', map( { "\@prefix $_: <$PREFIXES{$_}> .\n" } keys %PREFIXES ), @data;
    my $virtuoso = LT::Virtuoso->start->load( scratch( 'matrix.ttl', $turtle ), $PREFIXES{''} );
    my $server   = get_query( $virtuoso->url, 'ASK {}' )->header('Server');
    return bless { objects => \@objects, data => \@data, virtuoso => $virtuoso, server => $server }, $class;
}

# A cell has the `index` of its objects and a `query`. This gives it an `outcome`: held (with a `rule`, if it is
# one), failed (at Virtuoso), same (with `solutions`) or different (with a `report`).
sub try_cells ( $self, @cells ) {
    my $cases = '';
    for my $cell (@cells) {
        my %case = ( data => $PROLOGUE . $self->{data}[ $cell->{index} ], query => $PROLOGUE . $cell->{query} );
        $cases .= to_json( { %case, format => $JSON, server => $self->{server} } ) . "\n";
    }
    my @verdicts = json_lines( run_ok( root('build/departures'), '-', \$cases ) );
    return map { +{ %$_, $self->_judge( $_, shift @verdicts ) } } @cells;
}

sub _judge ( $self, $cell, $verdict ) {
    croak "not a query: $cell->{query}" if $verdict->{reason} eq 'unparsed';
    return ( outcome => 'held', rule => $verdict->{rule} ) if $verdict->{reason} ne 'none';
    my $theirs = post_query( $self->{virtuoso}->url, $PROLOGUE . $cell->{query}, headers => { Accept => $JSON } );
    return ( outcome => 'failed' ) if $theirs->code != 200;

    my $ours    = HTTP::Response->new( 200, 'OK', [ 'Content-Type' => $verdict->{type} ], $verdict->{body} );
    my @answers = map { answer_of( $_, scalar $cell->{query} =~ /ORDER BY/ ) } $ours, $theirs;
    return ( outcome => 'same', solutions => from_json( $verdict->{body} )->{results}{bindings} )
      if $answers[0] eq $answers[1];
    my $report = join ' | ', $cell->{query}, $self->{objects}[ $cell->{index} ], @answers;
    return ( outcome => 'different', report => $report =~ s{$PREFIXES{xsd}|\Q$JSON\E\S*}{}gr =~ s/\s+/ /gr );
}

1;
