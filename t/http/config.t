# Directives: errors at httpd -t, merging, the three MPMs, and statistics in shared memory.
use v5.36;
use Test::More;
use LT::Client;
use LT::Httpd;
use LT::Mock;
use LT::Util;

sub csv ($fanout) { return "Predicate,avgObjBind,avgSubjBind\n<x:p>,$fanout,1\n" }

my $image = read_file( root('t/demo.stats') );
my $checker = LT::Httpd->new('');
for (
    [ 'LTCostStats ' . scratch( 'bad.csv', csv(1) . "<x:q>,many,1\n" ), qr/bad\.csv, line 3: avgObjBind must be a number/ ],
    [ 'LTCostStats ' . scratch( 'short', substr $image, 0, 5000 ),      qr/short: the file is cut short/ ],
    [ 'LTCostStats ' . scratch( 'flipped', $image ^. ( "\0" x 999 . "\1" ) ), qr/flipped: the file is damaged/ ],
    [ 'LTCostStats ' . scratch( 'newer', $image ^. ( "\0" x 8 . "\2" ) ),     qr/newer: the file has format version 3/ ],
        [ 'LTCostStats ' . scratch( 'bare.csv', csv(1) =~ s/<x.*//sr ), qr/bare\.csv, line 1: the header has no rows/ ],
    [ 'LTCostStats missing',              qr/cannot open \S+missing: No such file/ ],
    [ 'LTCostMethod best',                qr/LTCostMethod: expected auto, / ],
    [ 'LTCostPolicy reroute',             qr/expected annotate, shadow or route, not 'reroute'/ ],
    [ 'LTCostAudit 1.5',                  qr/expected a fraction from 0 to 1/ ],
    [ 'LTCostAudit On',                   qr/such as 0.01, or Off, not 'On'/ ],
    [ 'LTCostThreshold -1',               qr/a number of 0 or more/ ],
    [ 'LTCostThreshold nan',              qr/a number of 0 or more/ ],
    [ 'LTCostJoinFactor 1.5',             qr/f1 must be a number from 0 to 1/ ],
    [ 'LTCostConstants 1 2 3',            qr/five numbers/ ],
    [ 'LTCostPrefix 1x http://x/',        qr/cannot be the name of a prefix/ ],
    [ 'LTCostBackend proxy',              qr/expected builtin, proxy URL or redirect URL/ ],
    [ 'LTCostBackend redirect ftp://x/',  qr/not an http or https URL/ ],
    [ 'LTCostEndpointCheck http://x/ 0',  qr/a time in seconds/ ],
    [ 'LTCostMaxQueryBytes 1G',           qr/from 1 to 16777216/ ],
  )
{
    my $result = $checker->configure( $_->[0] )->check;
    ok $result->{status}, "httpd -t refuses $_->[0]" =~ s{/\S*/}{}r;
    like $result->{err}, $_->[1], '... and names the cause';
}

my $endpoint = LT::Mock->start( sub { [ 200, {}, 'endpoint' ] } );
my $query    = 'PREFIX x: <x:> ASK { x:s x:p ?a . ?a x:q ?b }';
my ( $ten, $twenty ) = map { scratch( "$_.csv", csv($_) ) } 10, 20;
symlink $ten, "$ten.link";

sub shared_images ($pid) { return scalar( () = read_file("/proc/$pid/maps") =~ m{ r--s .*/dev/zero}g ) }

for my $mpm (qw(event worker prefork)) {
    write_file( $ten, csv(10) );
    my $httpd = LT::Httpd->start( <<"CONF", mpm => $mpm );
ProxyPass / @{[ $endpoint->url('/') ]}
LTCostStats $ten
LTCostPrefix outer x:
<VirtualHost *>
    ServerName first.example
    LTCostEngine On
    <Location /other>
        LTCostStats $twenty
        LTCostPolicy route
        LTCostBackend redirect http://127.0.0.1:1/
        LTCostPrefix inner x:
    </Location>
    <Location /other/picky>
        LTCostThreshold 20
    </Location>
    <Location /other/agnostic>
        LTCostMethod agnostic
        LTCostConstants 1 1 1 1 7
        LTCostPolicy annotate
    </Location>
    <Location /linked>
        LTCostStats $ten.link
    </Location>
    <Location /off>
        LTCostEngine Off
    </Location>
</VirtualHost>
<VirtualHost *>
    ServerName second.example
</VirtualHost>
CONF
    my $ask = sub ( $path, $text = $query, $host = 'first.example' ) {
        my $response = get_query( $httpd->url($path), $text, headers => { Host => $host, Connection => 'close' } );
        return ( $response->header('X-LT-Cost') // '-' ) . ' ' . route_of($response);
    };
    is_deeply [ map { $ask->($_) } qw(/ /other /other/picky /other/agnostic /off) ],
      [ '11 200 endpoint annotate', '21 307 traversal cheap', '21 200 endpoint expensive', '8 200 endpoint annotate', '- 200 - -' ],
      "$mpm: sections inherit and override";
    is $ask->( '/', $query, 'second.example' ), '- 200 - -', '... and virtual hosts are apart';
    is_deeply [ map { $ask->( $_, 'ASK { outer:a inner:b ?c }' ) } qw(/ /other) ], [ '- 200 endpoint unparsed', '1 307 traversal cheap' ], '... and prefixes add up';
    is shared_images( ( $httpd->children )[0] ), 2, 'a child maps each file once, shared and read-only';

    my ( $answers, $done ) = ( scratch( 'answers', '' ), scratch('done') );
    my $load = spawn( { out => $answers }, 'bash', '-c', 'until [ -e $1 ]; do curl -s -w " %{http_code}\n" "$0"; done', $httpd->url('/?') . form( query => $query ), $done );
    wait_until( sub { -s $answers } );
    write_file( $ten, csv(30) );
    $httpd->graceful;
    ok wait_until( sub { $ask->('/') =~ /\A31 / } ), 'a graceful restart picks up a new file';
    write_file( $ten, 'broken' );
    $httpd->graceful;
    ok wait_until( sub { $ask->('/') =~ /\A2.86 / } ), '... and survives a broken one';
    like $httpd->error_log, qr/10\.csv, line 1: expected a header/, '... which it logs';
    write_file( $done, '' );
    waitpid $load, 0;
    is_deeply [ grep { $_ ne 'endpoint 200' } split /\n/, read_file($answers) ], [], '... and drops no request';
    is shared_images( $httpd->pid ), 1, '... and frees the old images';
    $httpd->stop;
}

done_testing;
