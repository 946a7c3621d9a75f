# Mixed requests through restarts and failures. LT_SOAK sets their number. Each unexpected request
# and its response is saved to soak-unexpected.txt in the build directory.
use v5.36;
use Test::More;
use List::Util qw(sum0);
use POSIX      ();
use LT::Bench;
use LT::Client;
use LT::Site;
use LT::Traffic;
use LT::Util;
use LT::Virtuoso;

my ( $total, $clients, $redis_port ) = ( $ENV{LT_SOAK} // 500_000, 6, free_port() );
sub start_redis () { return spawn( {}, qw(redis-server --bind 127.0.0.1 --save), '', '--port', $redis_port ) }
my $redis    = start_redis();
my $virtuoso = LT::Virtuoso->start;
my $dump     = scratch( 'demo.nt', run_ok( root('scripts/demo-data') ) );
my $pack     = scratch('demo.pack');
ltcost_ok( 'pack', $dump, '-o', $pack );
my $site     = LT::Site->start(
    dump     => $dump,
    prefix   => 'http://example.org/',
    virtuoso => $virtuoso,
    mpm      => $ENV{LT_MPM} // 'event',
    modules  => ['socache_redis'],
    life     => 1,
    config   => <<"CONF" );
# Short lives keep documents being fetched and revalidated throughout, so that a leak there shows.
LTCostCacheDefaultLife 1
LTCostCache redis:127.0.0.1:$redis_port
# By default httpd keeps up to 2 MB of freed memory for each connection that it has had at once.
MaxMemFree 64
StartServers 3
LoadModule heap_module @{[ root('build/mod_heap.so') ]}
LTCostAudit 0.1
<Location /pack>
    ProxyPass @{[ $virtuoso->url ]}
    LTCostEngine On
    LTCostPolicy route
    LTCostPack $pack
    LTCostDereference None
    LTCostEndpointCheck @{[ $virtuoso->url ]} 1
</Location>
<Location /status>
    SetHandler ltcost-status
</Location>
CONF
$virtuoso->sql('checkpoint');
my $httpd   = $site->httpd;
my $traffic = LT::Traffic->new( $httpd->port, $virtuoso->url, qw(/sparql /pack) );
my $log     = scratch( 'outcomes', '' );

my $calm_mark = scratch('calm');

sub status ()   { return wait_until( sub { eval { from_json( http( GET => $httpd->url('/status?json') )->content ) } } ) }
sub segments () { return scalar( () = read_file( '/proc/' . $httpd->pid . '/maps' ) =~ /^\S+ ...s /mg ) }

# Pools and stacks are mappings of their own, outside malloc's arenas. The first arena is [heap],
# and the others start at multiples of 64 MB.
sub kilobytes_outside_arenas ($pid) {
    my $sum = 0;
    for my $mapping ( split /^(?=[0-9a-f]+-)/m, read_file("/proc/$pid/smaps") ) {
        $sum += ( $mapping =~ /^Anonymous: +(\d+)/m )[0] if $mapping !~ /\A[0-9a-f]*[048c]000000-|\[heap\]/;
    }
    return $sum;
}

# What is resident includes what malloc has got back and keeps, which is no leak.
sub memory_of ($pid) {
    my ($handed_out) = read_file( $httpd->dir . "/heap.$pid" ) =~ /(\d+)\n\d*\z/ or return;
    return { in_use => int( $handed_out / 1024 ) + kilobytes_outside_arenas($pid), resident => kilobytes( 'Anonymous', $pid ) };
}

# A child may end between being listed and being read.
sub memory () {
    return { map { $_ => scalar eval { memory_of($_) } } $httpd->children };
}

# The clients write one letter for each request, so the log's size is their progress.
sub at ($share) { return wait_until( sub { -s $log >= $share * $total }, 1800 ) }

sub start_client ($seed) {
    my $pid = fork // die "fork: $!\n";
    return $pid if $pid;
    $traffic->send_to_log( $seed, $total / $clients, log => $log, calm => $calm_mark, unexpected => root('kept/soak-unexpected.txt') );
    return POSIX::_exit(0);
}

my $segments = segments();
my @clients  = map { start_client($_) } 1 .. $clients;
my @events   = (
    sub { $httpd->graceful },
    sub { reap( $redis, 'KILL' ) },
    sub { kill 'KILL', ( $httpd->children )[0] },
    sub { $redis = start_redis() },
    sub { $virtuoso->crash },
    sub { $httpd->graceful },
    sub { $virtuoso->resume },
    ( sub { $httpd->graceful } ) x 3,
);
at( 0.04 * ( $_ + 1 ) ) && $events[$_]->() for 0 .. $#events;
at(0.5);
write_file( $calm_mark, '' );
my $calm    = -s $log;
my @samples = map { at($_) && memory() } 0.5, 0.6, 0.7, 0.8, 0.9, 0.99;
waitpid $_, 0 for @clients;

my ( $outcomes, %counts ) = read_file($log);
$counts{ $LT::Traffic::OUTCOMES{$_} }++ for split //, $outcomes;
my @lasting = keys %{ $samples[0] };
for my $sample (@samples) {
    @lasting = grep { $sample->{$_} } @lasting;
}
my @in_use   = map { sum0 map { $_->{in_use} } @$_{@lasting} } @samples;
my @resident = map { sum0 map { $_->{resident} } @$_{@lasting} } @samples;
diag join ', ', map { "$counts{$_} $_" } sort keys %counts;
diag "memory of @{[ scalar @lasting ]} children, at each tenth of the second half:\n  in use   @in_use kB\n  resident @resident kB";

cmp_ok length $outcomes, '>=', $total, 'every request was sent';
cmp_ok $counts{$_}, '>', $total / 20, "many were $_" for 'right by traversal', 'right from the endpoint';
is $counts{wrong}, undef, 'no wrong answer';
unlike substr( $outcomes, $calm ), qr/[ud]/, 'once all is back, every request is answered';
ok wait_until( sub { my $now = status(); $now->{traversals} + $now->{connections} == 0 } ), 'no slot is leaked';
for my $endpoint ( @{ status()->{endpoints} } ) {
    cmp_ok $endpoint->{routes}{traversal}, '>', $total / 50,   "$endpoint->{path}: many were rerouted";
    cmp_ok $endpoint->{audit}{agreements}, '>', $total / 1000, '... many audits agreed';
    is $endpoint->{audit}{differences}, 0, '... and none differed';
}
is segments(), $segments, 'no shared memory segment is leaked';
cmp_ok scalar @lasting, '>', 0, 'children last';
cmp_ok $in_use[-1] / $in_use[0], '<', 1.05, '... and their bytes in use are level' if !$ENV{LT_PRELOAD};

$httpd->stop;
reap($redis);
done_testing;
