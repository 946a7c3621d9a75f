# ltcost calibrate, from tables and from logs; and ltcost replay, offline.
use v5.36;
use Test::More;
use IO::Compress::Gzip qw(gzip);
use URI::Escape        qw(uri_escape);
use LT::Mock;
use LT::Util;

my $csv = scratch( 'stats.csv', "Predicate,avgObjBind,avgSubjBind\n<x:p>,10,1\n<x:r>,10,1\n" );
sub query ( $seed, $predicate = 'p', $name = 'a' ) { return "ASK { <x:$seed> <x:$predicate> ?$name . ?$name <x:q> ?b }" }

sub calibrated ( $truth, $stats = $csv, @options ) {
    my $output = scratch('calibrated.stats');
    ltcost_ok( 'calibrate', '--stats', $stats, '--truth', scratch( 'truth', $truth ), '-o', $output, @options );
    return $output;
}

sub table (@rows) { return join '', "ID\tQuery\trealCost\n", map { "0\t$_->[0]\t$_->[1]\n" } @rows }

sub costs ( $stats, @queries ) {
    return map { $_->{cost} } estimate_all( \@queries, '--stats', $stats );
}

sub near ( $got, $expected, $name ) { return ok( abs( $got / $expected - 1 ) < 0.15, $name ) || diag "$got is not near $expected" }

my $stats = calibrated( table( ( map { [ query("s$_"), 41 ] } 1 .. 30 ), ( [ query('hub'), 901 ] ) x 3, [ query('odd'), 1 ] ) );
my ( $unseen, $hub, $renamed ) = costs( $stats, query('new'), query('hub'), query( 'hub', 'p', 'other' ) . ' LIMIT 5' );
near $unseen, 41,  'a path is learnt, whatever the outliers';
near $hub,    901, 'so is a seed';
is $renamed, $hub, "... and not a query's text";
like ltcost_ok( 'estimate', '--stats', $stats, \query('hub') ), qr/method: auto.* calibration +\?a/s, 'the explanation says so';
is( ( estimate_all( [ query('hub') ], '--stats', $stats, qw(--method predicates) ) )[0]{cost}, 11, "the paper's methods are as they were" );
near( ( costs( calibrated( table( [ query( 's', 'z' ), 3 ] ), $stats ), query('hub') ) )[0], $hub, 'a second calibration keeps the first' );

my ( $thin, $unrelated ) = costs( calibrated( table( [ query('s'), 1001 ] ) ), query('new'), query( 'new', 'r' ) );
ok $thin > 11 && $thin < 900, "one query moves its path only part of the way ($thin)";
cmp_ok $unrelated, '<', 16, '... and others hardly';

my @stars = map { [ "ASK { <x:s$_> <x:p> ?a . ?a <x:q> ?b ; <x:t> ?c }", 6 ] } 1 .. 3;
my @filters = map { [ "ASK { <x:s$_> <x:p> ?a FILTER(?a != 1) ?a <x:q> ?b }", 3 ] } 1 .. 3;
like ltcost_ok( qw(stats show), calibrated( table( @stars, @filters ) ) ), qr/^f1 +0\.5000\nf2 +0\.2000$/m, 'f1 and f2 are fitted';

