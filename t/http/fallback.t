# Never worse than plain ProxyPass, before a real Virtuoso that is paused, gone or behind TLS.
use v5.36;
use Test::More;
use LT::Client;
use LT::Httpd;
use LT::Results;
use LT::Site;
use LT::Util;
use LT::Virtuoso;

my $prefix   = 'http://fallback.example/';
my $virtuoso = LT::Virtuoso->start;
my ( $endpoint, $dead, $tls ) = ( $virtuoso->url, 'http://127.0.0.1:' . free_port(), free_port() );
my ( $certificate, $key ) = map { scratch($_) } qw(ca.pem ca.key);
run_ok( qw(openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -subj /CN=127.0.0.1 -addext subjectAltName=IP:127.0.0.1 -out),
    $certificate, '-keyout', $key );
my $dump = scratch( 'fallback.ttl', "\@prefix : <$prefix> . :a :p :b, :c, :d ; :v 'x' ." );
my $site = LT::Site->start( dump => $dump, prefix => $prefix, virtuoso => $virtuoso, modules => [qw(proxy_balancer lbmethod_byrequests slotmem_shm)], config => <<"CONF" );
LogLevel ltcost:debug
ErrorDocument 503 /sorry.txt
<Proxy balancer://stores>
    BalancerMember $dead
    BalancerMember @{[ $endpoint =~ s{/sparql}{}r ]}
</Proxy>
<Location /balanced>
    ProxyPass balancer://stores/sparql
    LTCostEngine On
    LTCostPolicy route
    LTCostEndpointCheck $dead/sparql 1
</Location>
<Location /status>
    SetHandler ltcost-status
</Location>
CONF
my $httpd = $site->httpd;
write_file( $httpd->dir . '/sorry.txt', 'sorry' );

my $all   = "SELECT ?o { <${prefix}a> <${prefix}p> ?o }";
my $slice = "$all LIMIT 1";
my $ask   = "ASK { <${prefix}a> ?p ?o }";

sub status_of ($name) {
    my ($found) = grep { $_->{name} eq $name } @{ ( json_lines( http( GET => $httpd->url('/status?json') )->content ) )[0]{endpoints} };
    return $found;
}

subtest 'a balancer whose checked member is dead' => sub {
    ok wait_until( sub { status_of('/balanced')->{health} eq 'down' } ), 'looks down';
    is route_of( get_query( $site->url('/balanced'), $slice ) ), '200 endpoint order', 'the live member chooses a slice';
};

subtest 'a private authority' => sub {
    my $secure = LT::Httpd->start( <<"CONF", port => $tls, modules => ['ssl'] );
<VirtualHost *:$tls>
    SSLEngine On
    SSLCertificateFile $certificate
    SSLCertificateKeyFile $key
    ProxyPass /sparql $endpoint
    ProxyPass /documents/ @{[ $site->documents ]}
</VirtualHost>
CONF
    my $config = <<"CONF";
SSLProxyEngine On
SSLProxyVerify require
SSLProxyCheckPeerName Off
SSLProxyCACertificateFile $certificate
ProxyPass /sparql https://127.0.0.1:$tls/sparql
LTCostEngine On
LTCostPolicy route
LTCostEndpointCheck https://127.0.0.1:$tls/sparql 0.1
LTCostDereference $prefix https://127.0.0.1:$tls/documents/
CONF
    my $wary = LT::Httpd->start( $config, modules => ['ssl'] );
    ok wait_until( sub { $wary->error_log =~ /cannot be checked.*LTCostCACertificateFile/ } ), 'the log names the remedy';
    unlike $wary->error_log, qr/is down/, '... and the endpoint does not count as down';
    is_deeply [ map { route_of( get_query( $wary->url('/sparql'), $_ ) ) } $all, $ask ], [ '200 endpoint fetch-failed', '200 endpoint format' ],
      'mod_proxy answers, and ASK waits for a check to pass';

    my $trusting = LT::Httpd->start( "${config}LTCostCACertificateFile $certificate", modules => ['ssl'] );
    ok wait_until( sub { route_of( get_query( $trusting->url('/sparql'), $ask ) ) eq '200 traversal cheap' } ), 'with the directive, checks and fetches pass';
    like( LT::Httpd->new("LTCostCACertificateFile $key")->check->{err}, qr/holds no certificate/, 'a file without a certificate is refused' );

    my @traverse = ( 'traverse', '--dereference', "$prefix=https://127.0.0.1:$tls/documents/", scratch( 'all.rq', $all ) );
    like ltcost(@traverse)->{err},                          qr/certificate/, 'the command does not trust it';
    like ltcost_ok( @traverse, '--ca-file', $certificate ), qr/${prefix}d/,  '... until --ca-file names it';
    $_->stop for $wary, $trusting, $secure;
};

my $asked = answer_of( get_query( $endpoint, $ask ) );

subtest 'paused' => sub {
    kill 'STOP', $virtuoso->pid;
    ok wait_until( sub { status_of('/sparql')->{health} eq 'down' } ), 'looks down';
    my $out     = scratch( 'late', '' );
    my @clients = map {
        spawn( { out => $out }, qw(curl -s -o /dev/null -w), '%{http_code} %header{x-lt-cost-reason} %header{retry-after}\n', '-G', '--data-urlencode', @$_, $site->url )
    } ["query=$slice"], [ "query=$all", '-H', 'Origin: http://elsewhere.example' ];
    wait_until( sub { $httpd->error_log =~ /reason=cors/ } );
    is route_of( get_query( $site->url, $all ) ), '200 traversal cheap', 'traversal goes on';
    kill 'CONT', $virtuoso->pid;
    waitpid $_, 0 for @clients;
    is_deeply [ sort split /\n/, read_file($out) ], [ '200 cors ', '200 order ' ], 'what it declines is answered late, by the endpoint';
    is status_of('/sparql')->{routes}{refused}, 0, '... and nothing counts as refused';
};

subtest 'gone' => sub {
    $virtuoso->crash;
    ok wait_until( sub { route_of( get_query( $site->url, $slice ) ) eq '200 traversal cheap' } ), 'any slice is better than none';
    ok wait_until( sub { route_of( get_query( $site->url('/balanced'), $slice ) ) eq '200 traversal cheap' } ), '... also when a balancer has no member left';
    my $response = post_query( $site->url, 'SELECT * { <http://outside.example/a> ?p ?o }' );
    is join( ' ', route_of($response), $response->header('Retry-After'), $response->content ), '503 endpoint not-allowed 1 sorry',
      'without an answer: the ErrorDocument, the reason and Retry-After';
    is route_of( get_query( $site->url, 'SELECT * { ?s ?p ?o }' ) ), '503 endpoint unanswerable', 'so is a query that traversal never tried';
    my %refused = map { $_->{reason} => $_->{count} } grep { $_->{route} eq 'refused' } @{ status_of('/sparql')->{reasons} };
    is_deeply [ @refused{qw(not-allowed unanswerable)} ], [ 1, 1 ], '... and both are counted as refused';
    $httpd->graceful;
    is answer_of( get_query( $site->url, $ask ) ), $asked, "ASK keeps Virtuoso's form through a graceful restart";
};

$httpd->stop;
done_testing;
