# Random queries, by traversal and at Virtuoso. LT_SEED and LT_QUERIES make other or longer runs.
use v5.36;
use Test::More;
use LT::Client;
use LT::Differential;
use LT::Judge;
use LT::Random;
use LT::Site;
use LT::Util;
use LT::Virtuoso;

srand $SEED;
my $prefix   = 'http://random.example/';
my $dump     = scratch( 'random.ttl', random_graph($prefix) . ':year :p "2001"^^xsd:gYear .' );
my $virtuoso = LT::Virtuoso->start;

# What is not rerouted here gets a 404, and does not trouble Virtuoso.
my $site = LT::Site->start( dump => $dump, prefix => $prefix, virtuoso => $virtuoso, config => <<"CONF" );
<Location /alone>
    LTCostEngine On
    LTCostPolicy route
    LTCostThreshold 1000000
    LTCostEndpointCheck @{[ $virtuoso->url ]} 3600
</Location>
CONF
my $url = $site->url('/alone');
wait_until( sub { get_query( $url, "ASK { <${prefix}n0> ?p ?o }" )->content =~ /RETVAL/ } );

# Rare faults of Virtuoso's that other seeds find, each beside a query like it that is rerouted.
for my $pair (
    [ ':n1 :name ?v FILTER(STRLEN(?v) != :n4)',                    ':n1 :age ?v FILTER(DATATYPE(?v) != :n4)' ],
    [ ':n1 :knows ?v OPTIONAL { :n2 :near/:age ?w } FILTER(!BOUND(?w))', ':n1 :knows ?v OPTIONAL { ?v :near/:age ?w } FILTER(!BOUND(?w))' ],
    [ ':n1 ?p ?v VALUES ?p { "a" 42 }',                            ':n1 ?p ?v VALUES ?p { :knows :likes }' ],
    [ map { "VALUES ?s { :n1 } ?s :knows ?v OPTIONAL { ?s :near ?w } $_" } 'FILTER EXISTS { ?s :likes ?x }', '' ],
    [ map { ":n6 :knows ?v FILTER($_) ?v :knows :n9 OPTIONAL { ?v :age ?n }" } 'isBlank(?v) && ?v = :n4', 'isIRI(?v) && ?v = :n4' ],
    [ map { "?v (:likes|^:near)/:knows :n5 $_ FILTER(STR(?v) = 'dog') OPTIONAL { ?v :age ?n }" } 'BIND(?v AS ?w)', '' ],
  )
{
    my @reasons = map { get_query( $url, "PREFIX : <$prefix> SELECT * { $_ }" )->header('X-LT-Cost-Reason') } @$pair;
    is "@reasons", 'dialect cheap', $pair->[0];
}

is get_query( $url, "PREFIX : <$prefix> SELECT (STR(?v) AS ?t) { :n0 :knows ?v BIND(STR(?v) AS ?s) } ORDER BY ?s ?v ?t LIMIT 100" )->header('X-LT-Cost-Reason'),
    'dialect', 'two sort keys that are one expression';

is get_query( $url, "PREFIX : <$prefix> SELECT * { :year :p ?v OPTIONAL { :year :label ?n } FILTER(?n != 'colour'\@en-GB) }" )->header('X-LT-Cost-Reason'),
    'value', 'an unbound variable, which Virtuoso finds different from a text';

is get_query( $url, "ASK { <${prefix}year> <${prefix}p> '2001-01-01'^^<http://www.w3.org/2001/XMLSchema#date> }" )->header('X-LT-Cost-Reason'),
    'value', 'a year, which Virtuoso matches with its first day';

compare_random( $url, $virtuoso, LT::Judge->start($dump), $prefix );

$site->httpd->stop;
done_testing;
