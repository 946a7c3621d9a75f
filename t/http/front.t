# What the request and the configuration around the module must not change, before a real Virtuoso.
use v5.36;
use Test::More;
use LT::Client;
use LT::Httpd;
use LT::Results;
use LT::Site;
use LT::Util;

my $prefix   = 'http://front.example/';
my $endpoint = $ENV{LT_ENDPOINT};
my $site     = LT::Site->start( dump => scratch( 'front.ttl', "\@prefix : <$prefix> . :a :p :b, :c, :d . :b :q :c ." ), prefix => $prefix, config => <<"CONF" );
LTCostPrefix : $prefix
ProxyPassMatch ^/capped(?:\\?(.*))?\$ $endpoint?maxrows=1&\$1 nocanon
RewriteEngine On
RewriteRule ^/rewritten\$ $endpoint?maxrows=1 [P,QSA]
<LocationMatch ^/(capped|rewritten)>
    LTCostEngine On
    LTCostPolicy route
</LocationMatch>
<Location /sparql/empty>
    LTCostOutsideIRIs empty
</Location>
<Location /explain>
    SetHandler ltcost-explain
</Location>
<Location /ld>
    SetHandler ltcost-traverse
    LTCostMaxRows 2
    LTCostTrustFrontEnd 10.0.0.0/8
</Location>
<Location /ld/trusting>
    LTCostTrustFrontEnd 10.0.0.0/8 127.0.0.1
</Location>
CONF
my $all = "SELECT ?o { <${prefix}a> <${prefix}p> ?o }";

subtest 'a forwarded body keeps its length, and needs no temporary file' => sub {
    my $temporary = scratch('temporary');
    mkdir $temporary or die "$temporary: $!\n";
    local $ENV{TMPDIR} = $temporary;
    my $httpd = LT::Httpd->start("LTCostEngine On\nProxyPass /plain $endpoint\nProxyPass /chunked $endpoint\n<Location /chunked>\nSetEnv proxy-sendchunked 1\n</Location>", modules => ['env'] );
    my $long = $all . ' ' x 20_000;
    utime 1, 1, $temporary or die "$temporary: $!\n";
    for my $path (qw(/plain /chunked)) {
        my $url = $httpd->url($path);
        for ( post_query( $url, $long ), http( POST => $url, { Accept => $JSON, 'Content-Type' => 'application/sparql-query' }, $long ) ) {
            is route_of($_) . answer_of($_), '200 endpoint annotate' . answer_of( get_query( $endpoint, $all ) ), $path;
        }
    }
    is( ( stat $temporary )[9], 1, 'no file was made' );
    $httpd->stop;
};

subtest 'directives in .htaccess' => sub {
    my @ignored = ( 'LTCostEngine On', "LTCostEndpointCheck $endpoint", 'LTCostCache shmcb' );
    my @applied = ( 'LTCostPolicy route', "LTCostDereference $prefix " . $site->documents, 'LTCostStats ' . $site->stats );
    my $httpd   = LT::Httpd->start( <<"CONF", modules => ['rewrite'] );
<Directory />
    AllowOverride FileInfo
    AllowOverrideList @{[ map { /(\S+)/ } @ignored, @applied ]}
    Options FollowSymLinks
</Directory>
<Location /on>
    LTCostEngine On
</Location>
CONF
    write_file( $httpd->dir . '/.htaccess', join "\n", 'RewriteEngine On', "RewriteRule ^o(n|ff)\$ $endpoint [P]", @ignored, @applied, '' );
    is_deeply [ map { route_of( get_query( $httpd->url($_), $all ) ) } qw(/off /on) ], [ '200 - -', '200 traversal cheap' ], 'cost no request';
    like $httpd->error_log, qr/$_ is ignored in \S+htaccess/, "the log says that $_ is ignored" for map { /(\S+)/ } @ignored;
    $httpd->stop;
};

