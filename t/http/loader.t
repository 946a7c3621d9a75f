# Where Virtuoso's bulk loader stores something else than the standard reads, pack says so, and no
# query is answered from either reading.
use v5.36;
use Test::More;
use File::Basename qw(basename);
use File::Path     qw(make_path);
use LT::Client;
use LT::Util;
use LT::Virtuoso;

my $NS       = 'http://loader.example/';
my $virtuoso = LT::Virtuoso->shared;
my $store    = ( split / /, $virtuoso->address, 3 )[2];

sub term_of ($cell) {
    return '[]'               if $cell->{type} eq 'bnode';
    return "<$cell->{value}>" if $cell->{type} eq 'uri';
    my $text = to_json( $cell->{value} );
    return $cell->{datatype} ? "$text^^<$cell->{datatype}>" : join '@', $text, lc( $cell->{'xml:lang'} // '' ) || ();
}

sub bulk_loaded ($file) {
    my $name = basename($file);
    write_file( "$store/$name", read_file($file) );
    $virtuoso->sql("ld_add('./$name', 'urn:$name'); rdf_loader_run();");
    my $answer = get_query( $virtuoso->url, 'SELECT * { ?s ?p ?o }', params => [ 'default-graph-uri' => "urn:$name" ] );
    $virtuoso->sql("sparql clear graph <urn:$name>;");
    return { map { $_->{s}{value} => term_of( $_->{o} ) } @{ from_json( $answer->content )->{results}{bindings} } };
}

sub pack_of (@words) {
    my $pack = scratch('pack');
    return { %{ ltcost( 'pack', @words, '-o', $pack ) }, pack => $pack };
}

# The values of ?x, or "declined".
sub answer ( $packed, $pattern ) {
    my $result = ltcost( qw(traverse --format json --pack), $packed->{pack}, \"PREFIX : <$NS> SELECT ?x { $pattern }" );
    return $result->{err} =~ /bad-document/ ? 'declined' : $result->{err} if $result->{status};
    return join ' ', sort map { term_of( $_->{x} ) } @{ from_json( $result->{out} )->{results}{bindings} };
}

sub rdfxml ($inside) {
    return qq(<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns="$NS">$inside</rdf:RDF>);
}

# A dump in which the subject :N has the object of case N.
sub dump_of ( $syntax, @cases ) {
    my $text = '';
    for my $i ( keys @cases ) {
        my ( $before, $object ) = ref $cases[$i] ? @{ $cases[$i] } : ( '', $cases[$i] );
        $text .= $syntax eq 'rdf'
          ? qq(<rdf:Description rdf:about="$NS$i" $before>$object</rdf:Description>\n)
          : "$before\n<$NS$i> <${NS}p> $object .\n";
    }
    return scratch( "d.$syntax", $syntax eq 'rdf' ? rdfxml($text) : $syntax eq 'ttl' ? "\@prefix : <$NS> .\n$text" : $text );
}

# Each case has the loader's object, or is declined from its subject and from that object.
# Returns the notes, and the numbers of those that are declined.
sub compare ( $name, $syntax, @cases ) {
    my $file = dump_of( $syntax, @cases );
    my ( $theirs, $packed ) = ( bulk_loaded($file), pack_of($file) );
    is scalar keys %$theirs, scalar @cases, "Virtuoso loads $name";
    my ( @declined, @wrong );
    for my $i ( keys @cases ) {
        my ( $stored, $ours ) = ( $theirs->{"$NS$i"}, answer( $packed, ":$i :p ?x" ) );
        if ( $ours ne 'declined' ) {
            push @wrong, "$i: $ours, not $stored" if $ours ne $stored;
            next;
        }
        push @declined, $i;

        # No query can name a blank node, an IRI with a backslash, or half a character.
        next if $stored =~ /\A(?:\[|<.*\\)|\xf0|\xed/;
        push @wrong, "$i: answered from $stored" if answer( $packed, "?x :p $stored" ) ne 'declined';
    }
    is_deeply \@wrong, [], '... and no answer differs';
    return ( $packed, "@declined" );
}

my @references = ( qw(T . .. ../u a/./b /r /r/../s //h/x //h ?q x? a;b), '', '#f', '#' );
my @bases      = ( qw(http://N/c/d http://N http://N/c/../d/e http://N/c?q file:///N/d file:/N/d urn:N:b), 'http://N/c/d#' );
for my $syntax (qw(ttl rdf)) {
    my @cases;
    for my $base (@bases) {
        for my $reference (@references) {
            my $own = $base =~ s/N/'n' . @cases/er;
            push @cases, $syntax eq 'ttl'
              ? [ "\@base <$own> .", "<$reference>" ]
              : [ qq(xml:base="$own"), qq(<p rdf:resource="$reference"/>) ];
        }
    }
    my ( $packed, $declined ) = compare( "relative IRIs in .$syntax", $syntax, @cases );
    like $packed->{err}, qr/resolves a relative IRI to another .* times, first in \S+: </, '... there is a note';
    is join( ' ', map { $references[$_] // () } split ' ', $declined ), '/r/../s //h x?', '... and a usual base has few doubts';
}

my $long = '<' . $NS . 'x' x 1900 . '>';
for (
    [ 'an escape in a name', ttl => [ ':Ulm_\(city\)', ':a\%41', ':a%41' ], '0 1', qr/backslash.*2 times.*Ulm_\\\(city/ ],
    [ 'lax names',           ttl => [ ':x+y', ':a/b', ':q?a=b&c', ':me@home*' ], '', qr/\Altcost: wrote/ ],
    [ 'a long IRI',          ttl => [ $long, '<' . $NS . 'x' x 1840 . '>' ], '0', qr/so long/ ],
    [
        'bases and prefixes',
        ttl => [
            [ '@prefix r: <x/> . @base <http://a/b/c> .', 'r:T' ],
            [ '@prefix r: <x/> .',                        'r:V' ],
            [ '@prefix r: <#> .',                         'r:T' ],
            [ '@prefix r: <> .',                          'r:U' ],
            [ '@base <x/y> .',                            '<T>' ],
            [ '@base <http://a/b#> .',                    '"1"^^<t>' ]
        ],
        '0 3 4 5',
        qr/resolves a relative IRI/
    ],
    (
        map {
            (
                [ "surrogates in .$_", $_ => [ '"\uD83D\uDE00"', '<x:\ud83d\ude00>', '"\U0001F600"', '"\\\\uD83D"' ], '0 1', qr/surrogate/ ],
                [ "a nodeID in .$_",   $_ => [ '<nodeID://b77>', '<x:a>' ],            '0', qr/nodeID.*any blank node/s ],
                [ "an odd IRI in .$_", $_ => [ '<x:a b\u00e9>',  '<x:a\u0020\u00e9>' ], '0', qr/both a space/ ],
                [ "a locale in .$_",   $_ => [ '"x"@pt_BR',      '"x"@es_419' ],       '',  qr/tag has _.*pt_BR\)\nltcost: wrote/ ],
            )
        } qw(ttl nt)
    ),
    [
        'white space in RDF/XML',
        rdf => [
            '<p> </p>', '<p> <![CDATA[a]]> </p>', "<p>\n &lt;b</p>", '<p>&#32;c</p>', '<p> <!-- -->d</p>',
            [ 'xmlns:e="' . $NS . '" e:p=" e&#10;f"', '' ], '<p><![CDATA[ ]]>j</p>',
            "<p>\n g &amp; </p>", '<p><!-- --> h</p>', '<p><![CDATA[ i ]]></p>'
        ],
        '0 1 2 3 4 5 6',
        qr/white space.*7 times.*of those\n/s
    ],
    [
        'markup in RDF/XML',
        rdf => [ '<p>a<!-- c -->b</p>', '<p>a<?c d?></p>', '<p rdf:parseType="Literal"><br/></p>', '<!-- --><p>c</p>' ],
        '0 1 2', qr/has markup.*3 times.*, or any literal\n/s
    ],
  )
{
    my ( $name, $syntax, $cases, $expected, $note ) = @$_;
    my ( $packed, $declined ) = compare( $name, $syntax, @$cases );
    is $declined, $expected, '... just the doubtful ones are declined';
    like $packed->{err}, $note, '... and pack says what it met';
}

my $packed = pack_of( dump_of( rdf => '<p> </p>', '<p>plain</p>' ) );
is answer( $packed, '?x :p "plain"' ), "<${NS}1>", 'a doubt about white space leaves other literals alone';

$packed = pack_of( scratch( 'd.ttl', "\@prefix : <$NS> .\n:a\\-b :p :o .\n:s :p\\-q 1 .\n:t :p :u .\n" ) );
is answer( $packed, $_ ), 'declined', "a doubtful subject or predicate touches $_" for '?x :p :o', ':a-b :p ?x', ':s ?x 1';
is answer( $packed, ':t :p ?x' ), "<${NS}u>", '... and nothing else';

$packed = pack_of( scratch( 'd.ttl', "\@prefix : <$NS> .\n:s :p $long ; :q :o .\n$long :r :o .\n" ) );
is answer( $packed, $_ ), 'declined', "a long IRI touches $_" for ':s ?x []', '?x :r :o';
is answer( $packed, ':s :q ?x' ) . answer( $packed, '?x :q :o' ), "<${NS}o><${NS}s>", "... and not its neighbours' other links";

$packed = pack_of( qw(--base file:///a/b), dump_of( nt => '<c>', '<x:c>' ) );
is join( ' ', map { answer( $packed, ":$_ :p ?x" ) } 0, 1 ), 'declined <x:c>', '--base counts as a base';

like pack_of( dump_of( ttl => ":a#b\n" ) )->{err}, qr/# straight after.*line 3.*every query stays/s, 'a # after a name';
like pack_of( dump_of( ttl => ':a#b', ':c' ) )->{err}, qr/in line 3, a # straight after a name/, '... is named as a cause';
like pack_of( dump_of( $_ => '"x"@zh_Hant_TW' ) )->{err}, qr/line \d: an invalid language tag/, "so is a tag in .$_" for qw(nt ttl);

subtest 'the files that name graphs' => sub {
    my $folder = "$store/graph-files";
    my @dumps  = qw(a.nt b.nt.gz c.nt.gz d-001.nt d-2.nt.gz e-1.ttl f-1.n-2.nt g.nt in/h.nt in/in/i.nt own/j.nt);
    my %names  = (
        ( map { $_ => "$NS$_\n" } qw(a.nt b.nt c.nt.gz d.nt e.ttl f.n.nt g global own/global) ),
        'crlf.nt'     => "\r\n ${NS}crlf \r\n\r\n",
        'marked.nt'   => "\xef\xbb\xbf${NS}marked",
        'tab.nt'      => "${NS}tab\t\n",
        'lines.nt'    => "${NS}one\n${NS}two\n",
        'brackets.nt' => "<${NS}brackets>"
    );
    push @dumps, qw(crlf.nt marked.nt tab.nt lines.nt brackets.nt);
    make_path( "$folder/in/in", "$folder/own" );
    write_file( "$folder/$_.graph", $names{$_} ) for keys %names;

    # Each dump has its own power of two of triples, so the sizes of the graphs say where each went.
    for my $i ( keys @dumps ) {
        my $text = join '', map { "<$NS$i> <${NS}in> <$NS$_> .\n" } 1 .. 2**$i;
        write_file( "$folder/$dumps[$i]", $dumps[$i] =~ /gz$/ ? run_ok( 'gzip', \$text ) : $text );
    }
    $virtuoso->sql( join '', ( map { "ld_dir_all('./graph-files', '%.$_', '${NS}none');" } qw(nt ttl gz) ),
        'rdf_loader_run();' );
    my $counted = get_query( $virtuoso->url, "SELECT ?g (COUNT(*) AS ?n) { GRAPH ?g { ?s <${NS}in> ?o } }" );
    $virtuoso->sql("delete from DB.DBA.RDF_QUAD where P = iri_to_id('${NS}in');");
    my %theirs = map { $_->{n}{value} => $_->{g}{value} } @{ from_json( $counted->content )->{results}{bindings} };
    my %ours   = ltcost_ok( qw(stats show --pack), pack_of($folder)->{pack} ) =~ /^ +(\d+)  <(.*)>$/mg;
    s/\\u00(..)/chr hex $1/ge for values %ours;
    is_deeply \%ours, \%theirs, 'give the graphs that the loader makes';
};

done_testing;
