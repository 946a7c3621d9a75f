# Some rules let part of their kind through: those on text outside ASCII, on IF and COALESCE with numbers, on the
# types of numbers, and on the effort of a regular expression. What they let through must have Virtuoso's answer.
# LT_SEED chooses the cells of each matrix, and LT_SHARE how many (1 for all).
use v5.36;
use Test::More;
use LT::Matrix;

srand( $ENV{LT_SEED} // 1 );
my $share = $ENV{LT_SHARE} // 0.15;

my @texts = (
    '"Köln"', '"Köln"@de', '"Köln"^^xsd:string', '"Köln"^^:name', '<urn:Köln>', '"Жук"', '"Жук"@ru', '"東京 😀"@ja',
    '"Koln"', '"Köln", "Köln"@de', '"Kz", "Köln", "Ka", "Жук"',
);
my @numbers = ( qw(120 100 2.5 2.5e0), '"2.5"^^xsd:float' );
my @long    = map { ( qq("Ulm$_"), qq("Ulm$_"\@de) ) } map { ( 'a' x $_, 'ab ' x $_, 'ö' x $_ ) } 8, 20, 80, 160, 600;
my @types   = qw(integer int nonNegativeInteger decimal float double);
my @pairs   = map { pairs_with($_) } @types;
my @objects = ( @texts, @numbers, @long, @pairs );
my %index   = map { $objects[$_] => $_ } 0 .. $#objects;
my $matrix  = LT::Matrix->start(@objects);

sub number ( $digit, $type ) { return sprintf '"%d%s"^^xsd:%s', $digit, $type =~ /int/i ? '' : '.5', $type }

sub pairs_with ($type) {
    return map { number( 4, $type ) . ' ; :q ' . number( 9, $_ ) } @types;
}

# In a query, S stands for the subject that has the objects.
sub cell ( $objects, $query ) {
    return { index => $index{$objects}, query => $query =~ s/\bS\b/:s$index{$objects}/gr };
}

sub agree ( $name, $least, $objects, @queries ) {
    my @cells;
    for my $query (@queries) {
        push @cells, map { cell( $_, $query ) } grep { rand() < $share } @$objects;
    }
    my @tried = $matrix->try_cells(@cells);
    is join( "\n", map { $_->{report} // () } @tried ), '', "$name: no answer differs from Virtuoso's";
    cmp_ok grep( { $_->{outcome} eq 'same' } @tried ) / @tried, '>', $least, '... and many are given';
    return;
}

sub as_condition ($test) {
    return map { sprintf $_, $test } 'SELECT ?v { S :p ?v FILTER(%s) }', 'SELECT ?p { S ?p ?v FILTER(!(%s)) }',
      'SELECT (IF(%s, "yes", "no") AS ?w) { S :p ?v }';
}

sub as_value ($value) {
    return map { s/\bX\b/$value/gr } 'SELECT (X AS ?w) { S :p ?v }', 'SELECT DISTINCT ?w { S :p ?v BIND(X AS ?w) }',
      'SELECT ?w { S :p ?v BIND(X AS ?w) } ORDER BY ?w', 'SELECT ?w { S :p ?v BIND(X AS ?w) S :p ?w }',
      'SELECT ?w (COUNT(*) AS ?n) { { S :p ?w } UNION { S :p ?v BIND(X AS ?w) } } GROUP BY ?w',
      'SELECT (MAX(X) AS ?w) { S :p ?v }', 'SELECT (GROUP_CONCAT(X) AS ?w) { S :p ?v }';
}

my @comparisons = (
    map( { ( "X = $_", "X != $_", "X IN ($_, 'b')" ) } '"Köln"', '"Köln"@de', '<urn:Köln>', '"Жук"', '"Koln"' ),
    map( { ( "CONTAINS(X, $_)", "STRSTARTS(X, $_)", "STRENDS(X, $_)" ) } '"Kö"', '"öln"', '"ук"', '"ln"', '"😀"' ),
    map( { "REGEX(X, $_)" } '"öl"', '"^Жу"', '"K.ln"', '"K.*n$"', '"KÖ", "i"', '"LN", "i"', '"[a-z]+$"', '"K[öo]"' ),
    'X < "Kp"', 'X > "Kö"', 'X = ?v', 'STRLEN(X) = 4',
);
my @strings = (
    '?v', 'STR(?v)', 'LCASE(?v)', 'UCASE(STR(?v))', 'CONCAT(?v, "")', 'STRAFTER(STR(?v), "K")', 'COALESCE(?z, ?v)',
);
my @conditions;
for my $string (@strings) {
    push @conditions, map { as_condition(s/\bX\b/$string/gr) } @comparisons;
}
agree( 'conditions on text outside ASCII', 0.2, \@texts, @conditions );
agree(
    'values outside ASCII', 0.2, \@texts,
    map { as_value($_) } @strings, '"Köln"', 'STR("Köln")', 'STRLEN(?v)', 'STRBEFORE(?v, "l")', 'CONCAT("a", STR(?v))',
    'CONCAT(?v, "ö")', 'CONCAT(?v, STR(?v))', 'IF(BOUND(?v), "Köln", ?v)', 'IF(BOUND(?v), STR(?v), "ö")'
);

my @branches = ( qw(1 1.5 2e0 ?v ?v+1 xsd:double(?v) xsd:integer(?v) STRLEN("a")), '"2"^^xsd:float', '"a"' );
my @choices;
for my $first (@branches) {
    push @choices, map { ( "IF(?v > 110, $first, $_)", "COALESCE($first, $_)" ) } @branches;
}
agree( 'choices of numbers', 0.2, \@numbers, map { "SELECT ($_ AS ?w) { S :p ?v }" } @choices );

agree(
    'two stored numbers', 0.2, \@pairs,
    map { ( "SELECT ?v { S :p ?v ; :q ?n FILTER($_) }", "SELECT ($_ AS ?w) { S :p ?v ; :q ?n }" ) } '?v < ?n',
    '?n >= ?v + 1', '?v != ?n', '?v IN (?v)', '?v < 7'
);

my @uses = (
    'SELECT ?v { S :p ?v FILTER(?v < X) }',     'SELECT ?v { S :p ?v FILTER(?v + X > 9) }',
    'SELECT ?p { S ?p X }',                     'SELECT (X AS ?w) { S :p ?v }',
    'SELECT (?v < X AS ?w) { S :p ?v }',        'SELECT ?n { VALUES ?n { X 1 } S :p ?v FILTER(?v < ?n) }',
    'SELECT ?n { VALUES ?n { X 1 } S :p ?v }',  'SELECT ?v { S :p ?v BIND(X AS ?n) FILTER(?v < ?n) }',
    'SELECT ?v { S :q ?v FILTER(?v IN (X, 1)) }',
);
my @with_constant;
for my $constant ( map { number( 9, $_ ) } @types ) {
    push @with_constant, map { s/\bX\b/$constant/r } @uses;
}
agree( 'numbers that the query writes', 0.2, \@pairs, @with_constant );

my @patterns = (
    'Ulm(.)*[0-9]', 'Ulm.*[0-9]', '^(.|x)+[0-9]', '(a+)+[0-9]', '(a|ab| )*[0-9]', '.*.*.*[0-9]', '([a-z]+ ?)*[0-9]',
    '(.){2,}[0-9]', '.*?a.*?b.*?[0-9]', 'Ulm(a)?[0-9]', '((.))*?[0-9]', 'a*a*a*a*a*[0-9]',
);
my @searches = map { ( "REGEX(?v, '$_')", "REGEX(STR(?v), '$_', 'i')" ) } @patterns;
agree( 'long matches', 0.2, \@long, map { "SELECT ?p { S ?p ?v FILTER $_ }" } @searches );

for (
    [ 'outside-ascii',     '"Köln"@de',  'SELECT (IF(STR(?v) = "Köln", "yes", "no") AS ?w) { S :p ?v }' ],
    [ 'outside-ascii',     '<urn:Köln>', 'SELECT ?v { S :p ?v FILTER(STR(?v) != "urn:Köln") }' ],
    [ 'choice-of-numbers', 120,          'SELECT (IF(?v > 110, 1, 2e0) AS ?w) { S :p ?v }' ],
    [ 'choice-of-numbers', 120,          'SELECT (COALESCE(1, 2e0) AS ?w) { S :p ?v }' ],
    [ 'mixed-keys',        '"Koln"',     'SELECT ?w { S :p ?v BIND(COALESCE(?z, STR(?v)) AS ?w) } GROUP BY ?w' ],
    [ 'regex-effort',      $long[-1],    'SELECT ?v { S :p ?v FILTER REGEX(?v, "Ulm(.)*[0-9]") }' ],
    [ 'same',              '"Köln"@de',  'SELECT ?v { S :p ?v FILTER(?v = "Köln"@de) }' ],
    [ 'same',              '"Köln"@de',  'SELECT ?v { S :p ?v FILTER(CONTAINS(LCASE(STR(?v)), "kö")) }' ],
    [ 'same',              '"Köln"@de',  'SELECT ?v { S :p ?v FILTER REGEX(?v, "^KÖ", "i") }' ],
    [ 'same',              '"Koln"',     'SELECT ?w { S :p ?v BIND(STR(?v) AS ?w) } GROUP BY ?w' ],
    [ 'same',              120,          'SELECT (COALESCE(?z, ?v, 0) AS ?w) { S :p ?v }' ],
    [ 'same',              $long[-1],    'SELECT ?v { S :p ?v FILTER REGEX(?v, "Ulm.*[0-9]") }' ],
  )
{
    my ( $expected, $objects, $query ) = @$_;
    my ($tried) = $matrix->try_cells( cell( $objects, $query ) );
    is $tried->{rule} // $tried->{outcome}, $expected, "$expected: $query";
}

done_testing;
