# Updates, through a real Virtuoso: no query after one gets the old answer.
use v5.36;
use Test::More;
use IO::Socket::INET;
use LT::Client;
use LT::Httpd;
use LT::Mock;
use LT::Site;
use LT::Util;
use LT::Virtuoso;

my $NS       = 'http://stale.example/';
my $FORM     = { 'Content-Type' => 'application/x-www-form-urlencoded' };
my $query    = "SELECT ?v { <${NS}a> <${NS}v> ?v }";
my $triple   = qq(<${NS}a> <${NS}v> "old" .\n);
my $virtuoso = LT::Virtuoso->start;
my $origin   = $virtuoso->url =~ s{/sparql\z}{}r;
my $by_name  = $virtuoso->url =~ s/127\.0\.0\.1/localhost/r;    # so that it has a worker of its own
my ( $copy, $other ) = map { scratch("$_.stats") } qw(copy other);

sub build_stats ( $file, $triples ) {
    return ltcost_ok( qw(stats build), scratch( "dump$triples.nt", join '', $triple, map {"<${NS}b$_> <${NS}v> <${NS}c> .\n"} 2 .. $triples ), '-o', $file );
}
build_stats( $copy,  1 );
build_stats( $other, 2 );

# It answers with the status in the path; /wait first waits for a file.
my $go   = scratch('go');
my $mock = LT::Mock->start(
    sub ( $request, $ ) {
        wait_until( sub { -e $go } ) if $request->{path} =~ /wait/;
        return                       if $request->{path} =~ /drop/;
        return [ ( $request->{path} =~ m{\A/(\d+)} )[0] // 200, {}, '' ];
    }
);
my $live = LT::Mock->start(
    sub ( $, $ ) {
        my $graph = get_query( $virtuoso->url, "CONSTRUCT WHERE { <${NS}a> ?p ?o }", headers => { Accept => 'text/turtle', Connection => 'close' } );
        return [ 200, { 'Content-Type' => 'text/turtle', 'Cache-Control' => 'max-age=600' }, $graph->content ];
    }
);

sub section ( $path, $to, @lines ) {
    return join "\n", "<Location $path>", "ProxyPass $to", 'LTCostEngine On', @lines, "</Location>\n";
}
my $site = LT::Site->start(
    dump     => scratch( 'stale.nt', $triple ),
    prefix   => $NS,
    virtuoso => $virtuoso,
    config   => join '',
    "LTCostMaxTime 30\nLTCostMaxQueryBytes 2K\nErrorDocument 502 /status\n<Location /status>\nSetHandler ltcost-status\n</Location>\n",
    "<Location /explain>\nSetHandler ltcost-explain\n</Location>\n",
    section( '/copy',    $virtuoso->url, 'LTCostPolicy route', "LTCostStats $copy" ),
    section( '/other',   $virtuoso->url, 'LTCostPolicy route', "LTCostStats $other" ),
    section( '/live',    $virtuoso->url, 'LTCostPolicy route', 'LTCostAfterUpdate refetch', "LTCostDereference $NS " . $live->url('/') ),
    section( '/graphs',  "$origin/sparql-graph-crud" ),
    section( '/impatient', "$by_name timeout=1", "LTCostEndpointCheck $by_name 1" ),
    section( '/ignoring', $virtuoso->url, 'LTCostAfterUpdate ignore' ),
    section( '/mock',    $mock->url ),
    section( '/unnamed', $mock->url, 'LTCostStats None' ),
);
my ( $httpd, $url ) = ( $site->httpd, $site->url );

sub ask    ( $path = '/sparql' ) { return get_query( $site->url($path), $query, headers => { Connection => 'close' } ) }
sub reason ( $path = '/sparql' ) { return ask($path)->header('X-LT-Cost-Reason') }
sub insert ($value)              { return qq(INSERT DATA { GRAPH <$NS> { <${NS}a> <${NS}v> "$value" } }) }

sub stored () {
    my $response = get_query( $virtuoso->url, $query, headers => { Accept => 'application/sparql-results+json', Connection => 'close' } );
    return join ',', map { $_->{v}{value} } @{ from_json( $response->content )->{results}{bindings} };
}

sub restart () {
    $httpd->stop;
    return $httpd->start;
}

sub multipart ( $name, $value ) {
    return http( POST => $url, { 'Content-Type' => 'multipart/form-data; boundary=cut' },
        qq(--cut\r\nContent-Disposition: form-data; name="$name"\r\n\r\n$value\r\n--cut--\r\n) );
}

my $scan      = "SELECT * { ?s <${NS}v> ?o }";
my %anonymous = (
    'an update'                      => sub { post_query( $url, insert('refused') ) },
    'a scan for CSV beside graph='   => sub { post_query( $url, $scan, params => [ graph => $NS ], headers => { Accept => 'text/csv' } ) },
    'an update that is explained'    => sub { get_query( $url, insert('refused'), params => [ explain => 'on' ] ) },
    'nonsense in update='            => sub { get_query( $url, 'ASK {}',          params => [ update  => 'x' ] ) },
    'a charset given as an encoding' => sub { post_query( $url, $scan, headers => { 'Content-Encoding' => 'UTF-8', Accept => 'text/csv' } ) },
    'a PUT to the endpoint'          => sub { http( PUT => $url, {}, $triple ) },
    'a POST to the graph store'      => sub { http( POST => $site->url("/graphs?graph=$NS"), { 'Content-Type' => 'text/turtle' }, $triple =~ s/old/new/r ) },
    'a PUT of no known type'         => sub { http( PUT => $site->url("/graphs?graph=$NS"), { 'Content-Type' => 'image/png' }, 'x' ) },
    'a PUT of no graph'              => sub { http( PUT => $site->url('/graphs'), { 'Content-Type' => 'text/turtle' }, $triple ) },
    'a DELETE of a relative graph'   => sub { http( DELETE => $site->url('/graphs?graph=g') ) },
    'an update in a preflight'       => sub { http( OPTIONS => "$url?" . form( query => insert('refused') ) ) },
    'an update with a false login'   => sub { post_query( $url, insert('refused'), headers => { Authorization => 'Basic YTpi', Cookie => 'sid=1' } ) },
);
for my $name ( sort keys %anonymous ) {
    my $code = $anonymous{$name}->()->code;
    is reason() . ' ' . stored(), 'cheap old', "on a read-only store, rerouting rightly goes on after $name ($code)";
}

# 7.2.16 lets these through, though it refuses every other update.
for my $method (qw(PUT DELETE)) {
    my $code = http( $method => $site->url("/graphs?graph=$NS"), { 'Content-Type' => 'text/turtle' }, $triple )->code;
    is reason(), stored() eq 'old' ? 'cheap' : 'stale', "$method at the graph store ($code) stops it just if the graph is gone";
    $virtuoso->load( scratch( 'again.nt', $triple ), $NS );
    restart();
}

sub health () {
    my $endpoints = from_json( http( GET => $site->url('/status?json') )->content )->{endpoints};
    return ( map { $_->{health} } grep { $_->{name} eq '/impatient' } @$endpoints )[0];
}
wait_until( sub { health() eq 'up' } );
kill 'STOP', $virtuoso->pid;
wait_until( sub { health() eq 'down' } );
like post_query( $site->url('/impatient'), insert('refused') )->content, qr/mod_ltcost status/, 'while it hangs, an update gets the page for 502';
kill 'CONT', $virtuoso->pid;
is reason(), 'cheap', '... but the check knows that it is read-only';

$virtuoso->sql(qq(grant SPARQL_UPDATE to "SPARQL"; DB.DBA.RDF_DEFAULT_USER_PERMS_SET('nobody', 7)));

my $padding  = '# ' . 'x' x 20_000 . "\n";
my $wordy    = qq(PREFIX add: <urn:insert#> # delete\nSELECT * { ?s add:drop "INSERT DATA" });
my %harmless = (
    'a query that mentions updates' => sub { post_query( $url, $wordy ) },
    'a query that is too large'     => sub { post_query( $url, $padding . $wordy . $padding x 10 ) },
    'a query that is not parsed'    => sub { post_query( $url, "DEFINE sql:log-enable 2 $wordy OPTION (QUIETCAST)" ) },
    'a multipart query'             => sub { multipart( query => $wordy ) },
    'a query said to be compressed' => sub { post_query( $url, $query, headers => { 'Content-Encoding' => 'gzip', Accept => '*/*' } ) },
    'a query beside graph='         => sub { post_query( $url, $scan,    params => [ graph => $NS ] ) },
    'an ASK beside graph='          => sub { post_query( $url, 'ASK {}', params => [ graph => $NS ] ) },
    'a POST that gets the form'     => sub { http( POST => $site->url('/graphs'), { %$FORM, 'Content-Encoding' => 'br' }, 'a=b' ) },
    'a stray form'                  => sub { http( POST    => $url, $FORM, 'action=delete' ) },
    'reading a graph'               => sub { http( GET     => $site->url("/graphs?graph=$NS") ) },
    'a preflight of a query'        => sub { http( OPTIONS => "$url?" . form( query => $query ) ) },
    map { my $status = $_; ( "a PUT that gets $status" => sub { http( PUT => $site->url("/mock/$status"), {}, $triple ) } ) } 307, 401, 503,
);
for my $name ( sort keys %harmless ) {
    my $code = $harmless{$name}->()->code;
    is reason() . ' ' . stored(), 'cheap old', "rerouting rightly goes on after $name ($code)";
}

post_query( $site->url('/ignoring'), insert('ignored') );
like reason() . ' ' . stored(), qr/\Acheap .*ignored/, 'under ignore it goes on even after an update that has run';

my %updates = (
    'update='          => sub ($v) { http( POST => $url, $FORM, form( update => insert($v) ) ) },
    'query='           => sub ($v) { post_query( $url, insert($v) ) },
    'GET'              => sub ($v) { get_query( $url, insert($v) ) },
    'after DEFINE'     => sub ($v) { post_query( $url, 'DEFINE sql:log-enable 2 DEFINE input:default-graph-uri "urn:select" ' . lcfirst insert($v) ) },
    'too large'        => sub ($v) { post_query( $url, $padding . insert($v) ) },
    'a vast prologue'  => sub ($v) { post_query( $url, $padding x 10 . insert($v) ) },
    'multipart'        => sub ($v) { multipart( query => insert($v) ) },
    'said to be gzip'  => sub ($v) { post_query( $url, insert($v), headers => { 'Content-Encoding' => 'gzip' } ) },
    'beside a query'   => sub ($v) { post_query( $url, $query,     params  => [ update => insert($v) ] ) },
    'with a format'    => sub ($v) { post_query( $url, 'DEFINE output:format "JSON" ' . insert($v) ) },
    'a later failure'  => sub ($v) { post_query( $url, insert($v) . " ; DROP GRAPH <${NS}never>" ) },
    'a preflight'      => sub ($v) { http( OPTIONS => "$url?" . form( query => insert($v) ) ) },
    ( map { my $type = $_; ( "Accept $type" => sub ($v) { post_query( $url, insert($v), headers => { Accept => $type } ) } ) } qw(application/ld+json application/xml text/*) ),
    'graph store POST' => sub ($v) { http( POST => $site->url("/graphs?graph=$NS"), { 'Content-Type' => 'text/turtle' }, $triple =~ s/old/$v/r ) },
    'graph store PUT'  => sub ($v) { http( PUT  => $site->url("/graphs?graph=$NS"), { 'Content-Type' => 'text/turtle' }, $triple =~ s/old/$v/r ) },
);
for my $name ( sort keys %updates ) {
    restart();
    is reason('/live') . reason(), 'cheapcheap', "$name: a stop and a start reroute again";
    my $value = 'by ' . $name =~ tr{/*}{}dr;
    my $code  = $updates{$name}->($value)->code;
    is_deeply [ map { ( route_of($_), scalar $_->content =~ /\Q$value/ ) } ask(), ask('/live') ], [ '200 endpoint stale', 1, '200 traversal cheap', 1 ],
      "... and after status $code the next answer has it, under stop and under refetch";
}
$live->requests;
is reason('/live') . $live->requests, 'cheap0', 'refetched documents are cached again';

is_deeply [ map { reason($_) } qw(/copy /other) ], [qw(stale cheap)], 'every section with the same data stops, and no other';
post_query( $url, insert('again') );
is scalar( () = $httpd->error_log =~ /ltcost:warn.*stale.*restart gracefully/g ), 1, 'the log says once what to do';
like http( GET => $site->url('/status') )->content,         qr/Stale\..*LTCostAfterUpdate refetch/,                            '... and so does the status page';
like http( GET => $site->url('/status?metrics') )->content, qr{ltcost_stale\{endpoint="/sparql"\} 1\n.*"/other"\} 0}s, '... and the metrics';
like get_query( $site->url('/explain'), $query )->content,  qr/"reason": ?"stale"/,                                            '... and ltcost-explain';
for my $case ( [ stale => () ], [ parameter => maxrows => 1 ], [ dataset => 'named-graph-uri' => 'x:g' ] ) {
    my ( $reason, @params ) = @$case;
    my $explained = from_json( get_query( $site->url('/explain'), $query, params => [ endpoint => '/sparql', @params ] )->content );
    is_deeply [ $explained->{reason}, get_query( $url, $query, params => \@params )->header('X-LT-Cost-Reason') ], [ $reason, $reason ], "both say $reason";
}

$httpd->graceful;
is reason(), 'stale', 'a graceful restart does not end it';
like $httpd->error_log, qr/still after this restart/, '... and says so';
ltcost_ok( 'calibrate', '--stats', $copy, '--truth', scratch( 'truth.jsonl', join '', map { to_json( { query => "SELECT * { <${NS}a> <${NS}v> ?v$_ . ?v$_ ?p ?o }", cost => 9 } ) . "\n" } 1 .. 20 ), '-o', $copy );
$httpd->graceful;
is reason('/copy'), 'stale', '... nor does calibration';
unlink $copy;
$httpd->graceful;
is reason('/copy'), 'stale', '... nor the loss of the statistics';
build_stats( $copy, 3 );
$httpd->graceful;
ok wait_until( sub { reason('/copy') eq 'cheap' } ), 'different statistics do';

my %doubtful = (
    'a DELETE'                      => sub { http( DELETE => $site->url('/mock/204') ) },
    'application/sparql-update'     => sub { http( POST   => $site->url('/mock'),      { 'Content-Type' => 'application/sparql-update' }, insert(1) ) },
    'application/sparql-query'      => sub { http( POST   => $site->url('/mock'),      { 'Content-Type' => 'application/sparql-query' },  insert(1) ) },
    'a compressed body'             => sub { http( POST   => $site->url('/mock'),      { %$FORM, 'Content-Encoding' => 'br' },            'opaque' ) },
    'an update after a vast field'  => sub { http( POST   => $site->url('/mock'),      $FORM, form( query => $query . $padding x 100, update => insert(1) ) ) },
    'an update that gets no answer' => sub { http( POST   => $site->url('/mock/drop'), $FORM, form( update => insert(1) ) ) },
    'a section without statistics'  => sub { http( PUT    => $site->url('/unnamed'),   {},    $triple ) },
);
for my $name ( sort keys %doubtful ) {
    restart();
    $doubtful{$name}->();
    is reason(), 'stale', "it stops after $name";
}

# The old child has this request's headers, and gets its body after the update.
restart();
my $body   = form( query => $query );
my $socket = IO::Socket::INET->new( '127.0.0.1:' . $httpd->port );
print {$socket} "POST /sparql HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\nExpect: 100-continue\r\n",
  "Content-Type: $FORM->{'Content-Type'}\r\nContent-Length: " . length($body) . "\r\n\r\n";
like scalar <$socket>, qr/100 Continue/, 'a child holds a query';
$httpd->graceful;
post_query( $url, insert('late') );
print {$socket} $body;
like join( '', <$socket> ), qr/X-LT-Cost-Reason: stale/, '... and sees an update that the next generation passed';

restart();
$mock->requests;
my $slow = spawn( {}, qw(curl -s -X PUT), $site->url('/mock/wait') );
wait_until( sub { $mock->requests } );
build_stats( $site->stats, 4 );
$httpd->graceful;
write_file( $go, '' );
waitpid $slow, 0;
is reason(), 'stale', 'an update that an old child passes outdates the new statistics too';

$httpd->stop;
done_testing;
