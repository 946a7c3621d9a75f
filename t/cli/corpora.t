# The parser, the printer and the paper's methods on the public test data.
use v5.36;
use Test::More;
use LT::Util;
use LT::W3C;

plan skip_all => 'the public test data is absent' unless data_file('w3c');

my @w3c   = w3c_tests();
my @log   = json_lines( read_file( data_file('logs/dbpedia-2010.jsonl') ) );
my @train = read_tsv( data_file('dbpedia/train.tsv') );

sub statuses ( $queries, @options ) {
    return map { $_->{status} } estimate_all( $queries, @options );
}

# A valid query parses, but only some start from a term that links lead on from.
for (
    [ PositiveSyntax       => { answerable => 142, unanswerable => 73 } ],
    [ QueryEvaluation      => { answerable => 187, unanswerable => 335 } ],
    [ NegativeSyntax       => 'unparsed' ],
    [ PositiveUpdateSyntax => 'update' ],
  )
{
    my ( $type, $expected ) = @$_;
    # Three update tests hold no operation at all.
    my @tests = grep { $_->{type} =~ /\A$type/ && $_->{query} !~ /update-(38|39|40)\.ru/ } @w3c;
    @tests = grep { $_->{query} =~ /\.rq\z/ } @tests if $expected ne 'update';
    my @statuses = statuses( [ map { read_file( $_->{query} ) } @tests ], qw(--dialect strict) );
    cmp_ok scalar @tests, '>', 30, scalar(@tests) . " W3C tests of type $type";
    my %counts;
    $counts{$_}++ for @statuses;
    is_deeply \%counts, ref $expected ? $expected : { $expected => scalar @tests }, '... with the expected statuses' or diag explain \%counts;
}

my @accepted = map  { $_->{query} } grep { $_->{virtuoso_accepts} } @log;
my $parsed   = grep { $_ eq 'answerable' || $_ eq 'unanswerable' } statuses( \@accepted );
cmp_ok $parsed / @accepted, '>=', 0.99, "$parsed of the " . @accepted . ' logged queries that Virtuoso accepts parse';

my %reference = map { $_->{ID} => $_ } read_tsv( data_file('dbpedia/train-reference.tsv') );
my @chains    = grep { $reference{ $_->{ID} }{chain} eq 'yes' } @train;
is scalar @chains, 984, 'the reference has its chain rows';
for my $method (qw(agnostic predicates)) {
    my @results = estimate_all( [ map { $_->{Query} } @chains ], '--method', $method, '--stats', data_file('dbpedia/predicate-stats.csv') );
    is_deeply [ grep { abs( $results[$_]{cost} - $reference{ $chains[$_]{ID} }{$method} ) > 0.01 + 1e-9 } 0 .. $#chains ], [],
      "$method matches the authors' figures";
}

# What rasqal's grammar lacks: paths, EXISTS, a variable after SERVICE, and some rare forms.
my $beyond_rasqal = qr{ [>)] [*+?/|] | [\s(] [\^!] [(<] | EXISTS | SERVICE\ (?:SILENT\ )?\? | VALUES\ \(\) | CONCAT\(\) | DESCRIBE\ \* | \{\s*SELECT[^\n]*\s+WHERE.*VALUES | ^VALUES }xms;

for (
    [ W3C       => strict   => map { read_file( $_->{query} ) } grep { $_->{type} =~ /\A(PositiveSyntax|QueryEvaluation)/ && $_->{query} =~ /\.rq\z/ } @w3c ],
    [ 'the log' => virtuoso => @accepted ],
    [ train     => virtuoso => map { $_->{Query} } @train ]
  )
{
    my ( $name, $dialect, @queries ) = @$_;
    my $input   = join '', map { to_json($_) . "\n" } @queries;
    my @reports = grep { $_->{printed} } json_lines( run_ok( root('build/reprint'), $dialect, \$input ) );
    my @rewritten = grep { $_->{rewritten} } @reports;
    my @texts     = ( ( map { $_->{printed} } @reports ), map { $_->{rewritten} } @rewritten );
    cmp_ok scalar @rewritten, '>', 100, "$name: " . @reports . ' printed, ' . @rewritten . ' rewritten, ' . grep( { $_->{rasqal} } @texts ) . ' texts accepted by rasqal';
    is_deeply [ map { $_->{printed}{text} } grep   { !$_->{same} } @reports ],       [], '... parse, print, parse gives the same tree';
    is_deeply [ map { $_->{rewritten}{text} } grep { !$_->{runnable} } @rewritten ], [], '... each rewritten query plans as SPARQL-LD';
    my @refused = map { $_->{text} } grep { !$_->{rasqal} && $_->{text} !~ $beyond_rasqal } @texts;
    is scalar @refused, 0, '... rasqal accepts all that is within its grammar' or diag $refused[0];
}

done_testing;
