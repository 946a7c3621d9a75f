# ltcost check, against a real Virtuoso.
use v5.36;
use Test::More;
use LT::Client;
use LT::Mock;
use LT::Util;
use LT::Virtuoso;
use LWP::UserAgent;

my $graph    = 'http://check.example/';
my $prefixes = "PREFIX : <$graph> PREFIX xsd: <http://www.w3.org/2001/XMLSchema#>\n";
my $data     = <<'END';
:a :knows :b, :c ; :name "Ann"@en ; :age 30 .
:b :knows :c ; :name "Bob" ; :age 5 .
:c :pet "ant", "bee", "cow" .
:spelled :height "48.856667"^^xsd:float ; :tall true ; :size "+07"^^xsd:int ; :born "2010-05-05T10:00:00.50Z"^^xsd:dateTime .
:odd :lasts "P1D"^^xsd:duration ; :twice 5, 5.0 ; :name "Odd" .
:home :address [ :street "High St" ] .
END

sub turtle ( $name, $text ) { return scratch( "check-$name.ttl", ( $prefixes =~ s/PREFIX (\S+ \S+)/\@prefix $1 ./gr ) . $text ) }

sub pack_of ( $name, $text ) {
    my $file = scratch("check-$name.pack");
    ltcost_ok( 'pack', turtle( $name, $text ), '-o', $file );
    return $file;
}

my $virtuoso = LT::Virtuoso->start->load( turtle( 'store', $data ), $graph );
my $equal    = pack_of( 'equal',   $data );
my $changed  = pack_of( 'changed', $data =~ s/Bob/Rob/r );

