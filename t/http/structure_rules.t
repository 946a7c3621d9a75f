# The reach of the rules on structure. Clients get Virtuoso's answer to each query that it gets wrong, and
# the nearest queries that it gets right are still rerouted.
use v5.36;
use Test::More;
use LT::Client;
use LT::Httpd;
use LT::Results;
use LT::Util;
use LT::Virtuoso;

my $prefix = 'http://example.org/';
my $dump   = scratch( 'forms.ttl', <<"TURTLE" );
\@prefix : <$prefix> .
:a a :C ; :p 1, 2, 3 ; :part [ :q "first" ], [ :q "second" ] .
:h :room :r1, :r2 .
:r1 :price 100 .
:r2 :price 120 ; :next :r1 .
[] :name "b" .
:top a :C ; :child :k0, :k1, :k2 .
:k1 :label "one"\@en, "eins"\@de ; :title "One"\@en ; :up :k2 .
:k2 a :C ; :label "zwei"\@de ; :up :top, :k1 .
TURTLE
ltcost_ok( 'pack', $dump, '-o', my $pack = scratch('forms.pack') );

my $virtuoso = LT::Virtuoso->start->load( $dump, $prefix );
my $httpd    = LT::Httpd->start( <<"CONF" );
<Location /sparql>
    ProxyPass @{[ $virtuoso->url ]}
    LTCostEngine On
    LTCostPolicy route
    LTCostPack $pack
    LTCostEndpointCheck @{[ $virtuoso->url ]} 3600
</Location>
CONF
my $url = $httpd->url('/sparql');

sub ask ( $where, $query ) {
    return get_query( $where, $query =~ s/\b(?=SELECT)/PREFIX : <$prefix> /r, headers => { Accept => $JSON } );
}

sub is_answered ( $query, $route ) {
    my $response = ask( $url, $query );
    is route_of($response),  $route,                                      "$route: $query";
    is answer_of($response), answer_of( ask( $virtuoso->url, $query ) ), "... with Virtuoso's answer";
    return;
}

wait_until( sub { route_of( ask( $url, 'SELECT * { :a :p ?v }' ) ) =~ /traversal/ } );

my $english = 'OPTIONAL { ?k :label ?l FILTER(langMatches(LANG(?l), "en")) }';
my $any     = 'OPTIONAL { ?k :label ?l }';
my $is_up   = 'BIND(EXISTS { ?x :up ?k } AS ?b)';
my $ancestors = 'SELECT ?k ?l (GROUP_CONCAT(STR(?t); SEPARATOR=" ") AS ?ts) '
  . "{ :k2 a :C OPTIONAL { :k2 :up* ?k OPTIONAL { ?k :absent ?t } } $english $any } GROUP BY ?k ?l";

