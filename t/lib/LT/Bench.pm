package LT::Bench;

# Timing, load and reporting, for the benchmarks.
use v5.36;
use Carp        qw(croak);
use Exporter    qw(import);
use List::Util  qw(sum0);
use POSIX       qw(ceil);
use Time::HiRes qw(clock_gettime time);
use LT::Client;
use LT::Util;

our @EXPORT = qw(median percentile seconds_of in_turns load load_urls fetch_each cpu_seconds httpd_cpu_seconds
  kilobytes json_input report remark report_differences);

sub median (@values) {
    @values = sort { $a <=> $b } @values;
    return ( $values[ $#values / 2 ] + $values[ @values / 2 ] ) / 2;
}

# The least of the values that this share of them do not exceed.
sub percentile ( $share, @values ) {
    return ( sort { $a <=> $b } @values )[ ceil( $share * @values ) - 1 ];
}

sub seconds_of ($work) {
    my $start = time;
    $work->();
    return time - $start;
}

# Takes two measurements in turns, after a round to warm up. Gives the median of the first over the
# second, then the median of each.
sub in_turns ( $rounds, @measures ) {
    my @results;
    for my $round ( 0 .. $rounds ) {
        $results[$round][$_] = $measures[$_]->() for $round % 2 ? ( 0, 1 ) : ( 1, 0 );
    }
    shift @results;
    return median( map { $_->[0] / $_->[1] } @results ), median( map { $_->[0] } @results ), median( map { $_->[1] } @results );
}

# Sends each query once on each of some kept-alive connections. Gives requests a second.
sub load ( $url, $queries, $connections = 8 ) {
    return load_urls( [ map { "$url?" . form( query => $_ ) } @$queries ], $connections );
}

sub load_urls ( $urls, $connections ) {
    my $list  = scratch( 'urls', join '', map { "$_\n" } @$urls );
    my $count = $connections * @$urls;
    my $out   = run_ok( qw(h2load --h1 -H), "Accept: $JSON", '-i', $list, '-c', $connections, '-n', $count );
    unlink $list;

    # Virtuoso itself fails the odd request under concurrency.
    croak "too many requests failed: $out" if ( $out =~ /status codes: (\d+) 2xx/ ? $1 : 0 ) < 0.995 * $count;
    return $out =~ m{([\d.]+) req/s} ? $1 : croak $out;
}

# Sends the queries one after another. Gives { seconds, route, actual } for each.
sub fetch_each ( $url, $queries ) {
    my $list = join '', map { qq(url "$url?) . form( query => $_ ) . qq("\noutput /dev/null\n) } @$queries;
    my $line = '{"seconds":%{time_total},"route":"%header{X-LT-Cost-Route}","actual":"%header{X-LT-Cost-Actual}"}\n';
    return json_lines( run_ok( qw(curl -sSf -K - -H), "Accept: $JSON", '-w', $line, \$list ) );
}

# The id of a process's CPU clock, as clock_getcpuclockid(3) makes it. /proc counts only hundredths.
sub _cpu_clock ($pid) { return -8 * ( $pid + 1 ) + 2 }

# A process that is gone counts as none.
sub cpu_seconds (@pids) {
    return sum0 grep { $_ > 0 } map { clock_gettime( _cpu_clock($_) ) } @pids;
}

# Of the parent and all its children, those that have ended too.
sub httpd_cpu_seconds ($httpd) {
    my $living = cpu_seconds( $httpd->pid, $httpd->children );
    my @fields = split ' ', read_file( '/proc/' . $httpd->pid . '/stat' ) =~ s/.*\) //sr;
    return $living + sum0( @fields[ 13, 14 ] ) / 100;
}

# The sum of one field of the kernel's account of these processes' memory, such as Rss or Pss.
sub kilobytes ( $field, @pids ) {
    return sum0 map { read_file("/proc/$_/smaps_rollup") =~ /^$field:\s+(\d+)/m } @pids;
}

sub json_input (@texts) { return \join '', map { to_json($_) . "\n" } @texts }

# The target is a comparison, such as '>= 8'.
sub report ( $what, $value, $target, $format, @details ) {
    my ( $sign, $bound ) = split ' ', $target;
    my $met = $sign eq '>=' ? $value >= $bound : $value <= $bound;
    printf "%-6s %-50s %8.2f  target %-8s $format\n", $met ? 'met' : 'MISSED', $what, $value, $target, @details;
    return;
}

# A line that has no target.
sub remark ( $what, $format, @details ) {
    printf "%-6s %-50s $format\n", '', $what, @details;
    return;
}

# Takes accounts by request number, and keeps each in a file, which t/run copies to the build.
sub report_differences ( $name, $accounts ) {
    write_file( root("kept/$name-difference-$_.txt"), $accounts->{$_} ) for keys %$accounts;
    return report "$name: requests with another answer", scalar keys %$accounts, '<= 0', '%s', '';
}

1;
