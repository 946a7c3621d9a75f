# As differential_pack.t, on several graphs that share triples: with GRAPH, datasets and patterns that only a
# predicate can start; and with the forms that the pages of real programs have.
use v5.36;
use Test::More;
use LT::Differential;
use LT::Judge;
use LT::Random;
use LT::Util;
use LT::Virtuoso;

srand $SEED;
my $prefix = 'http://random.example/';
my $dump   = scratch( 'random.trig', random_graphs($prefix) );
ltcost_ok( 'pack', $dump, '-o', my $pack = scratch('random.pack') );

my $virtuoso = LT::Virtuoso->start->load( $dump, $prefix );
my $httpd    = serve_alone( $pack, $virtuoso );
my @common   = ( $httpd->url('/alone'), $virtuoso, LT::Judge->start($dump), $prefix, graphs => 1, share => 0.15 );
my @features = ( 'GRAPH :', 'GRAPH ?', 'FROM :', qw(NAMED default-graph-uri named-graph-uri OPTIONAL UNION COUNT ASK) );

subtest 'any query' => sub {
    compare_random( @common, predicates => 1, count => 2500, features => [ @features, qw(MINUS EXISTS DESCRIBE) ] );
};
subtest 'pages' => sub {
    compare_random( @common, pages => 1, count => 3000, features => [ @features, 'BIND(EXISTS', 'OPTIONAL { {' ] );
};

$httpd->stop;
done_testing;
