# The audit, in front of a real Virtuoso whose triples change behind the module's back.
use v5.36;
use Test::More;
use LT::Audit;
use LT::Client;
use LT::Site;
use LT::Util;
use LT::Virtuoso;

my $NS       = 'http://audit.example/';
my $triples  = join '', map {qq(<${NS}a> <$NS$_> "old" .\n<${NS}b> <$NS$_> "old" .\n)} qw(new trusted untouched late other);
my $virtuoso = LT::Virtuoso->start;
my $endpoint = $virtuoso->url;

sub section ( $path, @lines ) {
    return join "\n", "<Location $path>", "ProxyPass $endpoint", 'LTCostEngine On', 'LTCostPolicy route', "LTCostEndpointCheck $endpoint 0.2 20", @lines, "</Location>\n";
}
my $site = LT::Site->start(
    dump     => scratch( 'audit.nt', $triples ),
    prefix   => $NS,
    virtuoso => $virtuoso,
    pack     => 1,
    config   => join '',
    "LTCostMaxTime 30\n<Location /status>\nSetHandler ltcost-status\n</Location>\n<Location /explain>\nSetHandler ltcost-explain\n</Location>\n",
    section( '/proving',  'LTCostAudit 0' ),
    section( '/sampling', 'LTCostAudit 0.5' ),
    section( '/shadow',   'LTCostPolicy shadow' ),
    section( '/redirect', 'LTCostAudit 1', "LTCostBackend redirect $endpoint" ),
);
my $httpd = $site->httpd;

sub look_up ( $predicate, $subject = 'a' ) { return "SELECT ?o { <$NS$subject> <$NS$predicate> ?o }" }

sub ask ( $times, $path, $query, @options ) {
    return map { audited_query( $httpd, $path, $query, @options ) } 1 .. $times;
}
sub reasons (@arguments) { return reasons_of( ask(@arguments) ) }

sub explained ( $path, $query ) {
    my $verdict = from_json( get_query( $httpd->url('/explain'), $query, params => [ endpoint => $path ], headers => { Connection => 'close' } )->content );
    return "@$verdict{qw(route reason audit)}";
}

sub change ($predicate) {
    return $virtuoso->sql(qq(SPARQL WITH <$NS> DELETE { ?s <$NS$predicate> ?o } INSERT { ?s <$NS$predicate> "fresh" } WHERE { ?s <$NS$predicate> ?o }));
}

sub await_health ($health) {
    return wait_until( sub { status_of( $httpd, '/proving' )->{health} eq $health } ) || BAIL_OUT("the endpoint is not $health");
}
await_health('up');

subtest 'a shape earns trust' => sub {
    is explained( '/proving', look_up('untouched') ), 'endpoint audit new', 'explain foresees the audit';
    my @responses = ask( 7, '/proving', look_up('untouched') );
    is reasons_of(@responses), '5 audit, 2 cheap', 'after five agreements';
    is $responses[0]->content, get_query( $site->url('/plain'), look_up('untouched') )->content, "an audited response is the endpoint's own";
    is explained( '/proving', look_up('untouched') ),                            'traversal cheap trusted', 'explain follows';
    is reasons( 1, '/proving', look_up( 'untouched', 'b' ) ),                    '1 cheap',                 'it holds for another subject';
    is reasons( 1, '/proving', look_up('other') ),                               '1 audit',                 '... but not another predicate';
    is reasons( 1, '/sampling', look_up('untouched') ),                          '1 audit',                 '... or section';
    is reasons( 6, '/proving', look_up('untouched'), headers => { Accept => 'text/csv' } ), '5 audit, 1 cheap', 'another format earns its own';
    is reasons( 6, '/proving', look_up('untouched'), params  => [ callback => 'f' ] ),      '5 audit, 1 cheap', '... and so does JSONP';
};

subtest 'empty answers prove only empty answers' => sub {
    is reasons( 6, '/proving', look_up( 'late', 'nobody' ) ), '5 audit, 1 cheap',                'they are rerouted';
    is explained( '/proving', look_up('late') ),              'endpoint audit trusted-if-empty', 'explain says so';
    is reasons( 2, '/proving', look_up('late') ),             '1 audit, 1 cheap',                'the first with a row is audited';
};

