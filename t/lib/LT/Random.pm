package LT::Random;

# A seeded graph with all kinds of values, and seeded queries over it that traversal can reach.
use v5.36;
use Exporter   qw(import);
use List::Util qw(shuffle uniq);

our @EXPORT = qw(random_graph random_graphs random_query @GRAPHS);

my $NODES = 14;
my %VALUES = (
    node   => [ map { ":n$_" } 0 .. $NODES ],
    string => [ map { qq("$_") } qw(alpha Alpha beta Beta gamma a ab b 10 9 Zoë Ünal 東京 a.c), '', 'two words', 'say \"hi\", <b>&', 'line\nbreak', map { 'long ' x 11 . $_ } qw(c a) ],
    tagged => [ map { /(.*)@(.*)/ ? qq("$1"\@$2) : () } qw(cat@en Cat@en dog@en chat@fr Katze@de cat@fr colour@en-GB color@en-US été@fr Käse@de zebra@en) ],
    integer => [ 0, 1, 2, 3, 5, 10, 42, -7, 1000000, '"+08"^^xsd:integer', '"17"^^xsd:int', '"23"^^xsd:nonNegativeInteger', 23, '"5"^^xsd:long', '"7900000000"^^xsd:integer' ],
    decimal => [qw(0.5 1.25 2.50 -0.75 10.1 3.14159 99.0 5.0)],
    double  => [ qw(1.5e0 2.5e3 1.0e-1 7.0e0 1.23456789e2), '"0.25"^^xsd:float', '"1.1"^^xsd:float', '"52.52"^^xsd:float', '"48.856667"^^xsd:float', '1234567.891e0', '1.0e8' ],
    date    => [ map { qq("$_"^^xsd:date) } qw(1918-07-18 1985-12-31 1986-01-01 2000-02-29 2024-06-15 0800-12-25 2010-05-05 1961-08-04+02:00) ],
    time    => [ map { qq("$_"^^xsd:dateTime) } qw(2001-01-01T10:00:00Z 2001-01-01T12:00:00+02:00 1999-12-31T23:30:00-05:00 2020-05-05T00:00:00Z 2010-03-04T05:06:07) ],
    boolean => [qw(true false)],
    other   => [ '"alpha"^^xsd:string', '"1999"^^xsd:gYear', '"1999-04"^^xsd:gYearMonth', '"3.5E7"^^<http://dbpedia.org/datatype/usDollar>', '"12.50"^^:euro', '"x"^^:code', '"P1D"^^xsd:duration', '"2010-05-05Z"^^xsd:date', '"http://x/"^^xsd:anyURI', '<urn:' . 'x' x 1900 . '>' ],
);
$VALUES{mixed} = [ map { @{ $VALUES{$_} } } sort keys %VALUES ];
my %PREDICATES = ( knows => 'node', likes => 'node', near => 'node', name => 'string', label => 'tagged', age => 'integer', score => 'decimal',
    weight => 'double', born => 'date', seen => 'time', flag => 'boolean', note => 'other', any => 'mixed' );
my @LINKS = qw(knows likes near);

# Graphs are named as nodes are, so that a name can be a join key.
our @GRAPHS = map { ":n$_" } 0 .. 2;
my $PROLOGUE = 'PREFIX xsd: <http://www.w3.org/2001/XMLSchema#> PREFIX : ';

