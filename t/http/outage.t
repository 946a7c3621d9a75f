# A real Virtuoso is killed under load, and comes back.
use v5.36;
use Test::More;
use LT::Client;
use LT::Results;
use LT::Site;
use LT::Util;
use LT::Virtuoso;

my $site = LT::Site->start( dump => scratch( 'demo.nt', run_ok( root('scripts/demo-data') ) ), prefix => 'http://example.org/',
    virtuoso => LT::Virtuoso->start, config => 'LTCostPrefix : http://example.org/' );
my %queries = (
    cheap => 'SELECT * { :author1 :hasPublication/:inVenue ?v }',
    expensive  => 'SELECT * { ?a a :Author ; :directorOf ?i }',
    vast  => 'SELECT * { ?a a :Author ; ?p ?o . ?o ?q ?r . ?x ?y ?r . ?x ?z ?w }',
    none  => 'SELECT * { ?a :directorOf ?i }',
);
$_ = "PREFIX : <http://example.org/> $_" for values %queries;
my %expected = map { $_ => answer_of( get_query( $site->virtuoso->url, $queries{$_} ) ) } qw(cheap expensive none);

# The event MPM closes idle connections when it is short of workers, and LWP does not try again.
sub ask ($name) { return get_query( $site->url, $queries{$name}, headers => { Connection => 'close' } ) }

sub route ($name) {
    my $response = ask($name);
    return route_of($response) . ( $response->code == 200 && answer_of($response) ne $expected{$name} ? ' wrong' : '' );
}

is_deeply [ map { route($_) } qw(cheap expensive none) ], [ '200 traversal cheap', '200 endpoint expensive', '200 endpoint unanswerable' ], 'before';

my ( $log, $done ) = ( scratch( 'load', '' ), scratch('done') );
my @load = map {
    spawn( { out => $log }, 'bash', '-c', 'until [ -e $1 ]; do curl -s -o /dev/null -w "$2 %{http_code}\n" "$0"; done', $site->url . '?' . form( query => $queries{$_} ), $done, $_ )
} qw(cheap expensive expensive);
wait_until( sub { read_file($log) =~ /expensive 200/ } );

$site->virtuoso->crash;
ok wait_until( sub { route('expensive') eq '200 traversal endpoint-down' } ), 'with Virtuoso dead, an expensive query gets its answer by traversal';
is route('cheap'), '200 traversal cheap', '... and a cheap one';
my $refusal = ask('vast');
like route_of($refusal) . ' ' . $refusal->header('Retry-After'), qr/\A503 endpoint literal-lookup 1\z/, '... and one that cannot be is told to come back';
is route('none'), '503 endpoint unanswerable', "... and the rest get mod_proxy's 503";

$site->virtuoso->resume;
ok wait_until( sub { route('expensive') =~ /endpoint expensive/ } ), 'routing returns to normal';
is_deeply [ map { route($_) } qw(expensive none) ], [ '200 endpoint expensive', '200 endpoint unanswerable' ], "... without mod_proxy's minute of retry";
write_file( $done, '' );
waitpid $_, 0 for @load;
is_deeply [ grep { /cheap/ && !/200/ } split /\n/, read_file($log) ], [], 'no cheap query failed';

$site->httpd->stop;
done_testing;
