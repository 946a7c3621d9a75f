# What real clients send, against Virtuoso: parameters, Accept headers and cookies.
use v5.36;
use Test::More;
use LT::Client;
use LT::Httpd;
use LT::Results;
use LT::Site;
use LT::Util;
use LT::Virtuoso;

my $prefix = 'http://clients.example/';
my $dump   = scratch( 'clients.ttl', <<"DATA" );
\@prefix : <$prefix> . \@prefix xsd: <http://www.w3.org/2001/XMLSchema#> .
:a a :T, :U; :three 1, 2, 3; :label "\\u00C9 \\"x\\"\\n"; :flag true;
   :mixed :b, [], "y",  1.5, 2.5e0, "3.5"^^xsd:float, false, "2001-01-01"^^xsd:date, "2002-01-01T01:01:01Z"^^xsd:dateTime .
:b a :T; :label "one"\@en, "eins"\@de; :int "7"^^xsd:int, "x"^^:own, "w"^^xsd:string; :day "2001-01-01"^^xsd:date; :link :a, :c; :year "1999"^^xsd:gYear .
:c a :T; :label "two"\@en; :number 2 .
[] :link :a .
DATA
my $endpoint = LT::Virtuoso->shared->url;
my $port     = free_port();
my $site     = LT::Site->start( dump => $dump, prefix => $prefix, pack => 1, config => <<"CONF" );
Listen 127.0.0.1:$port
<Location /traverse>
    SetHandler ltcost-traverse
</Location>
ProxyPass /named $endpoint
ProxyPass /none $endpoint
ProxyPass /proxy $endpoint
<LocationMatch ^/(named|none|proxy)>
    LTCostEngine On
    LTCostPolicy route
    LTCostEndpointCheck $endpoint 1
</LocationMatch>
<Location /named>
    LTCostCredentialCookies sid SESS*
</Location>
<Location /none>
    LTCostCredentialCookies None
</Location>
<Location /proxy>
    LTCostBackend proxy http://127.0.0.1:$port/traverse
</Location>
CONF
my ( $select, $ask, $describe, $construct ) = map { "PREFIX : <$prefix> $_" } 'SELECT ?o { :a :three ?o }', 'ASK { :a :three ?o }', 'DESCRIBE :a', 'CONSTRUCT WHERE { :a ?p ?o }';
my $rerouted = '200 traversal cheap';
wait_until( sub { route_of( get_query( $site->url, $ask ) ) eq $rerouted } );

# Later releases write JSON-LD with a context, which is not copied, and look past a type that they lack.
my $json_ld     = get_query( $site->url('/plain'), $describe, headers => { Accept => 'application/ld+json' } );
my @json_ld     = $json_ld->content =~ /"\@context"/ ? () : qw(application/ld+json application/x-json+ld);
my $looks_past = get_query( $site->url('/plain'), $select, headers => { Accept => "text/boolean, $JSON;q=0.9" } )->is_success;
my $in_json_ld = @json_ld ? $rerouted : '200 endpoint value';

