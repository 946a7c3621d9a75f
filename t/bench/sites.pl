# Real sites and their clients: how many requests of each are rerouted, and why the others stay.
#
#   LT_CONFIG   more lines for the section that routes, such as 'LTCostOpenOrder traversal'
use v5.36;
use LT::Bench;
use LT::Replay;
use LT::SiteReplay;

my %TARGET_PERCENT = (
    feasible => 99,
    lodlive  => 98,
    log      => 98,
    pages    => 95,
    skosmos  => 70,
    snorql   => 97,
    sparqles => 75,
    trifid   => 98,
);

sub report_client ($client) {
    my ( $name, @responses ) = ( $client->{name}, @{ $client->{responses} } );
    my $count = rerouted(@responses);
    report "$name: % of requests that are rerouted", 100 * $count / @responses, ">= $TARGET_PERCENT{$name}",
      '%d of the %d that Virtuoso answers, of %d', $count, scalar @responses, $client->{sent};
    remark "$name: what stays", '%s', by_reason(@responses);
    return report_differences( $name, differences(@responses) );
}

STDOUT->autoflush;
say 'The data is real. The requests of log and feasible were logged; the others are real queries in a mix of ours.';
for my $site (@LT::SiteReplay::SITES) {
    my $replay = LT::SiteReplay->of_site($site);
    say "skipped: $site needs the public test data" if !$replay;
    report_client($_) for $replay ? $replay->by_client( section => $ENV{LT_CONFIG} ) : ();
}
