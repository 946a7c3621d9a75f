package LT::Differential;

# Random queries, by traversal and at Virtuoso. LT_SEED and LT_QUERIES make other or longer runs.
use v5.36;
use Exporter qw(import);
use Test::More;
use LT::Client;
use LT::Httpd;
use LT::Random;
use LT::Results;

our @EXPORT = qw(compare_random serve_alone $SEED);
our $SEED   = $ENV{LT_SEED} // 1;

# The most that Virtuoso may fail on, and be found wrong on, as shares of the rerouted queries.
my ( $MOST_FAILURES, $MOST_DEPARTURES ) = ( 0.03, 0.005 );

my @FEATURES = qw(OPTIONAL UNION FILTER BIND VALUES DISTINCT ORDER LIMIT OFFSET COUNT GROUP HAVING MINUS EXISTS ASK
  CONSTRUCT DESCRIBE REGEX LANG xsd:date / ^: |);

sub _show ( $prefix, @differences ) {
    for my $difference ( grep { defined } ( sort { length $a->[0] <=> length $b->[0] } @differences )[ 0 .. 39 ] ) {
        my ( $query, @answers ) = @$difference;
        my %balance;
        $balance{$_}++ for split /\n/, $answers[0];
        $balance{$_}-- for split /\n/, $answers[1];
        my @lines = map { "  $balance{$_}: " . substr s{$prefix|http://www.w3.org/2001/XMLSchema}{}gr, 0, 150 } grep { $balance{$_} } sort keys %balance;
        diag join "\n", $query, @lines ? grep { defined } ( grep { /^  \d/ } @lines )[0], ( grep { /^  -/ } @lines )[0] : '  the order differs';
    }
    return;
}

sub _is_departure ( $judge, $query, $ordered, $parameters, @urls ) {
    my %request   = ( params => $parameters, headers => { Accept => $judge->format_for($query) } );
    my @responses = map { post_query( $_, $query, %request ) } @urls;
    return $judge->sides_with_first( $judge->with_dataset( $query, @$parameters ), $ordered, @responses );
}

# An httpd that knows Virtuoso's habits, and whose /alone answers from the pack or not at all.
sub serve_alone ( $pack, $virtuoso ) {
    return LT::Httpd->start( <<"CONF", checked => 1 );
<Location /alone>
    LTCostEngine On
    LTCostPolicy route
    LTCostPack $pack
    LTCostEndpointCheck @{[ $virtuoso->url ]} 3600
</Location>
CONF
}

# The location at the URL has no upstream. The options are those of random_query, and: count (of queries),
# features (texts that must occur in queries with rows), share (the least that is rerouted).
sub compare_random ( $url, $virtuoso, $judge, $prefix, %options ) {
    my $count = $ENV{LT_QUERIES} // $options{count} // 2500;
    my ( %reasons, %rerouted, @differences, @departures, $empty );
    my ( $answered, $failures ) = ( 0, 0 );
    my @features = @{ $options{features} // \@FEATURES };
    local $LT::Client::TIMEOUT = 5;
    for ( 1 .. $count ) {
        my ( $query, $type, $ordered, $parameters, $standard ) = random_query( $prefix, %options );
        my %request = ( params => $parameters, headers => { Accept => $type } );
        my $ours    = post_query( $url, $query, %request );
        $reasons{ $ours->header('X-LT-Cost-Reason') // 'lost' }++;
        next if $ours->code != 200;
        $answered++;
        my $theirs = post_query( $virtuoso->url, $query, %request );

        # Virtuoso fails on some valid queries, and dies of a few. Then it has no answer to compare.
        if ( $theirs->code != 200 ) {
            $failures++;
            note $query =~ s/\A.*\n//r, "\n  ", substr $theirs->content =~ s/\n.*//sr, 0, 150;
            $virtuoso->crash->resume if $theirs->header('Client-Warning');
            next;
        }
        my $body = join ' ', $query =~ s/\A.*\n//r, @$parameters;
        my ( $got, $expected ) = map { answer_of( $_, $ordered ) } $ours, $theirs;
        if ( $got ne $expected ) {
            my $departs = _is_departure( $judge, $standard // $query, $ordered, $parameters, $url, $virtuoso->url );
            push @{ $departs ? \@departures : \@differences }, [ $body, $got, $expected ];
        }
        $got =~ /blank nodes\z/ ? $empty++ : $rerouted{$_}++ for grep { index( $body, $_ ) >= 0 } @features;
    }

    diag "seed $SEED: " . join ', ', map { "$reasons{$_} $_" } sort { $reasons{$b} <=> $reasons{$a} } keys %reasons;
    diag "of $answered rerouted, Virtuoso fails on $failures, and differs from both traversal and Oxigraph on " . @departures;
    _show( $prefix, @departures );
    is scalar @differences, 0, "each rerouted answer is Virtuoso's, or else Oxigraph's";
    _show( $prefix, @differences );
    cmp_ok scalar @departures, '<=', $MOST_DEPARTURES * $answered, '... and the rules leave few of the second kind';
    cmp_ok $failures, '<=', $MOST_FAILURES * $answered, 'Virtuoso has an answer to nearly all of them';
    cmp_ok $reasons{cheap} / $count, '>', $options{share} // 0.3, 'a good share was rerouted';
    is $reasons{lost}, undef, 'each query got a route';
    ok $empty, '... some with empty answers';
    is_deeply [ grep { !$rerouted{$_} } @features ], [], '... and each operator with rows';
    return;
}

1;
