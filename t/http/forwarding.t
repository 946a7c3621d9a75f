# What reaches the endpoint, seen from a recording one, and what happens when it is gone.
use v5.36;
use Test::More;
use IO::Compress::Gzip qw(gzip);
use LT::Client;
use LT::Httpd;
use LT::Mock;
use LT::Util;

my $endpoint = LT::Mock->start( sub { [ 200, { 'X-LT-Cost' => 999, 'X-LT-Cost-Actual' => 999, 'Access-Control-Expose-Headers' => 'X-Own' }, 'endpoint' ] } );
my ( $up, $gone ) = ( $endpoint->url('/sparql'), 'http://127.0.0.1:' . free_port() );
my $httpd = LT::Httpd->start( <<"CONF", modules => [qw(rewrite deflate filter)] );
LTCostEngine On
LTCostMaxQueryBytes 1000
ProxyPass /sparql $up
ProxyPass /strict $up
ProxyPass /inflate $up
ProxyPass /denied $up
ProxyPass /gone $gone
<Location /strict>
    LTCostDialect strict
</Location>
<Location /inflate>
    SetInputFilter DEFLATE
</Location>
<Location /denied>
    Require all denied
</Location>
<Location /gone/pretty>
    ErrorDocument 503 /sorry.txt
</Location>
<Directory />
    RewriteEngine On
    RewriteRule /alias\$ /sparql
</Directory>
CONF
write_file( $httpd->dir . '/sorry.txt', 'sorry' );

my $query = 'ASK { <x:s> ?p "a+b&c%" }';
my %form  = ( 'Content-Type' => 'application/x-www-form-urlencoded' );
my %direct = ( 'Content-Type' => 'application/sparql-query' );
gzip \form( query => $query ), \my $packed;

for (
    [ 'a form',             '/sparql', \%form,   'x=%zz&' . form( query => $query ) . '&&y', 'answerable' ],
    [ 'after a rewrite',    '/alias',  \%form,   form( query => $query ),                    'answerable' ],
    [ 'strict, direct',     '/strict', \%direct, $query,                                     'answerable' ],
    [ 'bytes, not UTF-8',   '/sparql', \%form,   "query=\xff%00",                            'unparsed' ],
    [ 'an update field',    '/sparql', \%form,   'update=CLEAR+ALL',                         'update' ],
    [ 'an update body',     '/sparql', { 'Content-Type' => 'application/sparql-update' }, 'CLEAR ALL', 'update' ],
    [ 'an update as query', '/sparql', \%direct, 'CLEAR ALL',                                'update' ],
    [ 'past the limit',     '/sparql', \%form,   'query=' . 'x' x 500_000,                   'too-large' ],
    [ 'a form, no query',   '/sparql', \%form,   'a=b',                                      undef ],
    [ 'another type',       '/sparql', { 'Content-Type' => 'text/plain' },    "query=\0",    undef ],
    [ 'compressed',         '/sparql', { %form, 'Content-Encoding' => 'gzip' }, $packed,     undef ],
  )
{
    my ( $name, $path, $headers, $body, $status ) = @$_;
    for my $chunked ( 0, 1 ) {
        my @pieces   = unpack '(a700)*', $body;
        my $response = http( POST => $httpd->url($path), $headers, $chunked ? sub { shift @pieces } : $body );
        my ($seen)   = $endpoint->requests;
        is $response->header('X-LT-Cost-Status'), $status, "$name, chunked $chunked: status";
        ok $seen->{body} eq $body && $seen->{headers}{'content-type'} eq $headers->{'Content-Type'}, '... arrives intact';
    }
}

http( POST => $httpd->url('/sparql?default-graph-uri=x%3Ag'), \%direct, $query );
my ($seen) = $endpoint->requests;
is_deeply [ $seen->{path}, $seen->{headers}{'content-type'}, fields_of( $seen->{body} ) ],
  [ '/sparql?default-graph-uri=x%3Ag', $form{'Content-Type'}, { query => $query } ], 'a direct POST reaches Virtuoso as a form';

my $response = get_query( $httpd->url('/sparql'), $query, headers => { 'X-LT-Cost' => 0, 'x-lt-cost-route' => 'traversal', Cookie => 'a=b' } );
($seen) = $endpoint->requests;
is_deeply [ grep { /lt-cost/ } keys %{ $seen->{headers} } ], [], "a client's X-LT-Cost headers go no further";
is_deeply [ @{ $seen->{headers} }{qw(accept cookie)} ], [ $JSON, 'a=b' ], '... and its others do';
is_deeply [ map { scalar $response->header($_) } qw(X-LT-Cost X-LT-Cost-Actual) ], [ 1, undef ], "the endpoint's are replaced";
like $response->header('Access-Control-Expose-Headers'), qr/\AX-Own, X-LT-Cost,/, '... and its exposed headers kept';

$response = post_query( $httpd->url('/denied'), $query );
is route_of($response), '403 - -', 'access control runs first';

for my $path (qw(/gone /gone/pretty)) {
    $response = post_query( $httpd->url($path), $query );
    is route_of($response) . ' ' . $response->header('X-LT-Cost'), '503 endpoint annotate 1', "$path: an error has the headers";
}
is $response->content, 'sorry', '... and its ErrorDocument';

$httpd->stop;
done_testing;
