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

# Packs a generated dump, and gives the file and its figures.
sub pack_figures ( $triples, $graphs ) {
    my ( $dump, $pack ) = map { scratch("big.$_") } $graphs ? 'nq' : 'nt', 'pack';
    my %got;
    run_ok( 'sh', '-c', '"$1" "$2" "$3" > "$4"', 'sh', root('t/bench/big-dump'), $triples, $graphs, $dump );
    @got{qw(rapper rapper_clock)} = measure( qw(rapper -q -i ntriples --count), $dump ) if !$graphs;
    @got{qw(time clock memory)}   = measure( root('build/ltcost'), 'pack', $dump, '-o', $pack );
    @got{qw(size dump_size)}      = map { ( -s $_ ) / 1e6 } $pack, $dump;
    unlink $dump;
    return ( %got, pack => $pack );
}

# Nanoseconds for a look-up, and for one whose blocks are new.
sub lookup_times ($pack) { return split ' ', run_ok( root('build/speed'), 'pack', $pack ) }

for my $triples ( 10_000_000, $ENV{LT_BENCH_TRIPLES} // () ) {
    my $name = sprintf '%g million triples', $triples / 1e6;
    my %one  = pack_figures( $triples, 0 );
    report "$name: pack / dump", $one{size} / $one{dump_size}, $triples > 10_000_000 ? '<= 0.3' : '<= 0.27',
      '%.0f MB, %.0f MB', @one{qw(size dump_size)};
    report "$name: CPU time / rapper's", $one{time} / $one{rapper}, '<= 2',
      '%.1f s, %.1f s; by the clock %.1f s, %.1f s', @one{qw(time rapper clock rapper_clock)};
    report "$name: peak memory, MiB", $one{memory}, '<= 512', '%s', '';
    printf "%-6s %s: a random look-up takes %d ns; %d ns while its blocks are new\n", '', $name,
      lookup_times( $one{pack} );

    my %many = pack_figures( $triples, 100_000 );
    $name .= ' in 100,000 graphs';
    report "$name: size / that in one",     $many{size} / $one{size}, '<= 1.3', '%.0f MB', $many{size};
    report "$name: CPU time / that in one", $many{time} / $one{time}, '<= 1.3', '%.1f s',  $many{time};
    my ( $ratio, @times ) = in_turns(
        3,
        sub { ( lookup_times( $many{pack} ) )[0] },
        sub { ( lookup_times( $one{pack} ) )[0] }
    );
    report "$name: a look-up / that in one", $ratio, '<= 1.3', '%d ns, %d ns', @times;
    report "$name: peak memory, MiB", $many{memory}, '<= 512', '%s', '';
    unlink $one{pack}, $many{pack};
}
