# What the audit does with responses that are slow, broken or large, under each MPM.
use v5.36;
use Test::More;
use IO::Compress::Gzip qw(gzip);
use IO::Socket::INET;
use LT::Audit;
use LT::Client;
use LT::Httpd;
use LT::Mock;
use LT::Util;

my $NS     = 'http://audit.example/';
my $query  = "SELECT ?o { <${NS}a> <${NS}p> ?o }";
my $answer = to_json( { head => { vars => ['o'] }, results => { bindings => [ { o => { type => 'literal', value => 'x' } } ] } } );
my $other  = $answer =~ s/"x"/"y"/r;
my $pack   = scratch('audit.pack');
ltcost_ok( 'pack', scratch( 'audit.nt', qq(<${NS}a> <${NS}p> "x" .\n) ), '-o', $pack );

my ( $rest_wanted, $document_wanted ) = map { scratch($_) } qw(rest document);
my $type = { 'Content-Type' => $JSON };
my $head = "HTTP/1.1 200 OK\r\nContent-Type: $JSON\r\n";
sub chunk ($text) { return sprintf "%x\r\n%s\r\n", length $text, $text }

my %cases = (
    plain   => sub ($) { [ 200, $type, $answer ] },
    gzip    => sub ($) { gzip( \$answer, \my $packed ); [ 200, { %$type, 'Content-Encoding' => 'gzip' }, $packed ] },
    error   => sub ($) { [ 500, $type, $other ] },
    partial => sub ($) { [ 200, { %$type, 'X-SQL-State' => 'S1TAT' }, $other ] },
    large   => sub ($) { [ 200, $type, $other . ' ' x 5_000_000 ] },
    short   => sub ($socket) { print {$socket} "${head}Content-Length: 9999\r\n\r\n$other";             return },
    broken  => sub ($socket) { print {$socket} "${head}Transfer-Encoding: chunked\r\n\r\n", chunk($other); return },
    slow    => sub ($socket) {
        print {$socket} "${head}Connection: close\r\nTransfer-Encoding: chunked\r\n\r\n", chunk( ' ' x 20_000 );
        wait_until( sub { -e $rest_wanted } );
        print {$socket} chunk($answer), chunk('');
        return;
    },
);
my $endpoint  = LT::Mock->start( sub ( $request, $socket ) { $cases{ $request->{headers}{'x-case'} // 'plain' }->($socket) } );
my $documents = LT::Mock->start(
    sub ( $, $ ) {
        wait_until( sub { -e $document_wanted } );
        return [ 200, { 'Content-Type' => 'text/turtle', 'Cache-Control' => 'max-age=600' }, qq(<${NS}a> <${NS}p> "x" .) ];
    }
);

sub counts ( $httpd, $path ) { return join ' ', @{ status_of( $httpd, $path )->{audit} }{qw(agreements differences not_compared)} }

sub test_responses ($httpd) {
    $endpoint->requests;    # forgets those so far
    audited_query( $httpd, '/pack', $query, headers => { 'X-Case' => $_ } ) for qw(plain gzip);
    is counts( $httpd, '/pack' ), '2 0 0', 'an answer is compared, compressed or not';
    is scalar( () = $endpoint->requests ), 2, 'nothing extra goes to the endpoint';

    my $skipped = 0;
    for my $case (qw(error partial large short broken)) {
        get_query( $httpd->url('/pack'), $query, headers => { 'X-Case' => $case, Connection => 'close' } );
        $skipped++;
        ok wait_until( sub { counts( $httpd, '/pack' ) eq "2 0 $skipped" }, 10 ), "$case: not compared";
    }

    my $socket = IO::Socket::INET->new( '127.0.0.1:' . $httpd->port ) or die "connect: $!\n";
    print {$socket} 'GET /pack?', form( query => $query ), " HTTP/1.0\r\nAccept: $JSON\r\nX-Case: slow\r\n\r\n";
    is read( $socket, my $start, 10_000 ), 10_000, 'the start of a response arrives';
    is counts( $httpd, '/pack' ), '2 0 5', '... before the endpoint has sent the rest';
    write_file( $rest_wanted, '' );
    like join( '', <$socket> ), qr/\Q$answer\E\z/, '... which follows';
    return ok wait_until( sub { counts( $httpd, '/pack' ) eq '3 0 5' } ), '... and is compared';
}

# The first audit waits for its document, and all the others behind it.
sub test_queue ($httpd) {
    my $sent = 80;
    is reasons_of( map { get_query( $httpd->url('/web'), $query ) } 1 .. $sent ), "$sent audit", 'a connection does not wait for its audits';
    my $audit = status_of( $httpd, '/web' )->{audit};
    is $audit->{agreements}, 0, '... none of which has ended';
    cmp_ok $audit->{dropped}, '>', 0, 'those that find no room are dropped';
    write_file( $document_wanted, '' );
    ok wait_until( sub { status_of( $httpd, '/web' )->{audit}{audits} == $sent } ), 'each is accounted for';
    return is status_of( $httpd, '/web' )->{audit}{agreements}, 64, 'those that waited agree';
}

for my $mpm (qw(event worker prefork)) {
    unlink $rest_wanted, $document_wanted;
    my $httpd = LT::Httpd->start( <<"CONF", mpm => $mpm );
LTCostDialect strict
LTCostMaxTime 60
KeepAliveTimeout 60
<Location /pack>
    ProxyPass @{[ $endpoint->url ]}
    LTCostEngine On
    LTCostPolicy shadow
    LTCostPack $pack
</Location>
<Location /web>
    ProxyPass @{[ $endpoint->url ]}
    LTCostEngine On
    LTCostPolicy shadow
    LTCostDereference $NS @{[ $documents->url('/') ]}
</Location>
<Location /status>
    SetHandler ltcost-status
</Location>
CONF
    subtest "$mpm: responses" => \&test_responses, $httpd;
    subtest "$mpm: the queue" => \&test_queue,     $httpd;
    http( GET => $httpd->url('/status'), { Connection => 'close' } );
    my %old = map { $_ => 1 } $httpd->children;
    $httpd->graceful;
    ok wait_until( sub { !grep { $old{$_} } $httpd->children } ), "$mpm: a restart ends each child, with its thread";
    $httpd->stop;
}
done_testing;
