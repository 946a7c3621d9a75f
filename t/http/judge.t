# The judge of the random tests takes a side only where one answer is right and the other is not.
use v5.36;
use HTTP::Response;
use Test::More;
use LT::Client;
use LT::Judge;
use LT::Util;

my $xsd   = 'http://www.w3.org/2001/XMLSchema#';
my $judge = LT::Judge->start( scratch( 'data.ttl', '<x:a> <x:p> 1, 2 ; <x:q> <x:b> ; <x:r> 2 .' ) );

sub table ( $name, @numbers ) {
    my @rows = map { +{ $name => { type => 'typed-literal', datatype => "${xsd}integer", value => "$_" } } } @numbers;
    my $body = to_json( { head => { vars => [$name] }, results => { bindings => \@rows } } );
    return HTTP::Response->new( 200, 'OK', [ 'Content-Type' => $JSON ], $body );
}

sub graph (@numbers) {
    my $body = join '', map { qq(<x:a> <x:p> "$_"^^<${xsd}integer> .\n) } @numbers;
    return HTTP::Response->new( 200, 'OK', [ 'Content-Type' => 'application/n-triples' ], $body );
}

my $select = 'SELECT ?v { <x:a> <x:p> ?v }';
my $sorted = "$select ORDER BY DESC(?v)";
my $path   = "PREFIX : <x:>\nSELECT ?v { :a :q*/:p ?v }";
my $links  = "PREFIX : <x:>\nSELECT ?v { :a !(:q|^:q) ?v . }";
my $ask    = 'ASK { <x:a> <x:p> 3 }';
my $copy   = 'CONSTRUCT WHERE { <x:a> <x:p> ?v }';
for (
    [ 1, 'a lost row',                   $select, table( v => 2, 1 ),    table( v => 1 ) ],
    [ 0, '... that the first has lost',  $select, table( v => 1 ),       table( v => 2, 1 ) ],
    [ 0, 'two wrong answers',            $select, table( v => 1 ),       table( v => 2 ) ],
    [ 0, 'only another spelling',        $select, table( v => 1, 2 ),    table( v => '01', 2 ) ],
    [ 0, 'only an order that is open',   $select, table( v => 1, 2 ),    table( v => 2, 1 ) ],
    [ 1, 'an order that is asked for',   $sorted, table( v => 2, 1 ),    table( v => 1, 2 ) ],
    [ 0, '... that the first ignores',   $sorted, table( v => 1, 2 ),    table( v => 2, 1 ) ],
    [ 0, 'a repeat in the first',        $select, table( v => 1, 1, 2 ), table( v => 1 ) ],
    [ 1, '... that may be a route',      $path,   table( v => 1, 1, 2 ), table( v => 1 ) ],
    [ 0, '... and is all that differs',  $path,   table( v => 1, 1, 2 ), table( v => 1, 2 ) ],
    [ 1, 'more repeats than links',      $links,  table( v => 1, 2, 2 ), table( v => 1, 1, 2, 2 ) ],
    [ 0, '... in the first',             $links,  table( v => 1, 1, 2, 2 ), table( v => 1, 2, 2 ) ],
    [ 1, 'a wrong yes',                  $ask,    table( __ASK_RETVAL => 0 ), table( __ASK_RETVAL => 1 ) ],
    [ 0, 'only another form of no',      $ask,    table( __ASK_RETVAL => 0 ), table('__ASK_RETVAL') ],
    [ 1, 'a lost triple',                $copy,   graph( 1, 2 ),         graph(1) ],
    [ 0, '... that the first has lost',  $copy,   graph(1),              graph( 1, 2 ) ],
    [ 0, 'an error',                     $select, table( v => 1, 2 ),    HTTP::Response->new(500) ],
  )
{
    my ( $expected, $name, $query, @responses ) = @$_;
    is $judge->sides_with_first( $query, $query eq $sorted, @responses ), $expected, $name;
}
done_testing;
