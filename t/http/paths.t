# Paths: in waves on the Web, within the budgets, and as Virtuoso answers them. LT_SEED makes other runs.
use v5.36;
use HTTP::Response;
use Test::More;
use LT::Client;
use LT::Httpd;
use LT::Results;
use LT::Util;
use LT::Virtuoso;

my $ns = 'http://paths.example/';
srand( $ENV{LT_SEED} // 1 );
sub pick (@choices) { return $choices[ rand @choices ] }

# :p has diamonds and no cycle; :q and :r have cycles; :next is a ring of 12.
my @triples = map { ":c$_ :next :c" . ( $_ + 1 ) % 12 } 0 .. 11;
for ( 1 .. 14 ) {
    my $from = int rand 8;
    push @triples, ":n$from :p :n" . ( $from + 1 + int rand( 8 - $from ) );
}
push @triples, map { sprintf ':n%d %s :n%d', rand 8, $_, rand 8 } (qw(:q :r)) x 10;
push @triples, map { ( sprintf( ':i%d a :n%d', rand 4, rand 8 ), sprintf( ':n%d :label "%s"', rand 8, $_ ) ) } 'a' .. 'f';
push @triples, ':top :has :left', ':top :has :right', ':left :has :bottom', ':right :has :bottom';
my $data = "\@prefix : <$ns> .\n" . join '', map { "$_ .\n" } @triples;
my $dump = scratch( 'paths.ttl', $data );

my $site = scratch('site');
ltcost_ok( 'publish', $dump, '--prefix', $ns, '-o', $site );
my $httpd = LT::Httpd->start( qq(<VirtualHost *>\nInclude "$site/httpd.inc"\n</VirtualHost>), modules => [qw(rewrite headers)] );

sub traverse ( $pattern, @options ) {
    return ltcost( 'traverse', '--dereference', "$ns=" . $httpd->url('/'), qw(--format csv), @options, \"PREFIX : <$ns> SELECT ?v { $pattern } ORDER BY ?v" );
}
for my $case (
    [ ':top :has* ?v',                                          'bottom left right top',          '4 IRIs in 3 waves' ],
    [ '?v :has+ :bottom',                                       'left right top',                 '4 IRIs in 3 waves' ],
    [ ':top :has? ?v',                                          'left right top',                 '1 IRIs? in 1 wave' ],
    [ ':left !(:next|^:next) ?v',                               'bottom top',                     '1 IRIs? in 1 wave' ],
    [ ':c0 (:next/:next)+ ?v',                                  'c0 c10 c2 c4 c6 c8',             '12 IRIs in 12 waves' ],
    [ '?v (:has/^:has?)* :left',                                'left right top',                 '4 IRIs' ],
    [ ':top :has ?v { :left :has ?w FILTER(!BOUND(?v)) }',      'left right',                     '2 IRIs in 1 wave' ],
    [ ':top :has ?v MINUS { :left :has ?w }',                   'left right',                     '2 IRIs in 1 wave' ],
    [ ':top :has* ?v MINUS { :top :has ?w OPTIONAL { ?w :has ?v } }', 'left right top',           '4 IRIs' ],
  )
{
    my ( $pattern, $expected, $work ) = @$case;
    my $result = traverse($pattern);
    is join( ' ', $result->{out} =~ /\Q$ns\E(\w+)/g ), $expected, $pattern;
    like $result->{err}, qr/looked up $work/, '... with no needless look-up or wave';
}
like traverse( ':c0 :next* ?v', qw(--max-lookups 5) )->{err}, qr/more than 5 look-ups/, 'a path ends with its budget';
like traverse(':top :has ?v ; :has ?w { ?v :has ?x FILTER(?x = ?w) }')->{err}, qr/scope/, 'a group that cannot start on its own is declined';
$httpd->stop;

sub node ()      { return ':n' . int rand 9 }
sub predicate () { return pick(qw(:p :p :q :r)) }

sub repeat () {
    my ( $first, $second ) = ( predicate(), predicate() );
    return pick( ($first) x 8, "(^$first)", '(:p|:q)', '(:p|^:q)', "($first/$second)", "($first/$second*)", '(!(:p|a|:label))', '(:p|:label)' ) . pick(qw(* * + + ?));
}

sub path () {
    my ( $link, $repeat ) = ( predicate(), repeat() );
    return pick( ($repeat) x 8, "^$repeat", "$link/$repeat", "$repeat/$link", "$repeat/" . repeat(), "$repeat|$link", "!$link", "!(:q|^$link)" );
}

# Each has paths (P) and links (L) between variables and nodes (N), turned either way.
my @shapes = (
    'N P ?v .',
    'N L ?w . ?w P ?v .',
    'N P ?v . ?v L ?w .',
    'N P ?v . ?v P ?w .',
    'N P ?v . N P ?v .',
    'N L ?v . ?v P N .',
    'N L ?v . N P N .',
    'N P ?v . OPTIONAL { ?v :label ?w }',
    'N L ?v . OPTIONAL { ?v P ?w . }',
    '{ N P ?v . } UNION { N L ?w . ?w P ?v . }',
    '{ N L ?v . } UNION { N L ?v . } ?v P ?w .',
    'N P ?v . FILTER(?v != N)',
    'N P ?v . FILTER(?v = N)',
    'N L ?v . FILTER NOT EXISTS { ?v P N . }',
    'N P ?v . MINUS { ?v L N . }',
    'VALUES ?v { N } N P ?v .',
);

sub random_pattern () {
    my $pattern = pick(@shapes) =~ s/(\S+) ([PL]) (\S+) [.]/rand > 0.5 ? "$1 $2 $3 ." : "$3 $2 $1 ."/ger;
    return $pattern =~ s/\b([NPL])\b/$1 eq 'N' ? node() : $1 eq 'P' ? path() : predicate()/ger;
}

my @ordinary = map { "SELECT * { $_ }" } map { ( "?c :p* :n$_", ":n$_ :p+ ?y", ":n$_ :q+ ?y", "?i a/:p* :n$_" ) } 0 .. 8;
my @forms    = ( 'SELECT * { %s }', 'SELECT ?v { %s }', 'SELECT DISTINCT ?v { %s }', 'SELECT (COUNT(*) AS ?n) { %s }', 'ASK { %s }' );
my @queries  = ( @ordinary, map { sprintf pick(@forms), random_pattern() } 1 .. 600 );
my $virtuoso = LT::Virtuoso->start->load( $dump, $ns );
my %case     = ( data => $data, format => $JSON, server => get_query( $virtuoso->url, 'ASK {}' )->header('Server') );
my $cases    = join '', map { to_json( { %case, query => "PREFIX : <$ns> $_" } ) . "\n" } @queries;
my @verdicts = json_lines( run_ok( root('build/departures'), '-', \$cases ) );
is_deeply [ grep { $verdicts[$_]{rule} || !$verdicts[$_]{body} } 0 .. $#ordinary ], [], 'no rule holds back the ordinary uses';

my ( $compared, @different ) = (0);
for my $query (@queries) {
    my $verdict = shift @verdicts;
    next if $verdict->{rule} || !defined $verdict->{body};
    my $theirs = post_query( $virtuoso->url, "PREFIX : <$ns> $query", headers => { Accept => $JSON } );
    next if $theirs->code != 200;
    $compared++;
    my $ours = HTTP::Response->new( 200, 'OK', [ 'Content-Type' => $verdict->{type} ], $verdict->{body} );
    push @different, $query if answer_of( $ours, 0 ) ne answer_of( $theirs, 0 );
}
diag "$compared of " . @queries . ' queries with paths are rerouted and compared';
is_deeply \@different, [], "no answer differs from Virtuoso's" or diag join "\n", @different;
cmp_ok $compared, '>', @queries / 2, '... and most are compared';
done_testing;
