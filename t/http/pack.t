# LTCostPack and LTCostPlan, in front of a real Virtuoso.
use v5.36;
use Test::More;
use POSIX ();
use LT::Client;
use LT::Httpd;
use LT::Mock;
use LT::Results;
use LT::Util;
use LT::Virtuoso;

my $NS       = 'http://pack.example/';
my $PREFIXES = "PREFIX : <$NS> PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#>";

# With labels of its own, since the shared Virtuoso has this data in other graphs too.
my $triples  = run_ok( root('scripts/demo-data') ) =~ s{http://example.org/}{$NS}gr =~ s/"Author /"Writer /gr;
my $dump     = scratch( 'data.nt', $triples );
my $endpoint = LT::Virtuoso->shared->url;
LT::Virtuoso->shared->load( $dump, $NS );

sub make_pack ( $text, $file = scratch('data.pack') ) {
    ltcost_ok( 'pack', scratch( 'dump.nt', $text ), '-o', $file );
    return $file;
}
my $pack  = make_pack($triples);
my $stats = scratch('data.stats');
ltcost_ok( qw(stats build), $dump, '-o', $stats );

sub section ( $path, @lines ) {
    return join "\n", "<Location $path>", "ProxyPass $endpoint", 'LTCostEngine On', 'LTCostPolicy route', @lines, "</Location>\n";
}
sub handler ( $name, @lines ) { return join "\n", "<Location /$name>", "SetHandler ltcost-$name", @lines, "</Location>\n" }

my $BORN     = "$PREFIXES SELECT ?d { :author1 :birthDate ?d }";
my $LABELLED = "$PREFIXES SELECT ?a { ?a rdfs:label 'Writer 7'\@en }";
my $OF_CLASS = "$PREFIXES SELECT ?a { ?a a :Author ; rdfs:label 'Writer 7'\@en }";
my $WIDE     = "$PREFIXES SELECT ?p ?v { ?a a :Author ; :hasPublication ?p . ?p :inVenue ?v }";

my $httpd;
sub ask ( $path, $query ) { return get_query( $httpd->url($path), $query, headers => { Connection => 'close' } ) }

# The route, with a remark unless the answer is the endpoint's.
sub outcome ( $path, $query ) {
    my $response = ask( $path, $query );
    my $same     = $response->code == 200 && answer_of($response) eq answer_of( get_query( $endpoint, $query ) );
    return route_of($response) . ( $same ? '' : ' wrong' );
}
sub explain_at ( $path, $query ) { return from_json( get_query( $httpd->url('/explain'), $query, params => [ endpoint => $path ] )->content ) }

sub status_of ($path) {
    my $status = from_json( http( GET => $httpd->url('/status?json'), { Connection => 'close' } )->content );
    return ( grep { $_->{path} eq $path } @{ $status->{endpoints} } )[0];
}

subtest 'a bad setting fails httpd -t' => sub {
    my $whole = read_file($pack);
    for my $file ( '/no/such.pack', $dump, $stats, scratch( 'empty.pack', '' ), scratch( 'short.pack', substr $whole, 0, length($whole) / 2 ) ) {
        my $result = LT::Httpd->new("LTCostPack $file")->check;
        ok $result->{status}, 'it fails';
        like $result->{err}, qr/LTCostPack: .*\Q$file/, '... and names the file';
    }
    like( LT::Httpd->new('LTCostPlan best')->check->{err}, qr/expected written or cheapest, not 'best'/, 'LTCostPlan' );
};

my $web  = LT::Mock->start( sub ( $, $ ) { [ 200, { 'Content-Type' => 'text/turtle' }, "<${NS}author1> <${NS}birthDate> 'from the Web' ." ] } );
my $link = scratch('link.pack');
symlink $pack, $link or BAIL_OUT "$link: $!";
$httpd = LT::Httpd->start(
    join '',
    section( '/sparql',      "LTCostPack $pack" ),
    section( '/sparql/none', 'LTCostPack None' ),
    section( '/written',     "LTCostPack $link", 'LTCostPlan Written' ),
    section( '/low',         'LTCostThreshold 100', "LTCostPack $pack" ),
    section( '/few',         'LTCostMaxRows 100',   "LTCostPack $pack" ),
    section( '/both',        "LTCostPack $pack",    "LTCostDereference ${NS}author1 " . $web->url('/') ),
    section( '/redirect',    "LTCostPack $pack",    'LTCostBackend redirect ' . $web->url('/') ),
    handler( 'traverse', "LTCostPack $pack" ), handler('explain'), handler('status')
);

subtest 'four lines are a whole configuration' => sub {
    is outcome( '/sparql', $BORN ), '200 endpoint value', 'a date stays until one answer has named the release';
    is outcome( '/sparql', $_ ), '200 traversal cheap', substr $_, length $PREFIXES for $BORN, $LABELLED, $OF_CLASS, $WIDE;
    is outcome( '/sparql/none', $BORN ), '200 endpoint not-allowed', 'None drops the pack';
    is_deeply [ map { status_of($_)->{threshold} } qw(/sparql/none /low) ], [ 50, 100 ], '... and its threshold, as does a threshold of its own';
    cmp_ok status_of('/sparql')->{threshold}, '>=', 10_000, 'the default threshold';
    is outcome( '/low', $WIDE ), '200 endpoint expensive', 'a threshold that is set counts';
    is_deeply [ values %{ status_of('/sparql')->{cache} } ], [ (0) x 4 ], 'no document goes through a cache';
    my ($child) = $httpd->children;
    is scalar( () = read_file("/proc/$child/maps") =~ / 00000000 .*\Q$pack\E$/mg ), 1, 'all sections share one mapping';
};

subtest 'the order' => sub {
    my ( $cheapest, $written ) = map { ask( $_, $OF_CLASS ) } qw(/sparql /written);
    cmp_ok $cheapest->header('X-LT-Cost-Actual'), '<=', 3,   'cheapest starts at the label';
    cmp_ok $written->header('X-LT-Cost'),         '>=', 300, 'written walks the class';
    is answer_of($written), answer_of($cheapest), '... to the same answer';
    my $explained = explain_at( '/sparql', $OF_CLASS );
    is_deeply [ @$explained{qw(plan cost)}, $explained->{written}{cost} ], [ 'cheapest', map { $_->header('X-LT-Cost') } $cheapest, $written ], 'the explanation has both';
};

subtest 'predictions are what then happens' => sub {
    for ( [ '/sparql', $LABELLED, 'cheap' ], [ '/few', $WIDE, 'budget-rows' ], [ '/sparql', "$WIDE LIMIT 5", 'order' ], [ '/both', "$PREFIXES SELECT * { :venue1 a ?c }", 'cheap' ] ) {
        my ( $path, $query, $reason ) = @$_;
        is_deeply [ explain_at( $path, $query )->{reason}, ask( $path, $query )->header('X-LT-Cost-Reason') ], [ ($reason) x 2 ], "$path: $reason";
    }
};

subtest "explain and replay give the module's reason" => sub {
    for (
        [ format        => $LABELLED, format  => 'text/html' ],
        [ parameter     => $LABELLED, format  => 'xml', callback => 'f' ],
        [ cheap         => $LABELLED, format  => 'json', callback => 'f' ],
        [ 'budget-rows' => $WIDE,     maxrows => 2 ],
      )
    {
        my ( $reason, $query, @params ) = @$_;
        my $live      = get_query( $httpd->url('/sparql'), $query, params => \@params, headers => { Accept => '*/*' } );
        my $explained = get_query( $httpd->url('/explain'), $query, params => [ endpoint => '/sparql', @params ] );
        my $request   = 'GET /sparql?' . form( query => $query, @params );
        my $log       = scratch( 'access.log', qq(::1 - - [01/Jan/2024:00:00:00 +0000] "$request HTTP/1.1" 200 1\n) );
        my $replayed  = from_json( ltcost_ok( qw(replay --json --pack), $pack, $log ) );
        my @reasons   = ( from_json( $explained->content )->{reason}, keys %{ $replayed->{reasons} } );
        is_deeply [ $live->header('X-LT-Cost-Reason'), @reasons ], [ ($reason) x 3 ], "@params";
    }
};

subtest 'beside the Web, and for other backends' => sub {
    like ask( '/both', $BORN )->content, qr/from the Web/, 'a mapping wins over the pack';
    is outcome( '/both',     $BORN =~ s/author1/author2/r ), '200 traversal cheap',       'the pack has the rest';
    is outcome( '/redirect', $LABELLED ),                    '200 endpoint unanswerable', 'an external backend is sent no literal to start from';
    like fields_of( ask( '/redirect', $OF_CLASS )->header('Location') )->{query}, qr/SERVICE <\Q$NS\EAuthor>/, '... but an IRI, where there is one';
    like ask( '/traverse', $LABELLED )->content, qr/author7"/, 'ltcost-traverse uses a pack';
    my $document = from_json( ask( '/traverse', "$PREFIXES SELECT * { SERVICE :institution1 { ?s ?p ?o } }" )->content );
    is scalar @{ $document->{results}{bindings} }, 3, '... where SERVICE names one document';
};

subtest 'the status page names the pack' => sub {
    my $listed = status_of('/sparql')->{pack};
    is_deeply [ @$listed{qw(file triples quads graphs fault)} ], [ $pack, ( $triples =~ tr/\n// ) x 2, 0, undef ],
      'in JSON';
    like http( GET => $httpd->url('/status') )->content, qr/Pack <code>\Q$pack\E<.*$listed->{identity}/, 'in HTML';
};
$httpd->stop;

sub with_value ($value) { return qq($triples<${NS}a> <${NS}v> "$value" .\n) }
my $VALUE = "$PREFIXES SELECT ?v { :a :v ?v }";
my $live  = make_pack( with_value('old') );
my $store = LT::Mock->start( sub ( $, $ ) { [ 200, {}, '' ] } );
$httpd = LT::Httpd->start(
    join '',
    section( '/sparql',  "LTCostPack $live" ),
    section( '/refetch', "LTCostPack $live", "LTCostStats $stats", 'LTCostAfterUpdate refetch' ),
    section( '/other',   'LTCostPack ' . make_pack("<${NS}a> <${NS}v> <${NS}b> .\n") ),
    section( '/both',    "LTCostPack $live", 'LTCostOutsideIRIs empty', "LTCostDereference ${NS}author1 " . $web->url('/') ),
    section( '/update',  "LTCostPack $live" )   =~ s/\Q$endpoint/@{[ $store->url ]}/r,
    section( '/staff',   "LTCostStats $stats" ) =~ s/\Q$endpoint/@{[ $store->url ]}/r,
    handler('status')
);

sub reasons () { return join ' ', map { ask( $_, $VALUE )->header('X-LT-Cost-Reason') } qw(/sparql /refetch /other) }

sub replace_pack ($value) {
    make_pack( with_value($value), $live );
    return $httpd->graceful;
}

subtest 'a graceful restart takes up a new pack' => sub {
    my $seen   = scratch( 'seen', '' );
    my $client = fork // BAIL_OUT "fork: $!";
    if ( !$client ) {
        my %answers;
        for ( my $deadline = time + 60 ; !$answers{'200 traversal cheap new'} && time < $deadline ; ) {
            my $response = ask( '/sparql', $VALUE );
            $answers{ join ' ', route_of($response), $response->content =~ /"(old|new)"/ } = 1;
            write_file( $seen, join '|', sort keys %answers );
        }
        POSIX::_exit(0);
    }
    wait_until( sub { -s $seen } );
    replace_pack('new');
    waitpid $client, 0;
    is read_file($seen), '200 traversal cheap new|200 traversal cheap old', 'a client sees one and then the other, and nothing else';
};

subtest 'an update outdates a pack' => sub {
    my $update = sub ($path) { http( POST => $httpd->url($path), { 'Content-Type' => 'application/sparql-update' }, 'CLEAR ALL' ) };
    $update->('/update');
    is reasons(), 'stale stale cheap', 'in each section that has it, even under refetch';
    replace_pack('new');
    is reasons(), 'stale stale cheap', 'the same data packed again is no newer';
    replace_pack('newer');
    is reasons(), 'cheap cheap cheap', 'other data is, though LTCostStats is the same';
    $update->('/staff');
    is reasons(), 'stale stale cheap', 'a section without the pack outdates it through their statistics';
};

$httpd->stop;
$httpd->start;

subtest 'a bad pack costs no request' => sub {
    is outcome( '/sparql', $BORN ), '200 endpoint value',  'the release is learnt anew';
    is outcome( '/sparql', $BORN ), '200 traversal cheap', 'before';
    truncate $live, 0 or BAIL_OUT "$live: $!";
    is outcome( '/sparql', $WIDE ), '200 endpoint bad-document', 'it is truncated under the children';
    outcome( '/sparql', $BORN ) for 1 .. 3;
    is scalar( () = $httpd->error_log =~ /\Q$live\E is damaged/g ), 1, '... which is logged once';
    $httpd->graceful;
    like $httpd->error_log, qr/LTCostPack: .*\Q$live\E.*the endpoint answers/, 'a restart logs it';
    is outcome( $_, "$PREFIXES SELECT * { :author1 ?p ?o . :author2 :birthDate ?d }" ), '200 endpoint bad-document', "... and goes on: $_" for qw(/sparql /both);
    like http( GET => $httpd->url('/status') )->content, qr/cannot be used/, 'the status page says so';
    unlink $live;
    my $restarts = () = $httpd->error_log =~ /resuming normal operations/g;
    my $signal   = run( $httpd->command, qw(-k graceful) );
    is $signal->{status}, 0, '-k graceful goes ahead without the pack';
    like $signal->{err}, qr/LTCostPack: .*\Q$live\E/, '... and names it';
    ok wait_until( sub { $restarts < ( () = $httpd->error_log =~ /resuming normal operations/g ) } ), '... and the server restarts';
    is outcome( '/sparql', $BORN ), '200 endpoint bad-document', '... to let the endpoint answer';
    replace_pack('mended');
    is outcome( '/sparql', $BORN ), '200 traversal cheap', 'a good one is taken up again';
};

subtest 'without its pack' => sub {
    unlink $live;
    is run( $httpd->command, qw(-k stop) )->{status}, 0, 'httpd can be stopped';
    $httpd->stop;
    my $start = run( $httpd->command, qw(-k start) );
    isnt $start->{status}, 0, '... but not started';
    like $start->{err}, qr/LTCostPack: .*\Q$live\E/, '... and says why';
};

done_testing;