sub check ( $pack, %with ) {
    my @query = $with{query} ? scratch( 'check.rq', $prefixes . $with{query} ) : ();
    return ltcost( 'check', '--pack', $pack, '--endpoint', $with{endpoint} // $virtuoso->url, @{ $with{options} // [ '--default-graph', $graph ] }, @query );
}

sub ends ( $result, $status, $pattern, $name ) {
    my $said = $result->{out} . $result->{err};
    return ok( $result->{status} == $status && $said =~ $pattern, $name ) || diag "status $result->{status}: $said";
}

# Before Virtuoso has a default graph, a client that names none sees this one too.
$virtuoso->load( turtle( 'beside', ':b :name "Bobby" .' ), 'http://beside.example/' );
my $bob = 'SELECT ?n { :b :name ?n }';

sub verify ( $pack, $query, @params ) {
    my $form = form( query => $prefixes . $query, @params );
    my $log  = scratch( 'check.log', qq(::1 - - [01/Jan/2024:00:00:00 +0000] "GET /sparql?$form HTTP/1.1" 200 5\n) );
    return ltcost( qw(replay --verify --endpoint), $virtuoso->url, '--pack', $pack, '--default-graph', $graph, $log );
}
ends check($equal), 1, qr/name>: 4 triples at the endpoint and 3 in the pack.*values \('\*', '\Q$graph\E'\)/s,
  'a graph that clients see and the pack lacks, with the remedy';
ends check( $equal, options => [] ), 1, qr/own graphs\. Give --default-graph/, 'Virtuoso\'s own graphs';
ends check( $equal, query => $bob ), 1, qr/only the endpoint has "Bobby".*the data differ/s, '... for a query';
ends verify( $equal, $bob ), 1, qr/only the endpoint has "Bobby"/, '... and for a logged request';
ends verify( $equal, $bob, 'default-graph-uri' => $graph ), 0, qr/1 the same/, '... unless that names the graph';
$virtuoso->sql("insert into DB.DBA.SYS_SPARQL_HOST (SH_HOST, SH_GRAPH_URI) values ('*', '$graph')");
ends verify( $equal, $bob ), 0, qr/1 the same/, '... or Virtuoso has it as its default';
ends verify( $equal, $bob, @$_ ), 0, qr/1 the same/, "a logged request with @$_" for [ format => 'csv' ], [ callback => 'f' ];
ends check( $equal, options => [ '--default-graph', 'http://beside.example/' ] ), 1,
  qr/0 different.*with default-graph-uri:.*name>: 1 triples/s, 'a client that names the graph is tried too';

my $pets = 'SELECT ?v { :c :pet ?v }';
$virtuoso->limit_rows(3);
ends check( $equal, query => $pets ), 0, qr/are the same/, "an answer of just the endpoint's row limit";
ends verify( $equal, $pets ), 0, qr/1 the same/, '... also in a log';
$virtuoso->limit_rows(2);
ends check( $equal, query => $pets ), 1, qr/differ: .*limit of 2 rows, and traversal has 3/, 'an answer past it';
ends verify( $equal, $pets ), 1, qr/limit of 2 rows.*1 different/s, '... also in a log';
ends check($equal), 1, qr/stops at 2 rows.*LTCostMaxRows/, '... and among the documents';
ends check( $equal, options => [qw(--max-rows 2)] ), 0, qr/0 different/, '... unless the module stops there too';
$virtuoso->limit_rows(100_000);

# Every document differs from the store's, so the output shows which were drawn.
my $strangers = pack_of( 'strangers', join '', map {":s$_ :name 'x' .\n"} 1 .. 1000 );
sub drawn (@seed) { return check( $strangers, options => [ '--sample', 10, @seed ] )->{out} }
my @draws = map { drawn() } 1, 2;
isnt $draws[0] =~ s/--seed \d+//r, $draws[1] =~ s/--seed \d+//r, 'each run draws another sample';
is drawn( $draws[0] =~ /(--seed) (\d+)/ ), $draws[0], '... and prints the seed that draws it again';

ends check($equal), 0, qr/12 the same, 0 different\nDocuments: 5 the same, 0 different, 1 not/, 'equal data, however Virtuoso spells and merges them';
ends check($changed), 1, qr/links from <\S+b>: .* endpoint has \S+ "Bob"; only traversal has \S+ "Rob"/, 'a changed triple';
ends check( pack_of( 'beside', $data =~ s/"Odd"/"Even"/r ) ), 1, qr/links from <\S+odd>: .*"Even"/, '... also beside a value that cannot be compared';
ends check( pack_of( 'less', $data =~ s/:tall true ;//r ) ), 1, qr/tall>: 1 triples at the endpoint and 0 in the pack/, 'a predicate that the pack lacks';
ends check( pack_of( 'more', "$data :a :new 1 ." ) ), 1, qr/new>: 0 triples at the endpoint and 1 in the pack/, 'a predicate that the store lacks';
ends check( $equal, options => [ '--sample', 0 ] ), 2, qr/--sample/, 'an empty sample';

my $page = LT::Mock->start( sub ( $request, $ ) { return [ 200, { 'Content-Type' => 'application/sparql-results+json' }, '{"head":' ] } );
ends check( $equal, endpoint => $page->url('/sparql') ), 1, qr/nothing was compared/, 'answers that cannot be read';
$page->stop;
ends check( $equal, endpoint => $page->url('/sparql') ), 1, qr/nothing was compared/, 'an endpoint that is down';

# Virtuoso behind something that rewrites its answers.
sub relay ($edit) {
    return LT::Mock->start(
        sub ( $request, $ ) {
            my $response = LWP::UserAgent->new->post( $virtuoso->url, Accept => 'application/sparql-results+json', Content => $request->{body} );
            return [ 200, { 'Content-Type' => 'application/sparql-results+json' }, $edit->( $response->content ) ];
        }
    );
}
my $limited = relay(
    sub ($body) {
        my $answer = from_json($body);
        my $rows   = $answer->{results} ? $answer->{results}{bindings} : [];
        $#$rows = 1 if @$rows > 2;
        return to_json($answer);
    }
);
ends check( $equal,   endpoint => $limited->url ), 0, qr/12 the same, 0 different\n.*0 different/, 'an endpoint that silently cuts answers at two rows';
ends check( $changed, endpoint => $limited->url ), 1, qr/"Rob"/,                                   '... still shows a change';

my $names = 'SELECT ?n { :a :knows ?v . ?v :name ?n }';
ends check( $equal,   query => $names ), 0, qr/are the same\./,            'a query with one answer';
ends check( $changed, query => $names ), 1, qr/ltcost: the data differ/, 'a query over a changed triple';
ends check( pack_of( 'without', $data =~ s/^:c .*//mr =~ s/,? :c\b/ :b/gr =~ s/:b :b/:b/r ), query => 'SELECT * { :c :pet ?v }' ), 1, qr/the data differ/, '... and over a term that the pack lacks';
ends check( $equal, query => 'SELECT * { :c :pet ?v FILTER(CONTAINS(?v, "")) }' ), 1, qr/leaves this query.*the endpoint departs/s, 'a departure of Virtuoso';
ends check( $equal, query => 'SELECT DISTINCT * { :c :pet ?v FILTER(CONTAINS(?v, "")) }' ), 1, qr/cannot tell.*not trusted with DISTINCT/, '... in a query that rasqal may get wrong';

# Under the wrong dialect it is the module that makes up a column.
my $standard =
  relay( sub ($body) { return $body =~ /_star_fake/ ? '{"head":{"vars":[]},"results":{"bindings":[{}]}}' : $body } );
ends check( $equal, endpoint => $standard->url, query => 'SELECT * { :a :age 30 }' ), 1,
  qr/ltcost departs from the standard/, 'a departure of our own';

# All that rasqal is trusted with. The endpoint loses the rows of these queries alone, so the verdict needs rasqal to agree with traversal.
my $lossy = relay( sub ($body) { return $body =~ /"vars": \["v"/ ? $body =~ s/"bindings":.*/"bindings": []}}/sr : $body } );
for (
    'SELECT ?v ?n { :a :knows ?v OPTIONAL { ?v :name ?n } }',
    'SELECT ?v { :a :knows ?v OPTIONAL { ?v :name ?n } FILTER(!BOUND(?n)) }',
    'SELECT ?v { { :a :knows ?v } UNION { :b :knows ?v } }',
    'SELECT ?v { ?v :knows :c ; :age ?n FILTER(?n > 5 && ?n <= 30 || ?n < 0) }',
    'SELECT ?v { ?v :knows :c ; :age ?n FILTER(?n >= 5 && ?v != :a && STR(?n) = "5") }',
    'SELECT ?v { ?w :knows :c ; :name ?v FILTER(LANGMATCHES(LANG(?v), "en")) }',
    'SELECT ?v (STRLEN(?v) AS ?n) { :c :pet ?v FILTER(CONTAINS(?v, "o")) }',
    'SELECT ?v { :c :pet ?v } ORDER BY DESC(?v) LIMIT 2 OFFSET 1',
  )
{
    ends check( $equal, endpoint => $lossy->url, query => $_ ), 1, qr/the endpoint departs/, "rasqal is right on $_";
}
ends check( $equal, query => "$_ { :c :pet ?v FILTER(CONTAINS(?v, '')) }" ), 1, qr/the endpoint departs/, "... and on $_" for 'ASK', 'CONSTRUCT { :c :has ?v }';

done_testing;
