# SetHandler ltcost-documents, and our own traversal of it.
use v5.36;
use Test::More;
use LT::Client;
use LT::Httpd;
use LT::Util;

my ( $A, $B ) = ( 'http://a.example/', 'https://b.example/' );
my @odd  = ( 'v#x', 'v#y', 'v', 'ü', '%C3%BC', 'a%2Fb', 'a/b', '100%', 'q?x=1&y=a+b', 'p?iri=z', 'a//b', 'a/./b', '%23', '%2541' );
my $text = join '', ( map { "<${A}s> <${A}to> <$B$odd[$_]> .\n<$B$odd[$_]> <${A}n> \"$_\" .\n" } 0 .. $#odd ), ( map { "<${A}m$_> <${A}in> <${A}hub> .\n" } 1 .. 200 ), <<"NT";
<${A}self> <${A}p> <${A}self> .
<${A}self> <${A}p> "<&>\\n"\@en .
<${A}digits> <${A}1> "x" .
<${A}owner> <${A}p> _:a .
_:a <${A}p> _:b .
_:b <${A}n> "deep" .
<${A}one> <${A}p> _:shared .
<${A}two> <${A}p> _:shared .
<${A}three> <${A}p> _:shared .
_:shared <${A}p> _:beyond .
_:beyond <${A}n> "beyond" .
NT

# A document has a triple once, however many graphs have it.
my ( $pack, $merged, $gaps ) = map { scratch("$_.pack") } qw(data merged gaps);
ltcost_ok( 'pack', scratch( 'data.nq', join '', $text, map { $text =~ s/[.]$/<urn:$_> ./mgr } 1, 2 ), '-o', $pack );
ltcost_ok( 'pack', scratch( 'data.nt', $text ), '-o', $merged );
ltcost_ok( qw(pack --skip-bad-lines), scratch( 'gaps.nt', $text . qq(<${A}self> <${A}p> "open .\n) ), '-o', $gaps );

my ( $port, $strict_port ) = map { free_port() } 1, 2;
my $site  = "http://127.0.0.1:$port";
my $httpd = LT::Httpd->start( <<"CONF", port => $port );
AllowEncodedSlashes NoDecode
SetHandler ltcost-documents
LTCostPack $pack
LTCostMaxDocumentBytes 8K
LTCostDereference $A $site/a/
LTCostDereference $B $site/b/
<Location /documents>
    LTCostDereference None
    LTCostAllowOrigin *
</Location>
<Location /gaps>
    LTCostPack $gaps
</Location>
<Location /none>
    LTCostPack None
</Location>
Listen 127.0.0.1:$strict_port
<VirtualHost *:$strict_port>
    AllowEncodedSlashes Off
</VirtualHost>
CONF

sub document ( $iri, $headers = {}, $path = '/documents' ) { return http( GET => "$site$path?" . form( iri => $iri ), $headers ) }
sub lines    ($response)                                   { return [ sort split /^/, $response->content ] }
sub expected ($pattern)                                    { return [ sort grep { /$pattern/ } split /^/, $text ] }

subtest 'URLs' => sub {
    my $self = expected('/self>');
    is_deeply lines( document("${A}self") ),                                  $self, 'the parameter iri; a loop is there once';
    is_deeply lines( http( GET => "$site/a/self" ) ),                         $self, 'a mapping read backwards';
    is_deeply lines( http( GET => "$site/self", { Host => 'a.example' } ) ), $self, 'the IRI itself';
    is_deeply lines( document("${B}v") ), expected('/v[#>]'), 'IRIs that differ in their fragments share a document';
    is document("${A}nothing")->code,                          404, 'an IRI that the pack lacks';
    is http( GET => "http://127.0.0.1:$strict_port/a/self" )->code, 500, 'no paths where httpd would answer 404 for some IRIs';
    is document( "${A}self", {}, '/none' )->code,              500, 'no pack';
    like $httpd->error_log, qr/set AllowEncodedSlashes NoDecode.*needs LTCostPack/s, '... and the log has the remedies';
};

subtest 'HTTP' => sub {
    my %syntaxes = ( 'text/turtle' => 'turtle', 'application/n-triples' => 'ntriples', 'application/rdf+xml' => 'rdfxml' );
    my %tags;
    for my $type ( sort keys %syntaxes ) {
        my %accept   = ( Accept => "text/html, $type;q=0.9, */*;q=0.1" );
        my $response = document( "${A}self", \%accept );
        is_deeply [ $response->content_type . '', map { $response->header($_) } qw(Vary Access-Control-Allow-Origin) ], [ $type, 'Accept', '*' ], $type;
        is_deeply [ sort split /^/, run_ok( qw(rapper -q -i), $syntaxes{$type}, '-', $A, \$response->content ) ], expected('/self>'), '... as rapper reads it';
        $tags{ $response->header('ETag') } = 1;
        is document( "${A}self", { %accept, 'If-None-Match' => $response->header('ETag') } )->code, 304, '... revalidated';
    }
    is scalar keys %tags, 3, 'each has its own ETag';
    my ( $head, $get ) = map { http( $_ => "$site/a/self" ) } qw(HEAD GET);
    is_deeply [ $head->content, $head->content_length, $head->header('ETag') ], [ '', length $get->content, $get->header('ETag') ], 'HEAD';
    is http( POST => "$site/a/self", {}, '' )->code, 405, 'POST';
    is document( "${A}self",   { Accept => 'text/html' } )->code,                              406,           'no format for it';
    is document( "${A}digits", { Accept => 'application/rdf+xml, */*;q=0.1' } )->content_type, 'text/turtle', 'what RDF/XML cannot hold comes in the next best';
};

subtest 'nothing passes for whole that is not' => sub {
    my $hub = document("${A}hub");
    is $hub->code, 403, 'a hub';
    like $hub->content, qr/limit of 8192 bytes \(LTCostMaxDocumentBytes\)/, '... with the limit';
    like document( $_, {}, '/gaps' )->content, qr/\A# ltcost: incomplete\n/, "$_ is marked after a skipped line" for "${A}self", "${A}nothing";
    is document( "${A}self", { Accept => 'application/rdf+xml' }, '/gaps' )->code, 406, '... and not served without the mark';
    is_deeply lines( document( "${A}digits", {}, '/gaps' ) ), expected('/digits>'), '... while the others are whole';
    my $shared = document("${A}one")->content;
    cmp_ok scalar( () = $shared =~ /^<.* _:\w+ \.$/mg ), '>=', 2, 'a shared blank node shows that it is';
    unlike $shared, qr/"beyond"/, '... and is not followed further';
};

sub traverse ( $query, @options ) {
    my $result = ltcost( qw(traverse --format csv), @options, \"PREFIX : <$A> $query" );
    return $result->{status} ? $result->{err} : join '', sort split /^/, $result->{out};
}
my %ways = (
    parameter => [ map { ( '--dereference', "$_=$site/documents?iri=$_" ) } qw(http: https:) ],
    paths     => [ '--dereference', "$A=$site/a/", '--dereference', "$B=$site/b/" ],
);
for my $way ( sort keys %ways ) {
    for ( [ 'SELECT * { :s :to ?x . ?x :n ?n }', scalar @odd ], [ "SELECT * { ?s :to <${B}v#y> }", 1 ], [ 'SELECT ?n { :owner :p/:p/:n ?n }', 1 ] ) {
        my ( $query, $rows ) = @$_;
        my $answer = traverse( $query, @{ $ways{$way} } );
        is_deeply [ $answer, $answer =~ tr/\n// ], [ traverse( $query, '--pack', $merged ), 1 + $rows ],
          "by $way as from the pack: $query";
    }
    like traverse( 'SELECT * { ?m :in :hub }', @{ $ways{$way} } ), qr/no answer \(fetch-failed\)/, '... and no answer from a hub';
}

truncate $pack, 0 or BAIL_OUT "$pack: $!";
is document("${A}self")->code, 503, 'a damaged pack gives no 404';

$httpd->stop;
done_testing;
