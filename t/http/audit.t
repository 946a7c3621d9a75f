# The audit, in front of a real Virtuoso whose triples change behind the module's back.
use v5.36;
use Test::More;
use LT::Audit;
use LT::Client;
use LT::Site;
use LT::Util;
use LT::Virtuoso;

my $NS       = 'http://audit.example/';
my @SUBJECTS = 'a' .. 'h';

sub triples_of ($subject) {
    my @predicates = qw(new trusted untouched late other counted repeated filtered);
    return ( map {qq(<$NS$subject> <$NS$_> "old" .\n)} @predicates ), qq(<$NS$subject> <${NS}blank> "" .\n);
}
my $triples  = join '', map { triples_of($_) } @SUBJECTS, 'Zürich';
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

# Requests that differ in their subject, which stands for the # of the query.
sub ask_each ( $subjects, $path, $query, @options ) {
    return map { ask( 1, $path, $query =~ s/#/$_/r, @options ) } @$subjects;
}

sub varied ( $times, @arguments ) { return reasons_of( ask_each( [ @SUBJECTS[ 0 .. $times - 1 ] ], @arguments ) ) }

sub absent ( $times, @arguments ) {
    return reasons_of( ask_each( [ map {"nobody$_"} 1 .. $times ], @arguments ) );
}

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
    my @responses = ask_each( [ 'a' .. 'g' ], '/proving', look_up( 'untouched', '#' ) );
    is reasons_of(@responses), '5 audit, 2 cheap', 'after five agreements';
    is $responses[0]->content, get_query( $site->url('/plain'), look_up('untouched') )->content, "an audited response is the endpoint's own";
    is explained( '/proving', look_up('untouched') ),                            'traversal cheap trusted', 'explain follows';
    is reasons( 1, '/proving', look_up( 'untouched', 'h' ) ),                    '1 cheap',                 'it holds for another subject';
    is reasons( 1, '/proving', look_up('other') ),                               '1 audit',                 '... but not another predicate';
    is reasons( 1, '/sampling', look_up('untouched') ),                          '1 audit',                 '... or section';
    is varied( 6, '/proving', look_up( 'untouched', '#' ), headers => { Accept => 'text/csv' } ), '5 audit, 1 cheap', 'another format earns its own';
    is varied( 6, '/proving', look_up( 'untouched', '#' ), params  => [ callback => 'f' ] ),      '5 audit, 1 cheap', '... and so does JSONP';
};

subtest 'trust does not reach to names and constants of another kind' => sub {
    is reasons( 1, '/proving', look_up( 'untouched', 'Zürich' ) ), '1 audit', 'an IRI outside ASCII';
    for my $name ( 'größe', 'o' x 120 ) {
        my $query = look_up('untouched') =~ s/\?o/?$name/gr;
        my ($response) = ask( 1, '/proving', $query );
        isnt $response->header('X-LT-Cost-Route'), 'traversal', 'a variable of ' . length($name) . ' bytes';
        is $response->content, get_query( $site->url('/plain'), $query )->content, "... gets the endpoint's answer";
    }
};

subtest 'what is no evidence' => sub {
    my $count = "SELECT (COUNT(*) AS ?n) { <$NS#> <${NS}counted> ?o }";
    is absent( 7, '/proving', $count ), '7 audit',          'counts in which no triple matched';
    is varied( 6, '/proving', $count ), '5 audit, 1 cheap', '... unlike those in which one did';

    my $query = look_up('repeated');
    is reasons( 7, '/proving', $query ), '7 audit', 'one query again and again';
    is reasons_of( map { ask( 1, '/proving', ( $query =~ s/\?o/?o$_/gr ) . " # $_" ) } 1 .. 6 ), '6 audit',
      '... or in other words';
    is explained( '/proving', $query ), 'endpoint audit new', '... leaves the shape new';
    is reasons( 2, '/proving', qq(SELECT ?s { ?s <${NS}blank> "" }) ), '1 audit, 1 cheap',
      '... unless it has no constant to vary';
};

subtest 'empty answers prove only empty answers' => sub {
    my $query = look_up( 'late', '#' );
    is absent( 6, '/proving', $query ),          '5 audit, 1 cheap',                'they are rerouted';
    is explained( '/proving', look_up('late') ), 'endpoint audit trusted-if-empty', 'explain says so';
    is varied( 6, '/proving', $query ),          '5 audit, 1 cheap',                'those with rows are audited';

    my $filtered = "SELECT ?o { <$NS#> <${NS}filtered> ?o FILTER(isIRI(?o)) }";
    is absent( 6, '/proving', $filtered ), '5 audit, 1 cheap', 'where no triple has matched';
    is varied( 6, '/proving', $filtered ), '5 audit, 1 cheap', '... an empty answer is audited if one does';
    is explained( '/proving', $filtered =~ s/#/a/r ), 'endpoint audit trusted-if-empty', '... and proves no row';
};

subtest 'triples change in the store' => sub {
    is varied( 5, '/sampling', look_up( 'trusted', '#' ) ), '5 audit', 'one shape is trusted before';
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

subtest 'declines' => sub {
    my $declined = "SELECT ?p { <${NS}a> ?p ?o } LIMIT 1";
    is reasons( 1, '/sparql',  $declined ), '1 order', 'traversal declines a query';
    is reasons( 7, '/proving', $declined ), '7 audit', '... which teaches nothing';
};

subtest 'the busiest shapes are listed, audit or not' => sub {
    ask( 3, '/sparql', look_up( 'other', 'b' ) );
    my $top = status_of( $httpd, '/sparql' )->{shapes}[0];
    is "@$top{qw(requests share route reason audit example)}", '3 0.75 traversal cheap off ' . look_up( 'other', 'b' ), 'with their share, route and example';
    like $top->{shape}, qr/<1> <\Q$NS\Eother> \?v1/, '... and text';
};

is route_of( ask( 1, '/redirect', look_up('other') ) ), '307 traversal cheap', 'another backend is not audited';
like $httpd->error_log, qr{/redirect: only LTCostBackend builtin can be audited}, '... and the log says so';

subtest "the endpoint's row limit" => sub {
    $virtuoso->limit_rows(9);
    my ($whole) = ask( 1, '/shadow', "SELECT ?p { <${NS}a> ?p ?o }" );
    is $whole->header('X-SPARQL-MaxRows'), 9, 'marks an answer of just that size';
    my $audit = status_of( $httpd, '/shadow' )->{audit};
    is "@$audit{qw(agreements differences)}", '8 3', '... which agrees';

    $virtuoso->limit_rows(6);
    my $query = "SELECT ?p ?o { <${NS}a> ?p ?o }";
    is reasons( 3, '/proving', $query ), '1 audit, 2 differed', 'an answer past it is a difference';
    like $httpd->error_log, qr/limit of 6 rows, and traversal has 9; LTCostMaxRows 6/, '... which the log explains';
    is reasons( 2, '/proving', "$query ORDER BY ?p", params => [ maxrows => 3 ] ), '2 audit',
      "a client's own limit is none";
    $virtuoso->limit_rows(100_000);
};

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
    is varied( 6, '/proving', look_up( $_, '#' ) ), '5 audit, 1 cheap', "a new pack starts '$_' anew" for qw(untouched new);
};

$httpd->stop;
done_testing;
