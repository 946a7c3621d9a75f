# The Wikidata workload, by traversal over its published documents and at Virtuoso.
use v5.36;
use Test::More;
use LT::Client;
use LT::Results;
use LT::Site;
use LT::Util;

my $dump = data_file('wikidata/codex-s.nt.gz') or plan skip_all => 'the public test data is absent';
my $site = LT::Site->start( dump => $dump, prefix => 'http://www.wikidata.org/entity/' );

my ( $eligible, $rerouted, @different, @costlier );
for my $entry ( json_lines( read_file( data_file('wikidata/workload.jsonl') ) ) ) {
    my $response = get_query( $site->url, $entry->{query} );
    my $fits     = $response->header('X-LT-Cost') <= 50 && $entry->{cost} <= 200;
    $eligible += $fits;
    next if $response->header('X-LT-Cost-Route') ne 'traversal';
    $rerouted += $fits;
    push @different, $entry->{id} if answer_of($response) ne answer_of( get_query( $site->virtuoso->url, $entry->{query} ) );
    push @costlier,    $entry->{id} if $response->header('X-LT-Cost-Actual') > $entry->{cost};
}
diag "workload: $rerouted of $eligible cheap queries rerouted";
cmp_ok $eligible,             '>',  700,  'many queries are estimated cheap and are within budget';
cmp_ok $rerouted / $eligible, '>=', 0.95, '... and those are rerouted';
is "@different", '', "each rerouted query has Virtuoso's solutions";
is "@costlier",    '', 'none looks up more than its recorded cost';

$site->httpd->stop;
done_testing;
