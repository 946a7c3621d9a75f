# Each rule's example: the rule holds it back, and without the rules Virtuoso's answer would differ.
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
my $virtuoso = LT::Virtuoso->start->load( scratch( 'examples.ttl', join '', map { $_->{data} } @examples ), $EXAMPLES );

my @verdicts = json_lines( run_ok( root('build/departures'), '-', \join '', map { to_json($_) . "\n" } @examples ) );
for my $example (@examples) {
    my $verdict = shift @verdicts;
    my $ours    = HTTP::Response->new( 200, 'OK', [ 'Content-Type' => $verdict->{type} ], $verdict->{body} );
    my $theirs  = post_query( $virtuoso->url, $example->{query}, headers => { Accept => $example->{format} } );
    is $verdict->{rule}, $example->{name}, "$example->{name} holds its example back";
    my $ordered = $example->{query} =~ /ORDER BY/;
    my $departs = defined $verdict->{body} && $theirs->code == 200 && answer_of( $ours, $ordered ) ne answer_of( $theirs, $ordered );
    ok( $departs, '... and Virtuoso departs there' ) or diag answer_of($theirs);
}
diag sprintf '%d rules, %d with an example', scalar @rules, scalar @examples;

my %named = map { $_->{name} => 1 } @rules;
is scalar keys %named, scalar @rules, 'each rule has a name of its own';
my ($tables) = read_file( root('docs/departures.md') ) =~ /(^\#\#\ Forms.*)/msx;
is_deeply [ grep { /\A[|] `/ } split /\n/, $tables ], [ map { manual_row($_) } @rules ], 'the manual lists them as they are';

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