sub line ( $query, $tail = '', $target = '/sparql?query=' . uri_escape($query) ) {
    return qq(192.0.2.1 - - [01/Jan/2026:00:00:00 +0000] "GET $target HTTP/1.1" 200 9 "-" "agent \\" actual=7" $tail\n);
}
my $finished = join '', map { line( query("s$_"), 'reason=cheap actual=5' ) } 1 .. 10;
my $stopped  = join '', map { line( query("t$_"), 'reason=budget-lookups actual=-' ) } 1 .. 20;
my $ignored  = join '', map { line( query("u$_"), 'reason=expensive actual=-' ) } 1 .. 50;
near( ( costs( calibrated("$finished$ignored"), query('new') ) )[0], 5, 'a log teaches from the traversals that finished' );
near( ( costs( calibrated( "$finished$stopped", $csv, qw(--max-lookups 100) ), query('new') ) )[0], 101, '... and from those that were stopped' );
near( ( costs( calibrated( $finished =~ s/reason=cheap actual=//gr ), query('new') ) )[0], 5, 'a bare LTCOST_ACTUAL will do' );
near( ( costs( calibrated( $finished =~ s/$/ 4035/gmr ), query('new') ) )[0], 5, 'a time after the named fields is no cost' );
for (
    [ '%D',    line( query('s'), 150 ) . line( query('t'), 4035 ),  qr/line 2: .* over --max-lookups/ ],
    [ '%T',    line( query('s'), 0 ),                               qr/is 0 for a query/ ],
    [ '%I %O', line( query('s'), '120 90' ),                        qr/several/ ],
    [ '%{ms}T', line( query('s'), 3 ) . line( 'ASK {', 2 ) =~ s/ 200 / 400 /r, qr/line 2: .* did not answer/ ],
  )
{
    my ( $format, $text, $message ) = @$_;
    my $output = scratch('none');
    my $result = ltcost( 'calibrate', '--truth', scratch( 'log', $text ), '-o', $output );
    ok $result->{status} == 1 && !-e $output, "a log that ends in $format is refused";
    like $result->{err}, $message, '... with the cause';
}
gzip \'', \my $packed_nothing;
my @empty = map { scratch( 'empty.log', $_ ) } '', $packed_nothing;
near( ( costs( calibrated( $finished, $csv, map { ( '--log', $_ ) } @empty ), query('new') ) )[0], 5, 'empty logs among others do no harm' );
like ltcost( 'calibrate', '--truth', scratch( 'log', $ignored ), '-o', scratch('none') )->{err}, qr/no answerable query has a real cost/, 'a log without costs is refused';

my $log = join '', line( query('s') ), line( query( 's', 'unknown' ) ) x 2, line('ASK { ?s ?p ?o }'), line('ASK {'), line('DROP ALL'),
  line( '', '', '/sparql?format=text/html&query=' . uri_escape( query('s') ) ), line( '', '', '/index.html' ), "not a log line\n",
  line( '', '', '/sparql' ) =~ s/GET/POST/r, line( '', 'query=' . uri_escape( query('s') ), '/sparql' ) =~ s/GET/POST/r;
gzip \$log, \my $packed;
my $replay = ltcost( qw(replay --json --threshold 5 --stats), $csv, scratch( 'log.gz', $packed ) );
my $report = from_json( $replay->{out} );
is_deeply [ @$report{qw(lines malformed unlogged_posts requests)}, @{ $report->{leaving} }{qw(2 5 20)} ], [ 11, 1, 1, 8, 0, 2, 4 ], 'replay counts what would leave at each threshold';
is_deeply $report->{reasons}, { cheap => 2, expensive => 2, unanswerable => 1, unparsed => 1, update => 1, format => 1 }, '... and what keeps the rest';
like $replay->{err}, qr/passed over 1 line in another format, the first at line 9/, '... and names a bad line';
like ltcost( 'replay', $csv )->{err}, qr/expected an access log/, 'another file is refused';

my $whole = scratch( 'log', $finished );
like ltcost_ok( 'replay', @empty, $whole, scratch( 'blank.log', "\r\n" ) ), qr/\A10 SPARQL requests/, 'replay reads past empty logs';
is ltcost( 'replay', @empty )->{status}, 1, '... but fails on them alone';
like ltcost_ok( qw(replay --dialect strict), $whole ), qr/would leave +10 /, 'under strict, it allows for an Accept that the log lacks';

my $endpoint = LT::Mock->start( sub (@) { [ 200, { 'Content-Type' => 'application/sparql-results+json' }, '{"boolean": true}' ] } );
my $missing  = LT::Mock->start( sub (@) { [ 500, {}, '' ] } );
my $lookup   = line('ASK { <http://right.example/a> ?p ?o }');
for (
    [ 'a mistyped prefix',      $lookup,                  'wrong', qr/1 requests start outside/ ],
    [ '... beside ASK {}',      $lookup . line('ASK {}'), 'wrong', qr/1 requests start outside/ ],
    [ 'documents that fail',    $lookup,                  'right', qr/declined or failed/ ],
    [ 'no query that is cheap', line('ASK { ?s ?p ?o }'), 'right', qr/no query of the log would leave/ ],
  )
{
    my ( $name, $text, $host, $message ) = @$_;
    my $result = ltcost( qw(replay --verify --endpoint), $endpoint->url('/'), '--dereference', "http://$host.example/=" . $missing->url('/'), scratch( 'log', $text ) );
    ok $result->{status} == 1 && $result->{out} !~ /0 different/, "--verify compares nothing, and fails: $name";
    like $result->{err}, $message, '... with the cause';
}

SKIP: {
    my $real = data_file('logs/swdf-access.log') or skip 'the public test data is absent', 1;
    like ltcost_ok( 'replay', $real ), qr/\A\d{3,} SPARQL requests.*answerable +[1-9].*would leave +[1-9]/s, 'a real log';
}

done_testing;
