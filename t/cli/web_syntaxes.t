# JSON-LD and HTML: traversal across all the syntaxes, remote contexts, limits, and JSON-LD dumps.
use v5.36;
use Test::More;
use Encode             qw(encode);
use IO::Compress::Gzip qw(gzip);
use LT::Mock;
use LT::Util;

my $R       = 'http://ld.example/r/';
my $terms   = qq({"\@vocab": "$R", "next": {"\@type": "\@id"}});
my $context = qq({"\@context": $terms});
sub typed  ( $type, $body, %headers ) { return [ 200, { 'Content-Type' => $type, %headers }, $body ] }
sub jsonld ($body)                    { return typed( 'application/ld+json', $body ) }
sub page   ($body)                    { return typed( 'text/html; charset=utf-8', "<!DOCTYPE html>\n$body" ) }
sub using  ($iri)                     { return jsonld(qq({"\@context": "$iri", "\@id": "", "v": "read"})) }

my $secret   = scratch( 'secret', 'hidden' );
my $outsider = LT::Mock->start( sub { jsonld($context) } );
my $outside  = $outsider->url('/context');
my %served   = (
    turtle => typed( 'text/turtle', '<> <next> <xml> ; <v> "turtle" .' ),
    xml    => typed( 'application/rdf+xml', <<"XML" ),
<r:RDF xmlns:r="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns="$R">
<r:Description r:about=""><v>xml</v><next r:resource="json"/></r:Description></r:RDF>
XML
    json   => jsonld('{"@context": "context", "@id": "", "v": "json", "next": "rdfa"}'),
    rdfa   => page(qq(<title>T</title><body vocab="$R"><p property=v>caf&eacute; <b>é</b><br><p><a property=next href=script>on</a>)),
    script => page('<script type="application/ld+json">{"@context": "context", "@id": "", "v": "a </b> & c"}</script>'),
    based  => page(qq(<head><base href="/r/deep/"></head><div about="../based"><time property="${R}v" datetime="2020-01-02">then</time></div>)),
    latin  => page(qq(<meta charset="iso-8859-1"><p property="${R}v">\xe9</p>)),
    xhtml  => typed( 'application/xhtml+xml', <<"XHTML" ),
<?xml version="1.0"?>
<!DOCTYPE html SYSTEM "$outside">
<html xmlns="http://www.w3.org/1999/xhtml" xmlns:r="$R"><body><p about="" property="r:v">x&amp;y</p></body></html>
XHTML
    entity => page(qq(<!DOCTYPE html [<!ENTITY e SYSTEM "file://$secret">]><html><p property="${R}v">&e;)),
    cut    => page(qq(<meta charset="shift_jis"><p property="${R}v">a</p>\x81\x20\xff<p property="${R}v">b)),
    labels => page(qq(<body vocab="$R"><p property=next typeof=T><i property=v>made up</i><p about="[_:bnode0]" property=v>written)),
    beside => page(qq(<body vocab="$R"><a property=next rel=nofollow href=json>text</a>)),
    long   => page( '<html><body>' . "<p>a &lt; b \f<!-- -- --><svg:x \@y=1 />" x 3000 . qq(</body></html><p property="${R}v">last</p>) ),
    context    => jsonld($context),
    moved      => [ 302, { Location => 'deep/outer' }, '' ],
    'deep/outer' => jsonld('{"@context": "inner"}'),
    'deep/inner' => jsonld($context),
    home       => typed( 'text/html', '<p>Welcome', Link => '<context>; rel="alternate"; type="application/ld+json"' ),
    away       => [ 302, { Location => $outside }, '' ],
    circle     => jsonld('{"@context": "circle"}'),
    huge       => jsonld( $context . ' ' x 5000 ),
    pair       => typed( 'text/turtle', '<> <next> <json>, <script> .' ),
    empty      => page(qq(<link rel=license href=terms><body vocab="$R"><p about=other property=v>Not found)),
    error      => typed( 'application/json', '{"error": "busy"}' ),
    linked     => typed( 'application/json', qq({"\@id": "", "${R}v": 1}), Link => '<context>; rel="http://www.w3.org/ns/json-ld#context"' ),
    broken     => page(qq(<script type="application/ld+json">{"a":</script><p property="${R}v">1)),
    nested     => jsonld( '[' x 101 . ']' x 101 ),
    tall       => page( '<div>' x 300 ),
    wide       => jsonld( qq({"\@id": "", "${R}v": 1, "x": [) . '{},' x 20_000 . '{}]}' ),
    ( map { ( "uses-$_" => using($_) ) } qw(moved home away circle huge missing) ),
    'uses-outside' => using($outside),
    'uses-file'    => using("file://$secret"),
    'uses-private' => using('http://named.example/context'),
    'uses-many'    => jsonld( '{"@context": [' . join( ',', map { qq("context?$_") } 1 .. 33 ) . ']}' ),
);
my $server = LT::Mock->start( sub ( $request, $ ) { $served{ $request->{path} =~ s{\A/r/|\?.*}{}gr } // [ 404, {}, '' ] } );

sub traverse ( $pattern, @options ) {
    my $query = scratch( 'query.rq', "PREFIX : <$R> SELECT * { $pattern }" );
    return ltcost( qw(traverse --dialect strict --format tsv --dereference), "$R=" . $server->url('/r/'), @options, $query );
}
sub answer (@arguments) { my $result = traverse(@arguments); return $result->{status} ? $result->{err} : $result->{out} =~ s/\A.*\n//r }
sub fetched () { return join ' ', sort map { $_->{path} =~ s{/r/}{}r } $server->requests }

is answer(':turtle :v ?a ; :next [ :v ?b ; :next [ :v ?c ; :next [ :v ?d ; :next [ :v ?e ] ] ] ]'),
  qq("turtle"\t"xml"\t"json"\t"café é"\t"a </b> & c"\n), 'one query crosses Turtle, RDF/XML, JSON-LD, RDFa and a script element';
is fetched(), 'context json rdfa script turtle xml', '... and a context is fetched once';
is join( '', sort split /^/, answer(':pair :next [ :v ?v ]') ), qq("a </b> & c"\n"json"\n), 'two documents of a wave await one context';
is fetched(), 'context json pair script', '... which is fetched once too';

is answer(':uses-moved :v ?v'), qq("read"\n), 'a context is relative to where the one that names it has moved';
is answer(':uses-home :v ?v'),  qq("read"\n), 'a page may link to its context';
is answer(':based :v ?v'),      qq("2020-01-02"^^<http://www.w3.org/2001/XMLSchema#date>\n), 'base and time elements count';
is answer(':latin :v ?v'),      qq("é"\n),   'a page may be in Latin-1';
is answer(':xhtml :v ?v'),      qq("x&y"\n), 'XHTML is read without its DTD';
is answer(':labels :next [ :v ?v ]'), qq("made up"\n), 'written labels stay apart from the others';
is answer(':beside :next ?x'),        "<${R}json>\n",  'a term in rel does not count beside a property';
is answer(':long :v ?v'),             qq("last"\n),    'a long page is read past its end tag';

for (
    [ empty          => qr/has no data about/ ],
    [ entity         => qr/declares entities/ ],
    [ cut            => qr/not text in its encoding/ ],
    [ error          => qr/has no data about/ ],
    [ linked         => qr/Link header/ ],
    [ broken         => qr/not valid JSON/ ],
    [ nested         => qr/nested over 100/ ],
    [ tall           => qr/nested over 200/ ],
    [ wide           => qr/too much memory/, qw(--max-memory 2M) ],
    [ 'uses-outside' => qr/under no mapping/ ],
    [ 'uses-file'    => qr/under no mapping/ ],
    [ 'uses-away'    => qr/redirects to/ ],
    [ 'uses-private' => qr/address/, '--dereference', 'http://named.example/=http://documents.localhost:' . $outsider->port . '/' ],
    [ 'uses-missing' => qr/status 404/ ],
    [ 'uses-circle'  => qr/context overflow/ ],
    [ 'uses-many'    => qr/over 32 remote contexts/ ],
    [ 'uses-huge'    => qr/budget-bytes/, qw(--max-document-bytes 4K) ],
    [ 'uses-moved'   => qr/one look-up too many/,         qw(--max-lookups 2) ],
  )
{
    my ( $name, $message, @options ) = @$_;
    my $result = traverse( ":$name :v ?v", @options );
    like "$result->{status} $result->{out}$result->{err}", qr/\A1 ltcost.*$message/s, "$name is refused";
}
is answer(':wide :v ?v') =~ s/\^\^.*|"//gr, "1\n", 'the wide one is read within the default memory';
is scalar( () = $outsider->requests ), 0, 'nothing outside the mappings was asked for';

my $dump = qq({"\@context": "$outside", "\@graph": [{"\@id": "${R}g", "\@graph": {"\@id": "${R}a", "v": "in"}},
  {"\@id": "${R}h", "\@graph": {"\@id": "${R}a", "v": "out"}}]});
my @copy = ( '--context', "$outside=" . scratch( 'context.jsonld', $context ) );
my $pack = scratch('dump.pack');
gzip \$dump, \my $zipped;
my %variants = ( 'd.jsonld' => $dump, 'd.json.gz' => $zipped, unnamed => "\xef\xbb\xbf$dump", 'wide.JSONLD' => encode( 'UTF-16', $dump ) );
for my $name ( sort keys %variants ) {
    ltcost_ok( 'pack', scratch( $name, $variants{$name} ), @copy, '--graph', "${R}g", '-o', $pack );
    like ltcost_ok( qw(stats show --pack), $pack ), qr/^ +quads  graph\n +1  <\Q$R\Eg>\n\n/m,
      "one graph of $name is packed";
}
my $file = scratch( 'd.jsonld', $dump );
is ltcost( qw(stats build), $file, @copy, '-o', scratch('stats') )->{status},              0, 'stats build reads JSON-LD';
is ltcost( 'publish', $file, @copy, '--prefix', $R, '-o', scratch('published') )->{status}, 0, 'so does publish';

my $spaces = ' ' x ( 65 << 20 );
gzip \"[$spaces]", \my $large, -Level => 1;
my $chain = join ',', map { qq("t$_": "t@{[ $_ + 1 ]}") } 1 .. 200;
my $stack = join ',', map { qq({"t$_": "e:$_"}) } 1 .. 3000;
for (
    [ 'd.jsonld',        $dump,                             qr/--context \Q$outside\E=FILE/ ],
    [ 'large.jsonld.gz', $large,                            qr/over 64 MB/ ],
    [ 'relative.jsonld', qq({"\@id": "a", "${R}v": 1}),     qr/"a" is relative/ ],
    [ 'cut.jsonld',      substr( $dump, 0, -3 ),            qr/not valid JSON at line 2/ ],
    [ 'chain.jsonld',    qq({"\@context": {$chain}}),       qr/too deeply/ ],
    [ 'stack.jsonld',    qq({"\@context": [$stack]}),       qr/too much work/ ],
  )
{
    my ( $name, $bytes, $message ) = @$_;
    my $result = ltcost( 'pack', scratch( $name, $bytes ), '-o', $pack );
    like "$result->{status} $result->{err}", qr/\A1 .*\Q$name\E.*$message/s, "$name is refused as a dump";
}
is scalar( () = $outsider->requests ), 0, 'a dump fetches nothing';

done_testing;
