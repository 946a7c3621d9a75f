# The ltcost command: usage, estimate and rewrite.
use v5.36;
use Test::More;
use Encode qw(encode);
use LT::Util;

my $query = 'SELECT * { <x:s> <x:p> ?a . ?a <x:q> ?b }';
my @names = ltcost_ok('--help') =~ /^  (\w+(?: \w+)?)  /mg;
cmp_ok scalar @names, '>=', 4, 'the help lists the commands';
for my $name (@names) {
    like ltcost_ok( split( / /, $name ), '--help' ), qr/\AUsage: ltcost $name /, "$name --help";
    like ltcost_ok( 'help', split / /, $name ), qr/^Example:\n  ltcost $name \S/m, "help $name has an example";
    is ltcost( split( / /, $name ), '--nonsense' )->{status}, 2, "$name refuses an unknown option";
}
for ( [], ['nonsense'], ['stats'], [qw(estimate --method best)], [qw(estimate --f1 2)], [ qw(estimate --constants), '1,2' ],
    [qw(estimate --prefix x)], [qw(estimate a b)], [qw(estimate --stats)], [qw(stats build a.nt)],
    [qw(replay --sample 5 a.log)] )
{
    my $result = ltcost(@$_);
    ok $result->{status} == 2 && $result->{err} && !$result->{out}, "bad usage: @$_";
}

like ltcost_ok( 'estimate', \$query ), qr/^cost: +2\.86$/m, 'estimate reads standard input';
like ltcost_ok( 'estimate', $query ), qr/^cost: +2\.86$/m, '... or its argument';
like ltcost_ok( 'estimate', scratch( 'ASK {}', $query ) ), qr/^cost: +2\.86$/m, '... unless a file has that name';
my $explained = from_json( ltcost_ok( qw(estimate --json --constants), '1,1,1,1,4', scratch( 'q.rq', encode( 'UTF-16', $query ) ) ) );
is_deeply [ @$explained{qw(status cost route reason)} ], [qw(answerable 5 traversal cheap)], '--json, from a file in UTF-16';
is_deeply [ map { "$_->{term} $_->{bindings} $_->{lookups}" } @{ $explained->{steps} } ], [ '<x:s> 1 1', '?a 4 4', '?b 16 0' ], '... with each step';
like ltcost_ok( qw(estimate --threshold 2), \$query ),  qr/^route: +endpoint \(expensive/m, 'the route follows the threshold';
my $twice = ltcost( qw(estimate --threshold 900 --threshold=2), \$query );
like "$twice->{status} $twice->{out}", qr/\A0 .*^route: +endpoint \(expensive/ms, 'of two values the last counts';
like $twice->{err}, qr/--threshold takes one value: '2' replaces '900'/, '... with a note';
like ltcost_ok( 'estimate', \'ASK { ?s ?p ?o }' ),      qr/unanswerable.*reaches the pattern \?s \?p \?o/s, 'unanswerable is a result';
like ltcost_ok( qw(estimate --prefix my=x:), \'ASK { my:a ?p ?o }' ), qr/^cost: +1$/m, '--prefix';
like ltcost_ok( qw(estimate --prefix a=x: --prefix b=y: --f1 1 --f1 1), \'ASK { a:a b:b ?o }' ), qr/^cost: +1$/m, '... is repeatable, and so is any option with the same value';
like ltcost_ok( qw(rewrite --prefixes), root('conf/dbpedia-prefixes.conf'), \'ASK { dbr:Plato dbo:x ?o }' ),
  qr{SERVICE <http://dbpedia.org/resource/Plato>}, 'rewrite, with the DBpedia prefixes';

for (
    [ [ 'estimate', \"ASK {\n ?s }" ],                       qr/standard input: unparsed: line 2, column 5/ ],
    [ [ 'estimate', '/no/such/file' ],                       qr{cannot open /no/such/file: No such file} ],
    [ [ 'estimate', '/dev/zero' ],                           qr/too-large.*262144 bytes/ ],
    [ [ 'estimate', '--stats', '/dev/zero', \$query ],       qr/line 1: the line is longer/ ],
    [ [ 'rewrite', \'ASK { ?s ?p ?o }' ],                    qr/unanswerable/ ],
    [ [ 'rewrite', \'DEFINE a:b 1 ASK { <x:s> ?p ?o }' ],    qr/uses DEFINE/ ],
  )
{
    my $result = ltcost( @{ $_->[0] } );
    is $result->{status}, 1, 'bad input exits with 1';
    like $result->{err}, $_->[1], '... and names the cause';
}

my $batch = ltcost( qw(estimate --batch), \join "\r\n", to_json( { id => 'a"b', query => $query } ), '', '{broken', '{"id": 3}',
    '{"id": [4], "query": "DROP ALL"}', to_json( { id => 5, query => ' ' x 262_145 } ), to_json( { query => 'ASK {}' . ' ' x 262_138 } ) );
is_deeply [ map { [ @$_{qw(id status cost)} ] } json_lines( $batch->{out} ) ],
  [ [ 'a"b', 'answerable', 2.86 ], [ undef, 'unparsed', undef ], [ 3, 'unparsed', undef ], [ [4], 'update', undef ], [ 5, 'too-large', undef ], [ undef, 'answerable', 0 ] ],
  '--batch answers each line in order';
like $batch->{err}, qr/line 3: not JSON.*line 4: expected an object/s, '... and names the bad ones';
is $batch->{status}, 1, '... and then fails';

done_testing;
