# The order that `cheapest` finds, and what a pack makes of the estimate.
use v5.36;
use Test::More;
use LT::Util;

# 3,000 places, each with an airport and a label; every hundredth is in :de, and the rest in :us.
my $turtle = "\@prefix : <http://x.example/> .\n:de a :Country . :us a :Country .\n";
for my $n ( 1 .. 3000 ) {
    my ( $link, $country ) = ( $n % 2 ? ':city' : ':location', $n % 100 ? ':us' : ':de' );
    $turtle .= qq(:place$n a :Place ; :label "Place $n"\@en ; :in $country . :airport$n a :Airport ; $link :place$n ; :code "A$n" .\n);
}
$turtle .= ":place$_ :tag :Old .\n" for 1 .. 20;
$turtle .= qq(:ulm :name "Ulm"\@$_ ; :abstract "A city"\@$_ ; :motto "Go"\@$_ .\n) for 'ea' .. 'ez';
my $dump = scratch( 'places.ttl', $turtle );
ltcost_ok( 'pack', $dump, '-o', my $pack = scratch('places.pack') );
ltcost_ok( qw(stats build), $dump, '-o', my $stats = scratch('places.stats') );

sub query ($where) { return \"PREFIX : <http://x.example/> SELECT * { $where }" }

sub verdict ( $where, @options ) { return from_json( ltcost_ok( qw(estimate --json), @options, query($where) ) ) }

sub looked_up ($where) { return ltcost( 'traverse', '--pack', $pack, query($where) )->{err} =~ /looked up (\d+)/ ? $1 : undef }

my $airports = '?c a :Place ; %s . ?a a :Airport . { ?a :city ?c } UNION { ?a :location ?c } OPTIONAL { ?a :code ?k } OPTIONAL { ?a :home ?h }';
my $by_label = sprintf $airports, ':label "Place 7"@en';
is verdict( $by_label, '--pack', $pack )->{cost}, 5, 'it starts at the label, goes through the union, and only tests the classes';
is looked_up($by_label), 5, '... and that is what runs';
cmp_ok verdict( $by_label, '--pack', $pack, qw(--plan written) )->{cost}, '>', 3000, 'written order walks a class';
is verdict( '?c :label "Place 7"@en', '--stats', $stats, qw(--plan cheapest) )->{status}, 'unanswerable', 'without a pack a literal is no seed';
is verdict( '?c :label "Place 7"@en', '--pack', $pack, qw(--method predicates) )->{status}, 'unanswerable', "... nor for the paper's methods";

my $by_iri = sprintf $airports, ':in :de';
cmp_ok verdict( $by_iri, '--stats', $stats, qw(--plan cheapest) )->{cost}, '<', 100, 'statistics alone find the order too';
cmp_ok verdict( $by_iri, '--stats', $stats )->{cost}, '>', 3000, '... but only when asked';
my $rewritten = ltcost_ok( 'rewrite', '--stats', $stats, qw(--plan cheapest), query($by_iri) );
is_deeply [ $rewritten =~ /SERVICE <(.*?)>/g ], ['http://x.example/de'], '... and SPARQL-LD fetches no class';

is verdict( '?k a :Country . ?c :in ?k . ?c :tag :Old', '--pack', $pack )->{cost} < 50, 1, 'the smallest start is not taken where it leads to a hub';
cmp_ok verdict( '?c a :Place OPTIONAL { ?c :in ?k } ?c :tag :Old', '--pack', $pack )->{cost}, '<', 50, 'a pattern passes an OPTIONAL that cannot tell';
cmp_ok verdict( '?c a :Place OPTIONAL { ?c :in ?k } ?k a :Country', '--pack', $pack )->{cost}, '>', 3000, '... but not one that binds its variable';

for my $where ( '?c :in :de ; :label ?l', '?c :in :us . ?a :city ?c ; :code ?k', '?c a :Place OPTIONAL { ?a :city ?c OPTIONAL { ?a :code ?k } }' ) {
    my $ratio = verdict( $where, '--pack', $pack )->{cost} / looked_up($where);
    ok $ratio > 0.8 && $ratio < 1.25, "the estimate is near the real cost: $where";
}

my $in_english = query(':ulm :name ?n ; :abstract ?a ; :motto ?m FILTER(LANG(?n) = "en" && LANG(?a) = "en" && LANG(?m) = "en")');
my @few_steps  = ( qw(traverse --format csv --max-steps 5000 --pack), $pack );
is ltcost_ok( @few_steps, $in_english ), "n,a,m\r\nUlm,A city,Go\r\n", 'each condition of && runs as soon as its variable is bound';
like ltcost( @few_steps, qw(--plan written), $in_english )->{err}, qr/steps/, '... where written order first makes every combination';

my @limits = ( '--pack', $pack, qw(--threshold 1e9) );
is verdict( '?c a :Place . ?a a :Airport . ?d :in :us', @limits )->{reason}, 'budget-steps', 'a query that must overrun a budget stays at the endpoint';
is verdict( '?c :in :de . ?a a :Airport',               @limits )->{reason}, 'budget-rows',  '... as does one with too many rows';
is verdict( 'VALUES ?n { 1 2 3 4 } ?c a :Place',        @limits )->{reason}, 'budget-rows',  '... or only a few too many, where the degrees tell exactly';
is verdict( 'VALUES ?n { 1 2 3 } ?c a :Place',          @limits )->{reason}, 'cheap',        '... but not one that fits';
done_testing;
