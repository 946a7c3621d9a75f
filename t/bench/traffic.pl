# Real requests over generated graphs: how many leave Virtuoso, and what that saves and costs.
#
#   LT_LOGS     the logs to replay, separated by spaces; all by default
#   LT_CONFIG   more lines for the section that routes, such as 'LTCostPolicy shadow'
use v5.36;
use List::Util qw(max min sum0);
use LT::Bench;
use LT::Replay;
use LT::Util;
use LT::Virtuoso;

my %TARGET_PERCENT = ( 'dbpedia-2010' => 70, swdf => 95, varied => 92 );
my $TARGETED       = 'dbpedia-2010';    # the one log with targets for the two ratios of time
my $CPU_SECONDS    = 3;        # enough of Virtuoso's time for its background work not to matter
my $REPEATS        = 5;        # of a request whose time is taken
my $ALLOWED_SHARE  = 0.1;      # of Virtuoso's own time, that giving up may add
my $ALLOWED_ALWAYS = 0.002;    # seconds

# mod_cache at its best: it keeps every answer for a day, whatever its size, and overlooks the
# parameter that jQuery adds to defeat caches.
sub cache_config ($endpoint) {
    my $directory = scratch('cache');
    mkdir $directory or die "$directory: $!\n";
    return <<"CONF";
CacheRoot $directory
CacheEnable disk /cached
CacheHeader On
CacheMaxFileSize 1000000000
CacheIgnoreCacheControl On
CacheIgnoreNoLastMod On
CacheIgnoreURLSessionIdentifiers _
<Location /cached>
    ProxyPass $endpoint
    Header set Cache-Control max-age=86400
    Header set Vary Accept
</Location>
CONF
}

# Gives { responses, cpu (Virtuoso's), httpd_cpu, seconds (the client's) }.
sub measured_pass ( $replay, $virtuoso, $httpd, $path ) {
    my @before    = ( cpu_seconds( $virtuoso->pid ), httpd_cpu_seconds($httpd) );
    my @responses = $replay->pass( $httpd->url($path) );
    return {
        responses => \@responses,
        cpu       => cpu_seconds( $virtuoso->pid ) - $before[0],
        httpd_cpu => httpd_cpu_seconds($httpd) - $before[1],
        seconds   => total( seconds => @responses ),
    };
}

sub total ( $field, @passes ) {
    return sum0 map { $_->{$field} } @passes;
}

sub report_shares ( $name, $first, $second ) {
    my $count = @$first;
    my ( $early, $late ) = map { scalar rerouted(@$_) } $first, $second;
    report "$name: % of requests that leave Virtuoso", 100 * $early / $count, ">= $TARGET_PERCENT{$name}", '%d of %d', $early, $count;
    remark "$name: what stays",       '%s',                by_reason(@$first);
    remark "$name: % on a second pass", '%8.2f  stays: %s', 100 * $late / $count, by_reason(@$second);
    return report_differences( $name, differences( @$first, @$second ) );
}

sub report_ratio ( $name, $what, $ratio, $target, $format, @details ) {
    return report "$name: $what", $ratio, $target, $format, @details if $name eq $TARGETED;
    return remark "$name: $what", "%8.2f  $format", $ratio, @details;
}

# The client's time for the requests that each pass rerouted, and for the same ones in the plain pass after it.
sub report_rerouted_time ( $name, $routed, $plain ) {
    my ( @ours, @theirs );
    for my $pass ( keys @$routed ) {
        my $responses = $routed->[$pass]{responses};
        my @indexes   = grep { rerouted( $responses->[$_] ) } keys @$responses;
        push @ours,   @$responses[@indexes];
        push @theirs, @{ $plain->[$pass]{responses} }[@indexes];
    }
    return if !@ours;
    my @means = map { 1000 * total( seconds => @$_ ) / @$_ } \@theirs, \@ours;
    return report_ratio( $name, "rerouted, Virtuoso's time / ours",
        $means[0] / $means[1], '>= 10', '%.2f ms, %.2f ms a request', @means );
}

