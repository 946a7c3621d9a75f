# The audit never overrules a rule. And in a build without Virtuoso's structure rules, the audit alone keeps each
# rule's example from a client.
use v5.36;
use Test::More;
use LT::Audit;
use LT::Client;
use LT::Departures;
use LT::Httpd;
use LT::Results;
use LT::Util;
use LT::Virtuoso;

my $TIMES    = 7;    # more than a shape would need, if repeats counted
my @examples = grep { $_->{kind} eq 'structure' && !$_->{graphs} } examples();
my $FANS     = 25;
my ($counting) = grep { $_->{name} eq 'distinct-groups' } @examples;
my $fans = join '', map {":fan$_ :likes :thing$_ .\n"} 1 .. $FANS;
my $dump = scratch( 'examples.ttl', join '', ( map { $_->{data} } @examples ), $counting->{data} =~ s/^[^@].*//msr, $fans );
my $pack = scratch('examples.pack');
my $virtuoso = LT::Virtuoso->start->load( $dump, $EXAMPLES );
ltcost_ok( 'pack', $dump, '-o', $pack );

my $config = <<"CONF";
LTCostPack $pack
LTCostMaxTime 30
LTCostEndpointCheck @{[ $virtuoso->url ]} 1 20
<Location /unaudited>
    ProxyPass @{[ $virtuoso->url ]}
    LTCostEngine On
    LTCostPolicy route
</Location>
<Location /audited>
    ProxyPass @{[ $virtuoso->url ]}
    LTCostEngine On
    LTCostPolicy route
    LTCostAudit 0.01
</Location>
<Location /status>
    SetHandler ltcost-status
</Location>
CONF

sub start (@options) {
    my $httpd = LT::Httpd->start( $config, @options );
    wait_until( sub { status_of( $httpd, '/audited' )->{health} eq 'up' } ) or BAIL_OUT('the endpoint is not up');
    return $httpd;
}

# Virtuoso's count is wrong for the last subject alone: the others like nothing, or one thing without links.
sub count_likes ($httpd) {
    my @subjects = ( ( map {"nobody$_"} 1 .. 20 ), ( map {"fan$_"} 1 .. $FANS ), 'a' );
    my @queries = map { $counting->{query} =~ s/\{ :a /{ :$_ /r } @subjects;
    return map { audited_query( $httpd, '/audited', $_ ) } @queries;
}

subtest 'no number of agreements lifts a rule' => sub {
    my $httpd     = start();
    my @responses = count_likes($httpd);
    is reasons_of(@responses), @responses . ' dialect', 'every query of the shape stays';
    is answer_of( $responses[-1] ), answer_of( get_query( $virtuoso->url, $counting->{query} ) ),
      "... so the example gets Virtuoso's answer";
    is status_of( $httpd, '/audited' )->{audit}{audits}, 0, '... and none is audited';
    $httpd->stop;
};

subtest '... though they would earn the shape trust' => sub {
    my $httpd     = start( build => 'mod_no_structure_rules.so' );
    my @responses = count_likes($httpd);
    like reasons_of(@responses), qr/\A25 audit, \d+ cheap/, 'without the rule, once triples have matched';
    $httpd->stop;
};

my $httpd = start( build => 'mod_no_structure_rules.so' );

my $wrong_without = 0;
for my $example (@examples) {
    my ( $query, @options ) = ( $example->{query}, headers => { Accept => $example->{format} } );
    my $ordered = $query =~ /ORDER BY/;
    my $theirs  = answer_of( get_query( $virtuoso->url, $query, @options ), $ordered );
    my $wrong   = answer_of( get_query( $httpd->url('/unaudited'), $query, @options ), $ordered ) ne $theirs;
    $wrong_without += $wrong;

    my @responses = map { audited_query( $httpd, '/audited', $query, @options ) } 1 .. $TIMES;
    is scalar( grep { answer_of( $_, $ordered ) ne $theirs } @responses ), 0, "$example->{name}: the client gets Virtuoso's answer";
    is reasons_of(@responses), '1 audit, 6 differed', '... since the first audit finds the difference' if $wrong;
}
diag sprintf '%d examples, of which %d are answered wrongly without the audit', scalar @examples, $wrong_without;
cmp_ok $wrong_without, '>', @examples / 2, 'the rules are indeed off';

$httpd->stop;
done_testing;
