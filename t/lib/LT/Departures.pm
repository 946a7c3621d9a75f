package LT::Departures;

# The rules of Virtuoso's profile, and their examples, each in a namespace of its own.
use v5.36;
use Exporter qw(import);
use LT::Util;

our @EXPORT   = qw(rules examples manual_row $EXAMPLES);
our $EXAMPLES = 'http://departures.example/';

my %PREFIXES = ( rdf => 'http://www.w3.org/1999/02/22-rdf-syntax-ns#', xsd => 'http://www.w3.org/2001/XMLSchema#' );

sub rules () { return json_lines( run_ok( root('build/departures') ) ) }

sub _example ($rule) {
    my %prefixes = ( %PREFIXES, '' => "$EXAMPLES$rule->{name}/" );
    return {
        name   => $rule->{name},
        kind   => $rule->{kind},
        data   => join( '', map { "\@prefix $_: <$prefixes{$_}> .\n" } sort keys %prefixes ) . "$rule->{data}\n",
        query  => join( '', map { "PREFIX $_: <$prefixes{$_}>\n" } sort keys %prefixes ) . $rule->{query},
        format => $rule->{format} // 'application/sparql-results+json',
    };
}

sub examples () {
    return map { _example($_) } grep { $_->{query} } rules();
}

# A rule's row in docs/departures.md.
sub manual_row ($rule) {
    my $example = $rule->{query} ? "`$rule->{query}`" : 'none known';
    $example .= ' on `' . $rule->{data} =~ s/(\w{20})\w{20,}/$1.../r . '`' if $rule->{query} && $rule->{data} !~ /'Ann'/;
    $example .= " as $rule->{format}" if $rule->{format};
    return join ' ', '|', map { (s/[|]/\\|/gr, '|') } "`$rule->{name}`", $rule->{meaning}, $example;
}

1;
