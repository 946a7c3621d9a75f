# ltcost-status, mod_status and the debug log.
use v5.36;
use Test::More;
use List::Util qw(sum0);
use LT::Client;
use LT::Site;
use LT::Util;

my $prefix = 'http://counted.example/';
my $site   = LT::Site->start( dump => scratch( 'data.nt', run_ok( root('scripts/demo-data'), 100, 5 ) =~ s{http://example.org/}{$prefix}gr ),
    prefix => $prefix, mpm => 'prefork', modules => [qw(status alias dir authz_host)], config => <<"CONF" );
LogLevel ltcost:debug
Define LTCOST_HTDOCS @{[ root('htdocs') ]}
Include @{[ root('conf/page.conf') ]}
<Location /server-status>
    SetHandler server-status
</Location>
<Location '/a"<b>'>
    LTCostEngine On
</Location>
CONF
my %queries = ( cheap => ':author1 :hasPublication ?p . ?p :year ?y', expensive => '?a a :Author ; :directorOf ?i', unanswerable => '?a :directorOf ?i', unparsed => "\n?" );
my %urls = map { $_ => $site->url . '?' . form( query => "PREFIX : <$prefix> SELECT * { $queries{$_} }" ) } keys %queries;

sub status ( $format = '' ) { return http( GET => $site->url("/ltcost/status?$format") ) }

wait_until( sub { from_json( status('json')->content )->{endpoints}[0]{health} eq 'up' } );
http( GET => $urls{cheap} );
run_ok( qw(curl -s --parallel --parallel-max 8 -H Connection:close), map { ( qw(-o /dev/null), $urls{$_} ) } ( qw(cheap cheap cheap expensive unanswerable unparsed) ) x 50 );
cmp_ok scalar $site->httpd->children, '>', 1, 'several children have served';
$site->httpd->graceful;

my ( $sparql, $idle ) = @{ from_json( status('json')->content )->{endpoints} };
is_deeply [ @$sparql{qw(name policy threshold requests routes lookups)} ], [ '/sparql', 'route', 50, 301, { traversal => 151, endpoint => 150, refused => 0 }, 151 * 6 ],
  'the counters add up exactly, and outlast a restart';
is_deeply { map { $_->{reason} => $_->{count} } @{ $sparql->{reasons} } }, { cheap => 151, expensive => 50, unanswerable => 50, unparsed => 50 }, '... by reason';
is_deeply [ @{ $sparql->{costs} }[ 3, 7 ], sum0( @{ $sparql->{costs} } ), $sparql->{accuracy}[3][3] ], [ 151, 50, 201, 151 ], '... by estimate and actual cost';
is_deeply $sparql->{cache}, { miss => 6, hit => 900, revalidated => 0, stale => 0 }, '... by what the cache did';
is_deeply [ @$idle{qw(name policy requests health)} ], [ '/a"<b>', 'annotate', 0, 'unchecked' ], '... and by endpoint';

my $latency = $sparql->{latency}{routes};
is_deeply { map { $_ => [ sum0( @{ $latency->{$_}{counts} } ), sum0( @{ $latency->{$_}{requests} } ) ] } keys %$latency },
  { traversal => [ 151, 151 ], endpoint => [ 150, 150 ], refused => [ 0, 0 ] }, 'each request is timed once, in all and in the last hour';
is $sparql->{prefixes}{rdfs}, 'http://www.w3.org/2000/01/rdf-schema#', 'the predeclared prefixes are listed';

ok wait_until( sub { status('metrics')->content =~ m{^ltcost_endpoint_up\{endpoint="/sparql"\} 1$}m } ), 'the metrics have the health';
my $metrics = status('metrics')->content;
like $metrics, qr{^ltcost_estimated_cost_bucket\{endpoint="/sparql",le="50"\} 151$}m, '... and the histogram';
my $durations = 'ltcost_request_duration_seconds_bucket{endpoint="/sparql",route="traversal"';
like $metrics, qr/^\Q$durations\E,le="0\.00025"\} \d+\n.*^\Q$durations\E,le="\+Inf"\} 151$/ms, '... and the latency, in seconds';
is_deeply [ @{ run( qw(promtool check metrics), \$metrics ) }{qw(status out err)} ], [ 0, '', '' ], '... and promtool finds them clean';

like status()->content, qr{301 requests, <b>151 \(50\.2%\) kept off.*<h3>/a&quot;&lt;b&gt;</h3>}s, 'HTML, with names as text';
like http( GET => $site->url('/server-status') )->content,      qr{<h2>mod_ltcost.*301 requests}s, 'a section in mod_status';
like http( GET => $site->url('/server-status?auto') )->content, qr/^LTCostRerouted: 151$/m,        '... and in its short form';

my @lines = grep { /ltcost:debug/ } split /\n/, $site->httpd->error_log;
is scalar @lines, 301, 'the debug log has one line for each decision';
ok( ( grep { /status=answerable cost=101 threshold=50 route=endpoint reason=expensive actual=-: the estimate is over/ } @lines ), '... that explains it' );

$site->httpd->stop;
done_testing;
