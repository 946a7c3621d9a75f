# The document cache: HTTP's rules, and real Redis and memcached behind two servers.
use v5.36;
use Test::More;
use LT::Client;
use LT::Httpd;
use LT::Mock;
use LT::Util;

my $state   = scratch( 'state', 'first' );
my $date    = 'Sat, 01 Jan 2000 00:00:00 GMT';
my %headers = (
    fresh   => { 'Cache-Control' => 'public, max-age=600' },
    silent  => {},
    shared  => { 'Cache-Control' => 's-maxage=600, max-age=0' },
    aged    => { 'Cache-Control' => 'max-age=600', Age => 600 },
    expired => { Expires         => $date },
    private => { 'Cache-Control' => 'private, max-age=600' },
    never   => { 'Cache-Control' => 'no-store', ETag => '"1"' },
    tagged  => { 'Cache-Control' => 'max-age=0', ETag => '"1"' },
    dated   => { 'Cache-Control' => 'no-cache', 'Last-Modified' => $date },
    strict  => { 'Cache-Control' => 'max-age=0, must-revalidate', ETag => '"1"' },
);
my $documents = LT::Mock->start(
    sub ( $request, $ ) {
        my ( $name, $now ) = ( substr( $request->{path}, 1 ), read_file($state) );
        return [ $now, {}, '' ] if $now =~ /\d/;
        return [ 404,  {}, '' ] if $name =~ /missing/;
        return [ 304,  {}, '' ] if $now eq 'first' && grep { /\Aif-/ } keys %{ $request->{headers} };
        my %json = ( 'Content-Type' => 'application/ld+json', ETag => '"1"' );
        return [ 200, { %json, %{ $headers{$1} } }, '{"@context": {"@vocab": "http://ld.example/"}}' ] if $name =~ /\Acontext-(\w+)/;
        return [ 200, { %json, %{ $headers{fresh} } }, qq({"\@context": "context-$1", "\@id": "", "v": "$now"}) ] if $name =~ /\Ajson-([a-z]+)/;
        my $padding = $name eq 'large' ? join '', map { qq(<> <pad> "$_) . 'x' x 1000 . qq(" .\n) } 1 .. 1500 : '';
        return [ 200, { 'Content-Type' => 'text/turtle', %{ $headers{$name} // {} } }, qq(<> <v> "$now" .\n$padding) ];
    }
);
my $endpoint = LT::Mock->start( sub { [ 200, {}, 'endpoint' ] } );

sub start ( $config, @modules ) {
    return LT::Httpd->start( <<"CONF", modules => \@modules );
ProxyPass / @{[ $endpoint->url('/') ]}
LTCostEngine On
LTCostPolicy route
LTCostDereference http://ld.example/ @{[ $documents->url('/') ]}
LTCostMaxTime 30
$config
CONF
}

# The answer, and then each request that it took: plain or conditional.
sub ask ( $url, $name ) {
    my $response = get_query( $url, "SELECT * { <http://ld.example/$name> <http://ld.example/v> ?v }", headers => { Connection => 'close' } );
    my $answer   = $response->content eq 'endpoint' ? $response->header('X-LT-Cost-Reason') : ( $response->content =~ /"value": "(\w+)/ )[0] // 'empty';
    return join ' ', $answer, map { ( grep { /\Aif-/ } keys %{ $_->{headers} } ) ? 'conditional' : 'plain' } $documents->requests;
}

my $httpd = start("<Location /stale>\nLTCostCacheStaleOnError 600\n</Location>");
my ( $url, $stale ) = map { $httpd->url($_) } qw(/sparql /stale);
is ask( $url, 'missing' ), 'unproven-mapping plain', 'a 404 proves nothing at first';
my %again = ( fresh => '', silent => '', shared => '', large => '', ( map { $_ => ' plain' } qw(aged expired private never) ), map { $_ => ' conditional' } qw(tagged dated strict) );
is_deeply [ ask( $url, $_ ), ask( $url, $_ ) ], [ 'first plain', "first$again{$_}" ], "shmcb, with no configuration: $_" for sort keys %again;
is_deeply [ map { ask( $url, 'missing' ) } 1, 2 ], [ 'empty plain plain', 'empty' ], 'a 404 counts, and is cached, once a known document is seen again';
is_deeply [ map { ask( $url, $_ ) } qw(json-fresh json-fresh json-fresh2) ], [ 'first plain plain', 'first', 'first plain' ], 'a JSON-LD context is cached';
is_deeply [ map { ask( $url, 'json-tagged' ) } 1, 2 ], [ 'first plain plain', 'first plain conditional' ], '... and no document outlives its context';

write_file( $state, 'second' );
is_deeply [ map { ask( $url, $_ ) } qw(fresh tagged) ], [ 'first', 'second conditional' ], 'revalidation finds a change';
write_file( $state, 503 );
is ask( $url,   'tagged' ), 'fetch-failed conditional', 'a stale document is not served';
is ask( $stale, 'tagged' ), 'second conditional',       '... unless the operator allows it';
is ask( $stale, 'strict' ), 'fetch-failed conditional', '... and its server does';
write_file( $state, 404 );
is ask( $url, 'other' ), 'unproven-mapping plain plain', 'a mapping that stops working is noticed';
write_file( $state, 'first' );
$httpd->stop;

my %servers = (
    redis    => sub ($port) { ( qw(redis-server --bind 127.0.0.1 --save), '', '--port', $port ) },
    memcache => sub ($port) { ( qw(memcached -l 127.0.0.1 -U 0 -p), $port ) },
);
for my $kind ( sort keys %servers ) {
    my $port   = free_port();
    my $launch = sub { my $pid = spawn( {}, $servers{$kind}->($port) ); wait_until( sub { listening($port) } ); $pid };
    my $pid    = $launch->();
    my @fronts = map { start( "LTCostCache $kind:127.0.0.1:$port", "socache_$kind" ) } 1, 2;
    my ( $one, $two ) = map { $_->url('/') } @fronts;
    is_deeply [ ask( $one, $_ ), ask( $two, $_ ) ], [ 'first plain', 'first' ], "$kind: two servers share a $_ document" for qw(fresh large);
    reap( $pid, 'KILL' );
    is_deeply [ map { ask( $_, 'fresh' ) } $one, $two, $one ], [ ('first plain') x 3 ], '... and fetch it while the cache is dead';
    $pid = $launch->();
    ok wait_until( sub { ask( $one, 'fresh' ) eq 'first' } ), '... and use it again when it is back';
    $_->stop for @fronts;
    reap($pid);
}
like LT::Httpd->new('LTCostCache redis:127.0.0.1:1')->check->{err}, qr/load mod_socache_redis/, 'a missing provider is named';

done_testing;
