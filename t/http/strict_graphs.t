# Datasets under the strict dialect, in front of Oxigraph.
use v5.36;
use Test::More;
use LT::Client;
use LT::Httpd;
use LT::Oxigraph;
use LT::Util;

my $NS   = 'http://graphs.example/';
my $trig = scratch( 'data.trig', <<"DATA" );
\@prefix : <$NS> .
:g1 { :a :p :one ; :shared :x . }
:g2 { :a :p :two ; :shared :x . }
:g3 { :a :p :three . }
DATA
my $oxigraph = LT::Oxigraph->start($trig);
ltcost_ok( 'pack', $trig, '-o', my $pack = scratch('data.pack') );
my $httpd = LT::Httpd->start(<<"CONF");
<Location /sparql>
    ProxyPass @{[ $oxigraph->url ]}
    LTCostEngine On
    LTCostPolicy route
    LTCostDialect strict
    LTCostPack $pack
</Location>
CONF

# The route, and then the rows in sorted order.
sub ask ( $server, $query, @parameters ) {
    my $response = get_query( $server->url('/sparql'), "PREFIX : <$NS> $query", params => \@parameters );
    my $rows     = from_json( $response->content )->{results}{bindings};
    my @lines    = map { join ' ', $_->{g}{value} // '-', $_->{o}{value} } @$rows;
    return ( $response->header('X-LT-Cost-Route') // 'direct', sort @lines );
}

my @patterns = ( ':a :p ?o', '?s :p ?o', map { "GRAPH $_ { :a :p ?o }" } qw(?g :g1 :g2) );
for my $dataset ( '', 'FROM :g1', 'FROM :g1 FROM :g2', 'FROM NAMED :g1', 'FROM :g1 FROM NAMED :g2' ) {
    for my $query ( map { "SELECT ?g ?o $dataset { $_ }" } @patterns ) {
        my ( undef, @expected ) = ask( $oxigraph, $query );
        is_deeply [ ask( $httpd, $query ) ], [ 'traversal', @expected ], $query;
    }
}

is_deeply [ ask( $httpd, 'SELECT ?o FROM :g1 { :a :p ?o }', 'default-graph-uri' => "${NS}g3" ) ],
  [ 'traversal', "- ${NS}three" ], "the request's dataset replaces the query's";
is_deeply [ ask( $httpd, 'SELECT ?o FROM :g1 FROM :g2 { :a :shared ?o }' ) ], [ 'traversal', "- ${NS}x" ],
  'a triple counts once in a merge';
note 'Oxigraph has it ', ask( $oxigraph, 'SELECT ?o FROM :g1 FROM :g2 { :a :shared ?o }' );

$httpd->stop;
done_testing;
