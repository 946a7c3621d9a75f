# Datasets, GRAPH, DESCRIBE, predicates and counts over several graphs, against the real Virtuoso.
use v5.36;
use Test::More;
use LT::Client;
use LT::Httpd;
use LT::Results;
use LT::Util;
use LT::Virtuoso;

my $NS      = 'http://graphs.example/';
my $members = join ' ', map { ":m$_ :in :club ." } 1 .. 250;
my $trig    = scratch( 'data.trig', <<"DATA" );
\@prefix : <$NS> .
:g1 { :a :p 1, 2 ; :k :b . :b :k :c . :ulm a :Town . :x :to :bern . :bern :label "B1" . :event :graph :g2 .
      :two a :Town ; :label "t1" . :n :v 5 . }
:g2 { :a :p 2, 3 ; :k :b . :b :k :d . :ulm :label "Ulm" . :bern :label "B2" ; a :Town . :two a :City ; :label "t2" .
      :n :v 5.0 ; :w 7, 7.0 . }
:g3 { :a :p 4 . :bern :label "B3" . :two :label "t3" . $members }
DATA
my $virtuoso = LT::Virtuoso->start->load( $trig, 'urn:unused' );
my $endpoint = $virtuoso->url;
my ( $pack, $chosen ) = map { scratch("$_.pack") } qw(all chosen);
ltcost_ok( 'pack', $trig, '-o', $pack );
ltcost_ok( 'pack', $trig, '-o', $chosen, map { ( '--graph', "$NS$_" ) } qw(g1 g2) );

my %sections = (
    all     => "LTCostPack $pack",
    default => "LTCostPack $pack\nLTCostDefaultGraph ${NS}g3",
    chosen  => "LTCostPack $chosen",
    short   => "LTCostPack $pack\nLTCostMaxRows 100",
    audited => "LTCostPack $pack\nLTCostAudit 0.01",
);
my $httpd = LT::Httpd->start( join( '', map { <<"CONF" } keys %sections ), checked => 1 );
<Location /$_>
    ProxyPass $endpoint
    LTCostEngine On
    LTCostPolicy route
    LTCostEndpointCheck $endpoint 1
    $sections{$_}
</Location>
CONF

# A parameter is d or n, for a default or a named graph, and then the graph's number.
sub ask ( $url, $query, @parameters ) {
    my %names  = ( d => 'default-graph-uri', n => 'named-graph-uri' );
    my @params = map { ( $names{ substr $_, 0, 1 }, "${NS}g" . substr $_, 1 ) } @parameters;
    my $accept = $query =~ /\ADESCRIBE/ ? 'text/turtle' : $JSON;
    return get_query( $url, "PREFIX : <$NS> $query", params => \@params, headers => { Accept => $accept } );
}

# The reason for the route, with a complaint if the answer is not Virtuoso's.
sub verdict ( $section, @request ) {
    my ( $ours, $theirs ) = map { ask( $_, @request ) } $httpd->url("/$section"), $endpoint;
    my ( $got, $expected ) = map { answer_of($_) } $ours, $theirs;
    return $ours->header('X-LT-Cost-Reason') . ( $got eq $expected ? '' : " with\n$got\nfor\n$expected" );
}

sub check ( $section, $reason, @request ) {
    return is verdict( $section, @request ), $reason, "$section, $reason: @request";
}

my @datasets = (
    [''], ['FROM :g1'], ['FROM :g1 FROM :g1'], ['FROM :g1 FROM :g2'], ['FROM NAMED :g1'], ['FROM :g1 FROM NAMED :g2'],
    [ '', 'd1' ], [ '', 'd1', 'd2' ], [ '', 'n1' ], [ 'FROM :g2', 'd1' ], [ 'FROM NAMED :g2', 'd1' ],
    [ 'FROM NAMED :g2', 'n1' ], [ 'FROM :g2', 'n1' ],
);
my @patterns = ( ':a :p ?o', map { "GRAPH $_ { :a :p ?o }" } qw(?g :g1 :g2 :g3) );

# How many of the queries that each dataset and pattern make are rerouted, and what is wrong.
sub try_datasets ($section) {
    my @verdicts;
    for my $dataset (@datasets) {
        my ( $clauses, @parameters ) = @$dataset;
        push @verdicts, map { verdict( $section, "SELECT * $clauses { $_ }", @parameters ) } @patterns;
        push @verdicts, map { verdict( $section, "DESCRIBE $_ $clauses", @parameters ) } qw(:two :bern);
    }
    return [ scalar( grep { $_ eq 'cheap' } @verdicts ), grep { !/\A(?:cheap|dataset)\z/ } @verdicts ];
}

is_deeply try_datasets('all'), [ @datasets * ( @patterns + 2 ) ], 'each dataset means what it means to Virtuoso';

