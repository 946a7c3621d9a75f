# ltcost pack, and stats show --pack.
use v5.36;
use Test::More;
use Encode             qw(encode);
use IO::Compress::Gzip qw(gzip);
use POSIX              qw(mkfifo);
use LT::Util;

my $turtle = <<'TTL';
@prefix : <http://e/> .
:a a :C ; :knows :b, :c ; :likes :b ; :name "Ä" .
:b a :C, :D ; :knows :c ; :name "Ä", "B"@en ; :age 42 .
:c :knows :a ; :likes :C ; a :C .
TTL

sub as_syntax ($syntax) { return run_ok( qw(rapper -q -i turtle -o), $syntax, '-', 'http://e/', \$turtle ) }
my $triples = as_syntax('ntriples');
my @lines   = split /^/, $triples;
my $dump    = scratch( 'd.nt', $triples );

sub build (@words) {
    my $file = scratch('out.pack');
    ltcost_ok( 'pack', @words, '-o', $file );
    return $file;
}

sub show ( $pack, @words ) { return ltcost_ok( qw(stats show --pack), $pack, @words ) }

sub figures ($text) {
    $text =~ s/^ +quads  graph\n.*?\n\n//ms;
    return join "\n", sort grep { !/^(?:pack identity|terms|skipped|bytes|degrees|quads|named)/ && /\S/ } split /\n/,
      $text;
}
sub contents ($pack)       { return join "\n", figures( show($pack) ), map { show( $pack, '--iri', "http://e/$_" ) } qw(a b c C) }
sub in_graph ( $graph, $text ) { return $text =~ s/[.]$/$graph ./mgr }

sub fails ( $result, $message, $name ) {
    is $result->{status}, 1, "$name fails";
    like $result->{err}, $message, '... and names the cause';
    return;
}

