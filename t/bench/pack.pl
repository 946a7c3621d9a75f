# Building a pack, and looking things up in it. LT_BENCH_TRIPLES=100000000 adds a larger one.
use v5.36;
use LT::Bench;
use LT::Util;

# Gives a command's CPU seconds, its seconds by the clock, and its peak memory in MiB.
sub measure (@command) {
    my $figures = scratch('figures');
    run_ok( qw(time -f), '%U %S %e %M', '-o', $figures, @command );
    my ( $user, $system, $clock, $kilobytes ) = split ' ', read_file($figures);
    return $user + $system, $clock, $kilobytes / 1024;
}

for my $triples ( 10_000_000, $ENV{LT_BENCH_TRIPLES} // () ) {
    my ( $dump, $pack ) = map { scratch("big.$_") } qw(nt pack);
    my $name = sprintf '%g million triples', $triples / 1e6;
    run_ok( 'sh', '-c', '"$1" "$2" > "$3"', 'sh', root('t/bench/big-dump'), $triples, $dump );
    my ( $rapper, $rapper_clock ) = measure( qw(rapper -q -i ntriples --count), $dump );
    my ( $ours, $clock, $memory ) = measure( root('build/ltcost'), 'pack', $dump, '-o', $pack );
    report "$name: pack / dump",              ( -s $pack ) / -s $dump, '<= 0.3', '%.0f MB, %.0f MB', map { ( -s $_ ) / 1e6 } $pack, $dump;
    report "$name: CPU time / rapper's",      $ours / $rapper, '<= 2', '%.1f s, %.1f s; by the clock %.1f s, %.1f s', $ours, $rapper, $clock, $rapper_clock;
    report "$name: peak memory, MiB",         $memory, '<= 512', '%s', '';
    unlink $dump;
    printf "%-6s %s: a random look-up takes %d ns; %d ns while its blocks are new\n", '', $name, split ' ', run_ok( root('build/speed'), 'pack', $pack );
    unlink $pack;
}
