# ltcost-traverse, alone and as a pool of proxy backends; result formats; and a server that serves
# its own documents.
use v5.36;
use Test::More;
use LT::Client;
use LT::Httpd;
use LT::Random;
use LT::Results;
use LT::Site;
use LT::Util;

srand 7;
my $prefix = 'http://service.example/';
my $dump   = scratch( 'random.ttl', random_graph($prefix) );
my @ports  = map { free_port() } 1, 2;
my $site   = LT::Site->start( dump => $dump, prefix => $prefix, modules => [qw(proxy_balancer lbmethod_byrequests slotmem_shm)], config => <<"CONF" );
LTCostThreshold 1000000
<Proxy balancer://pool>
    BalancerMember http://127.0.0.1:$ports[0]
    BalancerMember http://127.0.0.1:$ports[1]
</Proxy>
<Location /sparql/pooled>
    ProxyPass !
    LTCostBackend proxy balancer://pool/ld
</Location>
<Location /sparql/proxied>
    ProxyPass !
    LTCostBackend proxy http://127.0.0.1:$ports[1]/ld
</Location>
CONF
my @backends = map { LT::Httpd->start( <<"CONF", port => $_ ) } @ports;
<Location /ld>
    SetHandler ltcost-traverse
    LTCostPrefix : $prefix
    LTCostDereference $prefix @{[ $site->documents ]}
</Location>
CONF
my $service = $backends[0]->url('/ld');
wait_until( sub { get_query( $site->url, "ASK { <${prefix}n0> ?p ?o }" )->content =~ /RETVAL/ } );

my ( $plain, $ld ) = map { get_query( $service, $_ ) } 'SELECT ?n { :n1 a ?x . ?x ?p ?n }', 'SELECT ?n { SERVICE :n1 { :n1 a ?x } SERVICE ?x { ?x ?p ?n } }';
like $ld->content, qr/"type": "literal", "datatype"/, 'the service takes SPARQL-LD, and answers by the standard';
is answer_of($plain), answer_of($ld), '... and a plain query';
for (
    [ 400, 'SELECT {' ], [ 400, 'DROP ALL' ], [ 422, 'ASK { ?s ?p ?o }' ],
    [ 403, 'ASK { SERVICE SILENT <http://127.0.0.1:1/> { ?s ?p ?o } }' ],
    [ 422, 'ASK FROM <http://127.0.0.1:1/> { :n1 ?p ?o }' ],
    [ 406, 'ASK { :n1 ?p ?o }', headers => { Accept           => 'image/png' } ],
    [ 508, 'ASK { :n1 ?p ?o }', headers => { 'X-LT-Traversal' => 'document' } ],
  )
{
    my ( $status, @request ) = @$_;
    is get_query( $service, @request )->code, $status, "$status for $request[0]";
}
is_deeply [ map { http( $_ => $service )->code } qw(GET OPTIONS DELETE) ], [ 400, 200, 405 ], 'requests without a query';

my ( $proxied, @different ) = (0);
for my $round ( 1 .. 400 ) {
    my ( $query, $type, $ordered ) = random_query($prefix);
    my $response = post_query( $site->url( $round % 2 ? '/sparql/proxied' : '/sparql/pooled' ), $query, headers => { Accept => $type } );
    $backends[0]->stop if $round == 200;
    push @different, "$query: failed" if $response->code != 200 && $response->header('X-LT-Cost-Route') ne 'endpoint';
    next if $response->code != 200;
    $proxied++;
    my $direct = post_query( $site->virtuoso->url, $query, headers => { Accept => $type } );
    push @different, $query if $direct->code == 200 && answer_of( $response, $ordered ) ne answer_of( $direct, $ordered );
}
cmp_ok $proxied, '>', 100, "$proxied random queries went to a second httpd, directly or through a balancer that lost a member";
is_deeply \@different, [], "... and got Virtuoso's answers";
$backends[1]->stop;

my @accepts = ( undef, qw(*/* text/* application/json application/xml text/csv text/tab-separated-values text/turtle text/plain text/html application/n-triples application/rdf+xml),
    $JSON, "$JSON;q=0.5, application/sparql-results+xml", "text/turtle, $JSON", 'text/csv;q=0.2, */*;q=0.1', 'text/csv;q=0', 'TEXT/CSV' );
my @formats = ( [], ( map { [ format => $_ ] } '', qw(json XML csv tsv ttl rdf nt auto text/plain), $JSON ), [ output => 'json', format => 'csv' ] );
my ( %types, @mismatches );
for my $query ( map { "$_ { <${prefix}n1> <${prefix}knows> ?o }" } 'SELECT *', 'ASK', 'CONSTRUCT WHERE' ) {
    for my $accept (@accepts) {
        for my $params (@formats) {
            my ( $ours, $theirs ) = map { get_query( $_, $query, params => $params, headers => { Accept => $accept } ) } $site->url, $site->virtuoso->url;
            next if $ours->header('X-LT-Cost-Route') ne 'traversal';
            $types{ $ours->content_type }++;
            push @mismatches, "$query, " . ( $accept // 'no Accept' ) . ", @$params" if answer_of($ours) ne answer_of($theirs);
        }
    }
}
is_deeply \@mismatches, [], 'Accept, format= and output= choose as at Virtuoso';
is scalar keys %types, 9, '... among all seven formats, under nine names';
is length http( HEAD => $site->url . '?' . form( query => "ASK { <${prefix}n1> ?p ?o }" ) )->content, 0, 'HEAD has no body';
$site->httpd->stop;

# Each traversal holds a worker while it waits for another to serve its documents.
my %few = ( prefork => 'ServerLimit 8', worker => "ServerLimit 1\nThreadsPerChild 8", event => "ServerLimit 1\nThreadsPerChild 8" );
for my $mpm ( sort keys %few ) {
    my $small = LT::Site->start( dump => $dump, prefix => $prefix, mpm => $mpm, config => "$few{$mpm}\nStartServers 8\nMaxRequestWorkers 8\nLTCostCache None\nLTCostMaxTime 60" );
    my $url = $small->url . '?' . form( query => "SELECT * { <${prefix}n1> <${prefix}knows>/<${prefix}likes> ?o }" );
    my %seen;
    $seen{$_}++ for split /\n/, run_ok( qw(curl -s --parallel --parallel-immediate --parallel-max 24 -H Connection:close -w), '%{http_code} %header{x-lt-cost-reason}\n', map { ( qw(-o /dev/null), $url ) } 1 .. 150 );
    is_deeply [ sort keys %seen ], [ '200 busy', '200 cheap' ], "$mpm: with 8 workers and 24 clients, the overflow goes to the endpoint";
    $small->httpd->stop;
}

done_testing;
