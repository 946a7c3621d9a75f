package LT::Departures;

# The rules, and their examples, each in a namespace of its own.
use v5.36;
use Carp       qw(croak);
use Exporter   qw(import);
use List::Util qw(uniq);
use LT::Util;

our @EXPORT   = qw(rules examples release_of is_release with_tables $EXAMPLES);
our $EXAMPLES = 'http://departures.example/';

my %PREFIXES = ( rdf => 'http://www.w3.org/1999/02/22-rdf-syntax-ns#', xsd => 'http://www.w3.org/2001/XMLSchema#' );

# Where the manual lists each kind of rule.
my %HEADINGS = (
    structure => 'Structure of a query',
    value     => 'Values',
    doubt     => 'Where engines differ',
    gap       => 'Where traversal has no answer',
    strict    => 'Values under strict',
);

# The releases that the examples are run on, by the version in their Server header.
my %RELEASES = ( '07.20.3229' => '7.2.5', '07.20.3242' => '7.2.16' );

sub release_of ($server) { return $RELEASES{ ( $server =~ m{/([\d.]+)} )[0] // '' } }
sub is_release ($name)   { return scalar grep { $_ eq $name } values %RELEASES }

sub rules ( $program = root('build/departures') ) {
    my @rules = json_lines( run_ok($program) );
    for my $rule (@rules) {
        croak "the rule $rule->{name} has no example" if !$rule->{query};
        $rule->{refused} = $rule->{query} =~ s/\A\#\ refused\n//x;
        $rule->{only_in} = $1 if $rule->{query} =~ s/\A\#\ only\ in\ (.*)\n//x;
    }
    return @rules;
}

sub _example ($rule) {
    my %prefixes = ( %PREFIXES, '' => "$EXAMPLES$rule->{name}/" );
    my $prologue = join '', map { "PREFIX $_: <$prefixes{$_}>\n" } sort keys %prefixes;

    # Virtuoso takes BASE only before the prefixes.
    my $query = $rule->{query} =~ s/\A(?:BASE <[^>]*> )?\K/$prologue/r;
    return {
        %$rule{qw(name kind only_in refused)},
        data   => join( '', map { "\@prefix $_: <$prefixes{$_}> .\n" } sort keys %prefixes ) . "$rule->{data}\n",
        query  => $query,
        graphs => scalar( $rule->{data} =~ /\A:\w+ \{/ ),
        format => $rule->{format} // 'application/sparql-results+json',
    };
}

# The kinds are those of %HEADINGS. Without one, these are the examples of Virtuoso's dialect.
sub examples (@kinds) {
    my %wanted = map { $_ => 1 } @kinds ? @kinds : qw(structure value);
    return map { _example($_) } grep { $wanted{ $_->{kind} } } rules();
}

# A rule's row in docs/departures.md.
sub _manual_row ($rule) {
    my $example = "`$rule->{query}`";
    $example .= ' on `' . $rule->{data} =~ s/(\w{20})\w{20,}/$1.../r . '`' if $rule->{data} !~ /'Ann'/;
    $example .= " as $rule->{format}" if $rule->{format};
    $example .= ", in $rule->{only_in} only" if $rule->{only_in};
    $example .= ', which gets 400' if $rule->{refused};
    return join ' ', '|', map { (s/[|]/\\|/gr, '|') } "`$rule->{name}`", $rule->{meaning}, $example;
}

# The text of docs/departures.md, with the table under each heading written anew.
sub with_tables ( $manual, @rules ) {
    for my $kind ( uniq map { $_->{kind} } @rules ) {
        my $heading = $HEADINGS{$kind} // croak "no heading for the rules of kind $kind";
        my $rows    = join '', map { _manual_row($_) . "\n" } grep { $_->{kind} eq $kind } @rules;
        $manual =~ s/^\#\#\ \Q$heading\E\n .*? ^[|]---[^\n]*\n \K (?:[|][^\n]*\n)*/$rows/msx
          or croak "the manual has no table under $heading";
    }
    return $manual;
}

1;
