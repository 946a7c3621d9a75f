# Statistics, published documents and a configuration of release 518c354; see t/release/README.md.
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

done_testing;
