# What works against a live endpoint: stats build --endpoint, replay --verify, and ltcost-explain.
use v5.36;
use Test::More;
use LT::Client;
use LT::Mock;
use LT::Site;
use LT::Util;

my $prefix = 'http://asked.example/';
my $data   = run_ok( root('scripts/demo-data'), 60, 3 ) =~ s{http://example.org/}{$prefix}gr;
my $log    = scratch( 'access.log', '' );
my $site   = LT::Site->start( dump => scratch( 'data.nt', $data ), prefix => $prefix, config => <<"CONF" );
Include @{[ root('conf/logging.conf') ]}
CustomLog $log ltcost env=LTCOST_STATUS
<Location /explain>
    SetHandler ltcost-explain
</Location>
<Location /sparql/picky>
    LTCostThreshold 2
</Location>
<Location /sparql/closed>
    Require all denied
</Location>
CONF
my $virtuoso = $site->virtuoso->url;

# Stands before Virtuoso: cuts results to three rows, and fails as the file says.
my ( $fault, $failed ) = ( scratch( 'fault', 'none' ), scratch('failed') );
my $flaky = LT::Mock->start(
    sub ( $request, $ ) {
        my ( $mode, $query ) = ( read_file($fault), fields_of( $request->{body} )->{query} );
        my $answer = from_json( http( POST => $virtuoso, { Accept => $JSON, 'Content-Type' => $request->{headers}{'content-type'} }, $request->{body} )->content );
        my $rows   = $answer->{results}{bindings};
        splice @$rows, 3 if @$rows > 3;
        return [ 200, {}, to_json($answer) ] if $query !~ /inVenue/ || $mode eq 'none' || $mode eq 'once' && -e $failed;
        write_file( $failed, '' );
        $rows->[0]{sum}{value} = 1;
        return [ 200, { 'X-SQL-State' => 'S1TAT' }, to_json($answer) ];
    }
);

sub averages ($stats) {
    return [ sort( split /\n/, ltcost_ok( qw(stats show --csv), $stats ) ), ltcost_ok( qw(stats show), $stats ) =~ /^(triples.*|\w+-(?:per-\w+|properties) +[\d.]+)$/mg ];
}
my $output = scratch('asked.stats');
sub ask ( $url, @options ) { return ltcost( qw(stats build --endpoint), $url, '--graph', $prefix, '-o', $output, @options ) }

is ask($virtuoso)->{status}, 0, 'stats build asks Virtuoso';
is_deeply averages($output), averages( $site->stats ), "... and agrees with the dump's figures";
write_file( $fault, 'once' );
like ask( $flaky->url )->{err}, qr/partial \(X-SQL-State S1TAT\); trying again/, 'a partial result is asked for again';
is_deeply averages($output), averages( $site->stats ), '... and short pages lose no predicate';
my $all = () = $flaky->requests;

unlink $output;
write_file( $fault, 'always' );
like ask( $flaky->url, qw(--retries 0) )->{err}, qr/inVenue.*partial.*Run the same command/, 'one that stays partial fails the run';
ok !-e $output, '... which writes no statistics';
$flaky->requests;
write_file( $fault, 'none' );
like ask( $flaky->url )->{err}, qr/going on from the \d+ answers/, 'the next run resumes';
cmp_ok scalar $flaky->requests, '<', $all - 4, '... without asking everything again';
is_deeply [ averages($output), -e "$output.journal" ], [ averages( $site->stats ), undef ], '... to the same figures';
write_file( $fault, 'always' );
ask( $flaky->url, qw(--retries 0 --skip-failed) );
like ltcost_ok( qw(stats show --csv), $output ), qr/inVenue>",-1,-1/, '--skip-failed leaves the figure unknown';

my @queries = map { "PREFIX : <$prefix> $_" } 'SELECT * { :author1 :hasPublication ?p . ?p :year ?y }', 'ASK { :author2 a :Author }', 'DESCRIBE :venue3', 'SELECT * { :author3 ?p ?o }';
get_query( $site->url, $_, headers => { Accept => '*/*' } ) for @queries[ 0 .. 2 ];
post_query( $site->url, $queries[3] );
wait_until( sub { read_file($log) =~ tr/\n// == 4 } );
like ltcost( 'calibrate', '--stats', $site->stats, '--truth', $log, '-o', $output )->{err}, qr/from 4 queries/, "calibrate reads httpd's log, POST included";

my @verify = ( qw(replay --verify --endpoint), $virtuoso, '--dereference', "$prefix=" . $site->documents, '--stats', $site->stats, $log );
like ltcost_ok(@verify), qr/Verified 4 distinct queries: 4 the same, 0 different/, 'replay --verify finds the documents in step';
$site->virtuoso->load( scratch( 'more.nt', qq(<${prefix}author3> <${prefix}died> "2026" .\n) ), $prefix );
my $verified = ltcost(@verify);
like $verified->{out}, qr/different: "PREFIX.*author3 \?p \?o.*only the endpoint has <${prefix}died> "2026".*3 the same, 1 different/s, '... and lists a query when they are not';
is $verified->{status}, 1, '... and then fails';

sub reasoning ( $query, @params ) { return get_query( $site->url('/explain'), $query, params => \@params ) }
my $explained = from_json( reasoning( $queries[0] )->content );
is_deeply [ @$explained{qw(status cost method route reason endpoint threshold)} ], [qw(answerable 4 auto traversal cheap /sparql 50)], "ltcost-explain speaks for the server's endpoint";
is_deeply [ map { "$_->{term} $_->{lookups} $_->{basis}" } @{ $explained->{steps} } ], [ "<${prefix}author1> 1 query", '?p 3 degree', '?y 0 degree' ], '... with each step';
is_deeply [ $explained->{sparql_ld}, sort keys %{ $explained->{methods} } ], [ ltcost_ok( 'rewrite', \$queries[0] ), qw(agnostic auto filters joins predicates) ], '... the rewriting and each method';
is from_json( reasoning( $queries[0], endpoint => '/sparql/picky' )->content )->{reason}, 'expensive', '... or for a named one';
is_deeply [ map { reasoning( $queries[0], endpoint => $_ )->code } qw(/sparql/closed /plain) ], [ 403, 404 ], '... that admits the client';
is_deeply from_json( reasoning('ASK { FILTER("😀") ?s ?p ?o }')->content )->{unreached}, { start => 19, end => 27 }, 'it points at the pattern that nothing reaches';

$site->httpd->stop;
done_testing;
