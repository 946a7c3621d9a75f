# replay on the logs of other servers, and the shapes that would stay.
use v5.36;
use Test::More;
use URI::Escape qw(uri_escape);
use LT::Util;

my @queries = ( 'ASK { ?s ?p ?o }', ( map { "SELECT * { <x:$_> <x:p> ?a . ?a <x:q> ?b }" } 1, 2 ), 'ASK { <x:s> ?p ?o }', 'ASK {' );
my $referrer = 'http://e/sparql?query=other';
my %formats  = (
    httpd    => sub ($form) { qq(::1 - - [01/Jan/2024:00:00:00 +0000] "GET /sparql?$form HTTP/1.1" 200 5) },
    HAProxy  => sub ($form) { qq(haproxy[1]: ::1:5 [01/Jan/2024:00:00:00.1] in out/a 0/0/1 200 5 - - ---- {$referrer} "GET /sparql?$form HTTP/1.1") },
    balancer => sub ($form) { qq(https 2024-01-01T00:00:00Z app/lb 200 200 "GET https://e:443/sparql?$form HTTP/1.1" "curl") },
    W3C      => sub ($form) { "2024-01-01\t00:00:00\tGET\t/sparql\t$form\t200\t$referrer" },
    JSON     => sub ($form) { to_json( { http_referer => $referrer, request => { uri => "/sparql?$form", method => 'GET' } } ) =~ s/&/\\u0026/r },
);
my %logs;
for my $name ( keys %formats ) {
    $logs{$name} = scratch( 'log', join '', map { $formats{$name}->( 'timeout=0&query=' . uri_escape($_) ) . "\n" } @queries );
}
sub report ($log) { return from_json( ltcost_ok( qw(replay --json --threshold 2 --path /sparql), $log ) ) }

my $report = report( $logs{httpd} );
is_deeply [ map { "$_->{requests} $_->{reason} $_->{example}" } @{ $report->{staying} } ],
  [ "2 expensive $queries[1]", "1 unanswerable $queries[0]", "1 unparsed $queries[4]" ], 'the commonest shape is first';
like ltcost_ok( qw(replay --threshold 2), $logs{httpd} ), qr/to leave: an LTCostThreshold \(--threshold\) of 3$/m, '... with its remedy';
is $report->{leaving}{100_000}, 3, 'the thresholds go past the default for a pack';
is_deeply report( $logs{$_} ), $report, "the same from the log of $_" for grep { $_ ne 'httpd' } sort keys %logs;
my $archive = run_ok( qw(tar -cJf - -C /), map { substr $_, 1 } $logs{JSON}, scratch( 'README', "Logs.\n" ) );
is_deeply report( scratch( 'logs', $archive ) ), $report, '... and from an archive with a README';

done_testing;
