# The demo, as `make demo` starts it.
use v5.36;
use Test::More;
use IO::Compress::Gzip qw(gzip);
use IO::Socket::INET;
use POSIX ();
use LT::Client;
use LT::Util;

my $port = free_port(5);
my $url  = "http://127.0.0.1:$port/sparql";
local $ENV{PORT} = $port;

sub start_demo (@data) {
    my $output = scratch( 'demo.out', '' );
    local $SIG{INT} = 'DEFAULT';
    my $pid = spawn( { out => $output, err => $output }, root('scripts/demo'), @data );
    ok wait_until( sub { read_file($output) =~ /Ctrl-C stops/ }, 120 ), 'the demo starts' or BAIL_OUT read_file($output);
    return ( $pid, read_file($output) );
}

sub stop_demo ($pid) {
    kill 'INT', -$pid;
    waitpid $pid, 0;
    is $?, 0, 'Ctrl-C ends it';
    is_deeply [ grep { listening($_) } $port .. $port + 4 ], [], '... and its servers';
    return;
}

my ( $pid, $text ) = start_demo();
my @examples = $text =~ /^ +(curl .*)$/mg;
ok scalar @examples, 'it prints curl lines';
sub try_out ($line) { return route_of( HTTP::Response->parse( run_ok( 'bash', '-c', $line ) ) ) }
is_deeply [ map { try_out($_) } @examples ], [ map { "200 $_" } 'traversal cheap', 'endpoint expensive', 'endpoint unanswerable', ('traversal cheap') x 4 ], '... that work';
my %fetched = map { $_->{path} => $_->{cache}{miss} } @{ from_json( http( GET => "http://127.0.0.1:$port/ltcost/status?json" )->content )->{endpoints} };
is_deeply [ @fetched{qw(/sparql /web)} ], [ 0, 6 ], '... from the pack, and on one path over HTTP';
like http( GET => $text =~ /documents are at (\S+)/ )->content, qr/hasPublication/, '... and the URL of a document';

my $query = 'SELECT * { <http://example.org/author1> <http://example.org/hasPublication> ?p }';
for my $client (qw(wrapper wrapper-post wrapper-direct)) {
    is scalar( () = run_ok( '/usr/bin/python3', root('t/tools/clients.py'), $client, $url, $query ) =~ /publication1-/g ), 5, "SPARQLWrapper: $client";
}
kill 'TERM', $text =~ /"kill (\d+)"/;
ok wait_until( sub { try_out( $examples[1] ) eq '200 traversal endpoint-down' } ), 'it shows an outage';
stop_demo($pid);

gzip \"<http://mine.example/a> <http://mine.example/p> \"my own\" .\n", \my $dump;
( $pid, $text ) = start_demo( scratch( 'my dump.nt.gz', $dump ) );
like get_query( $url, 'SELECT * { <http://mine.example/a> ?p ?o }' )->as_string, qr/Route: traversal.*my own/s, "it serves a user's dump";
stop_demo($pid);

# One triple is in two graphs, and one in none.
my %quads = (
    'quads.nq'   => join( '', map { "<http://mine.example/a> <http://mine.example/p> $_ .\n" } '"x" <x:g>', '"x" <x:h>', '"y" <x:h>', '"z"' ),
    'quads.trig' => '@prefix : <http://mine.example/> . :g { :a :p "x" } GRAPH :h { :a :p "x", "y" } { :a :p "z" }',
);
for ( [ 'quads.nq', 'TERM' ], [ 'quads.trig', 'KILL' ] ) {
    my ( $name, $signal ) = @$_;
    ($pid) = start_demo( scratch( $name, $quads{$name} ) );
    my @responses = map { get_query( $_, 'SELECT ?o { <http://mine.example/a> ?p ?o }' ) } $url, 'http://127.0.0.1:' . ( $port + 3 ) . '/sparql';
    is route_of( $responses[0] ), '200 traversal cheap', "it serves $name";
    is_deeply [ map { join ' ', sort $_->content =~ /"value": "(\w)"/g } @responses ], [ ('x y z') x 2 ], '... and Virtuoso has each triple once';

    # Again and again, since the harm was done by a second signal.
    kill $signal, -$pid until waitpid $pid, POSIX::WNOHANG;
    my $ended = sub { !grep { listening($_) } $port .. $port + 4 };
    ok $signal eq 'TERM' ? $ended->() : wait_until($ended), "SIG$signal to its group leaves no server";
}

my $squatter = IO::Socket::INET->new( LocalAddr => '127.0.0.1:' . ( $port + 3 ), Listen => 1, ReuseAddr => 1 );
like run( root('scripts/demo') )->{err}, qr/port @{[ $port + 3 ]} is in use.*make demo PORT=/, 'a busy port is named';
like run( root('scripts/demo'), '/no/such.nt' )->{err}, qr{cannot read DATA=/no/such.nt}, 'so is a missing dump';

done_testing;
