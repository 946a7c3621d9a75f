# The strict dialect in front of a conforming endpoint, Oxigraph. LT_SEED and LT_QUERIES make other
# or longer runs.
use v5.36;
use Test::More;
use List::Util qw(sum0 uniq);
use LT::Client;
use LT::Httpd;
use LT::Oxigraph;
use LT::Random;
use LT::Results;
use LT::Util;

my ( $seed, $count ) = ( $ENV{LT_SEED} // 1, $ENV{LT_QUERIES} // 1000 );
srand $seed;
my ( $prefix, $documents_port ) = ( 'http://random.example/', free_port() );
my $data = scratch( 'random.ttl', random_graph($prefix) . qq(:feed :name "a\\fb" . :tab :name "a\\u000Bb" . :space :name "a b" .\n) );
my $oxigraph = LT::Oxigraph->start($data);
my $endpoint = $oxigraph->url;

# Oxigraph stores "+08" as 8, so the documents are made from its own dump.
my ( $dump, $published ) = ( scratch( 'store.nt', http( GET => $oxigraph->url('/dump') )->content ), scratch('published') );
ltcost_ok( 'publish', $dump, '--prefix', $prefix, '-o', $published );
my $httpd = LT::Httpd->start( <<"CONF", modules => [qw(rewrite headers)] );
Listen 127.0.0.1:$documents_port
<VirtualHost *:$documents_port>
    Include $published/httpd.inc
</VirtualHost>
<Location /sparql>
    ProxyPass $endpoint
    LTCostEngine On
    LTCostPolicy route
    LTCostDialect strict
    LTCostThreshold 1000000
    LTCostDereference $prefix http://127.0.0.1:$documents_port/
</Location>
CONF
my $url = $httpd->url('/sparql');

my $lookup = "SELECT * { <${prefix}space> ?p ?o }";
for (
    [ cheap => $JSON ], [ cheap => "$JSON, */*;q=0.1" ], [ format => undef ], [ format => '*/*' ], [ format => 'text/*' ],
    [ format => "$JSON, application/sparql-results+xml" ], [ format => "$JSON, */*" ], [ format => 'application/json' ],
    [ format => "$JSON;charset=utf-16" ], [ parameter => $JSON, format => 'xml' ], [ parameter => $JSON, timeout => 1 ],
  )
{
    my ( $reason, $accept, @params ) = @$_;
    my ( $ours, $theirs ) = map { get_query( $_, $lookup, headers => { Accept => $accept }, params => \@params ) } $url, $endpoint;
    is_deeply [ $ours->header('X-LT-Cost-Reason'), scalar $ours->content_type ], [ $reason, scalar $theirs->content_type ], "$reason: " . ( $accept // 'no Accept' ) . " @params";
}

for ( [qw(space s traversal)], [qw(feed s endpoint)], [qw(feed S endpoint)], [qw(tab s endpoint)] ) {
    my ( $subject, $class, $route ) = @$_;
    my ( $ours, $theirs ) = map { get_query( $_, "ASK { <$prefix$subject> ?p ?o FILTER REGEX(?o, 'a\\\\${class}b') }" ) } $url, $endpoint;
    is_deeply [ $ours->header('X-LT-Cost-Route'), meaning($ours) ], [ $route, meaning($theirs) ], "\\$class on a $subject";
}

for ( [ 8 => 'cheap' ], [ '-0.5' => 'cheap' ], map { [ $_ => 'value' ] } qw(+8 08 2.50 1e3), '"17"^^xsd:int', '"1"^^xsd:boolean', 'LANG("a"@en-GB)' ) {
    my ( $value, $reason ) = @$_;
    my $query = "PREFIX xsd: <http://www.w3.org/2001/XMLSchema#> SELECT ?v { <${prefix}space> ?p ?o BIND($value AS ?v) }";
    my ( $ours, $theirs ) = map { get_query( $_, $query ) } $url, $endpoint;
    is_deeply [ $ours->header('X-LT-Cost-Reason'), meaning($ours) ], [ $reason, meaning($theirs) ], "$reason: $value";
}

# The standard leaves open the charset parameter, the labels of blank nodes, which cells of CSV are
# quoted, whether TSV abbreviates numbers, the order of the columns of SELECT *, the case of language
# tags, and whether xsd:string is written.
sub plain_cell ( $type, $cell ) {
    $cell =~ s/(\Aliteral\||"@)([a-z]+-[A-Z]+)/$1\L$2/;
    $cell =~ s/\^\^<[^>]*\#string>|(?<=\Aliteral\|)[^|]*\#string//;
    return '_:' if $cell =~ /\A(?:bnode\||_:\w+\z)/ && $type !~ /turtle|triples|rdf/;
    return $cell =~ s/\A"(.*)"\z/$1 =~ s{""}{"}gr/ser if $type =~ /csv/;
    return $cell =~ s/\A"([-\d.eE]+|true|false)"\^\^<[^>]*\#(?:integer|decimal|boolean)>\z/$1/r if $type =~ /tab-separated/;
    return $cell =~ s/(?<![\w\/])_:\w+/_:/gr;
}

sub meaning ( $response, $ordered = 0 ) {
    return $response->code . ' ' . $response->content if $response->code != 200;
    my $type    = $response->content_type;
    my $results = read_results( $type, $type =~ /csv/ ? $response->content =~ s/\r\n/\n/gr : $response->content );
    return "$type $results->{boolean}" if $results->{boolean};
    my @names   = map { plain_cell( $type, $_ ) } @{ $results->{names} };
    my @columns = @names ? sort { $names[$a] cmp $names[$b] } 0 .. $#names : 0;
    my @rows    = map { join "\t", map { plain_cell( $type, $_ // '' ) } @$_[@columns] } @{ $results->{rows} };
    return join "\n", "$type @{[ sort @names ]}", $ordered ? @rows : sort @rows;
}

# Where Oxigraph departs from the standard, the name of that fault. Each time, its own answer to
# another query must show that ours is right.
sub fault_of_oxigraph ( $query, $type, $ordered, $got, $expected ) {
    my $ask = sub ($text) { meaning( post_query( $endpoint, $text, headers => { Accept => $type } ), $ordered ) };
    return 'no repeats from a|b' if $ask->( with_unions($query) ) eq $got;

    # An aggregate without GROUP BY has one row, even over no solutions.
    my ( $prologue, $where ) = $query =~ /\A(.*\n)SELECT (?:DISTINCT )? ?\((?:COUNT|SUM)\([^()]*\) AS \?\w+\) (\{.*\})[^{}]*\z/s or return;
    return if $expected =~ /\n/ || $got !~ /\A.*\n(?:.*\|)?0\z/ || $query =~ /(?:LIMIT 0|OFFSET \d+)\z/;
    return from_json( post_query( $endpoint, "${prologue}ASK $where" )->content )->{boolean} ? undef : 'no row for a count of nothing';
}

my ( %reasons, %rerouted, %excused, @differences );
my @features = qw(OPTIONAL UNION FILTER BIND VALUES DISTINCT ORDER LIMIT COUNT GROUP MINUS EXISTS CONSTRUCT REGEX);
for ( 1 .. $count ) {
    my ( $query, $type, $ordered ) = random_query($prefix);
    my $ours = post_query( $url, $query, headers => { Accept => $type } );
    $reasons{ $ours->header('X-LT-Cost-Reason') // 'lost' }++;
    next if ( $ours->header('X-LT-Cost-Route') // '' ) ne 'traversal';
    my ( $got, $expected ) = map { meaning( $_, $ordered ) } $ours, post_query( $endpoint, $query, headers => { Accept => $type } );
    my $fault = $got ne $expected && fault_of_oxigraph( $query, $type, $ordered, $got, $expected );
    $excused{$fault}++ if $fault;
    push @differences, [ $query =~ s/\A.*\n//r, $got, $expected ] if $got ne $expected && !$fault;
    $rerouted{$_}++ for grep { $got =~ /\n/ && index( $query, $_ ) >= 0 } @features;
}

diag "seed $seed: " . join ', ', map { "$reasons{$_} $_" } sort { $reasons{$b} <=> $reasons{$a} } keys %reasons;
is scalar @differences, 0, "no rerouted answer differs from Oxigraph's";
for my $difference ( grep { defined } ( sort { length $a->[0] <=> length $b->[0] } @differences )[ 0 .. 39 ] ) {
    my ( $query, @answers ) = @$difference;
    my %balance;
    $balance{$_}++ for split /\n/, $answers[0];
    $balance{$_}-- for split /\n/, $answers[1];
    my ($ours)   = grep { $balance{$_} > 0 } sort keys %balance;
    my ($theirs) = grep { $balance{$_} < 0 } sort keys %balance;
    diag "$query\n  only ours: @{[ $ours // '-' ]}\n  only theirs: @{[ $theirs // '-' ]}" =~ s{$prefix|http://www.w3.org/2001/XMLSchema}{}gr;
}
diag "Oxigraph's own faults: " . join ', ', map { "$excused{$_} $_" } sort keys %excused;
cmp_ok sum0( values %excused ) / $count, '<', 0.02, '... but for a few faults of its own';
cmp_ok $reasons{cheap} / $count, '>', 0.3, 'a good share was rerouted';
is $reasons{lost}, undef, 'each query got a route';
is_deeply [ grep { !$rerouted{$_} } @features ], [], '... and each operator was rerouted with rows';

$httpd->stop;
done_testing;
