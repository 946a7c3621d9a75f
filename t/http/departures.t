# Each rule's example: the rule holds it back, and without the rules Virtuoso's answer would differ.
# In a release that the example is not meant for, or that is unknown, clients must still get Virtuoso's answer.
use v5.36;
use HTTP::Response;
use Test::More;
use LT::Client;
use LT::Departures;
use LT::Httpd;
use LT::Results;
use LT::Util;
use LT::Virtuoso;

my @rules    = rules();
my @examples = examples();
my $turtle   = join '', map { $_->{data} } grep { !$_->{graphs} } @examples;
my $virtuoso = LT::Virtuoso->start->load( scratch( 'examples.ttl', $turtle ), $EXAMPLES );
my $server   = get_query( $virtuoso->url, 'ASK {}' )->header('Server');
my $release  = release_of($server);

for my $example ( grep { $_->{graphs} } @examples ) {
    my $dump = scratch( 'example.trig', $example->{data} );
    $virtuoso->load( $dump, $EXAMPLES );
    ltcost_ok( 'pack', $dump, '-o', $example->{pack} = scratch('example.pack') );
}

my $cases    = join '', map { to_json( { %$_, server => $server } ) . "\n" } @examples;
my @verdicts = json_lines( run_ok( root('build/departures'), '-', \$cases ) );
for my $example (@examples) {
    my ( $name, $verdict ) = ( $example->{name}, shift @verdicts );
    my $ours    = HTTP::Response->new( 200, 'OK', [ 'Content-Type' => $verdict->{type} ], $verdict->{body} );
    my $theirs  = post_query( $virtuoso->url, $example->{query}, headers => { Accept => $example->{format} } );
    my $ordered = $example->{query} =~ /ORDER BY/;
    my $departs = defined $verdict->{body} && answer_of( $ours, $ordered ) ne answer_of( $theirs, $ordered );
    if ( $release && ( $example->{only_in} // $release ) eq $release ) {
        is $verdict->{rule}, $name, "$name holds its example back";
        my $status = $example->{refused} ? 400 : 200;
        ok( $departs && $theirs->code == $status, "... and $release departs from the standard on $name" )
          or diag answer_of($theirs);
    }
    else {
        ok $verdict->{rule} || ( defined $verdict->{body} && !$departs ),
          "the example of $name is held back, or has the same answer";
    }
}
diag sprintf "%d rules, of which %d are Virtuoso's own", scalar @rules, scalar @examples;

my %named = map { $_->{name} => 1 } @rules;
is scalar keys %named, scalar @rules, 'each rule has a name of its own';
is_deeply [ grep { $_->{only_in} && !is_release( $_->{only_in} ) } @examples ], [], 'examples name known releases';
my $manual = read_file( root('docs/departures.md') );
is_deeply [ split /\n/, $manual ], [ split /\n/, with_tables( $manual, @rules ) ],
  'the manual lists the rules as they are; `make departures` rewrites its tables';

# What holds a query back is named wherever the query is explained.
my $httpd = LT::Httpd->start( <<"CONF" );
LogLevel ltcost:debug
LTCostDereference $EXAMPLES http://127.0.0.1:@{[ free_port() ]}/
LTCostPolicy route
<Location /sparql>
    ProxyPass @{[ $virtuoso->url ]}
    LTCostEngine On
</Location>
<Location /explain>
    SetHandler ltcost-explain
</Location>
CONF
for my $case ( [ rule => 'kept-in', 'BIND(?o IN (1, 2) AS ?b)' ], [ operator => 'RAND', 'FILTER(?o < RAND())' ] ) {
    my ( $field, $name, $pattern ) = @$case;
    my $query = "SELECT * { <${EXAMPLES}a> <${EXAMPLES}p> ?o $pattern }";
    is( ( estimate_all( [$query] ) )[0]{$field}, $name, "estimate names the $field" );
    like ltcost_ok( 'estimate', \$query ), qr/\Q$name/, '... in words too';
    is from_json( get_query( $httpd->url('/explain'), $query )->content )->{$field}, $name, '... and so does explain';
    get_query( $httpd->url('/sparql'), $query );
    ok wait_until( sub { $httpd->error_log =~ /ltcost:debug.*\Q$name/ }, 5 ), '... and the debug log';
}
$httpd->stop;
done_testing;