sub _pick (@choices) { return $choices[ rand @choices ] }
sub _sometimes ($chance) { return rand() < $chance }
sub _value ($type) { return _pick( @{ $VALUES{$type} // $VALUES{mixed} } ) }

# Turtle, with IRIs under the prefix.
sub random_graph ($prefix) {
    my $turtle = "\@prefix xsd: <http://www.w3.org/2001/XMLSchema#> .\n\@prefix : <$prefix> .\n";
    for my $node ( 0 .. $NODES - 1 ) {
        for my $name ( sort keys %PREDICATES ) {
            next if $name =~ /any|note|weight/ && $node % 3;
            $turtle .= ":n$node :$name " . _value( $PREDICATES{$name} ) . " .\n" for 1 .. _pick( 0, 1, 1, 2, $name =~ /knows|likes/ ? 4 : 1 );
        }
        $turtle .= ":n$node a :n" . int( rand 3 ) . " .\n" if $node % 5;
        $turtle .= ":n$node :home [ :name " . _value('string') . " ; :spot [ :age $node ] ] .\n" if $node % 4 == 0;
    }
    return $turtle;
}

# The same as TriG, with some triples in several graphs.
sub random_graphs ($prefix) {
    my ( $trig, %graphs ) = ('');

    # A doubt about an IRI that is too long would keep predicates from starting a plan.
    for my $line ( grep { !/<urn:x/ } split /^/, random_graph($prefix) ) {
        if ( $line =~ /\A\@prefix/ ) {
            $trig .= $line;
            next;
        }
        $graphs{$_} .= $line for uniq map { _pick( $GRAPHS[0], @GRAPHS ) } 1 .. _pick( 1, 1, 2, 3 );
    }
    return $trig . join '', map { "$_ {\n$graphs{$_}}\n" } @GRAPHS;
}

# A scope maps each variable to its type, with a '?' after it if it may be unbound.
my ( $made, %options );
sub _fresh () { return '?v' . $made++ }

sub _variables ( $scope, $pattern = qr/./ ) {
    return grep { $scope->{$_} =~ $pattern } sort keys %$scope;
}

# A pattern whose only known end is a literal: a constant, or the value of a variable.
sub _from_literal ( $scope, $new ) {
    my $name  = _pick(qw(name name label label age age score weight born flag any));
    my @bound = _variables( $scope, qr/\A$PREDICATES{$name}\z/ );
    $scope->{$new} = 'node';
    return "$new :$name " . ( @bound && _sometimes(0.6) ? _pick(@bound) : _value( $PREDICATES{$name} ) ) . ' .';
}

# A pattern with no known end.
sub _from_predicate ( $scope, $new ) {
    my ( $name, $subject ) = ( _pick( @LINKS, qw(name label age born absent) ), _fresh() );
    @$scope{ $subject, $new } = ( 'node', $PREDICATES{$name} // 'string' );
    return "$subject :$name $new .";
}

# A repeat or a negated set, which leads to the same type as the verb.
sub _wide_path ( $verb, $type ) {
    my $link = ':' . _pick(@LINKS);
    return _pick( "$link*/($verb)", "$link+/($verb)", "$link?/($verb)" ) if $type ne 'node';
    return _pick( map( { "($verb)$_" } qw(* + ?) ), "($link/$link)+", "($link|^:near)*", "!($link|^:near)", "!$link" );
}

sub _triple ($scope) {
    my @sources = _variables( $scope, _sometimes(0.05) ? qr/node/ : qr/node\z/ );
    my $source  = @sources && _sometimes(0.85) ? _pick(@sources) : _value('node');
    my ( $new, $roll ) = ( _fresh(), rand );
    return _from_literal( $scope, $new ) if $options{literals} && _sometimes( @sources ? 0.08 : 0.4 );
    return _from_predicate( $scope, $new ) if $options{predicates} && _sometimes( @sources ? 0.02 : 0.25 );
    if ( $roll < 0.04 ) {
        my $predicate = _fresh();
        @$scope{ $predicate, $new } = qw(predicate mixed);
        return "$source $predicate $new .";
    }
    if ( $roll < 0.06 ) {
        $scope->{$new} = 'string';
        return "$source :home [ :name $new ] .";
    }
    my $name = $roll < 0.5 || !@sources ? _pick(@LINKS) : _pick( sort( keys %PREDICATES ), qw(name label age absent) );
    my ( $type, $verb ) = ( $PREDICATES{$name} // 'string', ":$name" );
    if ( _sometimes(0.15) ) {
        my $link = ':' . _pick(@LINKS);
        $verb = _pick( "$link/$verb", "^$link/$verb", "($link|^:near)/$verb", $type eq 'node' ? ( "^$verb", "$link|$verb", "$verb|^$link" ) : "$verb|:absent" );
    }
    $verb = _wide_path( $verb, $type ) if _sometimes(0.06);
    my @same = _variables( $scope, qr/\A$type\z/ );
    my $far  = _sometimes(0.1) && @sources ? _value($type) : _sometimes(0.1) && @same ? _pick(@same) : $new;
    $scope->{$new} = $type if $far eq $new;
    return $type eq 'node' && _sometimes(0.3) ? "$far $verb $source ." : "$source $verb $far .";
}

# The rarer functions of a variable, each with its type.
sub _rare_forms ( $variable, $type ) {
    my %forms = (
        'integer|decimal' => { decimal => [ '% / 2', '% / 3', 'xsd:decimal(%)' ], $type => [qw[CEIL(%) FLOOR(%) ROUND(%)]] },
        'integer|decimal|double' => { integer => ['xsd:integer(%)'], double => [qw[xsd:double(%) xsd:float(%)]], string => ['xsd:string(%)'] },
        'string|tagged' => {
            $type  => [ 'SUBSTR(%, 2)', 'SUBSTR(%, 1, 2)', 'STRBEFORE(%, "a")', 'STRAFTER(%, "a")', 'REPLACE(%, "a", "o")', 'REPLACE(%, "(.)t", "$1$1")' ],
            other => ['STRDT(STR(%), :code)'] },
        'string|tagged|node' => { string => [qw[ENCODE_FOR_URI(STR(%)) MD5(STR(%)) SHA1(STR(%)) SHA256(STR(%))]], tagged => ['STRLANG(STR(%), "en")'] },
        string => { integer => ['xsd:integer(%)'] },
        $options{lax} ? ( 'date|time' => { date => ['xsd:date(%)'] } ) : (),
        time   => { integer => [qw[HOURS(%) MINUTES(%)]], decimal => ['SECONDS(%)'], string => ['TZ(%)'] },
        node   => { node    => ['IRI(STR(%))'], string => [ 'STRAFTER(STR(%), "example/")', 'REPLACE(STR(%), "^.*/", "")' ] },
    );
    my @found;
    for my $by_type ( @forms{ grep { $type =~ /$_/ } sort keys %forms } ) {
        for my $result ( sort keys %$by_type ) {
            push @found, map { [ s/%/$variable/gr, $result ] } @{ $by_type->{$result} };
        }
    }
    return @found;
}

# An expression on a variable, and its type.
sub _term ( $scope, $variable ) {
    my $type  = $scope->{$variable} =~ s/\?//r;
    my @forms = (
        [ "STR($variable)", 'string' ], $scope->{$variable} =~ /\?/ ? [ "COALESCE($variable, " . _value($type) . ')', $type ] : (),
        $type =~ /integer|decimal/ ? map { [ $_, $type ] } "$variable + 1", "$variable * 2", "$variable - 0.5", "-$variable", "ABS($variable)" : (),
        $type =~ /string|tagged/ ? ( [ "STRLEN($variable)", 'integer' ], [ "UCASE($variable)", $type ], [ "LCASE($variable)", $type ],
            [ "LANG($variable)", 'string' ], [ "CONCAT(STR($variable), \"!\")", 'string' ] ) : (),
        $type =~ /date|time/ ? map { [ "$_($variable)", 'integer' ] } qw(YEAR MONTH DAY) : (),
        $type eq 'node' ? () : [ "DATATYPE($variable)", 'predicate' ],
    );
    my @rare = _rare_forms( $variable, $type );
    return _sometimes(0.6) ? ( $variable, $type ) : @{ _pick( @rare && _sometimes(0.3) ? @rare : @forms ) };
}

sub _condition ( $scope, $depth = 0 ) {
    return '(' . _condition( $scope, 1 ) . _pick( ' && ', ' || ' ) . _condition( $scope, 1 ) . ')' if !$depth && _sometimes(0.25);
    return '!(' . _condition( $scope, 1 ) . ')' if _sometimes(0.1);
    my $variable = _pick( _variables($scope) ) // return 'true';
    my ( $term, $type ) = _term( $scope, $variable );
    $type = _pick( sort keys %VALUES ) if _sometimes(0.08);
    $type = _pick(qw(integer decimal double)) if $type =~ /integer|decimal|double/ && _sometimes(0.3);
    my $other   = _sometimes(0.2) && _pick( _variables( $scope, qr/\A$type/ ) ) || _value($type);
    my $compare = _pick( qw(= !=), $type =~ /node|tagged/ ? () : qw(< > <= >=) );
    return _pick(
        ("$term $compare $other") x 6,
        "$term " . _pick( 'IN', 'NOT IN' ) . " ($other, " . _value($type) . ')',
        _pick(qw(isIRI isLiteral isBlank isNumeric)) . "($variable)",
        ( _pick( '', '!' ) . "BOUND($variable)" ) x ( $scope->{$variable} =~ /\?/ ? 6 : 1 ),
        $type eq 'node' ? ( 'LANG(' . $variable . ') = "en"', "REGEX($term, \"" . _pick(qw(n1 n[2-7]$ ^http)) . '")' ) : (),
        _sometimes(0.3) ? "sameTerm($term, $other)" : (),
        $type =~ /tagged|mixed/ ? ( "LANG($term) = \"" . _pick( qw(en fr en-gb en-GB EN), '' ) . '"', "langMatches(LANG($term), \"" . _pick(qw(en EN fr * en-gb)) . '")' ) x 3 : (),
        $type =~ /string|tagged/ ? ( "REGEX($term, \"" . _pick( qw(^a a$ a.c [A-Z] at|ta ^.{3}$), '\\\\d+' ) . '"' . _pick( '', ', "i"' ) . ')',
            _pick(qw(CONTAINS STRSTARTS STRENDS)) . "($term, \"" . _pick(qw(a al at A é . %)) . '")' ) x 2 : (),
    );
}

sub _merge ( $scope, @branches ) {
    for my $variable ( uniq map { sort keys %$_ } @branches ) {
        my @types = uniq map { $_->{$variable} // '?' } @branches;
        $scope->{$variable} //= @types == 1 ? $types[0] : ( grep { $_ ne '?' } @types )[0] =~ s/\??\z/?/r;
    }
    return;
}

sub _union ( $scope, $depth ) {
    my ( $start, $end, @texts, @branches ) = ( $made, $made );
    my $shared = _sometimes(0.7);
    for ( 1 .. _pick( 2, 2, 3 ) ) {
        $made = $start if $shared;
        push @branches, {%$scope};
        push @texts, '{ ' . _group( $branches[-1], $depth + 1 ) . ' }';
        $end = $made if $made > $end;
    }
    $made = $end;
    _merge( $scope, @branches );
    return join ' UNION ', @texts;
}

sub _values ($scope) {
    my @variables = uniq map { _sometimes(0.4) && _pick( _variables($scope) ) || _fresh() } 1 .. _pick( 1, 1, 2 );
    $scope->{$_} //= _pick(qw(node node node string integer tagged)) for @variables;
    my @rows = map { '(' . join( ' ', map { _sometimes(0.03) ? 'UNDEF' : _value( $scope->{$_} =~ s/\?//r ) } @variables ) . ')' } 1 .. _pick( 0, 1, 1, 2, 3, 3, 6, 6 );
    return "VALUES (@variables) { @rows }";
}

# GRAPH around what the function draws. Its variable is bound only once that is done.
sub _in_graph ( $scope, $draw ) {
    my $text = $draw->();
    my $name = _pick( @GRAPHS, _sometimes(0.2) ? ':n9' : (), _fresh(), _fresh(), _variables( $scope, qr/node\z/ ) );
    $scope->{$name} //= 'node' if $name =~ /\A[?]/;
    return "GRAPH $name { $text }";
}

sub _element ( $scope, $depth, $outer ) {
    return _in_graph( $scope, sub { _group( $scope, $depth + 1 ) } )
      if $options{graphs} && $depth < 2 && _sometimes(0.15);
    my ( $roll, %inner ) = ( $depth > 1 ? rand 0.6 : rand, %$scope );
    return _triple($scope)                       if $roll < 0.35;
    my $near = _sometimes(0.2) ? $scope : { map { $_ => $scope->{$_} } grep { !$outer->{$_} } keys %$scope };
    return 'FILTER(' . _condition($near) . ')' if $roll < 0.53;
    if ( $roll < 0.6 ) {
        my $source = _pick( _variables($near) ) // return '';
        my ( $term, $type ) = _sometimes(0.15) ? ( _value('node'), 'node' ) : _term( $scope, $source );
        ( $term, $type ) = ( 'IF(' . _condition( $scope, 1 ) . ", $term, " . _value($type) . ')', $type ) if _sometimes(0.15);
        ( $term, $type ) = ( _condition( $scope, 1 ), 'boolean' ) if _sometimes(0.05);
        $scope->{ my $new = _fresh() } = $type;
        return "BIND($term AS $new)";
    }
    return _values($scope)          if $roll < 0.65;
    return _union( $scope, $depth ) if $roll < 0.75;
    if ( $roll < 0.78 ) {
        my ( $select, $columns ) = _select( {}, $depth + 1 );
        _merge( $scope, $columns );
        return "{ $select }";
    }
    my $body = _group( \%inner, $depth + 1 );
    return _pick( 'MINUS', 'FILTER EXISTS', 'FILTER NOT EXISTS' ) . " { $body }" if $roll < 0.85;
    _merge( $scope, \%inner, $roll < 0.88 ? () : {} );
    return ( $roll < 0.88 ? '' : 'OPTIONAL' ) . " { $body }";
}

# Shuffles what only joins or filters, between the elements whose place matters.
sub _shuffle (@elements) {
    my ( @done, @run );
    for my $element (@elements) {
        if ( $element =~ /\A(?:OPTIONAL|MINUS|BIND)/ ) { push @done, shuffle( splice @run ), $element }
        else                                          { push @run, $element }
    }
    return @done, shuffle @run;
}

sub _group ( $scope, $depth ) {
    my $outer = {%$scope};
    my $first = $depth || _sometimes(0.8) ? _triple($scope) : _sometimes(0.5) ? _values($scope) . ' ' . _triple($scope) : _union( $scope, $depth );
    my @elements = ( $first, map { _element( $scope, $depth, $outer ) } 1 .. ( $depth ? _pick( 0, 0, 0, 0, 1, 1, 2 ) : _pick( 1, 1, 2, 2, 3, 4 ) ) );
    return join ' ', $options{shuffled} ? _shuffle(@elements) : @elements;
}

# What the pages of real programs ask: a resource, and many optional details of it.

sub _in_language ($variable) {
    my $tag = _pick(qw(en en fr de));
    return _pick( '', ("FILTER(langMatches(LANG($variable), '$tag'))") x 3,
        map { "FILTER(LANG($variable) = '$_')" } $tag, '' );
}

sub _link ( $from, $to, $repeat = '' ) {
    my $verb = ':' . _pick( @LINKS, 'near' ) . $repeat;
    return _sometimes(0.7) ? "$from $verb $to ." : "$to $verb $from .";
}

sub _text ( $node, $new ) { return "$node :" . _pick(qw(label label label name absent)) . " $new ." }

sub _tries ( $node, $new ) {
    return join ' ', map { 'OPTIONAL { ' . _text( $node, $new ) . ' ' . _in_language($new) . ' }' } 0 .. rand 3.5;
}

# Each form takes a node, a new variable and the scope, and gives its text and the variable's type.
my @DETAILS = (
    ( sub ( $node, $new, $ ) { return ( _tries( $node, $new ), 'tagged?' ) } ) x 4,
    sub ( $node, $new, $ ) {
        return ( join( ' ', map { 'OPTIONAL { ' . _link( $node, $new ) . ' }' } 0 .. rand 2 ), 'node?' );
    },
    sub ( $node, $new, $ ) {
        my $union = join ' UNION ', map { '{ ' . _text( $node, $new ) . ' }' } 0 .. 1 + rand 2;
        return _sometimes(0.3) ? ( $union, 'tagged' ) : ( "OPTIONAL { $union " . _in_language($new) . ' }', 'tagged?' );
    },
    sub ( $node, $new, $scope ) {
        my ( $middle, $link ) = ( _fresh(), sub ($to) { _link( $node, $to ) } );
        my $way = _pick( $link->($middle), join ' UNION ', map { '{ ' . $link->($middle) . ' }' } 1, 2 );
        $scope->{$middle} = 'node?';
        my ( $near, $far ) = map { _text( $_, $new ) } $node, $middle;
        return ( "OPTIONAL { { $near } UNION { $way $far } }", 'tagged?' );
    },
    sub ( $node, $new, $ ) { return ( 'BIND(EXISTS { ' . _link( $node, _fresh() ) . " } AS $new)", 'boolean' ) },
    sub ( $node, $new, $scope ) {
        $scope->{ my $verb = _fresh() } = 'predicate';
        my $verbs = join ' ', ( shuffle qw(:label :name :absent :age) )[ 0 .. rand 3 ];
        return ( "OPTIONAL { $node $verb $new . " . _in_language($new) . " } VALUES $verb { $verbs }", 'mixed?' );
    },
);

sub _detail ( $scope, $node, $depth ) {
    my $new = _fresh();
    if ( $depth < 2 && _sometimes(0.25) ) {
        my %inner = ( %$scope, $new => 'node' );
        my $link  = _link( $node, $new, _sometimes(0.3) ? _pick(qw(* * ? +)) : '' );
        my @parts = map { _detail( \%inner, $new, $depth + 1 ) } 1 .. rand 4;
        _merge( $scope, \%inner, {} );
        return "OPTIONAL { $link @parts }";
    }
    return _element( $scope, 1, {} ) if _sometimes(0.1);
    ( my $text, $scope->{$new} ) = _pick(@DETAILS)->( $node, $new, $scope );
    return $text;
}

# The children or the ancestors of a node, as a tree view shows them.
sub _tree ($scope) {
    my ( $node, $member, $label, $other, $flag ) = ( _value('node'), map { _fresh() } 1 .. 4 );
    @$scope{ $member, $label } = qw(node? tagged?);
    my $guard  = "$node a :n" . int( rand 3 ) . ' .';
    my $labels = _tries( $member, $label );
    my $detail = _sometimes(0.7) ? "OPTIONAL { $member :" . _pick(@LINKS) . " $other }" : '';
    $scope->{$other} = 'node?' if $detail;
    return "$guard OPTIONAL { " . _link( $node, $member, _pick(qw(* * ?)) ) . " $detail } $labels" if _sometimes(0.5);

    $scope->{$flag} = 'boolean?';
    my $test     = 'BIND(EXISTS { ' . _link( $member, _fresh() ) . " } AS $flag)";
    my $children = _link( $node, $member ) . " $labels $detail $test";
    return _sometimes(0.7) ? "$guard OPTIONAL { $children }" : $children;
}

sub _page ($scope) {
    return _tree($scope) if _sometimes(0.2);
    my ( $node, $new ) = ( _value('node'), _fresh() );
    my $start = _pick( "$node a :n" . int( rand 3 ) . ' .', "$node a $new .", ( _link( $node, $new ) ) x 2,
        join ' UNION ', map { '{ ' . _link( $node, $new ) . ' }' } 1, 2 );
    $scope->{$new} = 'node' if index( $start, $new ) >= 0;
    my @details = map { _detail( $scope, _pick( $node, ( _variables( $scope, qr/node\z/ ) ) x 2 ), 0 ) } 0 .. rand 3;
    push @details, _detail( $scope, _pick( _variables( $scope, qr/node/ ), $node ), 1 ) if _sometimes(0.15);
    return "$start @details";
}

sub _where ( $scope, $depth ) {
    my $draw = sub { $options{pages} && !$depth ? _page($scope) : _group( $scope, $depth ) };
    return $options{graphs} && _sometimes(0.4) ? _in_graph( $scope, $draw ) : $draw->();
}

sub _aggregate ($scope) {
    my ( $any, $number ) = ( _pick( _variables($scope) ), _pick( _variables( $scope, qr/integer|decimal/ ) ) );
    return _pick( 'COUNT(*)', "COUNT($any)", "COUNT(DISTINCT $any)", ( $number ? map { "$_($number)" } qw(SUM MIN MAX AVG) : () ),
        _pick( "MIN($any)", "MAX($any)", "SAMPLE($any)", "GROUP_CONCAT(STR($any); SEPARATOR=', ')", 'COUNT(DISTINCT *)' ) );
}

# The same query in one of the forms that only Virtuoso reads, if one fits.
sub _loosen ($text) {
    my ( $head, $rest ) = split / (?=[{])/, $text, 2;
    my ( $expression, $alias ) = $head =~ /[(](.*) AS (\?\w+)[)]\z/ or return "$head $rest";
    my ($used) = $expression =~ /(\?\w+)/;
    $rest =~ s/ GROUP BY(?: \?\w+)+(?= ORDER[^{}]*\z|\z)// if _sometimes(0.7);
    return "$head $rest" =~ s/\Q$alias\E\b/$used/gr if $used && _sometimes(0.4);
    return "$head $rest"                            if $rest =~ /\Q$alias\E\b/;
    return $head =~ s/ AS \?\w+//r . " $rest";
}

# Returns the text, the scope of its columns, and whether its order is total.
sub _select ( $scope, $depth, $from = '' ) {
    my $where   = _where( $scope, $depth );
    my @all     = shuffle _variables($scope);
    return ( "SELECT * $from\{ $where }", $scope ) if !@all;
    my @names   = @all[ 0 .. rand( @all > 3 ? 3 : @all ) ];
    my ( $head, $tail ) = ( "@names", '' );
    if ( _sometimes( $options{pages} ? 0.35 : 0.2 ) ) {
        splice @names, _pick( 0, 1, 1, 2 ) % ( @names + 1 ) if !$options{pages} || _sometimes(0.5);
        my ( $aggregate, $new ) = ( _aggregate($scope), _fresh() );
        ( $head, $tail ) = ( "@names ($aggregate AS $new)", @names ? " GROUP BY @names" : '' );
        $tail .= ' HAVING(COUNT(*) > 1)' if @names && _sometimes(0.2);
        $scope->{$new} = 'integer';
        push @names, $new;
    }
    elsif ( _sometimes(0.1) ) {
        my ( $term, $type ) = _term( $scope, _pick(@all) );
        $scope->{ $names[@names] = _fresh() } = $type;
        $head .= " ($term AS $names[-1])";
    }
    elsif ( _sometimes(0.3) ) { ( $head, @names ) = ( '*', @all ) }
    my $ordered = _sometimes(0.35);
    my @keys    = ( _sometimes(0.15) && !$tail ? _pick(@all) : (), shuffle @names );
    $tail .= ' ORDER BY ' . join ' ', map { _pick( $_, $_, "DESC($_)", $scope->{$_} eq 'node' ? "STR($_) $_" : "ASC($_)" ) } @keys if $ordered;
    $tail .= _pick( ' LIMIT 2', ' LIMIT 3 OFFSET 1', ' OFFSET 2', ' LIMIT 100', ' LIMIT 1', ' LIMIT 0' ) if _sometimes( $ordered ? 0.5 : 0.1 );
    return ( 'SELECT ' . ( _sometimes(0.25) ? 'DISTINCT ' : '' ) . "$head $from\{ $where }$tail",
        { map { $_ => $scope->{$_} } @names }, $ordered );
}

# The clauses FROM and FROM NAMED, and the parameters of the protocol that name graphs.
sub _dataset ($prefix) {
    my ( $from, @parameters ) = ('');
    for ( 1 .. _pick( 0, 0, 0, 1, 1, 1, 2, 3 ) ) {
        my ( $graph, $is_named ) = ( _pick(@GRAPHS), _sometimes(0.3) );
        if ( _sometimes(0.7) ) { $from .= $is_named ? "FROM NAMED $graph " : "FROM $graph " }
        else { push @parameters, ( $is_named ? 'named' : 'default' ) . '-graph-uri', $graph =~ s/:/$prefix/r }
    }
    return ( $from, \@parameters );
}

# Returns the query, a media type for its answer, whether the order of its rows is fixed, and further parameters;
# for a SELECT, also the query in the standard's syntax.
# Options: literals and predicates (patterns may start from them), shuffled (patterns come in any order),
# graphs (GRAPH and datasets, for random_graphs), pages (the forms that real programs write), and lax (some
# queries are for Virtuoso alone).
sub random_query ( $prefix, %given ) {
    ( $made, %options ) = ( 0, %given );
    my ( $roll, $scope, $prologue ) = ( rand, {}, "$PROLOGUE<$prefix>\n" );
    my $table = _pick( ('application/sparql-results+json') x 5,
        'application/sparql-results+xml', 'text/csv', 'text/tab-separated-values' );
    my ( $from, $parameters ) = $options{graphs} ? _dataset($prefix) : ( '', [] );
    if ( $roll < 0.82 ) {
        my ( $text, undef, $ordered ) = _select( $scope, 0, $from );
        $text = "SELECT * $from\{ " . $text =~ s/\Q$from\E\{/{/r . ' }' . _pick( '', ' LIMIT 1000' )
          if $options{pages} && !$ordered && _sometimes(0.2);
        my $written = $options{lax} && _sometimes(0.5) ? _loosen($text) : $text;
        return ( $prologue . $written, $table, $ordered, $parameters, $prologue . $text );
    }
    my $where = "$from\{ " . _where( $scope, 0 ) . ' }';
    return ( "${prologue}ASK $where", $table, 0, $parameters ) if $roll < 0.88;
    my $graph = _pick( 'text/turtle', 'application/n-triples', 'application/rdf+xml' );
    my $node  = sub { _pick( _variables( $scope, qr/node/ ), ':n1' ) };
    return ( "${prologue}DESCRIBE " . _pick( _value('node') . " $from", $node->() . " $where" ),
        $graph, 0, $parameters )
      if $roll < 0.92;
    my $template = join ' . ',
      map { $node->() . " :made$_ " . _pick( _variables($scope), _value('mixed') ) } 1 .. _pick( 1, 2 );
    return ( "${prologue}CONSTRUCT { $template } $where", $graph, 0, $parameters );
}

1;