my $plain = build($dump);
my $bytes = read_file($plain);
is figures( show($plain) ), figures( ltcost_ok( qw(stats show -), \ltcost_ok( qw(stats build -o -), $dump ) ) ), 'the statistics are those of stats build';
like show( $plain, qw(--iri <http://e/b>) ), qr{^outgoing +2 +0  <http://e/name>$}m, 'degrees come from the links';
ok ltcost_ok( qw(pack -o -), $dump ) eq $bytes, 'the same dump gives the same bytes, on standard output too';

gzip \$triples, \my $gzipped;
my $other    = "<http://e/a> <http://e/other> <http://e/x> .\n";
my $quads    = scratch( 'd.nq', join '', in_graph( '<urn:1>', join '', @lines[ 0 .. 4 ] ), in_graph( '<urn:2>', join '', @lines[ 5 .. $#lines ] ), map { in_graph( $_, $other ) } '<urn:3>', '_:g' );
my %variants = (
    'Turtle'            => [ scratch( 'd.ttl', $turtle ) ],
    'RDF/XML'           => [ scratch( 'd.rdf', as_syntax('rdfxml-abbrev') ) ],
    'gzip, piped'       => [ '-', \$gzipped ],
    'overlapping files' => [ scratch( '1.nt', join '', @lines[ 0 .. 7 ] ), scratch( '2.nt', join '', reverse @lines[ 3 .. $#lines ] ) ],
    'UTF-16 with CRLF'  => [ scratch( 'd.nt', encode( 'UTF-16', "# a title\r\n\r\n" . $triples =~ s/\n/\r\n/gr ) ) ],
    'a byte-order mark' => [ scratch( 'd.nt', "\xef\xbb\xbf$triples" ) ],
    'graphs of N-Quads' => [ $quads, qw(--graph urn:1 --graph <urn:2>) ],
    'a graph of TriG'   => [ scratch( 'd.trig', "\@prefix g: <urn:> . g:1 { @lines[ 1 .. $#lines ] } g:3 { $other } $lines[0]" ), qw(--graph urn:1) ],
);
is contents( build( @{ $variants{$_} } ) ), contents($plain), "the same from $_" for sort keys %variants;

my $blank = scratch( 'b.nt', "_:x <http://e/p> <http://e/o> .\n" x 2 );
like show( build( $blank, $blank ) ), qr/^triples +2$/m, 'a blank node is one only within one dump';

# Short labels that differ in one bit, in dumps whose numbers do too.
my $labelled = scratch( 'l.nt', join '', map { "_:$_ <http://e/p> <http://e/o> .\n" } 0 .. 9, 'b0' .. 'b9', 'node0000' .. 'node0009' );
my @dumps    = ($labelled) x 20;
like show( build(@dumps) ), qr/^triples +600$/m, '... however short its label';
like ltcost_ok( qw(stats show -), \ltcost_ok( qw(stats build -o -), @dumps ) ), qr/^triples +600$/m, '... for statistics too';
ltcost_ok( 'publish', @dumps, qw(--namespace http://e/ -o), my $site = scratch('site') );
is scalar( map { read_file($_) =~ /^_:/mg } glob "$site/documents/*/*.ttl" ), 600, '... and in published documents';

my @long = map { $_ x 300_000 } qw(x y x);
my $long = build( scratch( 'long.nt', join '', map { qq(<urn:s> <urn:p> "$_" .\n) } @long ) );
like show($long), qr/^terms +4$/m, 'a long literal that comes twice is one term';
is scalar( grep { index( read_file($long), $_ ) >= 0 } @long ), 3, '... and is stored whole';

my $flawed = scratch( 'flawed.nt', "$triples<http://e/a> <http://e/p> <http://e/y> . junk\n" );
like show( build( $flawed, '--skip-bad-lines' ) ), qr/^skipped lines +some$/m, 'skipped lines are recorded';

my $folder = scratch('folder');
mkdir $folder;
my $kept = write_file( "$folder/kept.pack", 'precious' );
for (
    [ 'a bad line',         qr/flawed[.]nt, line 15: /,  $flawed ],
    [ 'an empty dump',      qr/no triples/,              scratch( 'empty.nt', '' ) ],
    [ 'a mistyped graph',   qr/has no graph <urn:9>$/m,  $quads, qw(--graph urn:1 --graph urn:9) ],
    [ 'a graph of triples', qr/it has no quads/,         $dump,  qw(--graph urn:1) ],
    [ 'the output as input', qr/is an input/,            $kept ],
  )
{
    my ( $name, $message, @words ) = @$_;
    fails ltcost( 'pack', @words, '-o', $kept ), $message, $name;
}

# The limit on a file's size stops the writing half way: by an error, or by a signal.
my @limited = ( qw(prlimit --fsize=4200 --core=0), root('build/ltcost'), 'pack', $dump, '-o', $kept );
{
    local $ENV{TMPDIR} = $folder;
    is run(@limited)->{status}, 128 + POSIX::SIGXFSZ, 'a signal ends the writing';
    local $SIG{XFSZ} = 'IGNORE';
    fails run(@limited), qr/cannot write \S+kept[.]pack: File too large/, 'a full disk';
}
is_deeply [ read_file($kept), glob "$folder/*" ], [ 'precious', $kept ], 'nothing is lost, and nothing left behind';

sub altered ( $at, $new ) {
    my $copy = $bytes;
    substr $copy, $at, length $new, $new;
    return $copy;
}
gzip \$bytes, \my $compressed;
mkfifo my $pipe = scratch('pipe'), oct 600;
fails ltcost( qw(stats show --pack), scratch( 'x.pack', $_->[2] ) ), $_->[1], $_->[0]
  for (
    [ 'an empty file',      qr/is empty/,               '' ],
    [ 'a dump',             qr/is not a pack/,          $triples ],
    [ 'statistics',         qr/is a statistics file/,   ltcost_ok( qw(stats build -o -), $dump ) ],
    [ 'a compressed pack',  qr/is compressed/,          $compressed ],
    [ 'converted line ends', qr/copy it as binary/,     $bytes =~ s/\r\n/\n/gr ],
    [ 'half a header',      qr/is truncated/,           substr $bytes, 0, 100 ],
    [ 'a missing byte',     qr/is truncated: it has/,   substr $bytes, 0, -1 ],
    [ 'an extra byte',      qr/is too long/,            "$bytes\n" ],
    [ 'a newer version',    qr/version 3, and this/,    altered( 8,    "\3" ) ],
    [ 'a damaged header',   qr/damaged in its header/,  altered( 24,   "\1" ) ],
    [ 'damaged statistics', qr/damaged in its (?:tables|statistics)/, altered( -200, 'damage' ) ],
  );
fails ltcost( qw(stats show --pack), $pipe ),   qr/is a pipe/,                   'a pipe';
fails ltcost( qw(stats show --pack), $folder ), qr/is a directory/,              'a directory';
fails ltcost( qw(stats show), $plain ),         qr/is a pack, not a statistics/, 'a pack as statistics';

done_testing;
