# LTCostPolicy annotate in front of Virtuoso, by each way that clients send a query.
use v5.36;
use Test::More;
use Apache::TestRequest ();
use LT::Client;
use LT::Util;

my $url    = Apache::TestRequest::resolve_url('/sparql');
my $query  = 'PREFIX : <http://example.org/> SELECT * { :author1 :hasPublication ?p . ?p :inVenue ?v } # é';
my $direct = get_query( $ENV{LT_ENDPOINT}, $query )->content;
like $direct, qr/venue/, 'Virtuoso has the data';

sub ours ($response) {
    return join ' ', map { $response->header("X-LT-Cost$_") // '-' } '', qw(-Status -Method -Route -Reason);
}

sub curl (@words) {
    my $output = run_ok( qw(curl -si --max-time 60 -H), "Accept: $JSON", @words, $url );
    return HTTP::Response->parse( $output =~ s{\AHTTP/1.1 100 .*?\r\n\r\n}{}sr );
}

my @form   = ( '--data-urlencode', "query=$query" );
my @direct = ( '--data-binary',    $query, '-H', 'Content-Type: application/sparql-query; charset=UTF-8' );
my @chunks = ( '-H',               'Transfer-Encoding: chunked' );
my %ways   = (
    'GET'              => [ '-G', @form ],
    'form POST'        => [@form],
    'with a charset'   => [ @form, '-H', 'Content-Type: Application/X-WWW-Form-URLEncoded;charset="utf-8"' ],
    'extra parameters' => [ qw(-d default-graph-uri= -d x=1), @form, qw(-d timeout=0) ],
    'chunked'          => [ @form, @chunks ],
    'Expect'           => [ @form, '-H', 'Expect: 100-continue' ],
    'direct POST'      => [@direct],
    'chunked direct'   => [ @direct, @chunks ],
    'a long body'      => [ '--data-urlencode', 'query@' . scratch( 'long.rq', $query . ' ' x 70_000 ), @chunks ],
    'HTTP/1.0'         => [ @form,   '--http1.0' ],
    'HTTP/2 GET'       => [ '-G',    @form, '--http2-prior-knowledge' ],
    'HTTP/2 POST'      => [ @form,   '--http2-prior-knowledge' ],
    'HTTP/2 direct'    => [ @direct, '--http2-prior-knowledge' ],
);
for my $way ( sort keys %ways ) {
    my $response = curl( @{ $ways{$way} } );
    is ours($response),    '6 answerable predicates endpoint annotate', "$way: headers";
    is $response->content, $direct,                                     "$way: Virtuoso's answer";
}
is ours( http( HEAD => "$url?" . form( query => $query ) ) ), '6 answerable predicates endpoint annotate', 'HEAD';

my $response = get_query( $url, $query, headers => { 'X-Test' => 'logged', Origin => 'http://elsewhere.example' } );
is $response->header('X-Copy'), 6, 'mod_headers sees the variables';
like $response->header('Access-Control-Expose-Headers'), qr/\AX-LT-Cost, .*X-LT-Cost-Actual\z/, 'scripts in browsers may read the headers';
ok wait_until( sub { read_file( root('t/logs/ltcost.log') ) =~ /^logged 6 answerable predicates endpoint annotate 200$/m } ), 'so does the log';

for (
    [ 'SELECT * { ?s a ?c . ?s ?p "none" }', 'unanswerable - endpoint unanswerable' ],
    [ 'SELECT * {',                          'unparsed - endpoint unparsed' ],
    [ 'CLEAR GRAPH <urn:none>',              'update - endpoint update' ],
    [ 'ASK {}' . ' ' x 262_144,              'too-large - endpoint too-large' ],
    [ 'ASK {}' . ' ' x 800_000,              'too-large - endpoint too-large' ],
    [ $query, 'unparsed - endpoint repeated-query', query => 'ASK {}' ],
  )
{
    my ( $text, $expected, @params ) = @$_;
    my ( $through, $beside ) = map { post_query( $_, $text, params => \@params ) } $url, $ENV{LT_ENDPOINT};
    is ours($through), "- $expected", $expected;
    is $through->code . $through->content, $beside->code . $beside->content, "... with Virtuoso's response, " . $beside->code;
}

for ( [ GET => $url ], [ OPTIONS => "$url?query=ASK%7B%7D" ] ) {
    my $plain = http(@$_);
    ok $plain->is_success, "$_->[0] without an operation works";
    is scalar( grep { /lt-cost/i } $plain->headers->flatten ), 0,   '... and is left alone';
}

done_testing;
