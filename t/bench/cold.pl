# A pack that is not in memory: what a small query reads from the disk, and how many are answered a second.
#
#   LT_COLD_TRIPLES   the size of the generated dump; 10 million by default
use v5.36;
use List::Util qw(max sum0);
use LT::Bench;
use LT::Client;
use LT::Httpd;
use LT::Replay;
use LT::Util;

my $TRIPLES    = $ENV{LT_COLD_TRIPLES} // 10_000_000;
my $COLD_TRIES = 21;
my $SECONDS    = 5;    # of answering, for each rate

my ( $dump, $pack ) = map { scratch("big.$_") } qw(nt pack);
run_ok( 'sh', '-c', '"$1" "$2" > "$3"', 'sh', root('t/bench/big-dump'), $TRIPLES, $dump );
ltcost_ok( 'pack', $dump, '-o', $pack );
unlink $dump;

# The kernel evicts no page that is still to be written.
run_ok( 'sync', $pack );

my $httpd = LT::Httpd->new( <<"CONF" );
ServerLimit 1
StartServers 1
MaxRequestWorkers 25
<Location /sparql>
    LTCostEngine On
    LTCostPolicy route
    LTCostPack $pack
    LTCostMaxTime 60
</Location>
CONF

# The ten links of a random subject. Gives the seconds that they take.
sub ask () {
    my $query    = sprintf 'SELECT ?p ?o { <http://big.example/resource/R%d> ?p ?o }', rand( $TRIPLES / 10 );
    my $response = send_request( $httpd->url('/sparql'), request_of( 1, form( query => $query ) ) );
    die "$query is not rerouted: $response->{reason}\n" if !rerouted($response);
    return $response->{seconds};
}

# Nor does it evict a page that a process has touched in its mapping, so httpd starts anew. What it has
# touched in opening the pack stays. Gives a function for the bytes that its child has read since.
sub start_cold () {
    $httpd->stop;
    $httpd->start;
    http( GET => $httpd->url('/'), { Connection => 'close' } );
    run_ok( 'dd', "if=$pack", qw(iflag=nocache count=0) );
    my ($child) = $httpd->children;
    my $so_far = sub { ( read_file("/proc/$child/io") =~ /^read_bytes: (\d+)/m )[0] };
    my $before = $so_far->();
    return sub { $so_far->() - $before };
}

sub megabytes_of_one () {
    my $bytes_read = start_cold();
    ask();
    return $bytes_read->() / 1e6;
}

# Only the time of the queries counts, and not that of the evictions.
sub rate_within ($bytes) {
    my ( $seconds, $queries, $evictions ) = ( 0, 0, 0 );
    while ( $seconds < $SECONDS && $evictions < 100 ) {
        my $bytes_read = start_cold();
        $evictions++;
        while ( $seconds < $SECONDS && $bytes_read->() < $bytes ) {
            $seconds += ask();
            $queries++;
        }
    }
    return $queries / $seconds, $queries / $evictions;
}

sub rate_in_memory () {
    run_ok( 'cksum', $pack );
    my ( $seconds, $queries ) = ( 0, 0 );
    while ( $seconds < $SECONDS ) {
        $seconds += ask();
        $queries++;
    }
    return $queries / $seconds;
}

STDOUT->autoflush;
srand 1;
my @megabytes = map { megabytes_of_one() } 1 .. $COLD_TRIES;
if ( !sum0 @megabytes ) {
    say 'skipped: cold needs $TMPDIR on a disk, and a kernel that counts what each process reads';
    exit;
}
report 'cold pack: MB that a query of ten rows reads', max(@megabytes), '<= 0.5',
  'the most of %d; median %.2f; the pack has %.0f MB', $COLD_TRIES, median(@megabytes), ( -s $pack ) / 1e6;

say 'The benchmarks run without the right to make a memory cgroup. In place of a limit on memory,';
say 'the whole pack is evicted whenever a quarter of it has been read.';
my ( $short, $between ) = rate_within( ( -s $pack ) / 4 );
my $ample = rate_in_memory();
remark 'pack of 4 times its memory: queries a second', '%8.0f  from one client; %.0f between evictions',
  $short, $between;
remark '... / with all of it in memory', '%8.3f  %.0f, %.0f', $short / $ample, $short, $ample;
$httpd->stop;
