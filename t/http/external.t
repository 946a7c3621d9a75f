# The decision tree, with proxy and redirect backends.
use v5.36;
use Test::More;
use LT::Client;
use LT::Httpd;
use LT::Mock;
use LT::Util;

my $health   = scratch( 'health', 200 );
my $endpoint = LT::Mock->start(
    sub ( $request, $ ) {
        return [ 403, {}, 'endpoint' ] if $request->{body} =~ /INSERT/;    # to accept it would end rerouting
        return [ 200, {}, 'endpoint' ] if $request->{path} !~ m{\A/check};
        sleep 60                       if read_file($health) eq 'hang';
        return [ read_file($health), {}, '' ];
    }
);
my $backend = LT::Mock->start(
    sub ( $request, $socket ) {
        my %type = ( 'Content-Type' => $request->{headers}{accept} );
        my ($fault) = $request->{body} =~ /fault-(\w+)/ or return [ 200, { %type, 'Set-Cookie' => 'a=b' }, 'backend' ];
        return [ $fault, \%type, 'backend' ]                        if $fault =~ /\d/;
        return [ 200, { %type, 'X-SPARQL-MaxRows' => 1 }, 'backend' ] if $fault eq 'capped';
        return [ 200, { %type, 'X-SQL-State' => 'S1TAT' }, 'backend' ] if $fault eq 'partial';
        return [ 200, { 'Content-Type' => 'text/html' }, 'backend' ] if $fault eq 'html';
        print {$socket} "HTTP/1.1 200 OK\r\nContent-Type: $JSON\r\nContent-Length: 99\r\n\r\nback" if $fault eq 'cut';
        print {$socket} "HTTP/1.1 200 OK\r\nContent-Type: $JSON\r\nTransfer-Encoding: chunked\r\n\r\n4\r\nback\r\n" if $fault eq 'chunk';
        sleep 60 if $fault eq 'hang';
        return;
    }
);
my $closed = 'http://127.0.0.1:' . free_port();
my @balancing = qw(proxy_balancer lbmethod_byrequests slotmem_shm);
my $httpd  = LT::Httpd->start( <<"CONF", modules => \@balancing, checked => 1 );
ProxyPass / @{[ $endpoint->url('/') ]}
LTCostEngine On
LTCostPolicy route
LTCostThreshold 2.86
LTCostDefaultGraph http://example.org/graph
LTCostEndpointCheck @{[ $endpoint->url('/check') ]} 0.1 2
LTCostBackend proxy @{[ $backend->url('/ld') ]}
LTCostBackendTimeout 2
<Proxy balancer://pool>
    BalancerMember $closed
    BalancerMember @{[ $backend->url ]} timeout=2 retry=0
</Proxy>
<Location /balanced>
    LTCostBackend proxy balancer://pool/ld
</Location>
<Location /refused>
    LTCostBackend proxy $closed/
</Location>
<Location /redirect>
    LTCostBackend redirect @{[ $backend->url('/ld?key=1') ]}
</Location>
<Location /trusting>
    LTCostRerouteCredentials On
    LTCostAllowOrigin http://friend.example
</Location>
CONF
my $url   = $httpd->url('/sparql');
my $cheap = 'SELECT * { <x:s> <x:p> ?a OPTIONAL { ?a <x:q> ?b } }';
my $expensive  = 'SELECT * { ?a <x:p> <x:o> . ?a <x:q> ?b }';
my $ld    = ltcost_ok( 'rewrite', \$cheap );

sub outcome ($response) { return route_of($response) . ' ' . $response->content }

for my $path (qw(/sparql /balanced)) {
    for my $send ( \&get_query, \&post_query ) {
        my $response = $send->( $httpd->url($path), $cheap, headers => { 'X-Secret' => 1 } );
        my ($seen) = $backend->requests;
        is outcome($response), '200 traversal cheap backend', "$path: a query at the threshold goes to the backend";
        is_deeply [ $seen->{path}, fields_of( $seen->{body} ), @{ $seen->{headers} }{qw(accept x-secret)} ],
          [ '/ld', { query => $ld }, $JSON, undef ], '... rewritten, with only its format';
        is $response->header('Set-Cookie'), undef, "... and without the backend's headers";
    }
    for my $fault (qw(500 404 302 html capped partial cut chunk close hang)) {
        is outcome( post_query( $httpd->url($path), "ASK { <x:fault-$fault> ?p ?o }" ) ), '200 endpoint backend-failed endpoint', "$path: $fault falls back";
    }
    is_deeply fields_of( ( grep { $_->{body} } $endpoint->requests )[-1]{body} ), { query => 'ASK { <x:fault-hang> ?p ?o }' }, '... with the query as it was';
    $backend->requests;
}
is outcome( get_query( $httpd->url('/refused'), $cheap ) ), '200 endpoint backend-failed endpoint', 'so does a refused connection';

