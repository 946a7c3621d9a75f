# As differential.t, from a pack: with patterns in any order, and with literals to start from.
use v5.36;
use Test::More;
use LT::Client;
use LT::Differential;
use LT::Judge;
use LT::Random;
use LT::Results;
use LT::Util;
use LT::Virtuoso;

srand $SEED;
my $prefix = 'http://random.example/';
my @forms  = ( 421, '"421"^^xsd:int', '"+0421"^^xsd:nonNegativeInteger', '421.0', '421e0', '"421"^^xsd:float', '"421"', '"421"@en' );
my $dump   = scratch( 'random.ttl', random_graph($prefix) . join '', map { ":form$_ :id $forms[$_] .\n" } 0 .. $#forms );
ltcost_ok( 'pack', $dump, '-o', my $pack = scratch('random.pack') );

my $virtuoso = LT::Virtuoso->start->load( $dump, $prefix );
my $httpd    = serve_alone( $pack, $virtuoso );
my $url      = $httpd->url('/alone');

# A float is found by the others, but the rule float-object keeps it from being a seed.
for my $form ( grep { !/float/ } @forms ) {
    my $query = "PREFIX : <$prefix> SELECT ?x { ?x :id $form }";
    my $ours  = get_query( $url, $query );
    is route_of($ours), '200 traversal cheap', "$form is a seed";
    is answer_of($ours), answer_of( get_query( $virtuoso->url, $query ) ), '... and finds what Virtuoso finds';
}

compare_random( $url, $virtuoso, LT::Judge->start($dump), $prefix, shuffled => 1, literals => 1, lax => 1 );

$httpd->stop;
done_testing;
