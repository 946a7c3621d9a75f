# Each default limit from both sides, in a process that may have 512 MiB and 20 s of CPU.
use v5.36;
use Test::More;
use LT::Mock;
use LT::Util;

# A sanitizer reserves terabytes of addresses.
my @capped = ( qw(prlimit --cpu=20), $ENV{LT_PRELOAD} ? () : '--as=' . 512 * 2**20, root('build/ltcost') );

sub status_of ($body) {
    my $result = run( @capped, qw(estimate --batch), \( to_json( { query => "ASK {$body}" } ) . "\n" ) );
    return $result->{status} ? "status $result->{status}" : from_json( $result->{out} )->{status};
}

for (
    [ bytes         => 262_144, sub ($n) { '<s> <p> ?o' . ' ' x ( $n - 16 ) } ],
    [ nesting       => 200,     sub ($n) { '{' x ( $n - 1 ) . '<s> <p> ?o' . '}' x ( $n - 1 ) } ],
    [ patterns      => 2000,    sub ($n) { join ' ', '<s> <p> ?v2 .', map { "?v$_ <p> ?v@{[ $_ + 1 ]} ." } 2 .. $n - 1 } ],
    [ 'VALUES rows' => 10_000,  sub ($n) { join ' ', 'VALUES ?s {', ( map { "<s$_>" } 1 .. $n ), '} ?s <p> ?o' } ],
  )
{
    my ( $name, $limit, $body ) = @$_;
    is_deeply [ map { status_of( $body->($_) ) } $limit, $limit + 1, 10 * $limit ], [qw(answerable too-large too-large)], "$name: $limit";
}

# /size/N has N bytes, /rows/N has N values, and /text/N has a run of N letters.
my $documents = LT::Mock->start(
    sub ( $request, $ ) {
        my ( undef, $kind, $n ) = split m{/}, $request->{path};
        my $text = $kind eq 'rows' ? join( ', ', 1 .. $n ) : '"' . 'a' x ( $kind eq 'size' ? $n - 11 : $n ) . '!"';
        return [ 200, { 'Content-Type' => 'text/turtle' }, "<> <v> $text." ];
    }
);

# The command's own defaults are those for an outage, so these are the module's.
my @budgets = qw(--max-rows 10000 --max-steps 10000000);

sub outcome ( $path, $rest ) {
    my $result = run( @capped, 'traverse', '--dereference', 'http://ld.example/=' . $documents->url('/'), @budgets, \"SELECT ?p { <http://ld.example/$path> ?p ?o $rest }" );
    return !$result->{status} ? 'answered' : $result->{err} =~ /(budget-\w+)/ ? $1 : "status $result->{status}: $result->{err}";
}

for (
    [ 'document size', size => 4 * 2**20, 4 * 2**20 + 1, '',                            'budget-bytes' ],
    [ 'rows',          rows => 10_000,    10_001,        '',                            'budget-rows' ],
    [ 'regex work',    text => 20,        60,            'FILTER REGEX(?o, "^(a|aa)+$")', 'budget-steps' ],
    [ 'join work',     rows => 500,       50_000,        ', ?b FILTER(?o = ?b * 9)',    'budget-(steps|memory)' ],
  )
{
    my ( $name, $kind, $under, $over, $rest, $reason ) = @$_;
    is outcome( "$kind/$under", $rest ), 'answered', "$name: $under is answered";
    like outcome( "$kind/$over", $rest ), qr/\A$reason\z/, "... and $over is stopped";
}

done_testing;