my @held = (
    $ancestors,
    "SELECT ?k (COUNT(*) AS ?n) { :k2 a :C OPTIONAL { :k2 :up* ?k OPTIONAL { ?k :up ?t } } $any } GROUP BY ?k",
    "SELECT * { :top :child ?k $english $any FILTER(LANG(?l) != 'de') }",
    "SELECT ?l (COUNT(*) AS ?n) { :top :child ?k $english $english $any } GROUP BY ?l",
    "SELECT ?l { :k2 :up? ?k $english $english $any }",
    "SELECT * { :top :child ?k OPTIONAL { :top :label ?l } $is_up }",
    "SELECT * { :top :child ?c OPTIONAL { ?c :up ?k $is_up } }",
    'SELECT * { :k2 a ?t OPTIONAL { :k2 ?p ?l } VALUES ?p { :title } }',
    'SELECT ?t { BIND(:D AS ?t) FILTER EXISTS { ?s a ?t } }',
    'SELECT ?t { BIND(:D AS ?t) FILTER NOT EXISTS { ?s a ?t } }',
    'SELECT ?t { BIND(:D AS ?t) MINUS { ?s a ?t } }',
    'SELECT ?r { :h :room ?r MINUS { ?r :next ?x } ?r :price ?x }',
    'SELECT ?r { { :h :room ?r FILTER NOT EXISTS { ?r :next ?x } } ?r :price ?x }',
    'SELECT ?r { :h :room ?r { ?r :next ?n FILTER(?x > 1) } ?r :price ?x }',
    'SELECT ?s { :h :room ?r OPTIONAL { ?s :next ?n . ?s :price 120 } FILTER(?n IN (1, 2)) }',
    'SELECT ?n { ?r :next+ ?n VALUES ?k { 1 2 } :h :room ?r }',
    'SELECT * { :h :room ?r OPTIONAL { ?r :next ?n FILTER(?x > 1) } ?r ?p ?o . ?r :price ?x }',
    'SELECT * { :h :room ?r { SELECT * { :a a :C } } }',
    'SELECT (SUM(1) AS ?n) { :h :room ?r }',
    'SELECT (SUM(?k) AS ?n) { :h :room ?r BIND(1 AS ?k) }',
    'SELECT (SUM(?k) AS ?n) { :h :room ?r VALUES ?k { 1 } }',
    'SELECT (SUM(?x) AS ?n) { :h :room ?r . ?r :price ?x FILTER(?x = 100) }',
    'SELECT ?v { :a :p ?v FILTER(?v > 1 || (?v > 1 && ?v < 3)) }',
    'SELECT ?v { :a :p ?v FILTER((?v < 3 && 1 < ?v) || ?v > 1) }',
    'BASE <http://example.org/onto#> SELECT * { :a :p ?v BIND(<Thing> AS ?w) }',
    'BASE <file:///data/> SELECT * { :a :p ?v BIND(<Thing> AS ?w) }',
    'SELECT * { ?v :name "b" FILTER(!isIRI(?v)) }',
    'SELECT ?v (isURI(?v) AS ?w) { ?v :name "b" }',
    'SELECT ?r (COUNT(*) AS ?n) { ?r :next :r1 FILTER(STR(?r) = "x") } GROUP BY ?r',
    'SELECT ?r (COUNT(*) AS ?n) { ?r :next :r1 FILTER(STR(?r) IN ("x")) } GROUP BY ?r',
    'SELECT ?p (COUNT(*) AS ?n) { :a ?p ?v FILTER(isLiteral(?p)) } GROUP BY ?p',
    'SELECT ?r (COUNT(?v) AS ?n) { { :a ?p ?v } UNION { :h :room ?r } FILTER(STR(?v) = "x") } GROUP BY ?r',
    'SELECT ?typo (COUNT(?v) AS ?n) { :a :absent ?v } GROUP BY ?typo',
);
my @rerouted = (
    "SELECT * { :top :child ?k $english $any }",
    "SELECT * { :top a :C OPTIONAL { :top :child ?k $english $english $any } }",
    "SELECT * { :top a :C OPTIONAL { :top :child ?k $any $is_up } }",
    "SELECT * { :top a :C OPTIONAL { :top :absent ?k $english $any $is_up } }",
    "SELECT * { $ancestors } LIMIT 1000",
    'SELECT * { :top :child ?k OPTIONAL { { ?k :label ?l } UNION { ?k :title ?l } FILTER(LANG(?l) = "en") } }',
    'SELECT * { :k2 a ?t OPTIONAL { :k2 ?p ?l } VALUES ?p { :label :title } }',
    'SELECT ?t { :a a ?t FILTER EXISTS { ?s a ?t } }',
    'SELECT ?r { :h :room ?r MINUS { ?r :next ?y } ?r :price ?x }',
    'SELECT ?r { :h :room ?r . ?r :price ?x MINUS { ?r :next ?x } }',
    'SELECT ?r { :h :room ?r { ?r :price ?x FILTER(?x > 100) } ?r :next ?n }',
    'SELECT ?r { :h :room ?r { SELECT * { :a a :C } } }',
    'SELECT ?s { :h :room ?r OPTIONAL { ?s :price ?x . ?s :next ?r } FILTER(?x > 1) }',
    'SELECT ?n { ?r :next+ ?n . :h :room ?r }',
    'SELECT (SUM(?x) AS ?n) { :h :room ?r . ?r :price ?x FILTER(?x > 100) }',
    'SELECT ?v { :a :p ?v FILTER((?v > 1 && ?v < 3) || (?v > 1 && ?v > 2)) }',
    'BASE <http://example.org/onto> SELECT * { <a> :p ?v BIND(<Thing> AS ?w) }',
    'SELECT * { ?v :name "b" FILTER(isIRI(?v)) }',
    'SELECT * { ?v :name "b" FILTER(isBlank(?v)) }',
    'SELECT * { :a ?p ?v FILTER(!isIRI(?v)) }',
    'SELECT ?p (COUNT(*) AS ?n) { :a ?p ?v FILTER(isLiteral(?v)) } GROUP BY ?p',
    'SELECT ?r (COUNT(*) AS ?n) { ?r :next :r1 FILTER(REGEX(STR(?r), "x$")) } GROUP BY ?r',
);
is_answered( $_, '200 endpoint dialect' ) for @held;
is_answered( $_, '200 traversal cheap' )  for @rerouted;

# These stay only where an OPTIONAL finds nothing.
is_answered( "SELECT * { :top :child ?k $english $english $any $is_up }",                '200 endpoint value' );
is_answered( 'SELECT * { :top a ?t OPTIONAL { :k0 ?p ?l } VALUES ?p { :label :title } }', '200 endpoint unbound' );

sub first_values ( $where, $query ) {
    return map { $_->{v}{value} } @{ from_json( ask( $where, $query )->content )->{results}{bindings} };
}

my $first = 'SELECT ?v { :a :part ?v . ?v :q "first" }';
my ( $theirs, $ours ) = map { first_values( $_, $first ) } $virtuoso->url, $url;
is_deeply [ first_values( $url, "SELECT ?v { <$theirs> :q ?v }" ) ], ['first'],
  "a label from the store's answer finds its node";
my $by_our_label = ask( $url, "SELECT ?v { <$ours> :q ?v }" );
unlike $ours, qr{\AnodeID://b?\d+\z}, "a label from traversal is none of the store's";
unlike $by_our_label->content, qr/"value"/, '... and finds no other node';

$httpd->stop;
done_testing;
