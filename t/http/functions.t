# Each function, cast and aggregate on each kind of value, against Virtuoso: in a column, in a FILTER
# and as a sort key. LT_SEED chooses the cells of the matrix, and LT_SHARE how many (1 for all).
use v5.36;
use List::Util qw(uniq);
use Test::More;
use LT::Matrix;

my ( $seed, $share ) = ( $ENV{LT_SEED} // 1, $ENV{LT_SHARE} // 0.2 );
srand $seed;

my @values = (
    '"Cat b"', '"Cat b"@en', '"Cat b"^^xsd:string', '"Öl é"', '"Öl ß"@de', '"Жук"@ru', '""', '"a\nb"', '"a@b/c%"',
    '"12"', '"-1.50"', '"1e2"', '"+007"', '"12"@en', '"12.5"^^:unit', '"false"', '"http://matrix.example/Cat"',
    '"2001-02-03T04:05:06Z"', qw{:Cat :Öl [] 7 -7 0 2000000000 "7"^^xsd:int "7"^^xsd:long "7"^^xsd:nonNegativeInteger},
    qw{2.5 -2.5 3.0 -0.4 1234567.891 2.5e0 -2.5e0 0.1e0 "2.5"^^xsd:float "1.1"^^xsd:float true "2001"^^xsd:gYear "2001-02-03"^^xsd:date},
    map { qq("2001-02-03T04:05:06$_"^^xsd:dateTime) } '', qw(Z +02:00 -05:30),
);
my @tests = (
    map( { "$_(?v)" } qw(isIRI isBlank isLiteral isNumeric) ),
    map( { ( qq{$_(?v, "a")}, qq{$_(STR(?v), "Ö")} ) } qw(CONTAINS STRSTARTS STRENDS) ),
    map( { ( "REGEX(?v, $_)", "REGEX(STR(?v), $_)" ) } '"Cat"', '"^http"', '"c.t|2", "i"', '"^.l"', '"Öl"', '"öl|жук", "i"', '"^Ö.*é$"', '"l.*$"', '"a.b", "s"', '"^b", "m"' ),
    'sameTerm(?v, :Cat)', '?v = 7', '?v = :Cat', '?v != "Cat b"@en', '?v > 2', 'STR(?v) < "D"', '?v NOT IN (7, 3)', '?v IN (7)',
    '?v > 0 && ?v < 5', 'isIRI(?v) || ?z > 1', '?z > 1 && isIRI(?v)', 'LANG(?v) = "en"', 'LANGMATCHES(LANG(?v), "en")',
);
my @functions = (
    map( { ( "$_(?v)", "$_(STR(?v))" ) } qw(UCASE LCASE STRLEN ENCODE_FOR_URI MD5 SHA256 IRI xsd:integer xsd:double) ),
    map( { "$_(?v)" } qw(SHA1 SHA384 SHA512 ABS CEIL FLOOR ROUND YEAR MONTH DAY HOURS MINUTES SECONDS TZ), map { "xsd:$_" } qw(decimal float string boolean dateTime) ),
    map( { ( sprintf( $_, '?v' ), sprintf $_, 'STR(?v)' ) } 'SUBSTR(%s, 2)', 'SUBSTR(%s, 1, 2)', 'STRBEFORE(%s, " ")', 'STRAFTER(%s, "a")', 'CONCAT(%s, "x")',
        'REPLACE(%s, "[al]", "x")', 'REPLACE(%s, "^(.*) (.*)$", "$2$1")', 'REPLACE(%s, "c", "", "i")', 'STRLANG(%s, "fr")', 'STRDT(%s, :unit)' ),
    'CONCAT(?v, ?v)', 'CONCAT(STR(?v), ?v)', 'CONCAT("x", ?v, "y")', 'CONCAT(?v, "x"@en)', 'STRBEFORE(?v, "b"@en)', '?v / 2', '?v / 3.0', '10 / ?v', '?v * 3', '?v + 1e0', '?v - 0.5', '?v * ?v', '-?v', 'ROUND(?v / 3.0)',
);
my @aggregates = (
    map( { ( "$_(?v)", "$_(DISTINCT ?v)" ) } qw(SUM AVG MIN MAX SAMPLE COUNT) ),
    'MIN(STR(?v))', 'MAX(STR(?v))', 'SUM(xsd:integer(?v))', 'SUM(?v > 2)', 'COUNT(?v > 2)', 'SUM(?v * 2)', 'AVG(xsd:decimal(?v))', 'COUNT(DISTINCT *)', 'GROUP_CONCAT(?v; SEPARATOR=", ")', 'GROUP_CONCAT(DISTINCT STR(?v); SEPARATOR="|")',
);
my @groups = (
    '1, 2, 4', '1, 2.5, -4.25', '"1"^^xsd:int, "4"^^xsd:int', '1.5e0, 2.25e0', '"1.5"^^xsd:float, 3', '"12", "3", "x"', '"m", "zé", "B", "z"', ':Dog, :Ant',
    '"1999-12-31"^^xsd:date, "2011-02-03"^^xsd:date, "1066-10-14"^^xsd:date', '"1999-12-31T23:00:00Z"^^xsd:dateTime, "2000-01-01T00:30:00+02:00"^^xsd:dateTime',
);

my @objects = ( @values, @groups );
my $matrix  = LT::Matrix->start(@objects);

sub cell ( $expression, $index, $query ) {
    return { expression => $expression, index => $index, query => $query };
}

sub constant_of ($term) {
    return "<$term->{value}>" if $term->{type} eq 'uri';
    my $text = $term->{value} =~ s/(["\\])/\\$1/gr =~ s/\n/\\n/gr;
    return qq("$text") . ( $term->{'xml:lang'} ? "\@$term->{'xml:lang'}" : $term->{datatype} ? "^^<$term->{datatype}>" : '' );
}

sub chosen (@indexes) {
    return grep { rand() < $share } @indexes;
}

my ( @columns, @others );
for my $expression (@functions) {
    push @columns, map { cell( $expression, $_, "SELECT ($expression AS ?w) { :s$_ :p ?v }" ) } chosen( 0 .. $#values );
    push @others,  map { cell( $expression, $_, "SELECT ?w { :s$_ :p ?v BIND($expression AS ?w) } ORDER BY DESC($expression)" ) } chosen( @values .. $#objects );
}
for my $test (@tests) {
    for my $i ( chosen( 0 .. $#values ) ) {
        push @others, map { cell( $test, $i, $_ ) } "SELECT ($test AS ?w) { :s$i :p ?v }", map { "SELECT ?p { :s$i ?p ?v FILTER($_($test)) }" } '', '!';
    }
}
for my $aggregate (@aggregates) {
    for my $i ( chosen( 0 .. $#objects ) ) {
        push @others, map { cell( $aggregate, $i, $_ ) } "SELECT ($aggregate AS ?w) { :s$i :p ?v }",
          "SELECT ?s ($aggregate AS ?w) { :t$i :to ?s OPTIONAL { ?s :p ?v } } GROUP BY ?s";
    }
}

# In a FILTER, a function is compared with the value that it has in a column.
my @tried = $matrix->try_cells(@columns);
for my $column ( grep { $_->{outcome} eq 'same' } @tried ) {
    my ( $expression, $i ) = @$column{qw(expression index)};
    my $value    = $column->{solutions}[0]{w};
    my $constant = $value && $value->{type} ne 'bnode' ? constant_of($value) : 1;
    push @others, map { cell( $expression, $i, "SELECT ?p { :s$i ?p ?v FILTER($expression $_ $constant) }" ) } qw(= !=);
}
push @tried, $matrix->try_cells(@others);

# A right answer is no breach where Virtuoso fails.
my @compared = grep { $_->{outcome} =~ /same|different/ } @tried;
my $failed   = grep { $_->{outcome} eq 'failed' } @tried;
my $answered = uniq map { $_->{expression} } @compared;
diag sprintf 'seed %d: %d of %d compared, and Virtuoso failed on %d more', $seed, 0 + @compared, 0 + @tried, $failed;
is join( "\n", map { $_->{report} // () } @tried ), '', "no answer differs from Virtuoso's";
cmp_ok @compared / @tried,                                  '>', 0.4, 'a good share is answered';
cmp_ok $answered / uniq( @functions, @tests, @aggregates ), '>', 0.9, '... from nearly each row of the matrix';

done_testing;
