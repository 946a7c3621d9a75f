# RFC 9111 through redirects; servers and caches that send too much or nothing; mistaken prefixes.
use v5.36;
use Test::More;
use HTTP::Date qw(time2str);
use LT::Client;
use LT::Httpd;
use LT::Mock;
use LT::Util;

my $NS    = 'http://ld.example/';
my $state = scratch( 'state', 'old' );
sub control ( $value, @more ) { return { 'Cache-Control' => $value, @more } }

# name => [ a redirect's status or 200, its headers, the answer after a change, the answer in an outage ]
my %cases = (
    ( map { ( "bare$_" => [ $_, {}, 'new', 'fetch-failed' ] ) } 302, 303, 307 ),
    ( map { ( "bare$_" => [ $_, {}, 'old', 'old' ] ) } 301, 308 ),
    lasting   => [ 303, control('max-age=600'),                                  'old', 'old' ],
    brief     => [ 301, control('max-age=0'),                                    'new', 'new' ],
    uncached  => [ 301, control('no-cache'),                                     'new', 'fetch-failed' ],
    unstored  => [ 301, control('no-store'),                                     'new', 'fetch-failed' ],
    shared    => [ 200, control('s-maxage=0'),                                   'new', 'fetch-failed' ],
    dated     => [ 200, control( 'max-age=600', Date => time2str( time - 900 ) ), 'new', 'new' ],
    recent    => [ 200, control( 'max-age=600', Date => time2str( time - 9 ) ),  'old', 'old' ],
    ages      => [ 200, control( 'max-age=100', Age => '100, 100' ),             'new', 'new' ],
    twice     => [ 200, control('max-age=0, max-age=600'),                       'new', 'new' ],
    quoted    => [ 200, control('max-age=0, note="a, s-maxage=600, b"'),         'new', 'new' ],
    malformed => [ 200, control('max-age=6e2'),                                  'new', 'new' ],
    withdrawn => [ 200, control('max-age=0'),                                    'new', 'fetch-failed' ],
);
my $documents = LT::Mock->start(
    sub ( $request, $socket ) {
        my ( $name, $target ) = $request->{path} =~ m{(\w+)(?:\.(\w+))?\z};
        my $now = read_file($state);
        return [ 503, {}, '' ] if $now eq 'down';
        return [ 302, { Location => 'x' x 50_000 }, '' ] if $name eq 'far';
        if ( my ($count) = $name =~ /\Aheaders(\d+)/ ) {
            my $body = qq(<$NS$name> <${NS}v> "whole" .);
            print {$socket} "HTTP/1.1 200 OK\r\nConnection: close\r\nContent-Length: @{[ length $body ]}\r\n", "a:b\r\n" x $count, "\r\n$body";
            shutdown $socket, 1;
            return;
        }
        return [ 200, {}, "<${NS}page> <${NS}topic> <${NS}wrapped> ." ] if $name eq 'wrapped';
        my ( $status, $headers ) = $target || !$cases{$name} ? ( 200, control('max-age=999999') ) : @{ $cases{$name} };
        $headers = control('no-store') if $name eq 'withdrawn' && $now eq 'new';
        return [ $status, { %$headers, Location => "$name.$now" }, '' ] if $status != 200;
        return [ 200, $headers, qq(<$NS$name> <${NS}v> "@{[ $target // $now ]}" .) ];
    }
);
my $endpoint = LT::Mock->start( sub { [ 200, {}, 'endpoint' ] } );

sub start ( $config, @options ) {
    return LT::Httpd->start( <<"CONF", @options );
ProxyPass / @{[ $endpoint->url('/') ]}
LTCostEngine On
LTCostPolicy route
LTCostDereference $NS @{[ $documents->url('/') ]}
LTCostMaxTime 30
LTCostThreshold 100000
$config
CONF
}

