# Where rerouting stops saving CPU time: that of httpd and Virtuoso together, against plain mod_proxy, by
# estimated cost. No threshold or budget holds a query back, and those that give up count too.
#
#   LT_LOGS        the logs to take, as for traffic.pl
#   LT_JOIN_COST   the highest cost of the generated joins; a million by default
use v5.36;
use List::Util qw(max shuffle);
use LT::Bench;
use LT::Replay;
use LT::Util;
use LT::Virtuoso;

my $JOIN_COST      = $ENV{LT_JOIN_COST} // 1_000_000;
my $SAMPLE_SECONDS = 1;      # a band's sample is as many of its requests as take this long, both ways
my $LEAST_SECONDS  = 0.2;    # of CPU time, for which a sample is repeated
my $NS             = 'http://joins.example/';

# The limit on rows stays below Virtuoso's own, at which it cuts an answer short.
my $UNBOUNDED = <<'CONF';
LTCostThreshold 1000000000
LTCostMaxLookups 1000000
LTCostMaxSteps 1000000000
LTCostMaxMemory 2G
LTCostMaxBytes 16G
LTCostMaxRows 99999
LTCostMaxTime 20
CONF

# Two bands to each power of ten, and one for all below 10.
sub band_of ($cost) { return max( 1, int( 2 * log( max( $cost, 1 ) ) / log(10) + 1e-9 ) ) }
sub start_of ($band) { return $band == 1 ? 0 : sprintf '%.2g', 10**( $band / 2 ) }

# Sending them also warms both sides. Only requests that Virtuoso answers count.
sub sample_of ( $httpd, @responses ) {
    my ( $seconds, @sample ) = (0);
    for my $response ( shuffle @responses ) {
        last if $seconds > $SAMPLE_SECONDS;
        my $plain = send_request( $httpd->url('/plain'), $response->{request} );
        $seconds += $plain->{seconds} + $response->{seconds};
        push @sample, $response if $plain->{status} == 200;
    }
    return @sample;
}

sub cpu_for ( $virtuoso, $httpd, $path, @sample ) {
    my $so_far = sub { httpd_cpu_seconds($httpd) + cpu_seconds( $virtuoso->pid ) };
    my $before = $so_far->();
    send_request( $httpd->url($path), $_->{request} ) for @sample;
    return $so_far->() - $before;
}

sub report_band ( $what, $virtuoso, $httpd, @responses ) {
    my @sample = sample_of( $httpd, @responses ) or return;
    my @batch  = @sample;
    my ( $ours, $theirs, $sent ) = ( 0, 0, 0 );
    while ( $ours + $theirs < $LEAST_SECONDS ) {
        $ours   += cpu_for( $virtuoso, $httpd, '/sparql', @batch );
        $theirs += cpu_for( $virtuoso, $httpd, '/plain',  @batch );
        $sent   += @batch;

        # Batches grow, so that the servers' idle work between them does not matter.
        @batch = (@batch) x 2;
    }
    return remark $what, '%8.2f  %.2f ms, %.2f ms a request; %d of %d requests; gives up: %s', $ours / $theirs,
      ( map { 1000 * $_ / $sent } $ours, $theirs ), scalar @sample, scalar @responses, by_reason(@sample);
}

# Reports on the requests that traversal tries. The function names the group that a request is reported in.
sub report_bands ( $replay, $name_of ) {
    my $virtuoso  = LT::Virtuoso->start;
    my $httpd     = $replay->load($virtuoso)->serve( $virtuoso, section => $UNBOUNDED );
    my @responses = $replay->pass( $httpd->url('/sparql') );
    my %groups;
    for my $response ( rerouted(@responses), gave_up(@responses) ) {
        next if !defined $response->{cost};
        push @{ $groups{ $name_of->( $response->{request} ) }{ band_of( $response->{cost} ) } }, $response;
    }
    for my $name ( sort keys %groups ) {
        for my $band ( sort { $a <=> $b } keys %{ $groups{$name} } ) {
            my $what = sprintf '%s: cost %d to %d', $name, start_of($band), start_of( $band + 1 );
            report_band( $what, $virtuoso, $httpd, @{ $groups{$name}{$band} } );
        }
    }
    return $httpd->stop;
}

# Each item has a number and a link to another. Sets of items, of a size for each band, start chains of three look-ups.
sub generated_joins () {
    my $items = int( 0.3 * $JOIN_COST );
    my @sizes = ( ( grep { $_ < $items / 3 } map { ( 5 * 10**$_, 15 * 10**$_ ) } 0 .. 5 ), $items );
    my $text  = "\@prefix : <$NS> .\n";
    my @links = shuffle 1 .. $items;
    $text .= sprintf ":i%d :link :i%d ; :number %d .\n", $_, $links[ $_ - 1 ], $_ % 1000 for 1 .. $items;
    my @queries;
    for my $size (@sizes) {
        $text .= ":set$size :member :i$_ .\n" for @links[ 0 .. $size - 1 ];
        my $chain = ":set$size :member ?a . ?a :link ?b . ?b :link ?c . ?c :number ?n";
        push @queries, map { "PREFIX : <$NS> $_" } "SELECT ?a ?n { $chain }",
          "SELECT (COUNT(*) AS ?count) { $chain FILTER(?n < 500) }",
          "SELECT ?a ?n { $chain } ORDER BY ?n ?a LIMIT 10";
    }
    return LT::Replay->of_queries( scratch( 'joins.ttl', $text ), $NS, @queries );
}

sub kind_of_join ($request) {
    my $query = query_of($request);
    return $query =~ /COUNT/ ? 'joins, counted' : $query =~ /LIMIT/ ? 'joins, top ten' : 'joins, listed';
}

STDOUT->autoflush;
srand 1;
say 'CPU time of httpd and Virtuoso, rerouting / mod_proxy. Below 1 it is saved.';
for my $name ( chosen_logs(), 'Wikidata' ) {
    my $replay = $name eq 'Wikidata' ? LT::Replay->of_wikidata : LT::Replay->of_log($name);
    say "skipped: $name needs the public test data" if !$replay;
    report_bands( $replay, sub ($) { $name } )      if $replay;
}
report_bands( generated_joins(), \&kind_of_join );
