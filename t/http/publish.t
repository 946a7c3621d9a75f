# ltcost publish, served by httpd and read back by ltcost traverse.
use v5.36;
use Test::More;
use LT::Client;
use LT::Httpd;
use LT::Results;
use LT::Util;

my $prefix = 'http://pub.example/r/';
my @names  = ( '', qw(a A a/ a/b a//b a/./b . ... .htaccess a.ttl a%2Fb a%2fb a%20b a+b 100% %41 café caf%C3%A9 東京 what? a?b=c&d ;x C:x O'Neil $1 %1 * ~), 'doc#one', 'doc#two', 'x' x 1800 );
my $dump = join '', map { qq(<$prefix$names[$_]> <x:v> "$_" .\n<${prefix}hub> <x:link> <$prefix$names[$_]> .\n) } 0 .. $#names;
$dump .= <<"TRIPLES";
<$prefix../../escape> <x:v> "out" .
<http://other.example/x> <x:link> <${prefix}a> .
<${prefix}a> <x:home> _:h .
_:h <x:spot> _:s .
_:s <x:v> "deep" .
<${prefix}A> <x:home> _:loop .
_:loop <x:spot> _:loop .
TRIPLES

my $dir    = scratch('my site');
my $result = ltcost( 'publish', scratch( 'd.nt', $dump x 2 ), '--prefix', $prefix, '-o', $dir );
like $result->{err}, qr/'\.\.' segment.*got no document/, 'a name that no URL can hold is reported';
is run_ok( 'ls', '-A', $dir ), "documents\nhttpd.inc\n", 'nothing else is written';

my $httpd = LT::Httpd->start( qq(<Directory />\nRequire all denied\n</Directory>\n<VirtualHost *>\nInclude "$dir/httpd.inc"\n</VirtualHost>), modules => [qw(rewrite headers)] );
my $document = http( GET => $httpd->url('/a') );
is_deeply [ map { $document->header($_) } qw(Content-Type Cache-Control) ], [ 'text/turtle; charset=utf-8', 'max-age=300' ], 'a document is Turtle';
is_deeply [ sort grep { !/_:/ } split /\n/, $document->content ],
  [ "<http://other.example/x> <x:link> <${prefix}a> .", qq(<${prefix}a> <x:v> "1" .), "<${prefix}hub> <x:link> <${prefix}a> ." ], '... with the links in both directions, each once';
is http( GET => $httpd->url("/$_") )->code, 404, "/$_ is not found" for qw(nobody httpd.inc ltcost-layout);

sub traverse ( $query, @options ) {
    return ltcost( 'traverse', '--dereference', "$prefix=" . $httpd->url('/'), @options, \$query );
}
$result = traverse( "SELECT ?x ?v { <${prefix}hub> <x:link> ?x . ?x <x:v> ?v }", qw(--format tsv) );
is_deeply [ sort split /\n/, $result->{out} ], [ sort "?x\t?v", map { qq(<$prefix$names[$_]>\t"$_") } 0 .. $#names ], 'every name leads to its own triples';
like $result->{err}, qr/looked up @{[ @names + 1 ]} IRIs in 2 waves/, '... in one wave';
is traverse( "SELECT ?v { <${prefix}a> <x:home>/<x:spot>/<x:v> ?v }", qw(--format csv) )->{out}, "v\r\ndeep\r\n", 'blank nodes come with their owner';
is_deeply read_results( 'json', traverse("ASK { SERVICE <${prefix}a> { ?s <x:v> 'deep' } }")->{out} ), { boolean => 'true' }, 'SERVICE reads a whole document';
is traverse( "CONSTRUCT { ?s <x:p> 1 } { ?s <x:link> <${prefix}A> }" )->{out}, qq(<${prefix}hub> <x:p> "1"^^<http://www.w3.org/2001/XMLSchema#integer> .\n), 'a graph is Turtle';

$result = traverse( "SELECT * { <${prefix}hub> <x:link> ?x . ?x <x:v> ?v }", qw(--max-lookups 5) );
is_deeply [ @$result{qw(status out)} ], [ 1, '' ], 'over its budget, ltcost traverse prints nothing';
like $result->{err}, qr/budget-lookups.*--max-lookups/, '... and says why';
is ltcost( 'traverse', \'ASK {}' )->{status}, 2, 'it needs --dereference';

for ( [ 'not RDF', $prefix, qr/line 1/ ], [ $dump, 'http://typo.example/', qr/check --namespace/ ] ) {
    like ltcost( 'publish', scratch( 'd.nt', $_->[0] ), '--prefix', $_->[1], '-o', $dir )->{err}, $_->[2], 'a bad run is explained';
    is http( GET => $httpd->url('/a') )->content . run_ok( 'ls', $dir ), $document->content . "documents\nhttpd.inc\n", '... and changes nothing';
}
write_file( "$dir/notes", 'mine' );
ltcost_ok( 'publish', '-', '--prefix', $prefix, '-o', $dir, \"<${prefix}new> <x:v> \"1\" .\n" );
is_deeply [ ( map { http( GET => $httpd->url($_) )->code } qw(/a /new) ), read_file("$dir/notes") ], [ 404, 200, 'mine' ], 'a new run replaces the documents, and only those';
unlink "$dir/documents/ltcost-layout";
like ltcost( 'publish', '-', '--prefix', $prefix, '-o', $dir, \$dump )->{err}, qr/is not from ltcost publish/, "it does not replace someone else's";

$httpd->stop;
done_testing;
