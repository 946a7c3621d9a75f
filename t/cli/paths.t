# What auto expects of paths in a thesaurus, against what traversal looks up; and what follows grouping.
use v5.36;
use Test::More;
use LT::Util;

my $ns = 'http://thesaurus.example/';
srand 5;

# Each concept has a broader one among the earlier ones, and one in ten has two.
my @lines;
for my $concept ( 1 .. 1500 ) {
    push @lines, map { ":c$concept :broader :c" . int( $concept / 6 + rand $concept / 6 ) } 1 .. ( $concept % 10 ? 1 : 2 );
    push @lines, qq(:c$concept :label "concept $concept"), ":item$concept :about :c" . int rand 1500;
}
my $dump = scratch( 'thesaurus.ttl', "\@prefix : <$ns> .\n" . join '', map { "$_ .\n" } @lines );
my ( $stats, $pack ) = map { scratch("thesaurus.$_") } qw(stats pack);
ltcost_ok( qw(stats build), $dump, '-o', $stats );
ltcost_ok( 'pack', $dump, '-o', $pack );

sub traverse ($query) { return ltcost( qw(traverse --format csv --max-lookups 10000 --pack), $pack, \"PREFIX : <$ns> $query" ) }

my @patterns = (
    ( map { "?c :broader* :c$_" } 2, 9, 20, 50, 200, 1400 ),
    ( map { ":c$_ :broader+ ?c" } 30, 700, 1500 ),
    ( map { "?c :broader+ :c$_ . ?c :label ?l" } 25, 90 ),
    '?i :about/:broader* :c40',
    ':item7 :about/:broader* ?c',
    ':c900 (:broader/:broader)+ ?c',
    '?c :broader? :c40 . ?c :label ?l',
);
my @real = map { ( traverse("SELECT * { $_ }")->{err} =~ /looked up (\d+)/ )[0] } @patterns;
for my $source ( [ '--stats', $stats, 2 ], [ '--pack', $pack, 1.5 ] ) {
    my ( $option, $file, $factor ) = @$source;
    my @costs = map { $_->{cost} } estimate_all( [ map { "PREFIX : <$ns> SELECT * { $_ }" } @patterns ], $option, $file );
    diag "$option, estimated/real: " . join ' ', map { sprintf '%.0f/%d', $costs[$_], $real[$_] } 0 .. $#real;
    is_deeply [ grep { $costs[$_] > $factor * $real[$_] || $real[$_] > $factor * $costs[$_] } 0 .. $#real ], [], "with $option each estimate is within a factor of $factor";
}

my $two = 'VALUES ?c { :c0 :c1 :c2 } ?c :label ?l';
for my $case (
    [ "SELECT ?c (EXISTS { ?c :label 'concept 2' } AS ?e) { $two } ORDER BY ?c",            'c1,false c2,true' ],
    [ "SELECT ?c { $two } ORDER BY DESC(EXISTS { ?c :label 'concept 2' })",                 'c2 c1' ],
    [ "SELECT ?c { $two } GROUP BY ?c HAVING EXISTS { ?c :label 'concept 1' }",             'c1' ],
    [ "SELECT (SUM(IF(EXISTS { ?c :label 'concept 1' }, 10, 1)) AS ?n) { $two }",           '11' ],
    [ "SELECT (COUNT(*) AS ?n) { $two } VALUES ?c { :c1 }",                                 '2' ],
    [ "SELECT ?c (COUNT(*) AS ?n) { $two } GROUP BY ?c VALUES ?c { :c2 :c2 }",              'c2,1 c2,1' ],
  )
{
    my ( undef, @rows ) = split /\r\n/, traverse( $case->[0] )->{out} =~ s/\Q$ns//gr;
    is "@rows", $case->[1], $case->[0];
}
done_testing;
