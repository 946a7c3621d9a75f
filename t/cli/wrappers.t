# Dumps as they are downloaded: compressed, in archives and folders, and under the wrong name.
use v5.36;
use Test::More;
use Encode qw(encode);
use LT::Util;

my @parts  = map { qq(<http://e/s$_> <http://e/p> "caf\xc3\xa9 $_" .\n<http://e/s$_> <http://e/q> <http://e/o> .\n) } 1, 2;
my $whole  = join '', @parts;
my $turtle = qq(\@prefix : <http://e/> .\n) . join '', map { qq(:s$_ :p "caf\xc3\xa9 $_" ; :q :o .\n) } 1, 2;
my $query  = 'SELECT ?s ?v { ?s <http://e/q> <http://e/o> ; <http://e/p> ?v } ORDER BY ?s';

# Runs a shell command in a new folder that holds the files, and returns the folder.
sub folder ( $command, %files ) {
    my $folder = scratch('folder');
    mkdir $folder or BAIL_OUT("$folder: $!");
    write_file( "$folder/$_", $files{$_} ) for keys %files;
    run_ok( 'sh', '-ec', "cd \$0; $command", $folder );
    return $folder;
}

sub pack_of (@words) {
    my $pack = scratch('pack');
    return { %{ ltcost( 'pack', @words, '-o', $pack ) }, pack => $pack };
}

sub answer ( $result, $text = $query ) {
    return $result->{status} ? $result->{err} : ltcost_ok( qw(traverse --format csv --pack), $result->{pack}, \$text );
}

my $expected = answer( pack_of( scratch( 'd.nt', $whole ) ) );
like $expected, qr/s1.*caf\xc3\xa9 1.*s2.*caf\xc3\xa9 2/s, 'the plain dump gives both rows';

my %files = ( 'a.nt' => $parts[0], 'b.nt' => $parts[1] );
for (
    'cat a.nt b.nt | xz >d',
    'xz -c a.nt >d; xz -c b.nt >>d',
    'zstd -qc a.nt b.nt >d',
    'cat a.nt b.nt | gzip | bzip2 | xz | gzip >d',
    'lz4 -c <a.nt >d; lz4 -c <b.nt >>d',
    'cat a.nt b.nt | lz4 -lc >d',
    'cat a.nt b.nt | xz --format=lzma >d',
    'tar -cf d --format=v7 a.nt b.nt',
    'tar -cf d a.nt b.nt',
    'tar -c a.nt >d; tar -c b.nt >>d',
    ( map { "tar -c --format=pax a.nt b.nt | $_ >d" } qw(gzip bzip2 xz zstd) ),
    'zip -q - a.nt b.nt | cat >d',
    'zip -q0 d.zip a.nt b.nt; gzip <d.zip >d',
    'gzip a.nt; xz b.nt; zip -q b.zip b.nt.xz; tar -cJf d a.nt.gz b.zip',
    'mv a.nt part-0; mv b.nt "b é.TXT"; zip -q d.zip part-0 b*; mv d.zip d',
  )
{
    my $path = folder( $_, %files ) . '/d';
    is answer( pack_of($path) ),                  $expected, $_;
    is answer( pack_of( '-', \read_file($path) ) ), $expected, '... and on standard input';
}
is answer( pack_of( folder( 'mkdir -p x/y; zstd -q --rm a.nt; mv a.* x/y; ln -s .. x/up', %files ) ) ), $expected, 'a folder, with a loop';
my %wide = ( 'a.nt' => "\xef\xbb\xbf$parts[0]" =~ s/\n/\r\n/gr, b => encode( 'UTF-16', "# title\n\n$parts[1]" =~ s/\xc3\xa9/\xe9/r ) );
is answer( pack_of( folder( 'tar -cJf d a.nt b', %wide ) . '/d' ) ), $expected, 'members with a byte-order mark, CRLF and UTF-16';

my %extras = (
    'README.md'  => "# The data\n\nFor example:\n\n<http://e/s3> <http://e/q> <http://e/o> .\n",
    'README'     => "Prefix declarations: see below.\n",
    'LICENSE'    => "Free for all.\n",
    '._a.nt'     => "\0\5\x16\7\0\2\0\0Mac OS X",
    'x.nt.graph' => "http://e/graph\n",
    'meta.json'  => '{"name": "data"}',
    'pom.xml'    => '<?xml version="1.0"?><project/>',
    'index.html' => '<!DOCTYPE html><html></html>',
    'example.rq' => 'PREFIX : <http://e/> ASK {}',
    'paper.pdf'  => '%PDF-1.4',
);
my $mixed = folder( 'mkdir in; mv [a-hj-z]* i*.html [A-Z]* ._* in; tar -czf d in', %files, %extras );
for my $path ( "$mixed/d", "$mixed/in" ) {
    my $result = pack_of($path);
    is answer($result), $expected, 'files that are not RDF do no harm';
    is_deeply [ sort $result->{err} =~ m{passed over \S+/(\S+), which is}g ], [ sort keys %extras ], '... and each is named';
}
like ltcost( qw(stats build), "$mixed/d", '-o', scratch('stats') )->{err}, qr/: 4 distinct triples/, 'stats build reads the same';
like ltcost( qw(publish --prefix http://e/), "$mixed/in", '-o', "$mixed/in/site" )->{err}, qr/: 3 documents/, 'and so does publish';
like pack_of("$mixed/in")->{err}, qr/documents, which is the output of ltcost publish/, '... whose output is no input';
like ltcost( 'pack', "$mixed/in", '-o', "$mixed/in/a.nt" )->{err}, qr/a\.nt is an input/, 'a dump in a folder is not overwritten';
unlike pack_of( folder( 'true', %files, "x\e[2J" => 'text' ) )->{err}, qr/\e/, 'a name does not drive the terminal';

my $deleted = "<http://e/s3> <http://e/q> <http://e/o> .\n<http://e/s3> <http://e/p> \"deleted\" .\n";
my @copies  = ( qw(a.nt.bak a.nt~ a.nt.OLD a.nt.bak.gz .a.nt), '#a.nt#' );
my $untidy  = folder( <<'SHELL', %files, gone => $deleted, map { $_ => $deleted } @copies );
mkdir -p ../$$/.svn/x ../$$/v1.old
cp gone ../$$/.svn/x/1.nt; cp gone ../$$/.svn/2.nt; cp gone ../$$/v1.old/a.nt
$LT_ROOT/build/ltcost publish gone --namespace http://e/ -o ../$$/site
rm gone ../$$/site/httpd.inc; mv ./* .a.nt ../$$; mv ../$$ .in
tar -cf d --sort=name -C .in .
SHELL
for my $path ( "$untidy/d", "$untidy/.in" ) {
    my $result = pack_of($path);
    is answer($result), $expected, 'older copies bring no triple back';
    is_deeply [ $result->{err} =~ m{read \Q$path\E/(.*)}g ], [ 'a.nt: 2 triples', 'b.nt: 2 triples' ], '... what is read is listed';
    is_deeply [ sort grep { !/ltcost-layout/ } $result->{err} =~ m{passed over \Q$path\E/(\S+?)/?, which}g ],
      [ sort @copies, qw(.svn v1.old site/documents) ], '... and so is the rest, a folder once';
}
like answer( pack_of("$untidy/.in/a.nt.bak") ), qr/deleted/, 'a backup that is named is read';
like pack_of( '-', \"7z\xbc\xaf\x27\x1c\0\4" )->{err}, qr/7z archive, which cannot be read from a pipe/, '7z needs a file';

my $blank = folder( 'tar -cf d a.nt b.nt', map { ( "$_.nt" => qq(<http://e/$_> <http://e/p> _:b .\n_:b <http://e/q> "$_" .\n) ) } qw(a b) );
like answer( pack_of("$blank/d"), 'SELECT ?v { <http://e/a> <http://e/p> [ <http://e/q> ?v ] }' ), qr/\A"?v"?\s+"?a"?\s+\z/, 'a blank node is one only within a member';

my %syntaxes = (
    Turtle    => $turtle,
    TriG      => $turtle =~ s/\n(.*)/\n:g {\n$1}\n/sr,
    'N-Quads' => $whole  =~ s/ \.$/ <http:\/\/e\/g> ./mgr,
    'RDF/XML' => run_ok( qw(rapper -q -i ntriples -o rdfxml - http://e/), \$whole ),
    'JSON-LD' => to_json( [ map { { '@id' => "http://e/s$_", 'http://e/p' => "caf\xc3\xa9 $_", 'http://e/q' => { '@id' => 'http://e/o' } } } 1, 2 ] ),
);
for my $syntax ( sort keys %syntaxes ) {
    my @wrong = grep { answer( pack_of( folder( 'true', $_ => $syntaxes{$syntax} ) ) ) ne $expected } qw(d d.nt d.ttl d.rdf d.json);
    is_deeply \@wrong, [], "$syntax is told by its content";
}
like pack_of( qw(--format rdfxml), scratch( 'd', $turtle ) )->{err}, qr/is Turtle.*not in the format that was given/, '--format is not overruled';

for (
    [ 'xz <a.nt | head -c -9 >d',                        qr/d is compressed with xz, and cannot be unpacked/ ],
    [ 'zstd <a.nt | head -c -9 >d',                      qr/d is compressed with zstd, and cannot be unpacked/ ],
    [ '(lz4 <a.nt; lz4 <b.nt | head -c 3) >d',           qr/d is compressed with lz4.*cut short/ ],
    [ 'lz4 <a.nt | head -c -8 >d',                       qr/d is compressed with lz4, and cannot be unpacked/ ],
    [ '(lz4 <a.nt; cat b.nt) >d',                        qr/d is compressed with lz4.*other bytes follow/ ],
    [ 'tar -cf d a.nt; mv b.nt a.nt; tar -rf d ./a.nt',  qr{d/a\.nt is in its archive twice} ],
    [ 'tar -c a.nt b.nt | head -c 1024 >d',              qr/d is a tar archive.*cut short/ ],
    [ 'tar -c a.nt b.nt | head -c 1600 >d',              qr/d is a tar archive.*cannot be unpacked/ ],
    [ 'tar -cz a.nt | head -c -8 >d; printf 12345678 >>d', qr/d: the compressed data is damaged/ ],
    [ 'zip -q0 z a.nt; sed s/s1/s7/ z.zip >d',           qr/d is a zip archive.*CRC/ ],
    [ 'zip -q0 z a.nt b.nt; head -c 200 z.zip >d',       qr/d is a zip archive.*cannot be unpacked/ ],
    [ 'zip -qP secret z a.nt; mv z.zip d',               qr/needs a password/ ],
    [ 'echo text >README; tar -cf d README',             qr/d holds no RDF file/ ],
    [ 'echo "<html>" >b.nt; tar -cf d a.nt b.nt',        qr{d/b\.nt is an HTML page} ],
    [ '(echo title; cat b.nt) >c; tar -cf d a.nt c',     qr{d/c, line 1} ],
    [ 'echo \$HDT >c; tar -cf d a.nt c',                 qr{d/c is an HDT file} ],
    [ 'mkdir d; mv a.nt d; ln -s gone d/b.nt',           qr/b\.nt is a link that leads nowhere/ ],
    [ 'echo %PDF-1.4 >d',                                qr/d is a PDF document/ ],
    [ 'cp a.nt d; for i in $(seq 9); do tar -cf e d; mv e d; done', qr/over 8 archives/ ],
  )
{
    my $result = pack_of( scratch( 'good.nt', $whole ), folder( $_->[0], %files ) . '/d' );
    ok $result->{status} == 1 && !-e $result->{pack}, "refused: $_->[0]";
    like $result->{err}, $_->[1], '... for what it is';
}
unlike run_ok( 'readelf', '-d', root('build/mod_ltcost.so') ), qr/libarchive/, 'the module does not link libarchive';

done_testing;