sub ask ( $httpd, $name, $path = '/' ) {
    my $response = get_query( $httpd->url($path), "SELECT * { <$NS$name> <${NS}v> ?v }" );
    return $response->header('X-LT-Cost-Reason') if $response->content eq 'endpoint';
    return ( $response->content =~ /"value": "(\w+)/ )[0] // 'empty';
}

sub peak_kilobytes ($httpd) {
    my $sum = 0;
    $sum += ( read_file("/proc/$_/status") =~ /VmHWM:\s*(\d+)/ )[0] for $httpd->children;
    return $sum;
}

my $stats = scratch('known.stats');
ltcost_ok( qw(stats build), scratch( 'known.nt', "<${NS}known> <${NS}v> <${NS}object> .\n" ), '-o', $stats );
my $httpd = start(<<"CONF");
LTCostCacheStaleOnError 6000
<Location /outgoing>
    LTCostIncomingLinks unreliable
</Location>
<Location /outside>
    LTCostOutsideIRIs empty
    LTCostDereference None
    LTCostDereference https://ld.example/ @{[ $documents->url('/') ]}
</Location>
<Location /outside/statistics>
    LTCostStats $stats
</Location>
<Location /outside/scheme>
    LTCostDereference http:// @{[ $documents->url('/') ]}
</Location>
CONF
my %answers;
for my $now (qw(old new down)) {
    write_file( $state, $now );
    push @{ $answers{$_} }, ask( $httpd, $_ ) for keys %cases;
}
is_deeply $answers{$_}, [ 'old', @{ $cases{$_} }[ 2, 3 ] ], "at first, after a change and in an outage: $_" for sort keys %cases;
write_file( $state, 'old' );

is ask( $httpd, 'known', '/outside/scheme' ),     'old',         'the prefix http:// covers every host';
is ask( $httpd, 'known', '/outside' ),            'not-allowed', 'a prefix that matches nothing makes no answer empty';
is ask( $httpd, 'known', '/outside/statistics' ), 'not-allowed', '... least of all of a subject in the statistics';
is ask( $httpd, $_,      '/outside/statistics' ), 'empty',       "... which can vouch for an outside IRI: $_" for qw(object unknown);

is_deeply [ map { route_of( get_query( $httpd->url($_), "SELECT * { ?s ?p <${NS}wrapped> }" ) ) } qw(/ /outgoing) ],
  [ '200 traversal cheap', '200 endpoint incoming-links' ], 'a directive keeps what a server adds out of the answers';

my $before = peak_kilobytes($httpd);
is ask( $httpd, 'headers1900' ),  'whole',        'many headers are read';
is ask( $httpd, 'headers25000' ), 'fetch-failed', '... too many are not';
is ask( $httpd, 'far' ),          'fetch-failed', '... nor a vast Location';
cmp_ok peak_kilobytes($httpd) - $before, '<', 64 * 1024, '... and they stay within the memory budget';
$httpd->stop;

# Each cache stays frozen until the answers have come, so a request that waited for it would never end.
my %servers = (
    redis    => sub ($port) { ( qw(redis-server --bind 127.0.0.1 --save), '', '--port', $port ) },
    memcache => sub ($port) { ( qw(memcached -l 127.0.0.1 -U 0 -p), $port ) },
);
for my $kind ( sort keys %servers ) {
    for my $mpm (qw(event prefork)) {
        my $port = free_port();
        my $pid  = spawn( {}, $servers{$kind}->($port) );
        wait_until( sub { listening($port) } );
        my $patience = $kind eq 'redis' ? 'RedisTimeout 600' : '';
        my $front    = start( "LTCostCache $kind:127.0.0.1:$port\n$patience", modules => ["socache_$kind"], mpm => $mpm );
        kill 'STOP', $pid;
        is_deeply [ map { ask( $front, 'plain' ) } 1 .. 3 ], [ ('old') x 3 ], "$mpm: a frozen $kind costs fetches, not requests";
        kill 'CONT', $pid;
        ok wait_until( sub { $documents->requests; ask( $front, 'plain' ) eq 'old' && !$documents->requests } ), '... and is used once it thaws';
        $front->stop;
        reap($pid);
    }
}

done_testing;
