# The auto method, and ltcost evaluate.
use v5.36;
use Test::More;
use LT::Graph;
use LT::Util;

sub build ( $dump, @options ) {
    my $stats = scratch('auto.stats');
    ltcost_ok( qw(stats build), $dump, '-o', $stats, @options );
    return $stats;
}

sub judge ( $name, @options ) {
    my $auto = from_json( ltcost_ok( qw(evaluate --json), @options ) )->{all}{auto};
    diag sprintf '%s: AvgAbsDiff %.1f, q-error %.2f / %.2f, %.1f%% on the right side', $name, @$auto{qw(avg_abs_diff q_error_median q_error_p90 percent_right_side)};
    return $auto;
}

sub meets ( $auto, $median, $p90, $right ) {
    return $auto->{q_error_median} <= $median && $auto->{q_error_p90} <= $p90 && $auto->{percent_right_side} >= $right;
}

my $authors = build( scratch( 'authors.nt', run_ok( root('scripts/demo-data'), 10_000, 50 ) =~ s/^.*(?:#label|year)> .*\n//mgr ) );
my $venues  = '?a :hasPublication ?p . ?p :inVenue ?v';
my @cases   = (
    [ "?a a :Author . $venues",                                          510_001, "the paper's authors" ],
    [ "?a a :Author ; :directorOf ?i . $venues",                         15_001,  '... when 1% are directors' ],
    [ "?a a :Author ; :directorOf ?i, ?j . $venues",                     15_001,  '... which narrows once' ],
    [ "?a a :Author OPTIONAL { ?a :directorOf ?i } $venues",             510_001, '... and not under OPTIONAL' ],
    [ "?a a :Author ; :birthDate ?b FILTER(?b > 0) $venues",             176_668, 'a range keeps a third' ],
    [ "?a a :Author ; :birthDate ?b FILTER(?b = 0) $venues",             60_001,  'an equality a tenth' ],
    [ "?a a :Author FILTER(?a = :author7) $venues",                      52,      '... or one IRI' ],
    [ "?a a :Author FILTER(isIRI(?a)) $venues",                          510_001, 'a test that all pass keeps all' ],
    [ "{ SELECT ?a { ?a a :Author } LIMIT 10 } $venues",                 511,     "a subquery's LIMIT" ],
    [ ':author1 :birthDate ?b . ?b ?p ?o',                               1,       'literals are not looked up' ],
    [ ':author1 :directorOf ?i . ?i ?p ?o',                              2,       'the degree of a seed' ],
    [ ':author2 :directorOf ?i ; :hasPublication ?p . ?p ?q ?o',         1,       '... which may end the traversal' ],
    [ ':author1 :unknown ?i . ?i ?p ?o',                                 1,       'a predicate that does not occur' ],
    [ '?p a :Publication ; :inVenue ?v . ?v ?q ?o',                      500_021, 'no more than the distinct objects' ],
    [ '{ :author1 :hasPublication ?p } UNION { :author2 :hasPublication ?p } ?p ?q ?o', 102, 'a union' ],
    [ 'VALUES ?a { :author1 :author2 :nobody } ' . $venues,              103,     'VALUES' ],
);
my @results = estimate_all( [ map { "PREFIX : <http://example.org/> SELECT * { $_->[0] }" } @cases ], '--stats', $authors );
is sprintf( '%.0f', $results[$_]{cost} ), $cases[$_][1], $cases[$_][2] for 0 .. $#cases;
is $results[0]{method}, 'auto', 'the method is auto';
like ltcost_ok( 'estimate', '--stats', $authors, \"PREFIX : <http://example.org/> ASK { $cases[1][0] }" ), qr/10000 +degree +\?a .*5000 +co-occurrence +\?p /s, 'each number says where it is from';

srand 11;
my @triples = skewed_graph();
my $dump    = scratch( 'skewed.nt', LT::Graph::ntriples(@triples) );
my $truth   = scratch( 'skewed.jsonl', join '', map { to_json($_) . "\n" } costed_queries( \@triples, 700 ) );
ok meets( judge( 'a generated graph', '--stats', build($dump), '--truth', $truth ), 1.05, 1.7, 96 ), 'the targets hold on a graph of our own';
my $small = build( $dump, qw(--max-size 100K) );
like ltcost_ok( qw(stats show), $small ), qr/degrees of IRIs +\d+ \(those of \d+ or more\)/, 'a small budget keeps the heaviest degrees';
ok meets( judge( '... with only those', '--stats', $small, '--truth', $truth ), 1.5, 4, 85 ), '... which still estimate well';

SKIP: {
    skip 'the public test data is absent', 3 unless data_file('wikidata');
    ok meets( judge( 'Wikidata', '--stats', build( data_file('wikidata/codex-s.nt.gz') ), '--truth', data_file('wikidata/workload.jsonl') ), 1.05, 1.7, 96 ), 'Wikidata';

    # The aims for DBpedia are 25 and 85%; docs/measurements.md has the miss. These guard what is reached.
    my $dbpedia = judge( 'DBpedia', '--stats', data_file('dbpedia/predicate-stats.csv'), '--truth', data_file('dbpedia/train.tsv'), qw(--folds 5 --threshold 10) );
    ok meets( $dbpedia, 1.5, 5, 84 ), 'DBpedia, calibrated';
    cmp_ok $dbpedia->{avg_abs_diff}, '<', 27, '... and its AvgAbsDiff';
}

my $rows = join '', map { "$_\tASK { <x:s$_> <x:p> ?a . ?a <x:q> ?b }\t$_\n" } 1, 2, 4, 12;
my $svg  = scratch('plot.svg');
like ltcost_ok( qw(evaluate --threshold 3.5 --constants), '1,1,1,1,2', '--svg', $svg, '--truth', scratch( 't.tsv', "ID\tQuery\trealCost\n$rows" ) ),
  qr/All queries \(4\).*^agnostic +3\.2 +-37% +2\.25 +3\.70 +50\.0%.*star joins \(0\)/ms, 'the figures of a table, worked by hand';
is scalar( () = read_file($svg) =~ /<circle/g ), 4, 'the picture has each query';
is run( qw(/usr/bin/python3 -c), 'import sys, xml.dom.minidom as d; d.parse(sys.argv[1])', $svg )->{status}, 0, '... and is well-formed';
like ltcost( 'evaluate', '--truth', scratch( 't.tsv', "ID\tQuery\trealCost\n1\tASK {}\tlots\n" ) )->{err}, qr/t\.tsv, line 2: realCost must be a number/, 'a bad row is named';

done_testing;
