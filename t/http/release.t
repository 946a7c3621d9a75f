# Statistics, published documents, a configuration and a pack of earlier releases; see t/release/README.md.
use v5.36;
use Test::More;
use URI::Escape qw(uri_escape);
use LT::Client;
use LT::Httpd;
use LT::Mock;
use LT::Util;

my %values = ( RELEASE => root('t/release'), SITE => root('t/release/site') );
sub filled ($name) { return read_file("$values{RELEASE}/$name") =~ s/\@([A-Z]+)\@/$values{$1}/gr }

my $query = from_json( filled('costs.jsonl') )->{query};
is_deeply [ map { from_json( ltcost_ok( qw(estimate --json --stats), "$values{RELEASE}/$_.stats", \$query ) )->{cost} } qw(plain calibrated) ],
  [ 3, 29.12 ], 'its statistics give its estimates';

my $site     = LT::Httpd->start( "<VirtualHost *>\n" . filled('site/httpd.inc') . '</VirtualHost>', modules => [qw(rewrite headers)] );
my $endpoint = LT::Mock->start( sub (@) { [ 500, {}, '' ] } );
@values{qw(DOCUMENTS ENDPOINT)} = ( $site->url('/'), $endpoint->url('/sparql') );
my $front    = LT::Httpd->start( filled('ltcost.conf'), modules => [qw(proxy proxy_http)] );
my $response = http( GET => $front->url( '/sparql?format=json&query=' . uri_escape($query) ) );
is $response->header('X-LT-Cost'), 29.12, 'its configuration loads them';
is_deeply [ sort map { $_->{n}{value} } @{ from_json( $response->content )->{results}{bindings} } ], [qw(Bea Cy)], '... and answers from its documents';

my $pack = "$values{RELEASE}/version1.pack";
like ltcost_ok( qw(stats show --pack), $pack ), qr/^named graphs +unknown.*^triples +13$/ms, 'a version 1 pack opens';
my $packed = LT::Httpd->start( <<"CONF", modules => [qw(proxy proxy_http)] );
<Location /sparql>
    ProxyPass    $values{ENDPOINT}
    LTCostEngine On
    LTCostPolicy route
    LTCostPack   $pack
</Location>
CONF

# The endpoint answers nothing, so any rows are the pack's.
sub names_from_pack ($pattern) {
    my $answer = get_query( $packed->url('/sparql'), "PREFIX : <http://old.example/> SELECT ?n { $pattern }" );
    return $answer->code if !$answer->is_success;
    return join ' ', sort map { $_->{n}{value} } @{ from_json( $answer->content )->{results}{bindings} };
}
is names_from_pack(':ann :knows [ :name ?n ]'),   'Bea Cy', '... and answers from a subject, with its graphs merged';
is names_from_pack('[ :age 7 ; :name ?n ]'),      'Bea',    '... from a literal';
is names_from_pack(':ann :address [ :city ?n ]'), 'Ulm',    '... through a blank node';
is names_from_pack($_), 500, "... but not $_" for '?s :name ?n', 'GRAPH :people { :ann :name ?n }';

done_testing;
