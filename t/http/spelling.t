# Values of every spelling, in every format, against Virtuoso. There is no endpoint check at
# /unchecked, so it learns from the responses that pass.
use v5.36;
use Test::More;
use LT::Client;
use LT::Results;
use LT::Site;
use LT::Util;
use LT::Virtuoso;

srand( $ENV{LT_SEED} // 1 );
my $prefix = 'http://spelling.example/';
my $xsd    = 'http://www.w3.org/2001/XMLSchema#';

sub pick (@choices) { return $choices[ rand @choices ] }

sub digits ($count) {
    return join '', map { int rand 10 } 1 .. $count;
}
sub real ($largest) { return pick( '', '-' ) . ( 1 + int rand 99 ) . '.' . digits( 1 + rand 18 ) . pick( '', '', 'E' . int( rand( 2 * $largest ) - $largest ) ) }
sub year ()         { return sprintf pick( '%04d', '%04d', '-%04d' ), 2 + int rand pick( 98, 998, 1500, 4000 ) }
sub day ()          { return sprintf '-%02d-%02d', 1 + rand 12, 1 + rand 28 }
sub zone ()         { return pick( '', 'Z', '+00:00', sprintf '%s%02d:%s', pick( '+', '-' ), 1 + rand 13, pick( '00', '30', '45' ) ) }
sub clock ()        { return sprintf( '%02d:%02d:%02d', rand 24, rand 60, rand 60 ) . pick( '', '.' . digits( 1 + rand 6 ) ) }

my %made = (
    float      => [ qw(48.856667 1.0E8 100 999999.5 0.0001 16777217),    map { real(30) } 1 .. 150 ],
    double     => [ qw(1234567.891 1.0E8 100 1e-7 1e22 1e15 1234565 0.1), map { real(200) } 1 .. 150 ],
    decimal    => [qw(5.0 0 12345678901.0 5.50)],
    date       => [ qw(1582-11-01 2000-02-29+02:00 -0002-01-01 -0002-12-31 0001-01-01+02:00), map { year() . day() . zone() } 1 .. 150 ],
    dateTime   => [ '2001-02-03T04:05:06.000Z', map { year() . day() . 'T' . clock() . zone() } 1 .. 150 ],
    gYear      => [ '1999-01-01T00:00:00+02:00', map { year() . zone() } 1 .. 100 ],
    gYearMonth => [ '1999-02-01T00:00:00+00:00', map { year() . substr( day(), 0, 3 ) . zone() } 1 .. 100 ],
    gMonthDay  => [ '--02-28',                   map { '-' . day() . zone() =~ s/[+]00:00/Z/r } 1 .. 20 ],
    gMonth     => [qw(--02 --11+01:00)],
    gDay       => [qw(---03 ---31Z)],
    usDollar   => [qw(1.50E7 120.0 007)],
    string     => ['text'],
    ( map { $_ => ['+07'] } qw(int long short byte nonNegativeInteger positiveInteger unsignedLong unsignedInt unsignedShort unsignedByte) ),
    ( map { $_ => ['-07'] } qw(negativeInteger nonPositiveInteger) ),
);
my $data = "\@prefix : <$prefix> .\n";
for my $type ( sort keys %made ) {
    my $datatype = $type eq 'usDollar' ? "http://dbpedia.org/datatype/$type" : "$xsd$type";
    my $number   = 0;
    $data .= ":$type a :Type; :p@{[ $number++ ]} '$_'^^<$datatype> .\n" for @{ $made{$type} };
}
my @irregular = map { "'$_'^^<${xsd}date>" } qw(-0001-01-01 -0400-02-29 -5000-01-01 1582-10-10 2001-02-03-00:00 2001-02-30);
push @irregular, map { "'$_'^^<${xsd}gMonthDay>" } qw(--02-29 --02-28+00:00);
$data .= ":odd$_ :p $irregular[$_] .\n" for 0 .. $#irregular;

my $endpoint = LT::Virtuoso->shared->url;
my $site     = LT::Site->start( dump => scratch( 'spelling.ttl', $data ), prefix => $prefix, pack => 1, config => <<"CONF" );
<Location /unchecked>
    ProxyPass $endpoint
    LTCostEngine On
    LTCostPolicy route
</Location>
CONF

sub ask ( $path, $query, $type = $JSON ) {
    return get_query( $site->url($path), "PREFIX : <$prefix> $query", headers => { Accept => $type } );
}

sub agrees ( $path, $query, $type = $JSON ) {
    my ( $ours, $theirs ) = map { ask( $_, $query, $type ) } $path, '/plain';
    return is_deeply [ route_of($ours), split /\n/, answer_of($ours) ], [ '200 traversal cheap', split /\n/, answer_of($theirs) ], "$query as $type";
}

my ( $floats, $ask ) = ( 'SELECT * { :float ?p ?o }', 'ASK { :float ?p ?o }' );
is route_of( ask( '/unchecked', $floats ) ), '200 endpoint value', 'with no check, the first float stays';
agrees( '/unchecked', $floats );
is route_of( ask( '/unchecked', $ask ) ), '200 endpoint format', '... and so does the first ASK';
agrees( '/unchecked', $ask );
$site->httpd->graceful;
agrees( '/unchecked', $_ ) for $floats, $ask;

ok wait_until( sub { route_of( ask( '/sparql', $floats ) ) eq '200 traversal cheap' } ), 'a check learns the spelling';

# JSON-LD with a context, as later releases write it, is not copied.
my $json_ld = [ 'DESCRIBE :float', 'application/ld+json' ];
my @copied  = ask( '/plain', @$json_ld )->content =~ /"\@context"/ ? () : 'application/ld+json';
is route_of( ask( '/sparql', @$json_ld ) ), @copied ? '200 traversal cheap' : '200 endpoint value', 'JSON-LD';
for my $type ( sort keys %made ) {
    agrees( '/sparql', "SELECT * { :$type ?p ?o }", $_ ) for $JSON, qw(application/sparql-results+xml text/csv text/tab-separated-values);
    agrees( '/sparql', "DESCRIBE :$type", $_ ) for qw(text/turtle text/plain application/rdf+xml application/rdf+json), @copied;
    agrees( '/sparql', "CONSTRUCT WHERE { :$type ?p ?o }", 'text/n3' );
    agrees( '/sparql', "SELECT ?p (STR(?o) AS ?text) { :$type ?p ?o }" );
}
for my $constant ( 'true', '1.23456789e0', map { "'$_->[0]'^^<$xsd$_->[1]>" } [ '48.856667', 'float' ], [ '-0044+00:00', 'gYear' ], [ '2001-02-03+00:00', 'date' ], [ '--02-03', 'gMonthDay' ],  [ '2001-02-03T04:05:06.5+00:00', 'dateTime' ] ) {
    for my $query ( "SELECT ($constant AS ?c) { :float a ?t }", "SELECT (STR($constant) AS ?c) { :float a ?t }", "SELECT ?c { :float a ?t VALUES ?c { $constant } }", "SELECT (STR(?v) AS ?c) { :float a ?t BIND($constant AS ?v) }", "SELECT (STR(?v) AS ?c) { :float a ?t VALUES ?v { $constant } }", "SELECT (STR(?v) AS ?c) { :float :p0 ?v FILTER(?v = $constant) }", "CONSTRUCT { :a :p $constant } { :float a ?t }" ) {
        is answer_of( ask( '/sparql', $query, $_ ) ), answer_of( ask( '/plain', $query, $_ ) ), "$query as $_"
          for $query =~ /CONSTRUCT/ ? qw(text/turtle text/plain application/ld+json application/rdf+json) : ( 'text/csv', $JSON );
    }
}
is route_of( ask( '/sparql', "SELECT * { :odd$_ :p ?o }" ) ), '200 endpoint value', "$irregular[$_] stays" for 0 .. $#irregular;

my $log    = scratch( 'queries.txt', '127.0.0.1 - - [01/Jan/2020:00:00:00 +0000] "GET /sparql?' . form( query => "SELECT * { <${prefix}float> ?p ?o }" ) . qq{ HTTP/1.1" 200 1\n} );
my $report = ltcost_ok( 'replay', $log, '--pack', $site->pack_file, '--verify', '--endpoint', $endpoint );
like $report, qr/1 the same, 0 different/, 'replay --verify learns it too';
$site->httpd->stop;
done_testing;
