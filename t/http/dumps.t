# A dump means what it means to Virtuoso's bulk loader, through publish and traversal.
use v5.36;
use Test::More;
use File::Basename qw(basename);
use LT::Client;
use LT::Httpd;
use LT::Results;
use LT::Util;
use LT::Virtuoso;

my $prefix = 'http://dumps.example/';
my $published = scratch('published');
my $virtuoso = LT::Virtuoso->shared;
my $store    = ( split / /, $virtuoso->address, 3 )[2];
my ( $s, $p ) = ( "<${prefix}s>", "<${prefix}p>" );

sub publish ( $file, @options ) { return ltcost( 'publish', $file, '--prefix', $prefix, '-o', $published, @options ) }
publish( scratch( 'first.nt', "$s $p $s .\n" ) );
my $httpd = LT::Httpd->start( qq(<VirtualHost *>\nInclude "$published/httpd.inc"\n</VirtualHost>), modules => [qw(rewrite headers)] );

sub traverse ($query) { return ltcost( qw(traverse --format json --dereference), "$prefix=" . $httpd->url('/'), \$query ) }

sub objects ($json) {
    return [ sort map { join '|', $_->{type} =~ s/typed-//r, $_->{value}, $_->{datatype} // '', lc( $_->{'xml:lang'} // '' ) }
          map { $_->{o} } @{ from_json($json)->{results}{bindings} } ];
}

sub bulk_loaded ( $file, $query ) {
    my $name = basename($file);
    write_file( "$store/$name", read_file($file) );
    $virtuoso->sql("ld_add('./$name', 'urn:$name'); rdf_loader_run();");
    my $url    = $virtuoso->url . '?' . form( query => $query, 'default-graph-uri' => "urn:$name", format => 'json' );
    my $answer = http( GET => $url )->content;
    $virtuoso->sql("sparql clear graph <urn:$name>;");
    return objects($answer);
}

sub xml ( $attributes, $inside = '' ) {
    return qq(<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:e="$prefix">)
      . qq(<rdf:Description rdf:about="${prefix}s" $attributes>$inside</rdf:Description></rdf:RDF>);
}

my $query    = "SELECT ?o { $s $p ?o }";
my @odd      = map { "<http://o.example/$_>" } 'a|b', 'a b', '"Q"', '{a}^`', 'a<b', 'a\>b', 'a\u0020c', 'a\\\\b', "a\tb", "\x7f41", 'a/../b';
my @relative = ( qw(<www.example.net> <> <../a/./b> </r> <//h/x> "1"^^<dt>), '<#f>' );
my $dtd      = '<!DOCTYPE rdf:RDF SYSTEM "absent.dtd" [<!ENTITY own "mine">]>';
my $lines = join '', map { qq(<${prefix}n$_> $p "a line of some length, number $_" .\n) } 1 .. 1500;
for (
    [ 'escapes after quotes', 'ttl', qq($s $p """He said "no"\\r\nand left""", ''\x27a''\\tb'\\u00e9''\x27, """a"\\"""", "", "\x7f41" .), 5 ],
    [ 'labels in two cases',  'ttl', qq($s $p "one" . _:B1 $p "x" . _:b1 $p "y" . <${prefix}t> $p _:b1 .), 1, undef, "SELECT ?o { <${prefix}t> $p ?b . ?b $p ?o }" ],
    [ 'a base',               'ttl', "\@base <http://b/c/d> . $s $p <a/../b>, <>, <a b>, <http://e/a/../b> .", 4, qr/kept 1 odd IRI/ ],
    ( map { [ "relative IRIs in .$_", $_, join( '', map { "$s $p $_ .\n" } @relative ), 7, qr/kept 7 relative IRIs/ ] } qw(ttl nt) ),
    ( map { [ "odd IRIs in .$_", $_, join( '', map { "$s $p $_ .\n" } @odd ), 11, qr/kept 9 odd IRIs/ ] } qw(ttl nt) ),
    [ 'an odd subject',         'nt',  qq($s $p <${prefix}a b|c> .\n<${prefix}a b|c> $p "x" .\n), 1, qr/kept 2 odd IRIs/, "SELECT ?o { $s $p ?x . ?x $p ?o }" ],
    [ 'a late prefix',          'ttl', "$lines\@prefix : <$prefix> .\n:s :p :a, :b .\n",   2 ],
    [ 'a late long string',     'ttl', qq($lines$s $p """a\r\n$s $p <x:no> .\n""" .\n),    1 ],
    [ 'a late second line',     'ttl', "$lines$s $p <x:a>\n, <x:b> .\n",                   2 ],
    [ 'a label on either side', 'ttl', qq($s $p _:b1 .\n${lines}_:b1 $p "a", "b" .\n), 2, undef, "SELECT ?o { $s $p ?b . ?b $p ?o }" ],
    [ 'an unused relative base', 'ttl', "\@base <x/y> . $s $p <http://e/a/../b> .", 1 ],
    [ '... also in XML',        'rdf', xml('e:p="a" xml:base="x/y"'),                      1 ],
    [ 'an external DTD',        'rdf', $dtd . xml( 'e:p="&own;&amp;&#65;"', '<e:p>&amp;&lt;&#65;</e:p>' ), 2 ],
    [ 'a tagged attribute',     'rdf', xml('xml:lang="en" e:p="attr"'),                    1 ],
    [ 'spaces in XML',          'rdf', xml( 'e:p="two  spaces  "', "<e:p>  a\n b </e:p>" ), 2 ],
    [ 'IRIs in XML', 'rdf', xml( '', join '', map { qq(<e:p rdf:resource="$_"/>) } 'http://e.example/a/../b', 'a/../c', '', 'x:a  b' ), 4, qr/1 odd.*2 relative/s ],
  )
{
    my ( $name, $extension, $text, $count, $note, $own_query ) = @$_;
    my $file     = scratch( "dump.$extension", $text );
    my $expected = bulk_loaded( $file, $own_query // $query );
    is scalar @$expected, $count, "Virtuoso loads $name";
    my $result = publish( $file, $text =~ /number 1500/ ? '--skip-bad-lines' : () );
    like $result->{err}, $note // qr/\Altcost: \d+ documents\nltcost: serve/, '... so does publish';
    $result = traverse( $own_query // $query );
    is_deeply $result->{status} ? $result->{err} : objects( $result->{out} ), $expected, '... with the same terms';
}

for (
    [ ttl => "\@base <x/y> . $s $p <z> .",                                                qr/both relative/ ],
    [ ttl => "\@base <x/y> . \@prefix : <z#> . $s $p :a .",                               qr/both relative/ ],
    [ rdf => xml( '', '<e:p rdf:resource="z" xml:base="x/y"/>' ),                         qr/both relative/ ],
    [ rdf => xml( 'xml:base="x"', '<e:p xml:base="./a:b" rdf:ID="z">a</e:p>' ),           qr/both relative/ ],
    [ rdf => $dtd =~ s/mine/<e:p>a<\/e:p>/r . xml( '', '&own;' ),                         qr/entities are not read/ ],
    [ rdf => $dtd . xml('e:p="a&other;"'),                                                qr/entities are not read/ ],
    [ rdf => $dtd . xml( '', '<e:p>&other;</e:p>' ),                                      qr/entities are not read/ ],
    [ rdf => $dtd =~ s/]/<!ATTLIST rdf:Description e:p CDATA "&other;">]/r . xml(''),     qr/entities are not read/ ],
    [ rdf => '<?xml version="1.0" encoding="Shift_JIS"?>' . xml(qq(e:p="\x93\xfa")),      qr/several bytes must be converted/ ],
    [ rdf => xml( '', "<e:p>K\xf6ln</e:p>" ),                                             qr/0xF6 does not fit the encoding/ ],
    [ rdf => xml(qq(e:p="5 \x80")),                                                       qr/0x80 does not fit the encoding/ ],
    [ nt  => qq($s $p "\\uD83D" .\n),                                                     qr/line 1/ ],
  )
{
    my ( $extension, $text, $message ) = @$_;
    my $result = publish( scratch( "refused.$extension", $text ) );
    like $result->{status} && $result->{err}, $message, "a term that could be misread in .$extension is refused";
}

sub declined (@names) {
    return join ' ', grep { traverse("SELECT ?o { <$prefix$_> $p ?o }")->{err} =~ /bad-document.*incomplete/s } @names;
}

for ( xml('e:p=" two  spaces "'), xml('e:p="a&#10;b"'), xml( '', '<e:p> </e:p>' ), $dtd . xml( '', '<e:p>&own;</e:p>' ),
 xml( '', '<e:p rdf:parseType="Literal"><br/></e:p>' ) ) {
    like publish( scratch( 'changed.rdf', $_ ) )->{err}, qr/1 of them marked incomplete/, 'a literal that the loader changes is reported';
    is declined('s'), 's', '... and left to the endpoint';
}

my $good = join '', "<${prefix}owner> $p _:b .\n", map { qq(<$prefix$_> $p "1" .\n) } qw(s o other);
for (
    [ qq($s $p "a\\qb" .),              's' ],
    [ qq($s $p "broken\nover lines" .), 's' ],
    [ "$s $p <${prefix}o> junk",        's o' ],
    [ qq(<${prefix}new> $p "\xff" .),   'new' ],
    [ qq(_:b $p "open .),               'owner' ],
    ( map { [ $_, 's o other owner' ] } "$s $p <${prefix}cut", "ample/s> $p $s .", "$s $p e:o ." ),
  )
{
    my ( $line, $touched ) = @$_;
    like publish( scratch( 'bad.ttl', "$good$line\n$good" ), '--skip-bad-lines' )->{err}, qr/skipped \d bad line.*marked incomplete/s, 'a bad line is skipped';
    is declined(qw(s o other owner new)), $touched, "... and touches $touched";
}

my $second = 'https://second.example/ns#';
my $both   = scratch( 'two.nt', qq($s $p <${second}s> .\n<${second}s> $p "far" .\n) );
my %paths  = publish( $both, '--prefix', $second, '--prefix', $prefix )->{err} =~ m{LTCostDereference (\S+) http://HOST(\S+)}g;
is_deeply \%paths, { $prefix => '/http-dumps.example/', $second => '/https-second.example-ns/' }, 'each of several prefixes has a path';
is ltcost_ok( qw(traverse --format csv), ( map { ( '--dereference', "$_=" . $httpd->url( $paths{$_} ) ) } keys %paths ), \"SELECT ?o { $s $p/$p ?o }" ),
  "o\r\nfar\r\n", '... and links lead from one to the other';
like publish( $both, qw(--prefix http://typo.example/) )->{err}, qr{starts with http://typo}, 'each must match something';

$httpd->stop;
done_testing;
