# The W3C suites for RDF syntaxes. Triples are compared with the expected ones, which Perl reads.
use v5.36;
use Test::More;
use Digest::MD5 qw(md5_hex);
use JSON::XS qw(decode_json);
use List::Util  qw(uniq);
use LT::Util;
use LT::W3C;

my $suites = data_file('syntax') or plan skip_all => 'the W3C syntax suites are not in LT_DATA';

# Invalid files that are accepted. Odd and relative IRIs are kept; an rdf:ID may repeat, or start with an accent.
my $tolerated = qr/bad-uri-\d|bad-uri-escape|eval-bad-0|ID-and-about.error1|rdf-id.error005/;

sub character ($hex) {
    utf8::encode( my $bytes = chr hex $hex );
    return $bytes;
}

sub decoded ($term) {
    my %escapes = ( t => "\t", b => "\b", n => "\n", r => "\r", f => "\f" );
    $term =~ s/(?<=")(@[\w-]+)\z/\L$1/;
    return $term =~ s{\\(?:u(\w{4})|U(\w{8})|(.))}{defined $3 ? $escapes{$3} // $3 : character( $1 // $2 )}ger;
}

# A graph as text, in which each blank node is named by what surrounds it.
sub canonical ($lines) {
    my $term    = qr/<[^>]*>|_:[^\s<]*[^\s<.]|"(?:[^"\\]|\\.)*"(?:@[\w-]+|\^\^<[^>]*>)?/;
    my @triples = map { [ map { decoded($_) } (/$term/g)[ 0 .. 2 ] ] } grep { /\A\s*[<_]/ } split /\n/, $lines;
    my %seen;
    @triples = grep { !$seen{"@$_"}++ } @triples;
    my %names = map { $_ => '_' } grep { /\A_:/ } map { @$_ } @triples;
    my $show  = sub ( $triple, $self = '' ) { join ' ', map { $_ eq $self ? '*' : $names{$_} // $_ } @$triple };
    for ( 1 .. 5 ) {
        my %around;
        for my $triple (@triples) {
            push @{ $around{$_} }, $show->( $triple, $_ ) for grep { $names{$_} } uniq @$triple;
        }
        %names = map { $_ => md5_hex( sort @{ $around{$_} } ) } keys %around;
    }
    return join "\n", sort map { $show->($_) } @triples;
}

sub path_of ($terms) { return ( $terms->[0] =~ m{\A<file://(.*)>\z} )[0] }

for my $suite (qw(rdf-n-triples rdf-n-quads rdf-turtle rdf-trig rdf-xml)) {
    my ( %passed, %all, @failed );
    for my $test ( grep { $_->{action} } values %{ read_graph("$suites/$suite/manifest.ttl") } ) {
        my $file   = path_of( $test->{action} );
        my ($name) = $file =~ m{/(\Q$suite\E/.*)};
        my $kind   = $test->{type}[0] =~ /Negative/ ? 'refused' : $test->{result} ? 'equal' : 'read';
        my $result = run( root('build/triples'), $file, "https://w3c.github.io/rdf-tests/rdf/rdf11/$name" );
        my $passes = $result->{status} == ( $kind eq 'refused' ? 1 : 0 );
        my $expected = $kind eq 'equal' ? path_of( $test->{result} ) : $suite =~ /-n-/ && $kind eq 'read' ? $file : undef;
        $passes &&= canonical( $result->{out} ) eq canonical( read_file($expected) ) if $expected;
        $all{$kind}++;
        $passed{$kind} += $passes;
        push @failed, "$kind $name $result->{err}" if !$passes && !( $kind eq 'refused' && !$result->{status} && $name =~ $tolerated );
    }
    diag "$suite: ", join ', ', map { "$passed{$_} of $all{$_} $_" } sort keys %all;
    cmp_ok $all{refused}, '>', 20, "$suite is there";
    is join( "\n", sort @failed ), '', '... and passes';
}

# A test that sets one of these options asks for another processor than one of JSON-LD 1.1 with its defaults.
sub other_processor ($option) {
    return grep( { ( $_ // '' ) eq 'json-ld-1.0' } @$option{qw(specVersion processingMode)} )
      || grep { $option->{$_} } qw(produceGeneralizedRdf rdfDirection expandContext);
}

sub to_rdf_outcome ( $test, $root ) {
    my $base   = $test->{option}{base} // "$root$test->{input}";
    my $result = run( root('build/triples'), "$suites/json-ld/$test->{input}", $base, $root, "$suites/json-ld/" );
    return 'crashed' if $result->{status} > 1;
    return $result->{status} ? 'passed' : 'misread' if $test->{expectErrorCode};
    return 'refused'                                if $result->{status};
    return 'passed'                                 if !$test->{expect};
    return canonical( $result->{out} ) eq canonical( read_file("$suites/json-ld/$test->{expect}") ) ? 'passed' : 'misread';
}

my $manifest = decode_json( read_file("$suites/json-ld/toRdf-manifest.jsonld") );
my %to_rdf   = map { $_ => [] } qw(passed refused misread crashed other);
for my $test ( @{ $manifest->{sequence} } ) {
    my $outcome = to_rdf_outcome( $test, $manifest->{baseIri} );
    $outcome = 'other' if $outcome =~ /refused|misread/ && other_processor( $test->{option} );
    push @{ $to_rdf{$outcome} }, $test->{'@id'};
}
my $total = @{ $manifest->{sequence} };
diag sprintf 'json-ld toRdf: %d of %d passed, %d refused, %d misread; %d differ that ask for JSON-LD 1.0 or an option (%s)',
  scalar @{ $to_rdf{passed} }, $total, ( map { scalar @{ $to_rdf{$_} } } qw(refused misread other) ), "@{ $to_rdf{other} }";
cmp_ok scalar @{ $to_rdf{passed} }, '>=', 0.95 * $total, 'at least 95% of the toRdf tests pass' or diag "refused: @{ $to_rdf{refused} }";
is "@{ $to_rdf{misread} }@{ $to_rdf{crashed} }", '', '... and none is misread';

like run_ok( root('build/triples'), scratch( 'dot.ttl', '<x:s> <x:p> 1.' ) ), qr/"1"\^\^<.*#integer>/, 'an integer before the dot keeps its type';

done_testing;
