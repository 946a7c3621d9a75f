# The estimator against rasqal, how time grows with input, and large statistics.
use v5.36;
use LT::Bench;
use LT::Client;
use LT::Httpd;
use LT::Util;

sub speed (@words) { return split ' ', run_ok( root('build/speed'), @words ) }

sub statistics ($triples) {
    my $file = scratch('big.stats');
    run_ok( 'sh', '-c', '"$1" "$2" | "$3" stats build - --format ntriples --max-size 1G -o "$4"', 'sh', root('t/bench/big-dump'), $triples, root('build/ltcost'), $file );
    return $file;
}

if ( my $train = data_file('dbpedia/train.tsv') ) {
    my ( $ours, $rasqal ) = speed( 'rasqal', data_file('dbpedia/predicate-stats.csv'), json_input( map { $_->{Query} } read_tsv($train) ) );
    report 'rasqal_query_prepare / parse, plan and estimate', $rasqal / $ours, '>= 8', '%.1f us, %.2f us', $rasqal / 1000, $ours / 1000;
}
else { say 'skipped: the comparison with rasqal needs the public test data' }

my $small = statistics(40_000);
my %shapes = (
    'a chain of patterns'  => [ 190, sub ($n) { join ' ', '<s> <p> ?v0 .', map { "?v$_ <p> ?v@{[ $_ + 1 ]} ." } 0 .. $n } ],
    'a chain, backwards'   => [ 190, sub ($n) { join ' ', ( map { "?v$_ <p> ?v@{[ $_ + 1 ]} ." } reverse 0 .. $n ), '<s> <p> ?v0' } ],
    'a star of patterns'   => [ 190, sub ($n) { join ' ', '<s> <p> ?v .', map { "?v <p$_> ?o$_ ." } 0 .. $n } ],
    'OPTIONALs'            => [ 60,  sub ($n) { join ' ', '<s> <p> ?v', map { "OPTIONAL { ?v <p$_> ?o$_ }" } 0 .. $n } ],
    'nested groups'        => [ 19,  sub ($n) { '{ <s> <p> ?v ' x $n . '}' x $n } ],
    'rows of VALUES'       => [ 990, sub ($n) { join ' ', 'VALUES ?s {', ( map { "<s$_>" } 0 .. $n ), '} ?s <p> ?o' } ],
    'bytes of one literal' => [ 25_000, sub ($n) { '<s> <p> "' . 'x' x $n . '"' } ],
);
for my $name ( sort keys %shapes ) {
    my ( $size, $body ) = @{ $shapes{$name} };
    my $time = sub ($n) { ( speed( 'assess', $small, json_input( ( 'SELECT * { ' . $body->($n) . ' }' ) x 5 ) ) )[0] };
    my ( $ratio, $long ) = in_turns( 3, sub { $time->( 10 * $size ) }, sub { $time->($size) } );
    report "ten times the input: $name", $ratio, '<= 15', '%.0f us', $long / 1000;
}

my $join = scratch( 'join.rq', 'SELECT (COUNT(*) AS ?n) { <urn:s> <urn:p> ?o . ?o <urn:v> ?v FILTER REGEX(?v, "7$") }' );
sub evaluation ($rows) {
    my $document = scratch( 'join.ttl', join '', map { qq(<urn:s> <urn:p> <urn:o$_> . <urn:o$_> <urn:v> "$_" .\n) } 1 .. $rows );
    return sub { seconds_of( sub { run_ok( root('build/evaluate'), 'urn:base', $join, $document ) } ) };
}
my ( $growth, $longer ) = in_turns( 3, evaluation(50_000), evaluation(5_000) );
report 'ten times the input: document, join and REGEX', $growth, '<= 15', '%.0f ms', 1000 * $longer;

my $large = statistics(4_000_000);
my ( $near, $few, $far, $many ) = map { speed( 'lookup', $_ ) } $small, $large;
report 'look-up time, large statistics / small', $far / $near, '<= 1.5', '%d ns at %d entries, %d ns at %d', $far, $many, $near, $few;

# Each child answers queries that read all over the image.
sub serve ( $stats, $children ) {
    my $httpd = LT::Httpd->new( "StartServers $children\nMinSpareServers $children\nMaxSpareServers $children\nMaxRequestWorkers $children\nLTCostStats $stats\nSetHandler ltcost-explain", mpm => 'prefork' );
    my $start = seconds_of( sub { $httpd->start } );
    load( $httpd->url('/'), [ map { "SELECT * { <http://big.example/resource/R${_}00> ?p ?o }" } 1 .. 500 ], $children );
    my $shared = kilobytes( 'Pss', $httpd->pid, $httpd->children );
    $httpd->stop;
    return $start, $shared * 1024;
}
for my $children ( 2, 32 ) {
    my ( $start, $with, undef, $without ) = map { serve( $_, $children ) } $large, $small;
    report "memory of $children children / the file's size", ( $with - $without ) / -s $large, '<= 1.1', '%.0f MB', ( -s $large ) / 1e6;
    report "seconds to start $children children", $start, '<= 2', '%s', '';
}
