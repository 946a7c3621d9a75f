# Real Comunica, federating over two Virtuosos, gets the same rows through the module as through plain mod_proxy.
use v5.36;
use Test::More;
use LT::Httpd;
use LT::Util;
use LT::Virtuoso;

my $NS   = 'http://federation.example/';
my %data = (
    people => ':staff { '
      . join( ' ', map { qq(:p$_ :name "Person $_"\@en ; :age ${\ ( 20 + $_ ) } ; :bornIn :t${\ ( $_ % 4 ) } .) } 1 .. 20 )
      . ' } :guests { :p1 :bornIn :t1 ; :knows :p2, :p3 . :g1 :name "Guest" ; :bornIn :t3 . }',
    towns => ':names { '
      . join( ' ', map { qq(:t$_ :label "Town $_"\@en, "Ort $_"\@de ; :in :c${\ ( $_ % 2 ) } .) } 0 .. 3 )
      . ' } :sizes { :t1 :people 1200 . :t2 :people 5.5 . :c1 :name "Country" . }',
);
my @names = sort keys %data;
my ( @stores, $config );
for my $name (@names) {
    my ( $dump, $pack ) = ( scratch( "$name.trig", "\@prefix : <$NS> . $data{$name}\n" ), scratch("$name.pack") );
    push @stores, LT::Virtuoso->start->load( $dump, 'urn:unused' );
    ltcost_ok( 'pack', $dump, '-o', $pack );
    my $endpoint = $stores[-1]->url;
    $config .= <<"CONF";
ProxyPass /plain/$name $endpoint
<Location /module/$name>
    ProxyPass $endpoint
    LTCostEngine On
    LTCostPolicy route
    LTCostEndpointCheck $endpoint 1
    LTCostPack $pack
</Location>
CONF
}
my $log   = scratch( 'routes.log', '' );
my $httpd = LT::Httpd->start( qq(${config}CustomLog $log "%{X-LT-Cost-Route}o"\n), checked => 1 );

sub rows_of ( $way, $query ) {
    my @urls = map { $httpd->url("/$way/$_") } @names;
    return [ split /\n/, run_ok( 'node', root('t/tools/comunica.js'), "PREFIX : <$NS> $query", @urls ) ];
}

for my $query (
    'SELECT * { ?p :bornIn ?t . ?t :label ?l FILTER(LANG(?l) = "de") }',
    'SELECT * { :p1 :knows ?p . ?p :bornIn ?t . ?t :in ?c OPTIONAL { ?t :people ?n } }',
    'SELECT ?c (COUNT(?p) AS ?n) { ?p :age ?a ; :bornIn/:in ?c FILTER(?a > 25) } GROUP BY ?c',
    'SELECT * { ?x :name ?n }',
    'SELECT * { GRAPH ?g { :p1 :bornIn ?t } GRAPH ?h { ?t :people ?n } }',
  )
{
    my $expected = rows_of( plain => $query );
    cmp_ok scalar @$expected, '>', 1, "there are rows: $query";
    is_deeply rows_of( module => $query ), $expected, '... and the same through the module';
}

$httpd->stop;
my %routes;
$routes{$_}++ for split /\n/, read_file($log);
note "$_: $routes{$_}" for sort keys %routes;
cmp_ok $routes{traversal}, '>', 2 * ( $routes{endpoint} // 0 ), 'most of its requests were rerouted';
done_testing;
