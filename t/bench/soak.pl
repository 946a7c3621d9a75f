# Mixed requests through restarts and failures. LT_SOAK sets their number.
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

# glibc's arenas and caches for each thread keep freed memory, which would hide a leak or pass for
# one. GLIBC_TUNABLES='' measures with them.
local $ENV{GLIBC_TUNABLES} = $ENV{GLIBC_TUNABLES} // 'glibc.malloc.tcache_count=0:glibc.malloc.arena_max=1';

my ( $total, $clients, $redis_port ) = ( $ENV{LT_SOAK} // 500_000, 6, free_port() );
sub start_redis () { return spawn( {}, qw(redis-server --bind 127.0.0.1 --save), '', '--port', $redis_port ) }
my $redis    = start_redis();
my $virtuoso = LT::Virtuoso->start;
my $site     = LT::Site->start(
    dump     => scratch( 'demo.nt', run_ok( root('scripts/demo-data') ) ),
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
<Location /status>
    SetHandler ltcost-status
</Location>
CONF
$virtuoso->sql('checkpoint');
my $httpd   = $site->httpd;
my $traffic = LT::Traffic->new( $httpd->port, $virtuoso->url );
my $log     = scratch( 'outcomes', '' );

sub status ()   { return wait_until( sub { eval { from_json( http( GET => $httpd->url('/status?json') )->content ) } } ) }
sub segments () { return scalar( () = read_file( '/proc/' . $httpd->pid . '/maps' ) =~ /^\S+ ...s /mg ) }

# A child may end between being listed and being read.
sub resident () {
    return { map { $_ => scalar eval { kilobytes( 'Anonymous', $_ ) } } $httpd->pid, $httpd->children };
}

# The clients write one letter for each request, so the log's size is their progress.
sub at ($share) { return wait_until( sub { -s $log >= $share * $total }, 1800 ) }

sub start_client ($seed) {
    my $pid = fork // die "fork: $!\n";
    return $pid if $pid;
    $traffic->send_to_log( $seed, $total / $clients, $log );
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
my $calm    = -s $log;
my @samples = map { at($_) && resident() } 0.5, 0.6, 0.7, 0.8, 0.9, 0.99;
waitpid $_, 0 for @clients;

my ( $outcomes, %counts ) = read_file($log);
$counts{ $LT::Traffic::OUTCOMES{$_} }++ for split //, $outcomes;
my @lasting = grep { $samples[-1]{$_} } keys %{ $samples[0] };
my @memory  = map  { sum0 @$_{@lasting} } @samples;
diag join ', ', map { "$counts{$_} $_" } sort keys %counts;
diag "private memory of @{[ scalar @lasting ]} processes, at each tenth of the second half: @memory kB";

cmp_ok length $outcomes, '>=', $total, 'every request was sent';
cmp_ok $counts{$_}, '>', $total / 20, "many were $_" for 'right by traversal', 'right from the endpoint';
is $counts{wrong}, undef, 'no wrong answer';
unlike substr( $outcomes, $calm ), qr/[ud]/, 'once all is back, every request is answered';
ok wait_until( sub { my $now = status(); $now->{traversals} + $now->{connections} == 0 } ), 'no slot is leaked';
is segments(), $segments, 'no shared memory segment is leaked';
cmp_ok scalar @lasting, '>', 1, 'children last';
cmp_ok $memory[-1] / $memory[0], '<', 1.05, '... and their memory is flat' if !$ENV{LT_PRELOAD};

$httpd->stop;
reap($redis);
done_testing;
