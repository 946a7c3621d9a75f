# The Wikidata workload from a pack, against plain mod_proxy and against static files.
use v5.36;
use LT::Bench;
use LT::Replay;
use LT::Util;
use LT::Virtuoso;

my $CHEAP       = 50;    # the largest estimate of a cheap query
my $CONNECTIONS = 4;

my $replay   = LT::Replay->of_wikidata or say 'skipped: workload needs the public test data' and exit;
my $virtuoso = LT::Virtuoso->start;
my $httpd    = $replay->load($virtuoso)->ask($virtuoso)->serve( $virtuoso, section => $ENV{LT_CONFIG} );

sub rate (@paths) {
    my @urls = map { $httpd->url($_) } @paths;
    return sub { load_urls( \@urls, $CONNECTIONS ) };
}

sub query_rate ( $path, @responses ) {
    return rate( map { "$path?$_->{request}{form}" } @responses );
}

# Saves an answer among the server's documents, and gives its path there.
sub static_path ($response) {
    my $path = "/$response->{request}{number}.srj";
    write_file( $httpd->dir . $path, $response->{body} );
    return $path;
}

my @responses = $replay->pass( $httpd->url('/sparql') );
my $rerouted  = rerouted(@responses);
report 'Wikidata: % of queries that leave Virtuoso', 100 * $rerouted / @responses, '>= 99', '%d of %d; stays: %s', $rerouted, scalar @responses, by_reason(@responses);
report_differences( 'Wikidata', differences(@responses) );

# Both are warm by now, and Virtuoso takes minutes over the whole workload, so each is timed once.
my @rates = map { query_rate( $_, @responses )->() } qw(/sparql /plain);
report 'Wikidata: requests a second / mod_proxy', $rates[0] / $rates[1], '>= 10', '%.0f, %.0f', @rates;

my @cheap = grep { defined $_->{cost} && $_->{cost} <= $CHEAP } @responses;
@rates = in_turns( 11, query_rate( '/sparql', @cheap ), rate( map { static_path($_) } @cheap ) );
report 'Wikidata: cheap queries a second / static files', shift @rates, '>= 0.6', '%.0f, %.0f; %d queries, of which stays: %s', @rates, scalar @cheap, by_reason(@cheap);
$httpd->stop;
