# The module against plain mod_proxy in the same httpd, in front of a real Virtuoso.
use v5.36;
use LT::Bench;
use LT::Client;
use LT::Site;
use LT::Util;
use LT::Virtuoso;

my $dump     = data_file('wikidata/codex-s.nt.gz') or say 'skipped: serving needs the public test data' and exit;
my $virtuoso = LT::Virtuoso->start;
my $site     = LT::Site->start( dump => $dump, prefix => 'http://www.wikidata.org/entity/', virtuoso => $virtuoso, config => <<"CONF" );
<Location /annotate>
    ProxyPass @{[ $virtuoso->url ]}
    LTCostEngine On
</Location>
CONF
my @entries   = json_lines( read_file( data_file('wikidata/workload.jsonl') ) );
my @workload  = map { $_->{query} } @entries;
my @estimates = estimate_all( \@workload, '--stats', $site->stats );
my @likely    = @workload[ grep { $estimates[$_]{cost} <= 50 } 0 .. $#workload ];
my @routes    = fetch_each( $site->url, \@likely );
my @cheap     = @likely[ grep { $routes[$_]{route} eq 'traversal' } 0 .. $#likely ];

sub rate ( $path, $queries ) {
    return sub { load( $site->url($path), $queries, 4 ) };
}

sub virtuoso_time ( $path, $queries ) {
    my $before = cpu_seconds( $virtuoso->pid );
    load( $site->url($path), $queries, 1 );
    return cpu_seconds( $virtuoso->pid ) - $before;
}

# The DBpedia queries find nothing here, so Virtuoso is at its fastest and our share at its largest.
my @train = map { $_->{Query} } read_tsv( data_file('dbpedia/train.tsv') );
my @mix   = @train[ grep { $_ % 4 == 0 } 0 .. $#train ];
my @rates = in_turns( 21, rate( '/annotate', \@mix ), rate( '/plain', \@mix ) );
report 'annotate / mod_proxy, requests a second', shift @rates, '>= 0.95', '%.0f, %.0f', @rates;

my @sample = @cheap[ grep { $_ % 5 == 0 } 0 .. $#cheap ];
@rates = in_turns( 3, rate( '/sparql', \@sample ), rate( '/plain', \@sample ) );
report 'warm traversal / mod_proxy, requests a second', shift @rates, '>= 2', '%.0f, %.0f', @rates;

my ( @rest, %seconds ) = @workload;
my @paths = qw(/sparql /plain);
while ( my @part = splice @rest, 0, 100 ) {
    $seconds{$_} += virtuoso_time( $_, \@part ) for @paths = reverse @paths;
}
report "Virtuoso's CPU time, route / mod_proxy", $seconds{'/sparql'} / $seconds{'/plain'}, '<= 1', '%.1f s, %.1f s; %d of %d queries kept off', @seconds{qw(/sparql /plain)}, scalar @cheap, scalar @workload;

my ($expensive) = @workload[ grep { $estimates[$_]{cost} > 50 && $entries[$_]{cost} < 100 } 0 .. $#workload ];
$virtuoso->crash;
my $gap = seconds_of( sub { wait_until( sub { route_of( get_query( $site->url, $expensive ) ) eq '200 traversal endpoint-down' } ) } );
report 'check intervals until an expensive query is answered', $gap, '<= 2', '%s', 'after Virtuoso is killed';
$site->httpd->stop;
