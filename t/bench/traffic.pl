# Real requests over generated graphs: how many leave Virtuoso, and what that saves and costs.
#
#   LT_LOGS     the logs to replay, separated by spaces; all by default
#   LT_CONFIG   more lines for the section that routes, such as 'LTCostPolicy shadow'
use v5.36;
use List::Util qw(max min sum0);
use POSIX      ();
use LT::Audit;
use LT::Bench;
use LT::Replay;
use LT::Util;
use LT::Virtuoso;

my %TARGET_PERCENT = ( 'dbpedia-2010' => 70, swdf => 95, varied => 92 );
my $CPU_SECONDS    = 3;        # enough of Virtuoso's time for the kernel's ticks not to matter
my $REPEATS        = 5;        # of a request whose time is taken
my $SHADOWED       = 100;      # requests of a log, evenly spread, since each is sent 60 times
my $ALLOWED_SHARE  = 0.1;      # of Virtuoso's own time, that giving up may add
my $ALLOWED_ALWAYS = 0.002;    # seconds

my $STATUS = "<Location /status>\nSetHandler ltcost-status\n</Location>";

# The reasons for which traversal is not tried. With any other it has given up.
my %UNTRIED = map { $_ => 1 } qw(annotate expensive unanswerable unparsed repeated-query update too-large dataset extension
  credentials parameter format cors loop stale no-lookup scope operator dialect incoming-links not-rewritable audit differed);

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

# Gives { responses, cpu (Virtuoso's), seconds (the client's) }.
sub measured_pass ( $replay, $virtuoso, $url ) {
    my $before    = cpu_seconds( $virtuoso->pid );
    my @responses = $replay->pass($url);
    return { responses => \@responses, cpu => cpu_seconds( $virtuoso->pid ) - $before, seconds => sum0 map { $_->{seconds} } @responses };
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

# The twins have no upstream, so their difference is the module's time and none of Virtuoso's noise.
# The work is the same each time, so the quickest of the repeats has the least of the machine's.
# Gives nothing for a request that traversal does not try, or answers.
sub added_seconds ( $httpd, $request ) {
    my ( @with, @without );
    for ( 1 .. $REPEATS ) {
        my $response = send_request( $httpd->url('/alone'), $request );
        return if $response->{route} eq 'traversal' || $UNTRIED{ $response->{reason} };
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

# Two passes from a fresh start, against the second pass without the audit.
sub report_audit ( $name, $replay, $virtuoso, $unaudited ) {
    my $httpd = $replay->serve( $virtuoso, section => 'LTCostAudit 0.01', server => $STATUS );
    my ( $first, $second ) = map { [ $replay->pass( $httpd->url('/sparql') ) ] } 1, 2;
    my ( $early, $late, $without ) = map { scalar rerouted(@$_) } $first, $second, $unaudited;
    remark "$name: audit, first pass / no audit", '%8.2f  %d of %d', $early / $without, $early, $without;
    report "$name: audit, second pass / no audit", $late / $without, '>= 0.9', '%d of %d; stays: %s', $late, $without, by_reason(@$second);
    remark_audits( "$name: audit, both passes", $httpd );
    report_differences( "$name, audited", differences( @$first, @$second ) );
    return $httpd->stop;
}

sub remark_audits ( $what, $httpd ) {
    my $audit = status_of( $httpd, '/sparql' )->{audit};
    return remark $what, '%8d  audits: %d agreed, %d differed, %d not compared (%d dropped); endpoint %.2f s, traversal %.2f s',
      @$audit{qw(audits agreements differences not_compared dropped endpoint_seconds traversal_seconds)};
}

# One client leaves a core free for the audits. Several do not.
sub report_shadow ( $name, $replay, $virtuoso ) {
    my @requests = $replay->requests;
    my $stride   = max( 1, @requests / $SHADOWED );
    $replay->keep( @requests[ map { int( $_ * $stride ) } 0 .. min( $SHADOWED, scalar @requests ) - 1 ] );
    my $httpd = $replay->serve( $virtuoso, section => 'LTCostPolicy shadow', server => $STATUS );
    for my $clients ( 1, 4 ) {
        my @rates = map { rate_of( $replay, $httpd->url($_), $clients ) } qw(/sparql /plain);
        my ( $ratio, @medians ) = in_turns( $REPEATS, @rates );
        report "$name: shadow, requests a second / mod_proxy", $ratio, '>= 0.9', '%.0f, %.0f from %d at once', @medians, $clients;
    }
    remark_audits( "$name: shadow", $httpd );
    return $httpd->stop;
}

# Gives a function that has each of some clients make a pass, and gives their requests a second.
sub rate_of ( $replay, $url, $clients ) {
    my $start_client = sub {
        my $pid = fork // die "fork: $!\n";
        return $pid if $pid;
        return POSIX::_exit( eval { $replay->pass($url); 1 } ? 0 : 1 );
    };
    my $passes = sub {
        for my $pid ( map { $start_client->() } 1 .. $clients ) {
            waitpid $pid, 0;
            die "a client of $url failed\n" if $?;
        }
    };
    return sub { $clients * $replay->requests / seconds_of($passes) };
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
        push @routed, measured_pass( $replay, $virtuoso, $httpd->url('/sparql') );
        push @plain,  measured_pass( $replay, $virtuoso, $httpd->url('/plain') );
    }
    report_shares( $name, map { $_->{responses} } @routed[ 0, 1 ] );
    my @cpu = map { total( cpu => @$_ ) / @$_ } \@routed, \@plain;
    report "$name: Virtuoso's CPU time / mod_proxy", $cpu[0] / $cpu[1], '<= 0.3', '%.2f s, %.2f s a pass; %.2f s on the first', @cpu, $routed[0]{cpu};
    my @rates = map { @$_ * $replay->requests / total( seconds => @$_ ) } \@routed, \@plain;
    remark "$name: requests a second / mod_proxy", '%8.2f  %.0f, %.0f from one client', $rates[0] / $rates[1], @rates;

    my $cached = measured_pass( $replay, $virtuoso, $httpd->url('/cached') );
    my $hits   = grep { $_->{cached} } @{ $cached->{responses} };
    remark "$name: % that mod_cache alone keeps off", "%8.2f  %d of %d; Virtuoso's CPU time / mod_proxy %.2f",
      100 * $hits / $replay->requests, $hits, scalar $replay->requests, $cached->{cpu} / $cpu[1];

    report_giving_up( $name, $httpd, $routed[-1]{responses}, $plain[-1]{responses} );
    $httpd->stop;
    report_audit( $name, $replay, $virtuoso, $routed[1]{responses} );
    return report_shadow( $name, $replay, $virtuoso );
}

my @names = $ENV{LT_LOGS} ? split ' ', $ENV{LT_LOGS} : @LOGS;
$TARGET_PERCENT{$_} or die "LT_LOGS: there is no log '$_'; choose among @LOGS\n" for @names;
STDOUT->autoflush;
say 'The requests are real; the graphs are generated.';
replay_log($_) for @names;
