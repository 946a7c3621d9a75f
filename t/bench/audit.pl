# What the audit and `shadow` cost on real requests. LT_LOGS chooses among the logs, as for traffic.pl.
use v5.36;
use List::Util qw(max min);
use POSIX      ();
use LT::Audit;
use LT::Bench;
use LT::Replay;
use LT::Virtuoso;

my $REPEATS  = 5;
my $SHADOWED = 100;    # requests of a log, evenly spread, since each is sent 60 times
my $STATUS   = "<Location /status>\nSetHandler ltcost-status\n</Location>";

# Two passes from a fresh start, against the second pass without the audit.
sub report_audit ( $name, $replay, $virtuoso, $unaudited ) {
    my $httpd = $replay->serve( $virtuoso, section => 'LTCostAudit 0.01', server => $STATUS );
    my ( $first, $second ) = map { [ $replay->pass( $httpd->url('/sparql') ) ] } 1, 2;
    my ( $early, $late, $without ) = map { scalar rerouted(@$_) } $first, $second, $unaudited;
    remark "$name: audit, first pass / no audit", '%8.2f  %d of %d', $early / $without, $early, $without;
    report "$name: audit, second pass / no audit", $late / $without, '>= 0.9', '%d of %d; stays: %s',
      $late, $without, by_reason(@$second);
    remark_audits( "$name: audit, both passes", $httpd );
    report_differences( "$name, audited", differences( @$first, @$second ) );
    return $httpd->stop;
}

sub remark_audits ( $what, $httpd ) {
    my $audit = status_of( $httpd, '/sparql' )->{audit};
    return remark $what,
      '%8d  audits: %d agreed, %d differed, %d not compared (%d dropped); endpoint %.2f s, traversal %.2f s',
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
        report "$name: shadow, requests a second / mod_proxy", $ratio, '>= 0.9', '%.0f, %.0f from %d at once',
          @medians, $clients;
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

sub audit_log ($name) {
    my $replay   = LT::Replay->of_log($name) or return say "skipped: $name needs the public test data";
    my $virtuoso = LT::Virtuoso->start;
    my $httpd    = $replay->load($virtuoso)->ask($virtuoso)->serve($virtuoso);
    my @passes   = map { [ $replay->pass( $httpd->url('/sparql') ) ] } 1, 2;
    $httpd->stop;
    report_audit( $name, $replay, $virtuoso, $passes[1] );
    return report_shadow( $name, $replay, $virtuoso );
}

STDOUT->autoflush;
audit_log($_) for chosen_logs();
