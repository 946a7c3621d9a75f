# The module against plain mod_proxy in the same httpd, in front of a real Virtuoso.
use v5.36;
use LT::Bench;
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
my @workload = map { $_->{query} } json_lines( read_file( data_file('wikidata/workload.jsonl') ) );
my @routes   = fetch_each( $site->url, \@workload );
my @cheap    = @workload[ grep { $routes[$_]{route} eq 'traversal' } 0 .. $#workload ];

sub rate ( $path, $queries ) {
    return sub { load( $site->url($path), $queries, 4 ) };
}

sub virtuoso_time ($path) {
    return sub {
        my $before = cpu_seconds( $virtuoso->pid );
        load( $site->url($path), \@workload, 2 );
        return cpu_seconds( $virtuoso->pid ) - $before;
    };
}

# The DBpedia queries find nothing here, so Virtuoso is at its fastest and our share at its largest.
my @train = map { $_->{Query} } read_tsv( data_file('dbpedia/train.tsv') );
my @mix   = ( @train[ grep { $_ % 6 == 0 } 0 .. $#train ], @cheap[ grep { $_ % 8 == 0 } 0 .. $#cheap ] );
my @rates = in_turns( 21, rate( '/annotate', \@mix ), rate( '/plain', \@mix ) );
report 'annotate / mod_proxy, requests a second', shift @rates, '>= 0.95', '%.0f, %.0f', @rates;

@rates = in_turns( 5, rate( '/sparql', \@cheap ), rate( '/plain', \@cheap ) );
report 'warm traversal / mod_proxy, requests a second', shift @rates, '>= 2', '%.0f, %.0f', @rates;

my @times = in_turns( 3, virtuoso_time('/sparql'), virtuoso_time('/plain') );
report "Virtuoso's CPU time, route / mod_proxy", shift @times, '<= 1', '%.1f s, %.1f s; %d of %d queries kept off', @times, scalar @cheap, scalar @workload;

my $rerouted = sub { ( eval { fetch_each( $site->url, [ $workload[ ( grep { $routes[$_]{route} ne 'traversal' } 0 .. $#workload )[0] ] ] ) } // {} )->{route} // '' };
$virtuoso->crash;
report 'check intervals until a dear query is answered', seconds_of( sub { wait_until( sub { $rerouted->() eq 'traversal' } ) } ), '<= 2', '%s', 'after Virtuoso is killed';
$site->httpd->stop;
