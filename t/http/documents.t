# Linked Data as it is served, and as it fails: from a loopback server.
use v5.36;
use Test::More;
use IO::Compress::Gzip qw(gzip);
use LT::Client;
use LT::Httpd;
use LT::Mock;
use LT::Results;
use LT::Util;

my $TURTLE = { 'Content-Type' => 'text/turtle' };
sub turtle ( $text, %headers ) { return [ 200, { %$TURTLE, %headers }, "\@prefix : <http://ld.example/r/> .\n$text" ] }
sub moved  ( $status, $to )    { return [ $status, { Location => $to }, '' ] }
sub zipped ($text)             { gzip \$text, \my $packed; return $packed }

my $secret   = scratch( 'secret', 'secret' );
my $outsider = LT::Mock->start( sub { turtle(':escape :v "escaped" .') } );
my $rdf      = '<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns="http://ld.example/r/">';
my $arrivals = scratch('arrivals');
mkdir $arrivals;
my %served   = (
    hub         => turtle(':hub :link :a, :b, :c ; :to :gone, :missing ; :out <http://elsewhere.example/x> ; :v "hub" . :a :v "a" .'),
    a           => turtle(':hub :link :a . :a :v "a" ; :n 1 ; :home _:x . _:x :v "home a" . :a :next :b .'),
    b           => turtle(':b :v "b" ; :n 2 ; :home _:x . _:x :v "home b" . :b :next :c ; a <http://elsewhere.example/C> .'),
    c           => turtle(':c :v "c" ; :bare [] ; :shares _:s . :b :shares _:s . _:s :v 1 .'),
    gone        => [ 410, {}, '' ],
    'caf%C3%A9' => turtle('<http://ld.example/r/café> :v "é" .'),
    hash        => turtle('<#one> :link <#two> . <#two> :v "two" .'),
    see         => moved( 303, '/data/see.ttl' ),
    '/data/see.ttl' => turtle(':see :v "seen" .'),
    canonical   => moved( 301, 'http://ld.example/r/see2' ),
    see2        => moved( 307, 'see3' ),
    see3        => turtle(':canonical :v "twice" .'),
    packed      => [ 200, { %$TURTLE, 'Content-Encoding' => 'gzip' }, zipped('<> <v> "packed" .') ],
    lines       => [ 200, { 'Content-Type' => 'application/n-triples' }, qq(<http://ld.example/r/lines> <http://ld.example/r/v> "lines" .\n) ],
    xml         => [ 200, { 'Content-Type' => 'application/rdf+xml' },   qq($rdf<rdf:Description rdf:about=""><v>xml</v></rdf:Description></rdf:RDF>) ],
    busy        => [ 429, {}, '' ],
    broken      => [ 500, {}, '' ],
    forbidden   => [ 403, {}, '' ],
    loop        => moved( 302, 'loop' ),
    escape      => moved( 302, $outsider->url('/r/escape') ),
    upward      => moved( 302, '/r/%2e%2e/private' ),
    file        => moved( 302, "file://$secret" ),
    malformed   => turtle(':malformed :v "one" . :malformed :v two words .'),
    truncated   => turtle(':truncated :v "one" . :truncated :v "tw'),
    html        => [ 200, { 'Content-Type' => 'text/html' }, '<html></html>' ],
    stranger    => turtle(':someone :v "else" .'),
    partial     => turtle( ':partial :v 1 .', 'X-SQL-State' => 'S1TAT' ),
    entity      => [ 200, { 'Content-Type' => 'application/rdf+xml' },
        qq(<!DOCTYPE r [<!ENTITY e SYSTEM "file://$secret">]>$rdf<rdf:Description rdf:about=""><v>&e;</v></rdf:Description></rdf:RDF>) ],
    large       => turtle( ':large :v 1 .' . ' ' x 200_000 ),
    bomb        => [ 200, { %$TURTLE, 'Content-Encoding' => 'gzip' }, zipped( ' ' x 5_000_000 ) ],
    wide        => turtle( join '', map { ":wide :link :w$_ .\n" } 1 .. 8 ),
    many        => turtle( join '', map { ":many :n $_ .\n" } 1 .. 100 ),
    long        => turtle( ':long :v "' . 'a' x 60 . '!" .' ),
);
my $documents = LT::Mock->start(
    sub ( $request, $socket ) {
        my $name = $request->{path} =~ s{\A/r/}{}r;
        return $served{$name} if $served{$name};
        sleep 60              if $name eq 'slow';
        print {$socket} "HTTP/1.1 200 OK\r\nContent-Type: text/turtle\r\nContent-Length: 999\r\n\r\n<cut> <v> 1 .\n" if $name eq 'cut';
        return if $name =~ /\A(?:slow|cut)\z/;
        return [ 404, {}, '' ] if $name !~ /\Aw\d/;

        # These answer only once all eight have been asked for.
        write_file( "$arrivals/$name", '' );
        wait_until( sub { ( () = glob "$arrivals/*" ) >= 8 } );
        return turtle(":$name :v 1 .");
    }
);
my $endpoint = LT::Mock->start( sub { [ 200, { Server => 'Virtuoso/07.20.3229' }, 'endpoint' ] } );
my $base     = $documents->url;
my %limits   = ( lookups => 'Lookups 3', bytes => 'Bytes 250', memory => 'Memory 100K', steps => 'Steps 5000', rows => 'Rows 99', time => 'Time 500ms' );
my $httpd    = LT::Httpd->start( <<"CONF" . join '', map { "<Location /$_>\nLTCostMax$limits{$_}\n</Location>\n" } keys %limits );
ProxyPass / @{[ $endpoint->url('/') ]}
LTCostEngine On
LTCostPolicy route
LTCostThreshold 100000
LTCostPrefix : http://ld.example/r/
LTCostDereference http://ld.example/r/ $base/r/
LTCostDereference http://ld.example/data/ $base/data/
LTCostMaxDocumentBytes 100K
LTCostMaxTime 20
LTCostCache None
<LocationMatch /down\$>
    LTCostEndpointCheck http://127.0.0.1:@{[ free_port() ]}/ 7
    LTCostOutageFactor 2
</LocationMatch>
<Location /typo>
    LTCostDereference http://ld.example/r/ $base/typo/
</Location>
<Location /trusting>
    LTCostNotFound trust
    LTCostOutsideIRIs empty
    LTCostOpenOrder traversal
</Location>
<Location /outgoing>
    LTCostIncomingLinks unreliable
</Location>
<Location /nothing>
    LTCostDereference None
</Location>
<Location /named>
    LTCostDereference http://ld.example/r/ http://documents.localhost:@{[ $documents->port ]}/r/
</Location>
<Location /named/allowed>
    LTCostAllowAddress 127.0.0.0/8
</Location>
CONF

# The values of ?v and the look-ups; or the reason why the endpoint answered.
sub outcome ( $pattern, $path = '/sparql', $tail = '' ) {
    my $response = post_query( $httpd->url($path), "SELECT ?v { $pattern } $tail", headers => { 'X-Secret' => 1, 'Accept-Language' => 'fr' } );
    my $reason   = $response->header('X-LT-Cost-Reason');
    return $reason if $response->content eq 'endpoint';
    my @values = sort map { $_->[0] =~ s/.*\|//r } @{ read_results( 'json', $response->content )->{rows} };
    return "[@values] " . $response->header('X-LT-Cost-Actual');
}

sub fetched () { return join ' ', sort map { $_->{path} =~ s{/r/}{}r } $documents->requests }

is outcome('?s ?p ?v'), 'unanswerable', "the endpoint's first answer names its release, and so how it writes numbers";
is outcome(':hub :link ?x . ?x :v ?v . ?x :n ?n . :hub :v ?w'), '[a b] 4', 'a triple that two documents hold counts once';
my @requests = $documents->requests;
is join( ' ', sort map { $_->{path} } @requests ), '/r/a /r/b /r/c /r/hub', 'each IRI is fetched once';
is_deeply [ sort keys %{ $requests[0]{headers} } ], [qw(accept accept-encoding host user-agent x-lt-traversal)], 'no header of the client is passed on';
like $requests[0]{headers}{accept}, qr{\Atext/turtle}, 'it asks for RDF';
ok scalar( grep { $_->{connection} == $requests[0]{connection} } @requests ) > 1, 'connections are kept alive';
is outcome(':hub :link ?x . ?x :v ?v FILTER(?x = :b)') . fetched(),             '[b] 2b hub',  'a filter prunes before the next wave';
is outcome('VALUES ?x { :a :c } ?x :n ?n . ?x :next ?y . ?y :v ?v') . fetched(), '[b] 3a b c', 'so does a join';
is outcome(':wide :link ?x . ?x :v ?v'), '[1 1 1 1 1 1 1 1] 9', 'a wave is fetched in parallel';
fetched();
is outcome('<http://ld.example/r/hash#one> :link ?x . ?x :v ?v') . fetched(), '[two] 2hash', 'hash IRIs share a document';

my %values = ( see => 'seen', canonical => 'twice', packed => 'packed', lines => 'lines', xml => 'xml', 'café' => 'é' );
is outcome(":$_ :v ?v"), "[$values{$_}] 1", "document: $_" for sort keys %values;

is outcome(':hub :to ?x . ?x :v ?v'),        '[] 3',             '404 and 410 are empty documents';
is outcome( ':a :v ?v', '/typo' ),           'unproven-mapping', '... but not under a mapping that serves nothing';
is outcome( ':missing :v ?v', '/trusting' ), '[] 1',             '... unless the operator says so';

is outcome(':hub :link ?x . ?x :home [ :v ?v ]'), '[home a home b] 4', 'blank nodes of different documents stay apart';
is outcome(':a :home ?v . :b :home ?v'),          '[] 2',              '... in joins too';
is outcome(':c :shares ?v'),                      'blank-node',        'a shared blank node is left to the endpoint';
is outcome(':c :bare [ :v ?v ]'),                 'blank-node',        '... and one that its document does not describe';
is outcome(':a :v ?x . ?v :v ?x'),                'literal-lookup',    '... and the subjects of a literal';
is outcome(':c :v ?x OPTIONAL { :c :link ?y } ?y :v ?v'), 'unbound',   '... and a look-up of nothing';

is outcome(':hub :out ?x . ?x :v ?v'),                                'not-allowed',    'an outside IRI makes the answer incomplete';
is outcome( ':hub :out ?x . ?x :v ?v', '/trusting' ),                 '[] 1',           '... unless the endpoint has nothing on those';
is outcome( ':hub :out ?x . ?v :out ?x', '/trusting' ),               'not-allowed',    '... which says nothing of links to them';
is outcome(':hub :link ?v . ?v a <http://elsewhere.example/C>'),      '[http://ld.example/r/b] 4', 'a bound subject answers for an outside object';
is outcome( '?v :link :a', '/outgoing' ),                             'incoming-links', 'incoming links can be ruled out';
is outcome( ':many :n ?v', '/sparql', 'LIMIT 2' ),                    'order',          'an open order keeps LIMIT at the endpoint';
is outcome( ':many :n ?v', '/sparql', 'ORDER BY ?v LIMIT 2 OFFSET 8' ), '[10 9] 1',     '... a fixed one does not';
like outcome( ':many :n ?v', '/trusting', 'LIMIT 2' ),                qr/\[\d+ \d+\] 1/, '... nor an operator who does not mind';

ok wait_until( sub { $httpd->error_log =~ /is down/ } ), 'the check of a dead endpoint fails';
my %faults = (
    'fetch-failed' => [qw(busy broken forbidden loop cut)],
    'bad-document' => [qw(malformed truncated html stranger partial entity)],
    'budget-bytes' => [qw(large bomb)],
    'not-allowed'  => [qw(escape upward file)],
);
for my $reason ( sort keys %faults ) {
    for my $name ( @{ $faults{$reason} } ) {
        is_deeply [ map { outcome( "VALUES ?x { :a :$name } ?x :v ?v", $_ ) } qw(/sparql /down) ], [ $reason, $reason ], "$name: the endpoint, even if it looks down";
    }
}

for (
    [ lookups => ':hub :link ?x . ?x :v ?v',            ':a :next ?x . ?x :next ?y . ?y :v ?v' ],
    [ bytes   => ':hub :link ?x . ?x :v ?v',            ':hub :v ?v' ],
    [ memory  => ':many :n ?v, ?w FILTER(?v = ?w * 9)', ':hub :v ?v' ],
    [ steps   => ':many :n ?v, ?w FILTER(?v = ?w * 9)', ':many :n ?v' ],
    [ rows    => ':many :n ?v',                         ':many :n ?v FILTER(?v > 1)' ],
    [ time    => ':slow :v ?v',                         ':hub :v ?v' ],
  )
{
    my ( $budget, $over, $under ) = @$_;
    is outcome( $over,    "/$budget" ), "budget-$budget", "over the budget of $budget";
    like outcome( $under, "/$budget" ), qr/\A\[/,         '... and under it';
}
is outcome( ':slow :v ?v', '/time/down' ),                 'budget-time',       'a slow document is given up in an outage too';
is outcome( ':hub :link ?x . ?x :v ?v', '/lookups/down' ), '[a b c] 4',         'the budget is larger then';
is outcome(':long :v ?v FILTER REGEX(?v, "^(a|aa)+$")'),   'budget-steps',      'backtracking counts as steps';

fetched();
is outcome("<http://ld.example/r/$_> :v ?v"), 'not-allowed', "r/$_ is not fetched" for qw(../private %2E%2e/private x%2F..%2F..%2Fprivate ..;/private %252e%252e/private a%00);
is outcome("<$_> :v ?v"), 'not-allowed', 'nor is an IRI outside the prefixes' for "$base/r/a", "file://$secret", 'http://ld.example/private';
is outcome( ':a :v ?v', '/nothing' ), 'not-allowed',    'nor anything without LTCostDereference';
is outcome( ':a :v ?v', '/named' ),   'address-denied', 'nor a name that resolves to loopback';
is fetched() . $outsider->requests,   '0',              'none of those sent a request';
is outcome( ':a :v ?v', '/named/allowed' ), '[a] 1', 'the operator can allow the address';
is outcome( ':a :v ?v', '/named' ), 'address-denied', '... and its connection is not reused without that';

$httpd->stop;
done_testing;
