# Who may read ltcost-status and ltcost-explain, and what they show.
use v5.36;
use Test::More;
use LT::Client;
use LT::Httpd;
use LT::Util;

my $endpoint = "<Location /sparql>\nLTCostEngine On\n</Location>";
my $open     = "<Location />\nRequire all granted\n</Location>";
my %hosts    = (
    plain    => '',
    open     => "$open\n$endpoint",
    pattern  => "<LocationMatch ^/>\nRequire all granted\n</LocationMatch>\n$endpoint",
    reopened => "$open\n<Location /ltcost>\nRequire all granted\n</Location>",
    closed   => "<Location />\nRequire all denied\n</Location>",
);
my $httpd = LT::Httpd->start( <<"CONF", modules => [qw(alias dir authz_host remoteip)] );
RemoteIPHeader X-Client
Define LTCOST_HTDOCS @{[ root('htdocs') ]}
Include @{[ root('conf/page.conf') ]}
<Location /shared>
    LTCostEngine On
</Location>
@{[ map { "<VirtualHost *>\nServerName $_.example\n$hosts{$_}\n</VirtualHost>\n" } sort keys %hosts ]}
CONF

sub ask ( $host, $path, %headers ) { return http( GET => $httpd->url($path), { Host => "$host.example", %headers } ) }

sub codes ( $host, %headers ) {
    return join ' ', map { ask( $host, $_, %headers )->code } '/ltcost/status?json', '/ltcost/explain?query=ASK%7B%7D';
}
sub endpoints ($host) { return @{ from_json( ask( $host, '/ltcost/status?json' )->content )->{endpoints} } }

my @stranger = ( 'X-Client' => '198.51.100.7' );
for my $host (qw(plain open pattern)) {
    is codes( $host, @stranger ), '403 403', "$host: a stranger is refused";
    is codes($host),              '200 200', "$host: a local client is not";
}
like $httpd->error_log, qr{<Location /ltcost> refuses this client}, 'the log says which section counts';
is codes( 'reopened', @stranger ), '200 200', 'a section for the handlers opens them';
is codes('closed'),                '403 403', 'a closed site stays closed';

is_deeply [ map { $_->{name} } endpoints('open') ], [qw(/shared open.example/sparql)], "a host does not show another's endpoints";
is scalar endpoints('plain'), 3, 'one that has none shows all';

ask( 'open', '/sparql?' . form( query => 'ASK { <x:public> <x:p> ?o }' ) );
ask( 'open', '/sparql?' . form( query => 'ASK { <x:secret> <x:q> ?o }' ), Authorization => 'Basic YTpi' );
my $status = ask( 'open', '/ltcost/status?json' )->content;
like $status,   qr/x:public/, "a client's query is shown as an example";
like $status,   qr/x:q/,      'of one with credentials the shape is shown';
unlike $status, qr/x:secret/, '... but not the query';

$httpd->stop;
done_testing;
