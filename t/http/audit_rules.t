# In a build without Virtuoso's form rules, the audit alone keeps each rule's example from a client.
use v5.36;
use Test::More;
use LT::Audit;
use LT::Client;
use LT::Departures;
use LT::Httpd;
use LT::Results;
use LT::Util;
use LT::Virtuoso;

my $TIMES    = 7;    # more than a shape needs to be trusted
my @examples = grep { $_->{kind} eq 'form' } examples();
my ( $dump, $pack ) = ( scratch( 'examples.ttl', join '', map { $_->{data} } @examples ), scratch('examples.pack') );
my $virtuoso = LT::Virtuoso->start->load( $dump, $EXAMPLES );
ltcost_ok( 'pack', $dump, '-o', $pack );

my $httpd = LT::Httpd->start( <<"CONF", build => 'mod_no_form_rules.so' );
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
wait_until( sub { status_of( $httpd, '/audited' )->{health} eq 'up' } );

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