my %origins = ( 'http://data.example' => 'traversal cheap', map { $_ => 'endpoint cors' } qw(https://data.example http://data.example:81 null) );
is route_of( get_query( $site->url, $all, headers => { Host => 'data.example', Origin => $_ } ) ), "200 $origins{$_}", "Origin: $_" for sort keys %origins;

for my $path (qw(/capped /rewritten)) {
    my $response = get_query( $site->url($path), $all );
    is route_of($response) . ' ' . @{ read_results( 'json', $response->content )->{rows} }, '200 endpoint parameter 1', "$path: a parameter that httpd adds counts";
}

for my $outage (qw(down slow)) {
    is_deeply [ map { route_of( get_query( $site->url($_), $all, headers => { 'X-LT-Traversal' => "virtuoso, $outage" } ) ) } qw(/ld /ld/trusting) ],
      [ '422 traversal budget-rows', '200 traversal cheap' ], "'$outage' raises the budgets only from a trusted front end";
}
is_deeply [ map { get_query( $site->url('/ld'), "$all LIMIT 1", headers => { 'X-LT-Traversal' => "virtuoso, $_" } )->code } qw(down slow) ], [ 200, 422 ],
  'any front end gets answers, and slices only if its endpoint is unreachable';

# The field that makes Virtuoso refuse a variable that nothing binds is debug in 7.2.5, and signal_void later.
my @checking = grep { get_query( $endpoint, $all =~ s/\?o/?o ?void/r, params => [ $_ => 'on' ] )->code == 400 }
  qw(debug signal_void);
ok scalar @checking, "Virtuoso checks variables under @checking";
for (
    [ 200, 'SELECT * { :a :p ?o OPTIONAL { ?o :q ?r } FILTER(?o != :d) }' ],
    [ 200, 'SELECT (COUNT(?o) AS ?n) { :a :p ?o } ORDER BY ?n' ],
    [ 200, 'SELECT ?o ?w { :a :p ?o BIND(?o AS ?w) }' ],
    [ 400, 'SELECT ?o ?void { :a :p ?o }' ],
    [ 400, 'SELECT ?o { :a :p ?o FILTER(!BOUND(?void)) }' ],
    [ 400, 'SELECT ?o { :a :p ?o } ORDER BY ?void' ],
    [ 400, 'SELECT ?o ?p { { SELECT ?o { :a ?p ?o } } }' ],
    [ 400, 'CONSTRUCT { :a :p ?o, ?void } { :a :p ?o }' ],
  )
{
    my ( $status, $query ) = @$_;
    my $type = $query =~ /CONSTRUCT/ ? 'text/turtle' : $JSON;
    for my $field (qw(debug signal_void)) {
        my @request = ( "PREFIX : <$prefix> $query", params => [ $field => 'on' ], headers => { Accept => $type } );
        my $code    = ( grep { $_ eq $field } @checking ) ? $status : 200;
        my $route   = $status == 200 ? 'traversal cheap' : 'endpoint parameter';
        is route_of( get_query( $site->url, @request ) ), "$code $route", "$field=on: $query";
        is get_query( $endpoint, @request )->code,        $code,          "... which is Virtuoso's status";
    }
}
is route_of( get_query( $site->url, $all =~ s/\?o/?o ?void/r, params => [ debug => '' ] ) ), '200 traversal cheap', 'an empty debug checks nothing';

my $outside = '<http://outside.example/a>';
for my $pattern ( ':a :p ?o', "$outside :p ?o", "?s :p $outside", ":a :p $outside", "$outside :p :a", "VALUES ?s { :a $outside } ?s :p ?o", ":a :p ?o . ?o :q $outside", ":a :p ?o . $outside :q ?o" ) {
    my $query = "PREFIX : <$prefix> SELECT (COUNT(*) AS ?n) { $pattern }";
    for my $path (qw(/sparql /sparql/empty)) {
        my $taken = route_of( get_query( $site->url($path), $query ) ) =~ s/\A\d+ //r;
        my @flags = ( '--dereference', $prefix, '--stats', $site->stats, $path =~ /empty/ ? '--outside-empty' : () );
        my @told  = map { json_lines($_) } get_query( $site->url('/explain'), $query, params => [ endpoint => $path ] )->content,
          ltcost_ok( qw(estimate --json), @flags, \$query );
        is_deeply [ map { "$_->{route} $_->{reason}" } @told ], [ ($taken) x 2 ], "$path, $pattern: explained as $taken";
    }
}

$site->httpd->stop;
done_testing;
