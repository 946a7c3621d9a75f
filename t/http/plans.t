# Random queries have the same solutions from a pack and from the Web, in written and cheapest order.
use v5.36;
use Test::More;
use LT::Client;
use LT::Httpd;
use LT::Random;
use LT::Results;
use LT::Util;

srand( $ENV{LT_SEED} // 1 );
my $prefix = 'http://random.example/';
my $dump   = scratch( 'random.ttl', random_graph($prefix) );
my ( $pack, $stats, $published ) = map { scratch($_) } qw(random.pack random.stats published);
ltcost_ok( 'pack', $dump, '-o', $pack );
ltcost_ok( qw(stats build), $dump, '-o', $stats );
ltcost_ok( 'publish', $dump, '--prefix', $prefix, '-o', $published );

my $documents = LT::Httpd->start( "Include $published/httpd.inc", modules => [qw(rewrite headers)] );
my %sources   = ( pack => "LTCostPack $pack", web => "LTCostStats $stats\nLTCostDereference $prefix " . $documents->url('/') );
my @ways      = qw(pack/written pack/cheapest web/written web/cheapest);
my $httpd     = LT::Httpd->start( join '', map { _section( split m{/} ) } @ways );

sub _section ( $source, $plan ) {
    return "<Location /$source/$plan>\nSetHandler ltcost-traverse\nLTCostPlan $plan\n$sources{$source}\n</Location>\n";
}

my ( %answered, @differences, @queries );
while ( @queries < ( $ENV{LT_QUERIES} // 700 ) ) {
    my ($query) = random_query( $prefix, shuffled => 1, literals => @queries % 2 );

    # Each plan may cut tied rows in its own way, so whole answers are compared.
    $query =~ s/ (?:LIMIT|OFFSET) \d+//g;
    next if $query !~ /\nSELECT/;
    push @queries, $query;
    my %answers;
    for my $way (@ways) {
        my $response = post_query( $httpd->url("/$way"), $query );
        next if $response->code != 200;
        $answered{$way}++;
        $response->content( $response->content =~ s/("bnode", "value": ")/$1_:/gr );
        push @{ $answers{ answer_of($response) } }, $way;
    }
    push @differences, join "\n", $query, map { "@{ $answers{$_} }: $_" } keys %answers if keys %answers > 1;
}
is join( "\n\n", @differences ), '', 'every source and plan has the same solutions';
cmp_ok $answered{$_}, '>', 0.4 * @queries, "$_ answers many" for @ways;
cmp_ok $answered{'pack/cheapest'}, '>', 1.1 * $answered{'web/cheapest'}, 'a pack answers more, from literals';
for my $source ( [ '--pack', $pack ], [ '--stats', $stats ] ) {
    my ( $written, $cheapest ) = map { [ estimate_all( \@queries, @$source, '--plan', $_ ) ] } qw(written cheapest);
    cmp_ok scalar( grep { ( $written->[$_]{cost} // 0 ) > ( $cheapest->[$_]{cost} // 0 ) } 0 .. $#queries ), '>', 20,
        "with $source->[0], many plans get cheaper";
}

$_->stop for $httpd, $documents;
done_testing;
