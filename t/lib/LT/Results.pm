package LT::Results;

# Reads SPARQL results of any format into one shape, so that two responses can be compared.
use v5.36;
use Exporter   qw(import);
use List::Util qw(sum0 uniq);
use LT::Util;

our @EXPORT = qw(read_results answer_of read_turtle_ahead);

my %N_TRIPLES;    # of each Turtle text that was read ahead

sub _unescape_xml ($text) {
    state %named = ( lt => '<', gt => '>', amp => '&', quot => '"', apos => "'" );
    return $text =~ s/\r\n?/\n/gr =~ s/&(?:(\w+)|#(\d+));/$1 ? $named{$1} : chr $2/ger;
}

sub _json_term ($term) {
    my $tag = $term->{'xml:lang'} // $term->{datatype} // '';
    return join '|', $term->{type}, $tag, $term->{value}, $term->{lang} // ();
}

sub _from_json ($text) {
    my $json = from_json($text);
    return _from_nested($text) if !exists $json->{head};
    return { boolean => $json->{boolean} ? 'true' : 'false' } if exists $json->{boolean};
    my @names = @{ $json->{head}{vars} };
    return { names => \@names, rows => [ map { [ map { $_ ? _json_term($_) : '' } @$_{@names} ] } @{ $json->{results}{bindings} } ] };
}

# A line for each value, with the way to it. Only the order in arrays is lost.
sub _paths ( $node, $path ) {
    return map { _paths( $_, "$path []" ) } @$node if ref $node eq 'ARRAY';
    my $is_term = ref $node ne 'HASH' || exists $node->{'@value'} || exists $node->{value} || "@{[ keys %$node ]}" eq '@id';
    return "$path " . ( ref $node eq 'HASH' ? join ' ', %$node{ sort keys %$node } : to_json( [$node] ) ) if $is_term;
    return map { _paths( $node->{$_}, join ' ', $path, $node->{'@id'} // (), $_ ) } grep { $_ ne '@id' } keys %$node;
}

# JSON-LD and RDF/JSON. A bare number keeps its spelling, and differs from a string.
sub _from_nested ($text) {
    my $marked = $text =~ s/("(?:[^"\\]++|\\.)*+")|(-?\d[\d.e+-]*)/$1 \/\/ "\"bare $2\""/ger;
    return { names => [], rows => [ map { [s/\n/\\n/gr] } _paths( from_json($marked), '' ) ] };
}

sub _xml_row ( $text, @names ) {
    my %row;
    while ( $text =~ m{<binding\s+name=["'](.*?)["']\s*>\s*<(\w+)(?:\s+[\w:]+=["'](.*?)["'])?\s*(?:/>|>(.*?)</\2>)}gsx ) {
        my ( $name, $kind, $tag, $value ) = ( $1, $2, $3 // '', $4 // '' );
        $row{$name} = join '|', $kind, _unescape_xml($tag), _unescape_xml($value);
    }
    return [ map { $_ // '' } @row{@names} ];
}

sub _from_xml ($text) {
    return { boolean => $1 } if $text =~ m{<boolean>\s*(\w+)};
    my @names = $text =~ /<variable\s+name=["'](.*?)["']/g;
    return { names => \@names, rows => [ map { _xml_row( $_, @names ) } $text =~ m{<result(?:>.*?</result>|\s*/>)}gs ] };
}

# Cells keep their quotes, so that quoting is compared too.
sub _from_delimited ( $text, $delimiter ) {
    my @rows = ( [] );
    while ( $text =~ /\G("(?:[^"]|"")*"|[^$delimiter\n]*)([$delimiter\n])/g ) {
        push @{ $rows[-1] }, $1;
        push @rows, [] if $2 eq "\n";
    }
    pop @rows;
    return { names => shift @rows, rows => \@rows };
}

# Virtuoso's table. A row stays as it is written, and the rest of the page stands for the names.
sub _from_html ($text) {
    my $row  = qr{\s*<tr>\s*<td.*?</tr>}s;
    my @rows = map { [$_] } $text =~ /($row)/g;
    return { names => [ $text =~ s/$row//gr ], rows => \@rows };
}

sub _rapper ( $text, $syntax ) {
    return ( qw(rapper -q -o ntriples -i), $syntax, '-', 'http://base.invalid/', \$text );
}

# Spoils a text's prefixes, so that the next text cannot rely on them.
sub _undeclare ($text) {
    return map { "\@prefix $_ <urn:undeclared:> .\n" } $text =~ /^\s*\@prefix\s+([\w.-]*:)/mg;
}

# Starting rapper takes far longer than reading an answer, so this reads many in one run.
# If one of them is unreadable, each is read alone when it is asked for.
sub read_turtle_ahead (@texts) {
    my $end = "<urn:text> <urn:ends> <urn:here> .\n";
    @texts = grep { !exists $N_TRIPLES{$_} } uniq @texts or return;
    my $result = run( _rapper( join( '', map { ( "$_\n", $end, _undeclare($_) ) } @texts ), 'turtle' ) );
    my @graphs = split /^\Q$end/m, $result->{out}, -1;
    @N_TRIPLES{@texts} = @graphs if !$result->{status} && @graphs == @texts + 1;
    return;
}

sub _from_graph ( $text, $syntax ) {
    my $lines   = ( $syntax eq 'turtle' ? $N_TRIPLES{$text} : undef ) // run_ok( _rapper( $text, $syntax ) );
    my %triples = map { $_ => 1 } split /\n/, $lines;
    return { names => [], rows => [ map { [$_] } sort keys %triples ] };
}

# { boolean } or { names, rows }. A cell is "kind|language or datatype|value", or empty.
sub read_results ( $type, $text ) {
    return _from_json($text)              if $type =~ /json|srj/;
    return _from_html($text)              if $type =~ m{text/html};
    return _from_graph( $text, 'rdfxml' ) if $type =~ /rdf\+xml/;
    return _from_xml($text)               if $type =~ /xml|srx/;
    return _from_delimited( $text, ',' )  if $type =~ /csv/;
    return _from_delimited( $text, "\t" ) if $type =~ /tab-separated/;
    return _from_graph( $text, 'turtle' );
}

# Sorts each run of tied rows. Lengths that do not add up to these rows excuse nothing.
sub _sort_ties ( $lengths, @rows ) {
    return @rows if !ref $lengths || sum0(@$lengths) != @rows;
    return map { sort { $a cmp $b } splice @rows, 0, $_ } @$lengths;
}

# A response as text: equal for equal answers. Rows are sorted unless their order is asked for,
# and blank nodes are only counted. `ordered` may list the lengths of the runs of tied rows.
sub answer_of ( $response, $ordered = 0 ) {
    return $response->code . ' ' . $response->content if $response->code != 200;
    my ( $type, $text ) = ( $response->header('Content-Type'), $response->content );
    my $callback = '';
    ( $callback, $text ) = ( " in $1()", $2 ) if $type =~ /json/ && $text =~ /\A\s*([^\s({]+)\((.*)\)\s*\z/s;
    my $results = read_results( $type, $text );
    my %blanks;
    my @rows = map { join( "\t", @$_ ) =~ s{(nodeID://\w+|(?<![\w/])_:\w+)}{ $blanks{$1} = '_:' }ger } @{ $results->{rows} // [] };
    return join "\n", $type . $callback, $results->{boolean} // "@{ $results->{names} }",
      keys(%blanks) . ' blank nodes', $ordered ? _sort_ties( $ordered, @rows ) : sort @rows;
}

1;
