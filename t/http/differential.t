# Random queries, by traversal and at Virtuoso. LT_SEED and LT_QUERIES make other or longer runs.
use v5.36;
use Test::More;
use LT::Client;
use LT::Random;
use LT::Results;
use LT::Site;
use LT::Util;
use LT::Virtuoso;

my ( $seed, $count ) = ( $ENV{LT_SEED} // 1, $ENV{LT_QUERIES} // 2500 );
srand $seed;
my $prefix = 'http://random.example/';
my $virtuoso = LT::Virtuoso->start;

# What is not rerouted here gets a 404, and does not trouble Virtuoso.
my $site = LT::Site->start( dump => scratch( 'random.ttl', random_graph($prefix) . ':year :p "2001"^^xsd:gYear .' ), prefix => $prefix, virtuoso => $virtuoso, config => <<"CONF" );
<Location /alone>
    LTCostEngine On
    LTCostPolicy route
    LTCostThreshold 1000000
    LTCostEndpointCheck @{[ $virtuoso->url ]} 3600
</Location>
CONF
my $url = $site->url('/alone');
wait_until( sub { get_query( $url, "ASK { <${prefix}n0> ?p ?o }" )->content =~ /RETVAL/ } );

# Rare faults of Virtuoso's that other seeds find, each beside a query like it that is rerouted.
for my $pair (
    [ ':n1 :name ?v FILTER(STRLEN(?v) != :n4)',                    ':n1 :age ?v FILTER(DATATYPE(?v) != :n4)' ],
    [ ':n1 :knows ?v OPTIONAL { :n2 :near/:age ?w } FILTER(!BOUND(?w))', ':n1 :knows ?v OPTIONAL { ?v :near/:age ?w } FILTER(!BOUND(?w))' ],
    [ ':n1 ?p ?v VALUES ?p { "a" 42 }',                            ':n1 ?p ?v VALUES ?p { :knows :likes }' ],
    [ map { "VALUES ?s { :n1 } ?s :knows ?v OPTIONAL { ?s :near ?w } $_" } 'FILTER EXISTS { ?s :likes ?x }', '' ],
    [ map { ":n6 :knows ?v FILTER($_) ?v :knows :n9 OPTIONAL { ?v :age ?n }" } 'isBlank(?v) && ?v = :n4', 'isIRI(?v) && ?v = :n4' ],
    [ map { "?v (:likes|^:near)/:knows :n5 FILTER(STR(?v) = $_) OPTIONAL { ?v :age ?n }" } '"dog"@en', '"dog"' ],
    [ map { "?v :near :n4 OPTIONAL { ?v :label ?n } FILTER(?n != 'colour'\@en-GB) $_" } 'OPTIONAL { ?v :age ?a }', '' ],
  )
{
    my @reasons = map { get_query( $url, "PREFIX : <$prefix> SELECT * { $_ }" )->header('X-LT-Cost-Reason') } @$pair;
    is "@reasons", 'dialect cheap', $pair->[0];
}

is get_query( $url, "PREFIX : <$prefix> SELECT (STR(?v) AS ?t) { :n0 :knows ?v BIND(STR(?v) AS ?s) } ORDER BY ?s ?v ?t" )->header('X-LT-Cost-Reason'),
    'dialect', 'two sort keys that are one expression';

is get_query( $url, "ASK { <${prefix}year> <${prefix}p> '2001-01-01'^^<http://www.w3.org/2001/XMLSchema#date> }" )->header('X-LT-Cost-Reason'),
    'value', 'a year, which Virtuoso matches with its first day';

my ( %reasons, %rerouted, @differences, $empty );
my @features = ( qw(OPTIONAL UNION FILTER BIND VALUES DISTINCT ORDER LIMIT OFFSET COUNT GROUP HAVING MINUS EXISTS ASK CONSTRUCT DESCRIBE REGEX LANG xsd:date / ^: |) );
local $LT::Client::TIMEOUT = 5;
for ( 1 .. $count ) {
    my ( $query, $type, $ordered ) = random_query($prefix);
    my $ours = post_query( $url, $query, headers => { Accept => $type } );
    $reasons{ $ours->header('X-LT-Cost-Reason') // 'lost' }++;
    next if $ours->code != 200;
    my $theirs = post_query( $virtuoso->url, $query, headers => { Accept => $type } );

    # Virtuoso fails on some valid queries, and dies of a few. Then it has no answer to compare.
    if ( $theirs->code != 200 ) {
        $reasons{'(of which Virtuoso fails)'}++;
        note $query =~ s/\A.*\n//r, "\n  ", substr $theirs->content =~ s/\n.*//sr, 0, 150;
        $virtuoso->crash->resume if $theirs->header('Client-Warning');
        next;
    }
    my $body = $query =~ s/\A.*\n//r;
    my ( $got, $expected ) = map { answer_of( $_, $ordered ) } $ours, $theirs;
    push @differences, [ $body, $got, $expected ] if $got ne $expected;
    $got =~ /blank nodes\z/ ? $empty++ : $rerouted{$_}++ for grep { index( $body, $_ ) >= 0 } @features;
}

diag "seed $seed: " . join ', ', map { "$reasons{$_} $_" } sort { $reasons{$b} <=> $reasons{$a} } keys %reasons;
is scalar @differences, 0, "no rerouted answer differs from Virtuoso's";
for my $difference ( grep { defined } ( sort { length $a->[0] <=> length $b->[0] } @differences )[ 0 .. 39 ] ) {
    my ( $query, @answers ) = @$difference;
    my %balance;
    $balance{$_}++ for split /\n/, $answers[0];
    $balance{$_}-- for split /\n/, $answers[1];
    my @lines = map { "  $balance{$_}: " . substr s{$prefix|http://www.w3.org/2001/XMLSchema}{}gr, 0, 150 } grep { $balance{$_} } sort keys %balance;
    diag join "\n", $query, @lines ? grep { defined } ( grep { /^  \d/ } @lines )[0], ( grep { /^  -/ } @lines )[0] : '  the order differs';
}
cmp_ok $reasons{cheap} / $count, '>', 0.3, 'a good share was rerouted';
is $reasons{lost}, undef, 'each query got a route';
ok $empty, '... some with empty answers';
is_deeply [ grep { !$rerouted{$_} } @features ], [], '... and each operator with rows';

$site->httpd->stop;
done_testing;
