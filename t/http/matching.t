# String matching with punctuation, which Virtuoso turns into LIKE. LT_PATTERNS sets how many to try.
use v5.36;
use Test::More;
use LT::Client;
use LT::Results;
use LT::Site;
use LT::Util;

srand 1;
my @pieces = ( qw(a b a b A | | {1} {2} { } ^ $ . % _ ( ) [ ] * ? + - @ = ' \\\\ \\\\. \\\\| \\\\d [ab] (a|b)), ' ' );

sub text ($most) { return join '', map { $pieces[ rand @pieces ] } 0 .. rand $most }

my %texts = map { $_ => 1 } '', qw(aa ab ba bb a1), @pieces, map { text(3) } 1 .. 150;
my $dump  = join '', map { qq(<http://matching.example/s> <http://matching.example/p> "$_" .\n) } sort keys %texts;
my $site  = LT::Site->start( dump => scratch( 'matching.nt', $dump ), prefix => 'http://matching.example/' );

my @calls = ( ('REGEX(%s, "%s")') x 3, 'REGEX(%s, "%s", "i")', map { qq($_(%s, "%s")) } qw(CONTAINS STRSTARTS STRENDS) );
my ( $rerouted, @different );
for my $filter ( 'REGEX(?o, "a|b")', 'REGEX(?o, "a{2}")', map { sprintf $calls[ rand @calls ], rand() < 0.5 ? '?o' : 'STR(?o)', text(3) } 1 .. $ENV{LT_PATTERNS} // 600 ) {
    my $query    = "SELECT ?o { <http://matching.example/s> <http://matching.example/p> ?o FILTER $filter }";
    my $response = get_query( $site->url, $query );
    next if $response->header('X-LT-Cost-Route') ne 'traversal';
    $rerouted++;
    push @different, $filter if answer_of($response) ne answer_of( get_query( $site->virtuoso->url, $query ) );
}
cmp_ok $rerouted, '>', 200, 'many are rerouted';
is join( "\n", @different ), '', "each has Virtuoso's solutions";

$site->httpd->stop;
done_testing;
