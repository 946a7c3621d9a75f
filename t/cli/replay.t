# replay on the logs of other servers, and the shapes that would stay.
use v5.36;
use Test::More;
use URI::Escape qw(uri_escape);
use LT::Util;

my @queries = ( 'ASK { ?s ?p ?o }', ( map { "SELECT * { <x:$_> <x:p> ?a . ?a <x:q> ?b }" } 1, 2 ), 'ASK { <x:s> ?p ?o }', 'ASK {' );
my $referrer = 'http://e/sparql?query=other';
my %formats  = (
    httpd    => sub ( $form, $status ) { qq(::1 - - [01/Jan/2024:00:00:00 +0000] "GET /sparql?$form HTTP/1.1" $status 200) },
    HAProxy => sub ( $form, $status ) {
        qq(haproxy[1]: ::1:5 [01/Jan/2024:00:00:00.1] in out/a 0/0/1 $status 404 - - ---- {$referrer} )
          . qq("GET /sparql?$form HTTP/1.1");
    },
    balancer => sub ( $form, $status ) {
        qq(https 2024-01-01T00:00:00Z app/lb $status $status "GET https://e:443/sparql?$form HTTP/1.1" "curl 200 x");
    },
    W3C  => sub ( $form, $status ) {"2024-01-01\t00:00:00\t503\tGET\t/sparql\t$form\t443\t$status\t$referrer"},
    JSON => sub ( $form, $status ) {
        my $request = { uri => "/sparql?$form", method => 'GET' };
        my $line    = { http_referer => $referrer, request => $request, bytes => 200, response => { status => $status } };
        return to_json($line) =~ s/&/\\u0026/r;
    },
);

sub log_of ( $format, @requests ) {
    my @lines = map { $formats{$format}->( 'timeout=0&query=' . uri_escape( $_->[0] ), $_->[1] ) . "\n" } @requests;
    return scratch( 'log', join '', @lines );
}
my @answered   = map { [ $_, 200 ] } @queries;
my @unanswered = ( [ 'ASK { undeclared:s ?p ?o }', 400 ], map { [ $queries[3], $_ ] } 301, 403, 500, 503 );
my %logs       = map { $_ => log_of( $_, @answered, @unanswered ) } keys %formats;

sub report ($log) { return from_json( ltcost_ok( qw(replay --json --threshold 2 --path /sparql), $log ) ) }

my $report = report( $logs{httpd} );
is_deeply [ map { "$_->{requests} $_->{reason} $_->{example}" } @{ $report->{staying} } ],
  [ "2 expensive $queries[1]", "1 unanswerable $queries[0]", "1 unparsed $queries[4]" ], 'the commonest shape is first';
like ltcost_ok( qw(replay --threshold 2), $logs{httpd} ), qr/to leave: an LTCostThreshold \(--threshold\) of 3$/m, '... with its remedy';
is_deeply $report, { %{ report( log_of( httpd => @answered ) ) }, lines => 10, refused => 5 },
  'requests that got no answer change neither the shares nor the advice';
like ltcost_ok( 'replay', $logs{httpd} ), qr/^5 requests are left out: their logged status/m, '... and are counted';
like ltcost( 'replay', log_of( httpd => @unanswered ) )->{err}, qr/none of the 5 SPARQL requests got an answer/,
  '... and alone they are an error';
is report( log_of( httpd => [ $queries[3], 304 ] ) )->{requests}, 1, 'an answer that the client had kept counts';
my $doubly_kept = report( log_of( httpd => [ "$queries[1] ORDER BY RAND()", 200 ] ) );
is_deeply [ $doubly_kept->{reasons}, $doubly_kept->{staying}[0]{reason} ], [ { expensive => 1 }, 'operator' ],
  "the count has the module's reason, and the advice has the one that no threshold removes";
is $report->{leaving}{100_000}, 3, 'the thresholds go past the default for a pack';
is_deeply report( $logs{$_} ), $report, "the same from the log of $_" for grep { $_ ne 'httpd' } sort keys %logs;
my $archive = run_ok( qw(tar -cJf - -C /), map { substr $_, 1 } $logs{JSON}, scratch( 'README', "Logs.\n" ) );
is_deeply report( scratch( 'logs', $archive ) ), $report, '... and from an archive with a README';

done_testing;
