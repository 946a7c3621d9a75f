# ltcost stats build and stats show.
use v5.36;
use Test::More;
use Encode              qw(encode);
use IO::Compress::Bzip2 qw(bzip2);
use IO::Compress::Gzip  qw(gzip);
use LT::Util;

my $turtle = <<'TTL';
@prefix : <http://e/> .
:a a :C ; :knows :b, :c ; :likes :b ; :name "A" .
:b a :C, :D ; :knows :c ; :name "A", "B"@en .
:c :knows :a .
TTL

sub as_syntax ($syntax) { return run_ok( qw(rapper -q -i turtle -o), $syntax, '-', 'http://e/', \$turtle ) }
my $triples = as_syntax('ntriples');

sub build (@words) {
    my $file = scratch('out.stats');
    ltcost_ok( qw(stats build), @words, '-o', $file );
    return $file;
}

sub figures ($file) { return join "\n", sort split /\n/, ltcost_ok( qw(stats show), $file ) }

my $plain   = build( scratch( 'd.nt', $triples ) );
my %summary = ltcost_ok( qw(stats show), $plain ) =~ /^([\w-]+) +([\d.]+)$/mg;
is_deeply [ @summary{qw(triples outgoing-properties incoming-properties subjects-per-object instances-per-class objects-per-subject)} ],
  [ 11, '3.5000', '1.5000', '1.4000', '1.5000', '3.3333' ], "the paper's five parameters";
is ltcost_ok( qw(stats show --csv), $plain ), <<'CSV', "each predicate's averages, in the authors' CSV";
Predicate,avgObjBind,avgSubjBind
"<http://www.w3.org/1999/02/22-rdf-syntax-ns#type>",1.5,1.5
"<http://e/knows>",1.33333333333,1.33333333333
"<http://e/likes>",1,1
"<http://e/name>",1.5,1.5
CSV
like ltcost_ok( qw(stats show --predicate http://e/name), $plain ), qr/distinct subjects +2\n.*IRI object +0\n/s, 'one predicate';
like ltcost_ok( qw(stats show --iri <http://e/c>),        $plain ), qr{^incoming +2 +2  <http://e/knows>$}m,       'one IRI';

my @lines = split /^/, $triples;
gzip \$triples, \my $gzipped;
my @halves = ( q{}, q{} );
bzip2 \join( q{}, @lines[ 0 .. 4 ] ), \$halves[0];
bzip2 \join( q{}, @lines[ 5 .. $#lines ] ), \$halves[1];
my %variants = (
    'Turtle'                => [ scratch( 'd.ttl', $turtle ) ],
    'Turtle, piped'         => [ '-', \$turtle ],
    'RDF/XML'               => [ scratch( 'd.rdf', as_syntax('rdfxml-abbrev') ) ],
    'RDF/XML, piped'        => [ '-', \as_syntax('rdfxml') ],
    'N-Quads in two graphs' => [ scratch( 'd.nq', join '', map { $triples =~ s/\.$/<http:\/\/g$_> ./mgr } 1, 2 ) ],
    'gzip, piped'           => [ '-', \$gzipped ],
    'bzip2 in two streams'  => [ scratch( 'd.nt.bz2', join '', @halves ) ],
    'overlapping files'     => [ scratch( '1.nt', join '', @lines[ 0 .. 7 ] ), scratch( '2.nt', join '', @lines[ 3 .. $#lines ] ) ],
    'UTF-16 with CRLF'      => [ scratch( 'd.nt', encode( 'UTF-16', "# a title\r\n\r\n" . $triples =~ s/\n/\r\n/gr ) ) ],
);
is figures( build( @{ $variants{$_} } ) ), figures($plain), "the same from $_" for sort keys %variants;

my $flawed = scratch( 'flawed.nt', "$lines[0]<http://e/a> <http://e/p> 1 .\n<http://e/x> <http://e/p> <http://e/y> . junk\n$triples" );
my $kept   = scratch( 'kept.stats', 'precious' );
for (
    [ $flawed,                                             qr/flawed\.nt, line 2: .*--skip-bad-lines/ ],
    [ scratch( 'bad.ttl', "$turtle\n:a no:p :b ." ),       qr/bad\.ttl, line 6: the prefix 'no:' is not declared/ ],
    [ scratch( 'cut.ttl', "$turtle:a :p :b ;" ),           qr/cut\.ttl, line 5/ ],
    [ scratch( 'deep.ttl', $turtle . ':a :p ' . '[ :p ' x 1e6 ), qr/nested too deeply/ ],
    [ scratch( 'bad.rdf', substr as_syntax('rdfxml'), 0, 300 ),  qr/bad\.rdf, line \d+/ ],
    [ scratch( 'cut.nt.gz', substr $gzipped, 0, -9 ),      qr/cut\.nt\.gz: the compressed data is cut short/ ],
    [ scratch( 'empty.nt', '' ),                           qr/no triples/ ],
    [ $kept,                                               qr/is an input/ ],
  )
{
    my $result = ltcost( qw(stats build), $_->[0], '-o', $kept );
    is $result->{status}, 1, 'a bad dump fails';
    like $result->{err}, $_->[1], '... and says where';
}
my $page = '<html><body>Not Found</body></html>';
for (
    [ 'page.rdf',  $page,                                          qr/an HTML page/ ],
    [ 'xhtml.rdf', qq(<?xml version="1.0"?>\n$page),               qr/an HTML page/ ],
    [ 'page.nt',   "<!doctype html>\n$page",                       qr/an HTML page/ ],
    [ 'error.rdf', '<Error><Code>NoSuchKey</Code></Error>',        qr/not valid RDF\/XML/ ],
    [ 'error.nt',  "404 Not Found\n",                              qr/only bad lines/ ],
    [ 'd.nt.xz',   "\xfd7zXZ\0\0\4",                               qr/with xz/ ],
    [ 'd.nt.zst',  "\x28\xb5\x2f\xfd\x24",                         qr/with zstd/ ],
  )
{
    my ( $name, $bytes, $message ) = @$_;
    my $result = ltcost( qw(stats build --skip-bad-lines), scratch( 'd.nt', $triples ), scratch( $name, $bytes ), '-o', $kept );
    is $result->{status}, 1, "$name fails beside a good dump";
    like $result->{err}, qr/\Q$name\E.*$message/, '... and is named for what it is';
}
is read_file($kept), 'precious', 'the output is left as it was';

my $skipping = ltcost( qw(stats build --skip-bad-lines), $flawed, '-o', $kept );
like $skipping->{err}, qr/line 2.*line 3.*skipped 2 bad lines/s, 'bad lines can be skipped and counted';
is figures($kept), figures($plain), '... and leave no trace';

done_testing;