check all => cheap => $_
  for 'DESCRIBE :ulm', 'DESCRIBE :ulm :bern', 'DESCRIBE :ulm :b', 'DESCRIBE ?x { GRAPH :g2 { ?x a :City } }',
  'SELECT * { :event :graph ?g GRAPH ?g { :a :p ?o } }', 'SELECT * { GRAPH ?g { :a :p ?o } ?e :graph ?g }',
  'SELECT * { GRAPH ?g { :a :k ?b . ?b :k ?c OPTIONAL { ?c :label ?l } } }',
  'SELECT * { GRAPH ?g { ?t :label ?l . ?t a ?c FILTER NOT EXISTS { ?t a :City } } }',
  'SELECT * { :a :k+ ?o }', 'SELECT * { GRAPH :g2 { :a :k+ ?o } }', 'SELECT * FROM :g1 { :a :k* ?o }',
  'SELECT * { GRAPH ?g { :n :v ?o } }', 'SELECT * { ?s :v 5 }';
check all => value => 'SELECT * { :n :w ?o }';

# A graph that the pack lacks may be anything.
check all    => dataset => 'SELECT * FROM :g9 { :a :p ?o }';
check all    => dataset => 'SELECT * { GRAPH <http://www.openlinksw.com/schemas/virtrdf#> { ?s :p 1 } }';
check all    => dataset => 'SELECT * { :a :p ?o }', 'd9';
check chosen => dataset => $_ for 'SELECT * { GRAPH ?g { :a :p ?o } }', 'SELECT * FROM :g3 { :a :p ?o }';
check chosen => cheap   => 'SELECT * FROM NAMED :g1 FROM NAMED :g2 { GRAPH ?g { :a :p ?o } }';

# Predicates and counts
check all => cheap => $_
  for 'SELECT * { ?s :label ?o }', 'SELECT * { ?s :k ?o . ?o :k ?c }', 'SELECT * { GRAPH ?g { ?s :label ?o } }',
  'SELECT * FROM :g2 { ?s a ?class }', 'SELECT * { ?s :absent ?o }', 'ASK { ?s :absent ?o }',
  'SELECT * { VALUES ?p { :k :to } ?s ?p ?o }', 'SELECT (COUNT(*) AS ?n) FROM :g1 { ?s :p ?o }';
check all => unanswerable => $_ for 'SELECT * { ?s a ?class }', 'SELECT (COUNT(*) AS ?n) { ?s ?p ?o }';
check all => dataset      => $_
  for 'SELECT * { VALUES ?p { rdf:type } ?s ?p ?o }', 'SELECT * { ?s ?p false }',
  'SELECT * { ?s a <http://www.w3.org/ns/sparql-service-description#Service> }';
check all => value        => 'SELECT (COUNT(*) AS ?n) { ?s :w ?o }';

sub costs ($query) {
    my $response = ask( $httpd->url('/all'), $query );
    return join ' ', verdict( all => $query ), map { $response->header($_) } qw(X-LT-Cost X-LT-Cost-Actual);
}
is costs('SELECT * { ?s :in ?o }'), 'cheap 3 3', 'a predicate costs a look-up for each hundred triples';
is costs($_), 'cheap 1 1', "the index knows: $_"
  for 'ASK { ?s :in ?o }', 'SELECT (COUNT(*) AS ?n) { ?s :in ?o }', 'SELECT (COUNT(?s) AS ?n) { ?s a :Town }',
  'SELECT (COUNT(*) AS ?n) FROM :g3 { ?s ?p ?o }',
  map { sprintf $_, 'FROM :g1 FROM :g2 FROM :g3' } 'SELECT ?c (COUNT(*) AS ?n) %s { ?s a ?c } GROUP BY ?c',
  'SELECT DISTINCT ?p %s { [] ?p [] } ORDER BY ?p';
my $long = ask( $httpd->url('/short'), 'SELECT * { ?s :in ?o }' );
is route_of($long), '200 endpoint budget-rows', 'an answer that is too long stays';

my $count = 0;
ok wait_until( sub { verdict( audited => 'SELECT * { :m' . ++$count . ' :in ?o }', 'd3' ) eq 'cheap' } ),
  'the audit compares in the graphs of the request';
check audited => audit => 'SELECT * { :m1 :in ?o }', 'd1';

sub check_pack ( $file, @options ) {
    my $result = ltcost( 'check', '--pack', $file, '--endpoint', $endpoint, '--sample', 20, @options );
    return "$result->{status}\n$result->{out}";
}
my $moved = scratch('moved.pack');
ltcost_ok( 'pack', scratch( 'moved.trig', read_file($trig) =~ s/:g3 [{] :a :p 4 [.]/:g1 { :a :p 4 } :g3 {/r ), '-o', $moved );
like check_pack($pack), qr/\A0\n.*^Graphs: 3 the same, 0 different$/ms, "check passes, though Virtuoso's own graphs show";
like check_pack($moved), qr/\A1\n.*^graph <\Q$NS\Eg3>: 253 triples at the endpoint and 252/ms,
  '... and finds a triple that is in another graph';

$virtuoso->sql("insert into DB.DBA.SYS_SPARQL_HOST (SH_HOST, SH_GRAPH_URI) values ('*', '${NS}g3')");
like check_pack( $pack, '--default-graph', "${NS}g3" ), qr/\A0\n.*^Graphs: 3 the same, 0 different$/ms,
  'check knows the default graph among several';
my ( $rerouted, @wrong ) = @{ try_datasets('default') };
is_deeply \@wrong, [], 'with a default graph too, no answer is wrong';
cmp_ok $rerouted, '>=', @datasets * ( @patterns + 1 ), '... and only GRAPH over graphs that are not named stays';

$httpd->stop;
done_testing;