sub goes ( $route, $query, $accept, @params ) {
    my $path = ref $params[-1] ? ${ pop @params } : '/sparql';
    my ( $ours, $theirs ) = map { get_query( $site->url($_), $query, params => \@params, headers => { Accept => $accept } ) } $path, '/plain';
    my ( $got, $wanted ) = map { [ $_->header('X-SPARQL-MaxRows') // 'whole', $_->code == 200 ? split /\n/, answer_of($_) : () ] } $ours, $theirs;
    return is_deeply [ route_of($ours), @$got ], [ $route, @$wanted ], substr "$route: $path @{[ $query =~ /> (\w+)/ ]} (@params) $accept", 0, 150;
}

goes( $rerouted, $_, $JSON, callback => 'jQuery19_$1' ) for $select, $ask;
goes( $in_json_ld, $describe, 'application/ld+json', callback => 'f' );
goes( $rerouted,   $describe, 'application/json',    callback => 'f' );
goes( $rerouted, $select, $JSON, callback => 'f', \'/proxy' );
goes( '200 endpoint parameter', $select, 'text/csv', callback => 'f' );
for my $name ( '', 'a.b', 'f(1);g', '1f', '<b>', "\xC3\xA9", "f\0", 'f' x 129 ) {
    is route_of( get_query( $site->url, $select, params => [ callback => $name ] ) ), '200 endpoint parameter', 'a callback that is no plain name stays';
}

goes( $rerouted,                $select, $JSON, maxrows => $_ ) for '', 0, 4, 10_000;
goes( '200 endpoint budget-rows',      $select, $JSON, maxrows => $_ ) for 2,  3;
goes( '200 endpoint parameter', $_,      $JSON, maxrows => 1 )  for $select, $ask;
goes( $rerouted,                $_,      '*/*', maxrows => 2 )  for $ask,    $describe, $construct;
goes( '500 endpoint parameter', $select, $JSON, maxrows => 'x' );
goes( '200 endpoint parameter', $select, $JSON, maxrows => 3, \'/proxy' );
goes( $rerouted, $select, $JSON, map { $_ => '' } '', qw(format output timeout debug default-graph-uri named-graph-uri should-sponge) );

my $rdflib = 'application/sparql-results+xml, application/rdf+xml';
goes( $rerouted, $_, $rdflib ) for $select, $ask, $describe, $construct;
goes( $rerouted, $_, "$JSON, application/sparql-results+xml;q=0.9, text/tab-separated-values;q=0.7, text/csv;q=0.5,*/*;q=0.1" ) for $select, $ask;
goes( $rerouted, $describe, 'text/turtle,application/n-triples;q=0.9,application/ld+json;q=0.8,application/rdf+xml;q=0.7,*/*;q=0.3' );
for my $first (qw(application/x-binary-rdf-results-table application/x-binary-rdf application/x-sparqlstar-results+json application/sparql-results+thrift application/rdf+thrift text/boolean)) {
    goes( $rerouted, $_, "$first, $JSON;q=0.9, application/sparql-results+xml;q=0.8, text/turtle;q=0.5" ) for $select, $ask;
    goes( $rerouted, $describe, "$first, application/n-triples;q=0.9, text/turtle;q=0.5" );
    goes( $looks_past ? $rerouted : '406 endpoint format', $select, "$first, $JSON;q=0.9" );
}

# SPARQLWrapper names the format in every parameter that it knows of.
for my $case ( [ 'text/rdf+n3,application/n-triples,text/n3', 'n3' ], [ 'application/turtle,text/turtle', 'turtle' ],  [ ('application/ld+json,application/x-json+ld') x 2 ] ) {
    my ( $accept, $name ) = @$case;
    goes( $name =~ /json/ ? $in_json_ld : $rerouted, $describe, $accept, map { $_ => $name } qw(format output results) );
}
for my $type ( @json_ld, qw(text/n3 text/rdf+n3 application/rdf+json application/x-rdf+json application/json) ) {
    goes( $rerouted, $_,        $type ) for $describe, $construct, map { "DESCRIBE <$prefix$_>" } qw(b nothing);
    goes( $rerouted, $describe, '*/*', format => $type );
    goes( $rerouted, $construct, $type, \'/proxy' );
}
goes( $rerouted,             $describe, $JSON );
goes( '200 endpoint format', $describe, 'text/tab-separated-values' );
goes( '200 endpoint value', "DESCRIBE <${prefix}c>", 'application/ld+json' );

my $own = get_query( $site->url('/traverse'), "CONSTRUCT WHERE { <${prefix}b> <${prefix}label> ?o }", headers => { Accept => 'application/ld+json' } );
is_deeply [ sort map { $_->{'@language'} } @{ from_json( $own->content )->{'@graph'}[0]{"${prefix}label"} } ], [qw(de en)], 'a service of our own keeps the languages';
like get_query( $site->url('/traverse'), $describe, headers => { Accept => 'application/json, text/turtle;q=0.5' } )->content_type, qr/turtle/, '... and takes application/json last for a graph';

for my $case (
    [ '/sparql', '_ga=1',           1 ],
    [ '/named',  '_ga=1; x=sid',    0 ],
    [ '/named',  'sidebar=1',       0 ],
    [ '/named',  '_ga=1;SID = 2',   1 ],
    [ '/named',  '_ga=1, sid=2',    1 ],
    [ '/named',  'SESS12ab=2; a=b', 1 ],
    [ '/none',   'sid=2',           0 ]
  )
{
    my ( $path, $cookie, $counts ) = @$case;
    is route_of( get_query( $site->url($path), $select, headers => { Cookie => $cookie } ) ), $counts ? '200 endpoint credentials' : $rerouted, "$path with $cookie";
}
is route_of( get_query( $site->url('/none'), $select, headers => { Authorization => 'Bearer x' } ) ), '200 endpoint credentials', 'other credentials still count';
like( LT::Httpd->new("LTCostCredentialCookies $_")->check->{err}, qr/names of/, "LTCostCredentialCookies $_ is refused" ) for '', 'a,b', 'None a';
$site->httpd->stop;
done_testing;