sub report_all_cpu ( $name, $routed, $plain ) {
    my @parts = map { ( total( httpd_cpu => @$_ ) / @$_, total( cpu => @$_ ) / @$_ ) } $routed, $plain;
    my $ratio = ( $parts[0] + $parts[1] ) / ( $parts[2] + $parts[3] );
    return report_ratio( $name, 'CPU time of both / mod_proxy',
        $ratio, '<= 0.33', 'httpd + Virtuoso: %.2f + %.2f s, %.2f + %.2f s a pass', @parts );
}

# The twins have no upstream, so their difference is the module's time and none of Virtuoso's noise.
# The work is the same each time, so the quickest of the repeats has the least of the machine's.
# Gives nothing for a request that traversal does not try, or answers.
sub added_seconds ( $httpd, $request ) {
    my ( @with, @without );
    for ( 1 .. $REPEATS ) {
        my $response = send_request( $httpd->url('/alone'), $request );
        return if !gave_up($response);
        push @with,    $response->{seconds};
        push @without, send_request( $httpd->url('/plain-alone'), $request )->{seconds};
    }
    return min(@with) - min(@without);
}

sub report_giving_up ( $name, $httpd, $routed, $plain ) {
    my ( @added, @ratios );
    for my $index ( grep { $routed->[$_]{route} ne 'traversal' } 0 .. $#$routed ) {
        my $added = added_seconds( $httpd, $routed->[$index]{request} ) // next;
        push @added,  $added;
        push @ratios, $added / max( $ALLOWED_SHARE * $plain->[$index]{seconds}, $ALLOWED_ALWAYS );
    }
    my $what = "$name: giving up, p99 of added / allowed";
    return remark $what, '%s', 'traversal gave up on no request' if !@added;
    return report $what, percentile( 0.99, @ratios ), '<= 1', '%d requests; added %.2f ms at the median, %.2f ms at p99', scalar @added,
      map { 1000 * $_ } median(@added), percentile( 0.99, @added );
}

sub replay_log ($name) {
    my $replay   = LT::Replay->of_log($name) or return say "skipped: $name needs the public test data";
    my $virtuoso = LT::Virtuoso->start;
    my $logged   = $replay->requests;
    $replay->load($virtuoso)->ask($virtuoso);
    remark "$name: requests that Virtuoso answers", '%8d  of %d; only those count', scalar $replay->requests, $logged;
    my $httpd = $replay->serve( $virtuoso, section => $ENV{LT_CONFIG}, server => cache_config( $virtuoso->url ), modules => [qw(cache cache_disk headers)] );

    my ( @routed, @plain );
    while ( @plain < 2 || total( cpu => @plain ) < $CPU_SECONDS ) {
        push @routed, measured_pass( $replay, $virtuoso, $httpd, '/sparql' );
        push @plain,  measured_pass( $replay, $virtuoso, $httpd, '/plain' );
    }
    report_shares( $name, map { $_->{responses} } @routed[ 0, 1 ] );
    my @cpu = map { total( cpu => @$_ ) / @$_ } \@routed, \@plain;
    report "$name: Virtuoso's CPU time / mod_proxy", $cpu[0] / $cpu[1], '<= 0.3', '%.2f s, %.2f s a pass; %.2f s on the first', @cpu, $routed[0]{cpu};
    report_all_cpu( $name, \@routed, \@plain );
    report_rerouted_time( $name, \@routed, \@plain );
    my @rates = map { @$_ * $replay->requests / total( seconds => @$_ ) } \@routed, \@plain;
    remark "$name: requests a second / mod_proxy", '%8.2f  %.0f, %.0f from one client', $rates[0] / $rates[1], @rates;

    my $cached = measured_pass( $replay, $virtuoso, $httpd, '/cached' );
    my $hits   = grep { $_->{cached} } @{ $cached->{responses} };
    remark "$name: % that mod_cache alone keeps off", "%8.2f  %d of %d; Virtuoso's CPU time / mod_proxy %.2f",
      100 * $hits / $replay->requests, $hits, scalar $replay->requests, $cached->{cpu} / $cpu[1];

    report_giving_up( $name, $httpd, $routed[-1]{responses}, $plain[-1]{responses} );
    return $httpd->stop;
}

STDOUT->autoflush;
say 'The requests are real; the graphs are generated.';
replay_log($_) for chosen_logs();
