# The alert rules and the dashboard in conf/, against a real Prometheus that scrapes a real httpd.
use v5.36;
use Test::More;
use List::Util qw(uniq);
use LT::Client;
use LT::Site;
use LT::Util;

my $rules  = root('conf/prometheus-alerts.yml');
my $cases  = root('t/http/alerts.yml');
my $tested = run( qw(promtool test rules), $cases );
is $tested->{status}, 0, 'the alerts fire when they should, and only then' or diag $tested->{out}, $tested->{err};
my @alerts = sort( read_file($rules) =~ /- alert: (\w+)/g );
is_deeply [ sort( uniq( read_file($cases) =~ /alertname: (\w+)/g ) ) ], \@alerts, '... and each has a case';

my $NS   = 'http://monitored.example/';
my $site = LT::Site->start(
    dump    => scratch( 'monitored.nt', join '', map {qq(<$NS$_> <${NS}p> "one" .\n)} 'a' .. 'e' ),
    prefix  => $NS,
    pack    => 1,
    modules => [qw(alias dir authz_host)],
    config  => "LTCostAudit 0.5\nInclude " . root('conf/page.conf')
);

# The manual's own configuration, with this test's address and a quicker pace.
my ($config) = read_file( root('docs/observability.md') ) =~ /^```yaml\n(.*?)^```/ms;
my $target = '127.0.0.1:' . $site->httpd->port;
$config =~ s{/usr/share/ltcost/conf/\S+}{$rules} or BAIL_OUT('the manual names no rules');
$config =~ s/localhost:80\b/$target/             or BAIL_OUT('the manual names no target');
my $address    = '127.0.0.1:' . free_port();
my $log        = scratch('prometheus.log');
my $prometheus = spawn(
    { out => $log, err => $log },
    'prometheus', "--web.listen-address=$address",
    '--storage.tsdb.path=' . scratch('series'),
    '--config.file=' . scratch( 'prometheus.yml', "global: {scrape_interval: 500ms, evaluation_interval: 1s}\n$config" )
);
END { local $? = $?; reap($prometheus) if $prometheus }
wait_until( sub { listening( $address =~ s/.*://r ) && http( GET => "http://$address/-/ready" )->is_success }, 60 ) or BAIL_OUT( read_file($log) );

sub api ( $path, @parameters ) {
    my $answer = from_json( http( GET => "http://$address/api/v1/$path?" . form(@parameters) )->content );
    return $answer->{data} // BAIL_OUT("@parameters: $answer->{error}");
}

# The series that have a value, with Grafana's variables filled in.
sub evaluate ($expression) {
    $expression =~ s/\$__(?:rate_interval|range)/5m/g;
    $expression =~ s{\$endpoint}{/sparql}g;
    return grep { $_->{value}[1] ne 'NaN' } @{ api( 'query', query => $expression )->{result} };
}

sub send_traffic () {
    get_query( $site->url, "SELECT ?o { <$NS$_> <${NS}p> ?o }" ) for 'a' .. 'e';
    get_query( $site->url, 'SELECT * { ?s ?p ?o } LIMIT 1' );
    return 1;
}

my $counted = 'rate(ltcost_request_duration_seconds_count{route="traversal"}[5m]) > 0 and on () rate(ltcost_audits_total{result="agreed"}[5m]) > 0';
ok wait_until( sub { send_traffic() && evaluate($counted) }, 90 ), 'Prometheus sees rerouted and audited requests';

my $dashboard = from_json( read_file( root('conf/grafana-dashboard.json') ) );
my %values;
for my $panel ( @{ $dashboard->{panels} } ) {
    for my $query ( @{ $panel->{targets} } ) {
        my @series = evaluate( $query->{expr} );
        my @labels = $query->{legendFormat} =~ /\{\{(\w+)\}\}/g;
        ok @series && !grep( { !defined } map { @{ $_->{metric} }{@labels} } @series ), "$panel->{title}: '$query->{legendFormat}' has values, and its labels";
        $values{ $panel->{title} } = $series[0]{value}[1];
    }
}
is_deeply [ @values{qw(Endpoint Documents Differences)} ], [ 1, 0, 0 ], 'the endpoint is up, nothing is stale, and nothing differs';
my $share = $values{'Kept off the endpoint'};
ok $share > 0 && $share < 1, 'a part of the requests is kept off';

my ( $metric, $label ) = $dashboard->{templating}{list}[1]{query} =~ /^label_values\((\w+), (\w+)\)$/;
is_deeply api( "label/$label/values", 'match[]' => $metric ), ['/sparql'], 'the dashboard offers the endpoint';

# promtool's cases bring series of their own, so they would not notice a metric that is renamed.
ok scalar evaluate($_), "the rules' $_ exists" for uniq read_file($rules) =~ /\b(ltcost_\w+(?:\{\w+="\w+"\})?)/g;

sub loaded_rules () { return @{ api('rules')->{groups}[0]{rules} } }
wait_until( sub { !grep { $_->{health} eq 'unknown' } loaded_rules() } );
is_deeply [ sort map {"$_->{name} $_->{health}"} loaded_rules() ], [ map {"$_ ok"} @alerts ], 'Prometheus runs the rules';

# How long a request takes is up to the machine.
is_deeply [ grep { $_ ne 'LTCostTraversalSlow' } map { $_->{state} eq 'inactive' ? () : $_->{name} } loaded_rules() ], [], '... and a sound server sets off none';

$site->httpd->stop;
done_testing;
