# A sample of each log of real requests, from a pack and at Virtuoso. `make bench` replays them whole.
use v5.36;
use List::Util qw(shuffle);
use Test::More;
use LT::Replay;
use LT::Util;
use LT::Virtuoso;

my $SAMPLE      = 60;
my %LEAST_SHARE = ( 'dbpedia-2010' => 0.4, swdf => 0.7, varied => 0.7 );

data_file('traffic') or plan skip_all => 'the public test data is absent';

# Whether rows of these values of ?x, in JSONP, count as another answer than "a b c" with a and b tied.
sub differs ( $callback, @values ) {
    my $answer = sub ( $name, @cells ) {
        my @rows = map { +{ x => { type => 'literal', value => $_ } } } @cells;
        my $json = to_json( { head => { vars => ['x'] }, results => { bindings => \@rows } } );
        return ( status => 200, type => 'application/sparql-results+json', body => "$name($json)" );
    };
    my $request = { %{ request_of( 1, 'query=' ) }, ties => [ 2, 1 ], expected => { $answer->(qw(f a b c)) } };
    return defined difference_of( { $answer->( $callback, @values ), request => $request } );
}

ok !differs(qw(f b a c)),  'tied rows may come in any order';
ok differs(qw(f a c b)),   '... but no others';
ok differs(qw(f a b)),     'a missing row is a difference';
ok differs(qw(f a b c c)), '... and so is a repeated one';
ok differs(qw(g a b c)),   '... and another callback';

for my $name (@LOGS) {
    my $replay   = LT::Replay->of_log($name);
    my $virtuoso = LT::Virtuoso->start;
    srand 1;
    $replay->keep( ( shuffle $replay->requests )[ 0 .. $SAMPLE - 1 ] )->load($virtuoso)->ask($virtuoso);
    my $httpd     = $replay->serve($virtuoso);
    my @responses = $replay->pass( $httpd->url('/sparql') );
    note "$name: stays: ", by_reason(@responses);
    cmp_ok scalar @responses,                 '>',  $SAMPLE / 2,         "$name: Virtuoso answers most requests";
    cmp_ok rerouted(@responses) / @responses, '>=', $LEAST_SHARE{$name}, '... a good share leaves it';
    is join( "\n", values %{ differences(@responses) } ), '', '... and none has another answer';
    $httpd->stop;
}

done_testing;
