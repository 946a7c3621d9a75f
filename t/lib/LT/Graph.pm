package LT::Graph;

# A seeded graph with skewed degrees, and queries over it whose real costs are worked out here by
# brute force: a check on the estimates that owes nothing to the public data.
use v5.36;
use Exporter   qw(import);
use List::Util qw(uniq);

our @EXPORT = qw(skewed_graph costed_queries);

my $NS = 'http://skewed.example/';

# Each kind of node has its size; each predicate its ends, its share of subjects, its greatest
# degree, and how strongly it favours some objects.
my %SIZES = ( person => 3000, film => 1500, city => 200, land => 30, genre => 25, firm => 120 );
my %PREDICATES = (
    born    => [ qw(person city),   0.9, 1,  3 ],
    knows   => [ qw(person person), 0.5, 12, 2 ],
    works   => [ qw(person firm),   0.3, 2,  3 ],
    likes   => [ qw(person genre),  0.6, 4,  2 ],
    stars   => [ qw(film person),   1,   15, 4 ],
    made    => [ qw(film firm),     0.7, 2,  3 ],
    genre   => [ qw(film genre),    0.9, 3,  2 ],
    in      => [ qw(city land),     1,   1,  2 ],
    seat    => [ qw(firm city),     0.8, 1,  4 ],
    borders => [ qw(land land),     0.9, 6,  1 ],
);

sub _pick (@choices) { return $choices[ rand @choices ] }

# Returns the triples, as lists of three names.
sub skewed_graph () {
    my @triples;
    for my $name ( sort keys %PREDICATES ) {
        my ( $from, $to, $share, $most, $skew ) = @{ $PREDICATES{$name} };
        for my $subject ( grep { rand() < $share } 1 .. $SIZES{$from} ) {
            push @triples, map { [ "$from$subject", $name, $to . $_ ] } uniq map { 1 + int $SIZES{$to} * rand()**$skew } 0 .. $most * rand()**2;
        }
    }
    return @triples;
}

sub ntriples (@triples) {
    return join '', map { "<$NS$_->[0]> <$NS$_->[1]> <$NS$_->[2]> .\n" } @triples;
}

# A pattern is [source, predicate, direction, target]. Only the variables still needed are kept.
sub _cost ( $links, $seed, @patterns ) {
    my %looked = ( $seed => 1 );
    my @rows   = ( { seed => $seed } );
    while ( my $pattern = shift @patterns ) {
        my ( $source, $name, $direction, $target ) = @$pattern;
        my @needed = uniq map { $_->[0] } @patterns;
        my %next;
        for my $row (@rows) {
            $looked{ $row->{$source} } = 1;
            for my $value ( @{ $links->{ $row->{$source} }{$direction}{$name} // [] } ) {
                my %extended = ( %$row, $target => $value );
                $next{ join ' ', map { $_ // '' } @extended{@needed} } //= \%extended;
            }
        }
        @rows = values %next;
    }
    return scalar keys %looked;
}

# Returns { query, cost } for random walks of two to four patterns.
sub costed_queries ( $triples, $count ) {
    my ( %links, @queries );
    for (@$triples) {
        push @{ $links{ $_->[0] }{out}{ $_->[1] } }, $_->[2];
        push @{ $links{ $_->[2] }{in}{ $_->[1] } },  $_->[0];
    }
    while ( @queries < $count ) {
        my %at = ( seed => _pick(@$triples)->[ _pick( 0, 2 ) ] );
        my ( $source, @patterns ) = ('seed');
        for my $target ( map { "v$_" } 1 .. _pick( 2, 2, 3, 3, 4 ) ) {
            my $direction = _pick( grep { %{ $links{ $at{$source} }{$_} // {} } } qw(out out in) );
            my $name      = _pick( sort keys %{ $links{ $at{$source} }{$direction} } );
            $at{$target} = _pick( @{ $links{ $at{$source} }{$direction}{$name} } );
            push @patterns, [ $source, $name, $direction, $target ];
            $source = $target if $source eq 'seed' || rand() < 0.7;
        }
        my $term = sub ($name) { $name eq 'seed' ? ":$at{seed}" : "?$name" };
        my @text = map { join ' ', $term->( $_->[ $_->[2] eq 'out' ? 0 : 3 ] ), ":$_->[1]", $term->( $_->[ $_->[2] eq 'out' ? 3 : 0 ] ) } @patterns;
        push @queries, { query => "PREFIX : <$NS> SELECT * { " . join( ' . ', @text ) . ' }', cost => _cost( \%links, $at{seed}, @patterns ) };
    }
    return @queries;
}

1;
