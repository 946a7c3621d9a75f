# Each W3C evaluation test is passed or declined; none is wrong. Its data is in a pack.
use v5.36;
use Test::More;
use Digest::MD5 qw(md5_hex);
use List::Util  qw(uniq);
use LT::Results;
use LT::Util;
use LT::W3C;

plan skip_all => 'the public test data is absent' unless data_file('w3c');

sub cell_of ($term) {
    return 'uri||' . from_json(qq("$1")) if $term =~ /\A<(.*)>\z/;
    return "bnode||$1" if $term =~ /\A_:(.*)/;
    my ( $text, $tag ) = $term =~ /\A"(.*)"(?:@|\^\^<)?(.*?)>?\z/;
    return "literal|$tag|" . from_json( '"' . $text =~ s/\\U000(\w{5})/chr hex $1/ger . '"' );
}

sub graph_rows ($triples) {
    return { names => [qw(s p o)], rows => [ map { [ map { cell_of($_) } /\A(\S+) (\S+) (.*) \.\z/ ] } keys %{ { map { $_ => 1 } split /\n/, $triples } } ] };
}

# Results in the vocabulary of the older tests, or a graph.
sub expected_rdf ($path) {
    my $syntax = $path =~ /\.rdf\z/ ? 'rdfxml' : 'turtle';
    my $graph  = read_graph( $path, $syntax );
    my ($result) = grep { ( $_->{type}[0] // '' ) =~ /#ResultSet>/ } values %$graph;
    return graph_rows( run_ok( qw(rapper -q -o ntriples -i), $syntax, $path ) ) if !$result;
    return { boolean => ( $result->{boolean}[0] =~ /"(\w+)"/ )[0] }             if $result->{boolean};
    my @names     = map { /"(.*)"/ } @{ $result->{resultVariable} };
    my $index     = sub ($solution) { ( ( $solution->{index}[0] // '' ) =~ /(\d+)/ )[0] // 0 };
    my @solutions = sort { $index->($a) <=> $index->($b) } map { $graph->{$_} // {} } @{ $result->{solution} // [] };
    my @rows;
    for my $solution (@solutions) {
        my %row = map { ( $_->{variable}[0] =~ /"(.*)"/ )[0] => cell_of( $_->{value}[0] ) } @$graph{ @{ $solution->{binding} // [] } };
        push @rows, [ map { $_ // '' } @row{@names} ];
    }
    return { names => \@names, rows => \@rows };
}

# Numbers count by datatype and value, and a blank node by the rows that it is in.
sub normal_cell ($cell) {
    my ( $kind, $tag, $text ) = split /\|/, $cell, 3;
    $tag  = ''        if $tag =~ /#string\z/;
    $text = 0 + $text if $tag =~ /#(?:integer|decimal|double|float)\z/ && $text =~ /\A[-+]?[\d.]+(?:e[-+]?\d+)?\z/i;
    return join '|', $kind, lc $tag, $text;
}

sub normal_form ( $results, $ordered ) {
    return $results->{boolean} if $results->{boolean};
    my @names = @{ $results->{names} };
    my ( @rows, %places );
    for my $row ( @{ $results->{rows} } ) {
        push @rows, join "\t", sort map { "$names[$_]=" . normal_cell( $row->[$_] ) } grep { $row->[$_] } 0 .. $#names;
        for my $cell ( split /\t/, $rows[-1] ) {
            my ( $name, $blank ) = $cell =~ /\A(\w+)=(bnode.*)/ or next;
            push @{ $places{$blank} }, "$name " . $rows[-1] =~ s/bnode\|\|\S+/_/gr;
        }
    }
    @rows = map { s/(bnode\|\|\S+)/md5_hex( sort @{ $places{$1} } )/ger } @rows;
    return join "\n", scalar @rows, $ordered ? @rows : sort @rows;
}

# Look-ups reach any pattern of the one document, however the query is nested.
sub is_unreached ( $test, $reason ) {
    return 0 if $test->{name} =~ /entailment/ || read_file( $test->{query} ) =~ /\bSERVICE\b/i;
    return 1 if $reason eq 'dataset';
    return $reason eq 'scope' || $reason eq 'unanswerable' || $test->{name} =~ m{/(?:property-path|exists|negation|subquery|bindings)/};
}

# The graphs of a test: those of its manifest, and the files that its query names in FROM.
sub named_files ($test) {
    my $folder = $test->{query} =~ s{[^/]*\z}{}r;
    my @named  = map { "$folder$_" } read_file( $test->{query} ) =~ /\bFROM\s+(?:NAMED\s+)?<([^:>]+)>/gi;
    return uniq @{ $test->{named} }, @named;
}

my ( $passed, %declined, @wrong, @unreached );
for my $test ( grep { $_->{type} eq 'QueryEvaluationTest' } w3c_tests() ) {
    my @files = ( @{ $test->{data} }, '--named', named_files($test) );
    my $run   = run( root('build/evaluate'), "file://$test->{query}", $test->{query}, @files );
    if ( $run->{status} == 3 ) {
        $declined{ $run->{err} }++;
        push @unreached, "$test->{name}: $run->{err}" if is_unreached( $test, $run->{err} );
        next;
    }
    my ( $path, $query ) = ( $test->{result}[0], read_file( $test->{query} ) );
    my $got      = $run->{out} =~ /\A[{]/ ? read_results( 'json', $run->{out} ) : graph_rows( run_ok( qw(rapper -q -i ntriples -o ntriples - x:), \$run->{out} ) );
    my $expected = $path =~ /\.(srx|srj)\z/ ? read_results( $1, read_file($path) ) : $path =~ /\.tsv\z/ ? tsv_results($path) : expected_rdf($path);

    # REDUCED may drop any number of repeats.
    if ( $query =~ /REDUCED/ ) {
        my %seen;
        @{ $expected->{rows} } = grep { !$seen{ join "\t", map { normal_cell($_) } @$_ }++ } @{ $expected->{rows} };
    }
    my @forms = map { normal_form( $_, scalar( $query =~ /order\s+by[^}]*\z/i && $query !~ /construct/i ) ) } $got, $expected;
    !$run->{status} && $forms[0] eq $forms[1] ? $passed++ : push @wrong, join "\n", $test->{name}, $run->{err}, @forms;
}

sub tsv_results ($path) {
    my ( $names, @rows ) = map { [ split /\t/, $_, -1 ] } split /\n/, read_file($path);
    my $xsd = 'literal|http://www.w3.org/2001/XMLSchema#';
    my $read = sub ($text) { $text =~ /\A[-\d]/ ? $xsd . ( $text =~ /e/i ? 'double' : $text =~ /\./ ? 'decimal' : 'integer' ) . "|$text" : $text && cell_of($text) };
    return { names => [ map { substr $_, 1 } @$names ], rows => [ map { [ map { $read->($_) } @$_ ] } @rows ] };
}

my $declined = 0;
$declined += $_ for values %declined;
diag "W3C evaluation: $passed passed, $declined declined (" . join( ', ', map { "$declined{$_} $_" } sort keys %declined ) . '), ' . @wrong . ' wrong';
is scalar @wrong, 0, 'none is wrong' or diag join "\n\n", @wrong;
is_deeply \@unreached, [], 'none is declined for its patterns, but for SERVICE' or diag join "\n", @unreached;
cmp_ok $passed, '>=', 510, 'none that passed is now declined';

done_testing;
