# The examples in conf/, with this test's ports and paths in place of theirs.
use v5.36;
use Test::More;
use MIME::Base64 qw(encode_base64);
use LT::Client;
use LT::Httpd;
use LT::Results;
use LT::Util;
use LT::Virtuoso;

my $data = scratch('ltcost');
mkdir $_ for $data, "$data/cache";
my $dump = scratch( 'data.nt', run_ok( root('scripts/demo-data'), 20, 3 ) =~ s{http://example.org/}{http://dbpedia.org/resource/}gr );
LT::Virtuoso->shared->load( $dump, 'http://dbpedia.org' );
ltcost_ok( qw(stats build), $dump, '-o', "$data/data.stats" );
ltcost_ok( 'pack', $dump, '-o', "$data/data.pack" );
ltcost_ok( 'publish', $dump, qw(--prefix http://dbpedia.org/resource/ -o), "$data/published" );
run_ok( qw(htpasswd -bc), "$data/sparql.passwd", qw(staff secret) );
run_ok( qw(openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -subj /CN=localhost -out), "$data/sparql.pem", '-keyout', "$data/sparql.key" );

my %ports = ( ( map { $_ => free_port() } 8081, 8082, 8083, 6379, 443 ), 8890 => $ENV{LT_ENDPOINT} =~ /:(\d+)/ );

sub example ($name) {
    my $text = read_file( root("conf/examples/$name.conf") );
    $text =~ s{:(\d{3,4})(?![\d.])}{:$ports{$1}}g;
    $text =~ s{/usr/share/ltcost}{$ENV{LT_ROOT}}g;
    $text =~ s{/var/lib/ltcost|/etc/apache2|/etc/ssl/\w+}{$data}g;
    return $text =~ s{/var/cache/\S+}{$data/cache}r;
}

my @queries = map {"PREFIX dbr: <http://dbpedia.org/resource/> SELECT * { dbr:author$_ dbr:hasPublication ?p . ?p dbr:year ?y }"} 1 .. 5;
my @answers = map { answer_of( get_query( $ENV{LT_ENDPOINT}, $_ ) ) } @queries;
my ( $query, $expected, $turn ) = ( $queries[0], $answers[0], 0 );

# A GET longer than httpd takes by default.
sub ask ( $httpd, $path = '/sparql', %headers ) {
    my $response = get_query( $httpd->url($path), $queries[$turn] . ' ' x 2800, headers => \%headers );
    return route_of($response) . ( $response->code == 200 && answer_of($response) ne $answers[$turn] ? ' wrong' : '' );
}

# The first answer that is not audited. One in a hundred is, even once the shape is proven.
# The queries take turns, since only different ones earn a shape trust.
sub proven ($ask) {
    my $route;
    wait_until( sub { $turn = ( $turn + 1 ) % @queries; ( $route = $ask->() ) ne '200 endpoint audit' } );
    return $route;
}

sub start ( $config, %options ) {
    my $httpd = LT::Httpd->new( $config, %options, checked => 1 );
    $httpd->{base} =~ s/^LimitRequestLine.*//m;
    return $httpd->configure($config)->start;
}

is ask( start( example('annotate') ) ), '200 endpoint annotate', 'annotate.conf';

my $published = start( example('published'), modules => [qw(rewrite headers)] );
is ask($published), '200 endpoint audit', 'published.conf audits';
is proven( sub { ask($published) } ), '200 traversal cheap', '... and then reroutes';
$published->stop;

my $routing_config = join '', "Listen 127.0.0.1:$ports{443}\n", map { example($_) } qw(route documents https);
my $routing =
  start( $routing_config, modules => [qw(rewrite headers ssl http2 deflate filter expires cache cache_disk)] );
is ask($routing), '200 endpoint audit', 'route.conf audits';
is proven( sub { ask($routing) } ), '200 traversal cheap', '... and then reroutes';

# What follows expects one route for each request, so no sample may be drawn.
$routing->configure( $routing_config =~ s/LTCostAudit +\K0.01/0/r )->graceful;

sub secure (@words) {
    return HTTP::Response->parse( run_ok( qw(curl -sik --http2 --compressed -H), "Accept: $JSON", @words, "https://127.0.0.1:$ports{443}/sparql" ) );
}
for ( [ $query, 'traversal cheap' ], [ "DEFINE sql:signal-void-variables 0 $query", 'endpoint extension' ] ) {
    my ( $text, $route ) = @$_;
    my @responses = map { secure( @$_, '--data-urlencode', "query=$text" ) } ['-G'], ['-G'], [];
    is_deeply [ map { join ' ', $_->protocol, route_of($_), $_->header('Content-Encoding'), answer_of($_) } @responses ],
      [ ("HTTP/2 200 $route gzip $expected") x 3 ], "https.conf: $route over TLS and HTTP/2, compressed";
    like $responses[1]->header('X-Cache'), qr/\AHIT/, '... and cached';
}

my $two = start( example('two-endpoints'), modules => [qw(auth_basic authn_core authn_file authz_user)] );
my %staff = ( Authorization => 'Basic ' . encode_base64( 'staff:secret', '' ) );
is_deeply [ proven( sub { ask($two) } ), ask( $two, '/staff/sparql' ), ask( $two, '/staff/sparql', %staff ) ], [ '200 traversal cheap', '401 - -', '200 endpoint annotate' ], 'two-endpoints.conf';

my $redis = spawn( {}, qw(redis-server --bind 127.0.0.1 --save), '', '--port', $ports{6379} );
wait_until( sub { listening( $ports{6379} ) } );
my @backends = map { start( example('cluster-backend'), port => $ports{$_}, modules => [qw(socache_redis authz_host)] ) } 8082, 8083;
my @fronts   = map { start( example('cluster-front'),   modules => [qw(proxy_balancer lbmethod_bybusyness slotmem_shm)] ) } 1, 2;
is ask( $fronts[0] ), '200 traversal cheap', 'cluster-front.conf, cluster-backend.conf and documents.conf';
$routing->stop;
is_deeply [ map { ask($_) } (@fronts) x 2 ], [ ('200 traversal cheap') x 4 ], '... whose backends share the cache: no document server is left';

$_->stop for $two, @fronts, @backends;
reap($redis);
done_testing;