subtest 'triples change in the store' => sub {
    is reasons( 5, '/sampling', look_up('trusted') ), '5 audit', 'one shape is trusted before';
    change($_) for qw(new trusted);

    my @new = ask( 8, '/proving', look_up('new') );
    is reasons_of(@new), '1 audit, 7 differed', 'a new shape differs';
    is scalar( grep { $_->content =~ /fresh/ } @new ), 8, '... and never gets the stale answer';
    is explained( '/proving', look_up('new') ), 'endpoint differed differed', '... as explain knows';
    like reasons( 40, '/sampling', look_up('trusted') ), qr/\A(\d+ cheap, )?1 audit, \d+ differed\z/, 'a trusted one goes back at its next audit';
    is reasons( 3, '/proving', look_up('untouched') ), '3 cheap', 'an untouched one stays rerouted';
};

subtest 'shadow' => sub {
    is reasons( 7, '/shadow', look_up('untouched') ),                       '7 audit', 'reroutes nothing';
    is reasons( 3, '/shadow', look_up('new') . " # <b>\n#forged \e[0m" ), '3 audit', '... and goes on auditing what has differed';
    my @lines = grep {m{audit: /shadow}} split /\n/, $httpd->error_log;
    is scalar @lines, 1, 'a difference is logged once';
    like $lines[0], $_, "... with $_" for qr/fresh/, qr/"old/, qr/SELECT.*\\n\#forged \\x1b/;

    my $audit = status_of( $httpd, '/shadow' )->{audit};
    is "@$audit{qw(audits agreements differences not_compared)}", '10 7 3 0', 'the JSON counts them';
    cmp_ok $audit->{$_}, '>', 0, "... and has $_" for qw(endpoint_seconds traversal_seconds);
    like http( GET => $httpd->url('/status?metrics') )->content, qr/^\Qltcost_audits_total{endpoint="\E.shadow",result="differed"} 3$/m, 'so do the metrics';
    like http( GET => $httpd->url('/status') )->content,         qr/10 audits: 7 agreed, <b>3 differed/,                                 '... and the page';
};

subtest 'rules' => sub {
    my $ruled = "SELECT ?o ?n { <${NS}a> <${NS}other> ?o OPTIONAL { <${NS}a> <${NS}late> ?n BIND(LANG(?n) AS ?unused) } }";
    is reasons( 1,  '/sparql',  $ruled ), '1 dialect',         'a rule holds a query back';
    is reasons( 21, '/proving', $ruled ), '20 audit, 1 cheap', '... until it has agreed twenty times';
    my $declined = "SELECT ?p { <${NS}a> ?p ?o } LIMIT 1";
    is reasons( 1, '/sparql',  $declined ), '1 order', 'traversal declines a query';
    is reasons( 7, '/proving', $declined ), '7 audit', '... which teaches nothing';
};

subtest 'the busiest shapes are listed, audit or not' => sub {
    ask( 6, '/sparql', look_up( 'other', 'b' ) );
    my $top = status_of( $httpd, '/sparql' )->{shapes}[0];
    is "@$top{qw(requests share route reason audit example)}", '6 0.75 traversal cheap off ' . look_up( 'other', 'b' ), 'with their share, route and example';
    like $top->{shape}, qr/<1> <\Q$NS\Eother> \?v1/, '... and text';
};

is route_of( ask( 1, '/redirect', look_up('other') ) ), '307 traversal cheap', 'another backend is not audited';
like $httpd->error_log, qr{/redirect: only LTCostBackend builtin can be audited}, '... and the log says so';

subtest 'an outage' => sub {
    $virtuoso->sql('checkpoint');
    $virtuoso->crash;
    await_health('down');
    my $unseen = look_up('other') . ' ORDER BY ?o';
    is route_of( ask( 1, '/proving', look_up('untouched') ) ), '200 traversal cheap',   'a trusted shape is served';
    is route_of( ask( 1, '/proving', $unseen ) ),              '200 traversal cheap',   '... and a new one';
    is route_of( ask( 1, '/proving', look_up('new') ) ),       '503 endpoint differed', '... but not one that has differed';
    is route_of( ask( 1, '/shadow',  look_up('untouched') ) ), '503 endpoint audit',    '... and none by shadow';
    $virtuoso->resume;
    await_health('up');
    is reasons( 1, '/proving', $unseen ), '1 audit', 'it has earned nothing';
};

subtest 'restarts' => sub {
    $httpd->graceful;
    await_health('up');
    is reasons_of( map { ask( 1, '/proving', look_up($_) ) } qw(untouched new) ), '1 cheap, 1 differed', 'shapes last through one';
    ltcost_ok( 'pack', scratch( 'fresh.nt', $triples =~ s/(new|trusted)> "old"/$1> "fresh"/gr ), '-o', $site->pack_file );
    $httpd->graceful;
    await_health('up');
    is reasons( 6, '/proving', look_up($_) ), '5 audit, 1 cheap', "a new pack starts '$_' anew" for qw(untouched new);
};

$httpd->stop;
done_testing;