for (
    [ expensive        => $expensive ],
    [ unanswerable     => 'ASK { ?s ?p ?o }' ],
    [ 'no-lookup'      => 'ASK {}' ],
    [ dataset          => 'ASK FROM <x:other> { <x:s> ?p ?o }' ],
    [ dataset          => 'ASK FROM NAMED <http://example.org/graph> { <x:s> ?p ?o }' ],
    [ dataset          => 'ASK { GRAPH ?g { <x:s> ?p ?o } }' ],
    [ dataset          => $cheap, params => [ 'default-graph-uri' => 'x:other' ] ],
    [ dataset          => $cheap, params => [ 'named-graph-uri'   => 'http://example.org/graph' ] ],
    [ extension        => "DEFINE input:inference 'x' $cheap" ],
    [ extension        => 'ASK { <x:s> ?p ?o FILTER(bif:length(?o) > 1) }' ],
    [ extension        => 'ASK { <x:s> bif:contains "x" }' ],
    [ 'not-rewritable' => 'DESCRIBE <x:s>', headers => { Accept => 'text/turtle' } ],
    [ parameter        => $cheap, params  => [ maxrows         => 1 ] ],
    [ parameter        => $cheap, params  => [ 'should-sponge' => 'soft' ] ],
    [ format           => $cheap, headers => { Accept           => 'text/html' } ],
    [ credentials      => $cheap, headers => { Authorization    => 'Basic eDp5' } ],
    [ credentials      => $cheap, headers => { Cookie           => 'sid=1' } ],
    [ cors             => $cheap, headers => { Origin           => 'http://elsewhere.example' } ],
    [ loop             => $cheap, headers => { 'X-LT-Traversal' => 'query' } ],
  )
{
    my ( $reason, @request ) = @$_;
    is outcome( get_query( $url, @request ) ), "200 endpoint $reason endpoint", "stays for $reason";
}
is outcome( post_query( $url, 'INSERT DATA { <x:s> <x:p> 1 }' ) ), '403 endpoint update endpoint', 'stays for update';
is scalar $backend->requests, 0, 'none of those reached the backend';

is route_of( get_query( $url, $cheap =~ s/\*/* FROM <http:\/\/example.org\/graph>/r,
        params => [ 'default-graph-uri' => '', 'default-graph-uri' => 'http://example.org/graph', timeout => 0, 'should-sponge' => '' ] ) ),
  '200 traversal cheap', 'naming the default graph is no obstacle';
$backend->requests;
my $response = get_query( $httpd->url('/trusting'), $cheap, headers => { Authorization => 'Basic eDp5', Cookie => 'a=b', Origin => 'http://friend.example' } );
is route_of($response), '200 traversal cheap', 'credentials can be allowed';
is_deeply [ grep { /authorization|cookie|origin/ } keys %{ ( $backend->requests )[0]{headers} } ], [], '... and go to no backend';
is $response->header('Access-Control-Allow-Origin'), 'http://friend.example', '... and so can an origin';

$response = get_query( $httpd->url('/redirect'), $cheap, params => [ format => 'json' ] );
is route_of($response), '307 traversal cheap', 'a redirect';
is_deeply fields_of( $response->header('Location') ), { key => 1, query => $ld, format => 'json' }, '... carries the rewritten query';
is post_query( $httpd->url('/redirect'), $cheap )->code, 303, '... turns a POST into a GET';
is outcome( post_query( $httpd->url('/redirect'), 'ASK { <x:s> ?p "' . 'x' x 8000 . '" }' ) ), '200 endpoint url-too-long endpoint', '... and gives way when too long';

for my $state (qw(503 hang)) {
    write_file( $health, $state );
    ok wait_until( sub { route_of( get_query( $url, $expensive ) ) eq '200 traversal endpoint-down' } ), "check $state: expensive queries go to the backend";
    is_deeply [ map { route_of( get_query( $url, $expensive, headers => { Connection => 'close' } ) ) } 1 .. 20 ], [ ('200 traversal endpoint-down') x 20 ], '... in every child';
    $response = get_query( $httpd->url('/refused'), $expensive );
    is outcome($response), '200 endpoint backend-failed endpoint', '... or to the endpoint after all, if that fails';
    is route_of( get_query( $url, 'ASK { ?s ?p ?o }' ) ), '200 endpoint unanswerable', '... and the rest still try the endpoint';
    write_file( $health, 200 );
    ok wait_until( sub { route_of( get_query( $url, $expensive ) ) eq '200 endpoint expensive' } ), '... until it passes again';
}

$httpd->stop;
done_testing;
