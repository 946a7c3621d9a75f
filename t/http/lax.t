# What real clients write beyond the standard, or where it leaves the answer open, against Virtuoso: lax columns,
# hidden sort keys, languages in ORDER BY, further casts and graphs as tables. LT_SEED chooses the data and the formats.
use v5.36;
use Test::More;
use LT::Client;
use LT::Random;
use LT::Results;
use LT::Site;
use LT::Util;
use LT::Virtuoso;

srand( $ENV{LT_SEED} // 1 );
my $prefix   = 'http://lax.example/';
my $rerouted = '200 traversal cheap';
my @tables   = ( $JSON, qw(application/sparql-results+xml text/csv text/tab-separated-values) );

sub pick (@choices) { return $choices[ rand @choices ] }

sub label ($number) {
    my $text = pick( qw(a Z Ä é Жук 東京), '', 'a text that is too long to be inlined ' ) . $number;
    return "'$text'" . pick( '', map { "\@$_" } qw(fi de en en-GB zh-Hans x-own aa) );
}

my $data = random_graph($prefix) . <<'DATA';
:all :has :n0, :n1, :n2, :n3, :n4, :n5, :n6, :n7, :n8, :n9, :n10, :n11, :n12, :n13 .
:club :has :ann, :bob, :eve, :joe .
:ann :age 30 ; :name 'Ann' ; :knows :bob, :eve, :joe ; :score 1, 9 ; :born '1990-01-02'^^xsd:date .
:bob :age 7 ; :name 'Böb'@de ; :knows :eve ; :score 5 ; :born '1980-01-02' .
:eve :age 7 ; :name 'Eve'@en ; :knows :ann, :bob ; :score 10 ; :born '2000-01-02T23:04:05'^^xsd:dateTime .
:joe :name 'Ann' ; :born '0800-12-25'@en .
:kinds a :Kind ; :p :ann, [], 'a "b"\nü😀', 'x'@en, 'y'^^xsd:string, 'z'^^:own, 5, 2.5, 1.23456789e0, true,
    '1.1'^^xsd:float, '7'^^xsd:int, '2001'^^xsd:gYear, '2001-02-03T04:05:06.5+00:00'^^xsd:dateTime .
[] :p :kinds .
:texts a :Kind ; :p ' a  é '^^xsd:token, 'a\tb '^^xsd:normalizedString, 'EN'^^xsd:language, '007'^^xsd:NCName ;
    :q '2013-06-21T09:49:32.573880'^^xsd:datetime .
:staff :p :ann, <urn:5>, 60000, '70000', 'many', '80000'@en, 5.5, '7'^^xsd:int, '90000'^^:own .
DATA
$data .= ":many :has :m$_ . :m$_ :rank @{[ int rand 400 ]} ; :label @{[ label($_) ]} .\n" for 1 .. 3000;
$data .= ":few :label @{[ label($_) ]} .\n"                                               for 1 .. 40;

my $endpoint = LT::Virtuoso->shared->url;
my $site     = LT::Site->start( dump => scratch( 'lax.ttl', $data ), prefix => $prefix, pack => 1, config => <<"CONF" );
ProxyPass /unchecked $endpoint
ProxyPass /strict $endpoint
ProxyPass /redirect $endpoint
<LocationMatch ^/(unchecked|strict|redirect)>
    LTCostEngine On
    LTCostPolicy route
</LocationMatch>
<Location /strict>
    LTCostDialect strict
</Location>
<Location /redirect>
    LTCostBackend redirect http://127.0.0.1:@{[ free_port() ]}/
</Location>
CONF

sub ask ( $path, $query, $type = $JSON, @params ) {
    my $prologue = "PREFIX : <$prefix> PREFIX xsd: <http://www.w3.org/2001/XMLSchema#>";
    return get_query( $site->url($path), "$prologue $query", headers => { Accept => $type }, params => \@params );
}

# Each ORDER BY here leaves no ties between rows that differ.
sub lines_of ( $query, $response ) {
    return split /\n/, answer_of( $response, scalar $query =~ /ORDER BY/ );
}

sub agrees ( $query, @request ) {
    my ( $ours, $theirs ) = map { ask( $_, $query, @request ) } '/sparql', '/plain';
    return is_deeply [ route_of($ours), lines_of( $query, $ours ) ], [ $rerouted, lines_of( $query, $theirs ) ],
      "$query (@request)";
}

sub stays ( $reason, $query, $path = '/sparql', @request ) {
    return like route_of( ask( $path, $query, @request ) ), qr/ endpoint $reason\z/, "$reason at $path: $query";
}

# Fills in P with each predicate of the random graph. Whatever is rerouted must have Virtuoso's answer.
sub agree_on_all_values ( $name, @templates ) {
    my ( @differences, $tried, $given );
    for my $template (@templates) {
        for my $predicate (qw(knows name label age score weight born seen flag note any absent)) {
            my ( $query, $type ) = ( $template =~ s/\bP\b/:$predicate/gr, pick(@tables) );
            my $ours = ask( '/sparql', $query, $type );
            $tried++;
            next if route_of($ours) ne $rerouted;
            $given++;
            my @answers = map { join "\n", lines_of( $query, $_ ) } $ours, ask( '/plain', $query, $type );
            push @differences, join "\n", $query, map { substr $_, 0, 600 } @answers if $answers[0] ne $answers[1];
        }
    }
    is join( "\n\n", @differences ), '', "$name: no answer differs from Virtuoso's";
    return cmp_ok $given / $tried, '>', 0.2, "... and $given of $tried are rerouted";
}

my $labels = 'SELECT ?l { :few :label ?l } ORDER BY ?l';
ok wait_until( sub { route_of( ask( '/sparql', $labels ) ) eq $rerouted } ), 'a check learns the order of languages';

# Columns
my $club = ':club :has ?v';
my @lax  = (
    "SELECT COUNT(*) { $club }",
    "SELECT COUNT(DISTINCT ?n) { $club . ?v :age ?n }",
    "SELECT ?v, STR(?v), ?n + 1, ?n -1, 'a' { $club . ?v :age ?n }",
    "SELECT ?n COUNT(?v) (MAX(?s)) { $club . ?v :age ?n ; :score ?s }",
    "SELECT ?n (COUNT(*) AS ?c) { $club OPTIONAL { ?v :age ?n } }",
    "SELECT ?v COUNT(?w) { $club . ?v :absent ?w }",
    "SELECT DISTINCT ?v { $club . ?v :knows ?w } ORDER BY DESC(COUNT(?w)) OFFSET 0 LIMIT 1",
    "SELECT (COUNT(DISTINCT ?w) AS ?w) { $club . ?v :knows ?w }",
    "SELECT ?v (COUNT(?w) AS ?w) { $club . ?v :knows ?w } GROUP BY ?v ORDER BY DESC(?w)",
    "SELECT (STR(?n) AS ?n) { $club . ?v :name ?n }",
    "SELECT (0 - ?n AS ?n) { $club . ?v :age ?n FILTER(?n > 0) } ORDER BY ?n",
    "SELECT ?v ?n ?v ?n ?v { $club OPTIONAL { ?v :name ?n } } LIMIT 10",
);
for my $query (@lax) {
    agrees( $query, $_ ) for @tables;
    stays( unparsed => $query, '/strict' ) if $query !~ /\?v \?n \?v/;
    stays( operator => $query, '/redirect' );
}
stays( extension => $_ )
  for "SELECT ?v ?w COUNT(*) { $club . ?v :knows ?w } GROUP BY ?v",
  "SELECT ?v { $club . ?v :knows ?w } HAVING(COUNT(?w) > 1)",
  "SELECT STR(?v) COUNT(*) { $club }",
  "SELECT * { { SELECT COUNT(*) { $club } } }",
  "SELECT (SUM(?n) AS ?n) (MAX(?n) AS ?m) { $club . ?v :age ?n }",
  "SELECT (STR(?v) AS ?v) { $club } GROUP BY ?v",
  "SELECT (COUNT(?v) AS ?v) { $club } ORDER BY ASC(COUNT(?v))",
  "SELECT ?v { $club } GROUP BY ?v ORDER BY COUNT(*)",
  "SELECT (?n) -1 { :ann :age ?n }",
  "SELECT DISTINCT ?v ?v { $club }",
  "SELECT ?v ?v { $club } ORDER BY ?v",
  "SELECT ?v ?v__1 ?v { $club . ?v :age ?v__1 }";
stays( dialect => "SELECT ?v COUNT(*) { $club . ?v :knows ?w } ORDER BY ?w" );

my @patterns = ( ':all :has ?v . ?v P ?x', ':all :has ?v OPTIONAL { ?v P ?x }', ':all :has ?w . ?w :knows ?v . ?v P ?x',
    '{ :n1 :knows ?v . ?v P ?x } UNION { :n2 :likes ?v . ?v P ?x }' );

sub on_patterns (@templates) {
    my @queries;
    for my $pattern (@patterns) {
        push @queries, map { s/[{][}]/{ $pattern }/r } @templates;
    }
    return @queries;
}

agree_on_all_values(
    'lax columns',
    on_patterns(
        'SELECT ?x COUNT(*) {}',
        'SELECT ?v MAX(?x) COUNT(DISTINCT ?x) {}',
        'SELECT ?v ?x COUNT(?x) {} ORDER BY ?v ?x LIMIT 5',
        'SELECT DISTINCT ?v {} ORDER BY DESC(COUNT(?x)) ?v LIMIT 3',
        'SELECT ?x {} ORDER BY ASC(COUNT(DISTINCT ?v)) ?x',
        'SELECT ?v (SUM(?x) AS ?x) {}',
        'SELECT ?v (COUNT(?x) AS ?x) {} ORDER BY ?x ?v LIMIT 4',
        'SELECT ?v STR(?x) isLiteral(?x) {}',
        'SELECT DISTINCT (STR(?x) AS ?x) {} ORDER BY DESC(?x)',
        'SELECT (LANG(?x) AS ?x) ?v {}',
        'SELECT (?x AS ?v) {} ORDER BY ?v LIMIT 6',
        'SELECT (?x AS ?x) {}',
        'SELECT ?x ?v ?x {}',
    )
);

# DISTINCT with a sort key that is no column
my $scores = "SELECT DISTINCT ?v { $club . ?v :score ?s } ORDER BY DESC(?s)";
agrees("SELECT DISTINCT ?v { $club . ?v :age ?n ; :knows ?w } ORDER BY ?n DESC(?v)");
agrees("SELECT DISTINCT ?v { $club OPTIONAL { ?v :age ?n } } ORDER BY DESC(?n) ?v");
agrees("SELECT DISTINCT ?v { :many :has ?v . ?v :rank ?r } ORDER BY DESC(?r) ?v $_") for '', 'LIMIT 9 OFFSET 70';
agrees("$scores LIMIT 1");
stays( dialect => "$scores LIMIT 1", '/redirect' );
stays( value => "$scores $_" ) for '', 'LIMIT 2', 'LIMIT 1 OFFSET 2';
stays( value => 'SELECT DISTINCT ?r { :many :has ?v . ?v :rank ?r } ORDER BY ?v LIMIT 5' );
stays( order => "SELECT DISTINCT ?v { $club . ?v :age ?n } ORDER BY ?n LIMIT 1" );
agree_on_all_values(
    'hidden sort keys',
    on_patterns(
        map { ( "SELECT DISTINCT ?v {} ORDER BY $_", "SELECT DISTINCT ?x {} ORDER BY $_" ) } '?x ?v',
        'DESC(?x) ?v LIMIT 1', 'DESC(?v) ?x LIMIT 2', 'STR(?x) ?v ?x LIMIT 1 OFFSET 1'
    )
);

# Languages
for my $where ( ':few :label ?l', ':many :has ?v . ?v :label ?l' ) {
    for my $modifiers ( '?l', 'DESC(?l)', '?l LIMIT 25', 'DESC(?l) LIMIT 20 OFFSET 15' ) {
        agrees( "SELECT $_ { $where } ORDER BY $modifiers", pick(@tables) ) for '?l', 'DISTINCT ?l', '*';
    }
}
agrees( 'SELECT DISTINCT ?p ?l ?s { { :few ?p ?l } UNION { ?s ?p :few } } ORDER BY (!BOUND(?l)) ?p ?l ?s', $_ )
  for @tables;
agrees('SELECT ?l (COUNT(*) AS ?n) { :many :has ?v . ?v :label ?l } GROUP BY ?l ORDER BY ?l LIMIT 900');
stays( value => $labels, $_ ) for '/unchecked', '/strict';
stays( value => "SELECT ?l { $club . ?v :name ?l FILTER(LANG(?l) != '') } ORDER BY LCASE(?l)" );
agree_on_all_values(
    'sorted values',
    on_patterns( map { "SELECT $_" } '* {} ORDER BY ?x ?v ?w', 'DISTINCT ?x {} ORDER BY DESC(?x) LIMIT 7' ),
    on_patterns(
        'SELECT ?x { { SELECT DISTINCT ?x {} ORDER BY ?x LIMIT 6 } }',
        'SELECT ?x { { SELECT DISTINCT ?x {} } } ORDER BY ?x LIMIT 6',
        'SELECT DISTINCT (?x AS ?y) {} ORDER BY ?y OFFSET 2',
        'SELECT DISTINCT ?v ?x {} ORDER BY ?v DESC(?x) LIMIT 9',
        'SELECT ?x (COUNT(*) AS ?n) {} GROUP BY ?x ORDER BY ?n ?x LIMIT 6',
        'SELECT ?v { { SELECT DISTINCT ?v {} ORDER BY ?x ?v LIMIT 1 } }',
    ),
    'SELECT ?x { VALUES ?x { "cat"@en "chat"@fr "Katze"@de } ?v P ?x } ORDER BY ?x',
    'SELECT ?y { :all :has ?v OPTIONAL { ?v P ?x } BIND(COALESCE(?x, "cat"@fr) AS ?y) } ORDER BY ?y',
);

# Casts
my $born = "$club . ?v :born ?d";
agrees( "SELECT ?v (xsd:date(?d) AS ?day) { $born }", $_ ) for @tables;
agrees("SELECT DISTINCT ?v { $born } ORDER BY DESC(xsd:date(?d)) LIMIT 2");
agrees("SELECT ?v { $born FILTER(xsd:date(?d) $_ '2000-01-02'^^xsd:date) }") for qw(= != < >=);
agrees("SELECT (xsd:dateTime(?d) AS ?t) { :ann :born ?d FILTER(?d > xsd:date('1985-01-01')) }");
for my $cast (qw(xsd:int xsd:integer xsd:double)) {
    agrees("SELECT ?x ($cast(?x) AS ?n) { :staff :p ?x }");
    agrees("SELECT ?x { :staff :p ?x FILTER($cast(?x) $_ 60000) } ORDER BY DESC($cast(?x))") for qw(< >= !=);
}
stays( value    => 'SELECT (xsd:date(?n) AS ?d) { :ann :age ?n }' );
stays( operator => "SELECT (xsd:date(?d) AS ?day) { $born }", '/strict' );
agree_on_all_values(
    'casts',
    map { "SELECT $_" =~ s/[{]/{ :n@{[ int rand 14 ]} P ?x/r } (
        '(xsd:date(?x) AS ?d) (xsd:dateTime(?x) AS ?t) {}',
        '(STR(xsd:date(?x)) AS ?d) (YEAR(xsd:date(?x)) AS ?y) {}',
        'DISTINCT ?d { BIND(xsd:date(STR(?x)) AS ?d) } ORDER BY ?d',
        '?x { FILTER(xsd:date(?x) > "1985-12-31"^^xsd:date) }',
        '?x { FILTER(xsd:dateTime(?x) <= "1986-01-01T00:00:00"^^xsd:dateTime) }',
        '?x { FILTER(?x = xsd:date("2010-05-05")) }',
        '(xsd:int(?x) AS ?n) {}',
        '?x { FILTER(xsd:int(?x) > 2) }',
        '(MAX(xsd:date(?x)) AS ?d) {}',
    ) x 4
);

# Datatypes that it keeps as texts
agrees( 'SELECT ?x (STR(?x) AS ?s) { :texts ?p ?x }', $_ ) for @tables;
agrees( 'DESCRIBE :texts', $_ ) for qw(text/turtle text/plain application/rdf+xml application/rdf+json);

# Graphs in the formats of solutions
for my $query ( 'DESCRIBE :kinds', 'DESCRIBE :nothing', "CONSTRUCT { ?v :p [ :q ?n ] } { $club . ?v :name ?n }" ) {
    agrees( $query, $_ ) for $JSON, 'text/csv', "$JSON, text/turtle;q=0.5";
    agrees( $query, '*/*', format => $_ ) for 'json', 'csv', $JSON;
    agrees( $query, $JSON, callback => 'f' );
}
stays( format => 'CONSTRUCT WHERE { :ann :age ?n }', $_ ) for '/strict', '/redirect';

# The audit reads such answers too.
my @audited = ( [ $labels, 'json' ], [ $lax[-1], 'json' ], map { [ 'DESCRIBE :kinds', $_ ] } qw(json csv) );
my @forms   = map { form( query => "PREFIX : <$prefix> $_->[0]", format => $_->[1] ) } @audited;
my $log     = join '', map { qq{127.0.0.1 - - [01/Jan/2020:00:00:00 +0000] "GET /sparql?$_ HTTP/1.1" 200 1\n} } @forms;
like ltcost_ok( 'replay', scratch( 'lax.log', $log ), '--pack', $site->pack_file, '--verify', '--endpoint', $endpoint ),
  qr/4 the same, 0 different/, 'replay --verify compares them';

$site->httpd->stop;
done_testing;
