# Releases other than the installed one, played by a mock: what is learnt of them, and what stays.
use v5.36;
use Test::More;
use LT::Client;
use LT::Httpd;
use LT::Mock;
use LT::Util;

my $prefix = 'http://habits.example/';
my $pack   = scratch('habits.pack');
ltcost_ok( 'pack', scratch( 'habits.ttl', <<"DATA" ), '-o', $pack );
\@prefix : <$prefix> . \@prefix xsd: <http://www.w3.org/2001/XMLSchema#> .
:long :p "48.856667"^^xsd:float, 1234567.891e0, 1.0E8, "52.5"^^xsd:float .
:short :p "52.5"^^xsd:float . :tiny :p 1e-7 . :zoned :p "2001-02-03+02:00"^^xsd:date . :plain :p 5 .
DATA

# The path names the release. /changing is whichever the file names.
my $current  = scratch( 'release', 'later' );
my %releases = (
    later   => [ 'Virtuoso/07.20.3239 (Linux)', '"48.85666656494140625" "1234567.8910000000615" "100000000.0" >1e+08<' ],
    strange => [ 'Virtuoso/08.03.3330 (Linux)', '"48.856667" "1234567.891" "1.0E8"' ],
    hidden  => [ 'nginx',                       '"48.85666656494140625" "1234567.8910000000615" "100000000.0" >1e+08<' ],
    partly  => [ 'Virtuoso/07.20.3229 (Linux)', '"48.8567" "1.23457e+06" "1e+08"' ],
);
my $mock = LT::Mock->start(
    sub ( $request, $ ) {
        my ($name) = $request->{path} =~ /(\w+)/;
        my ( $server, $numbers ) = @{ $releases{$name} // $releases{ read_file($current) } };
        my $fields = fields_of( $request->{path} );
        my $body   = $fields->{query} =~ /ASK/ ? '{"head": {}, "boolean": true}' : $numbers;
        return [ 200, { Server => $server, 'Content-Type' => $JSON }, $fields->{callback} ? "$fields->{callback}(\n$body)" : $body ];
    }
);
my $port  = free_port();
my $httpd = LT::Httpd->start( join '', <<"CONF", map { <<"SECTION" } sort keys %releases );
Listen 127.0.0.1:$port
LTCostPack $pack
LTCostEngine On
LTCostPolicy route
ProxyPass /passing/ @{[ $mock->url('/') ]}
ProxyPass /front @{[ $mock->url('/later') ]}
<Location /front>
    LTCostBackend proxy http://127.0.0.1:$port/traverse
</Location>
<Location /traverse>
    SetHandler ltcost-traverse
</Location>
CONF
<Location /checked/$_>
    ProxyPass @{[ $mock->url("/$_") ]}
    LTCostEndpointCheck @{[ $mock->url("/$_") ]} 1
</Location>
SECTION

sub values_of ( $path, $subject, $type = $JSON ) {
    my $query    = $type =~ /turtle|ld/ ? 'CONSTRUCT WHERE' : 'SELECT ?o';
    my $response = get_query( $httpd->url($path), "$query { <$prefix$subject> <${prefix}p> ?o }", headers => { Accept => $type } );
    return $response->header('X-LT-Cost-Reason') if route_of($response) ne '200 traversal cheap';
    return $type eq $JSON ? join ' ', sort map { $_->{o}{value} } @{ from_json( $response->content )->{results}{bindings} } : $response->content;
}
sub ask ( $path, @params ) { return get_query( $httpd->url($path), "ASK { <${prefix}plain> ?p ?o }", params => \@params ) }

my $long = '100000000.0 1234567.8910000000615 48.85666656494140625 52.5';
for my $name ( sort keys %releases ) {
    ok wait_until( sub { route_of( ask("/checked/$name") ) =~ /traversal/ } ), "the check of $name has passed";
    is values_of( "/passing/$name", 'plain' ), 5,       '... without one, an integer need not wait';
    is values_of( "/passing/$name", 'long' ),  'value', '... and a float does';
}
for my $path (qw(/checked/later /checked/hidden /passing/later)) {
    is values_of( $path, 'long' ), $long, "$path has the JSON of 7.2.13";
    is values_of( $path, 'short', 'text/csv' ), qq{"o"\n52.5\n}, '... and short floats in other formats';
    is values_of( $path, @$_ ), 'value', "... but not @$_" for [qw(long text/csv)], [qw(short text/turtle)], [qw(plain application/ld+json)], ['tiny'], ['zoned'];
}
is values_of( $_, 'short' ), 'value', "the spelling of $_ is not known" for qw(/checked/strange /checked/partly /passing/strange /passing/hidden);
is values_of( '/front', 'long' ), $long, 'a proxy backend is told the spelling';

is route_of( ask( '/passing/changing', callback => '__ASK_RETVAL' ) ), '200 endpoint format', 'the first ASK stays';
my $second = ask('/passing/changing');
ok route_of($second) =~ /traversal/ && from_json( $second->content )->{boolean}, '... and teaches the form, whatever its callback';
is values_of( '/passing/changing', 'long' ), $long, '... and the spelling';
write_file( $current, 'strange' );
values_of( '/passing/changing', 'tiny' );
is values_of( '/passing/changing', 'long' ), 'value',               'another release is noticed';
is route_of( ask('/passing/changing') ),     '200 endpoint format', '... and its ASK learnt anew';
$httpd->stop;
done_testing;
