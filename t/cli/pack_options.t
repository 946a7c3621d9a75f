# --pack and --plan, for the commands that plan a query.
use v5.36;
use Test::More;
use LT::Client;
use LT::Util;
use LT::Virtuoso;

my $NS      = 'http://options.example/';
my $triples = run_ok( root('scripts/demo-data') ) =~ s{http://example.org/}{$NS}gr;
my ( $dump, $pack, $stats ) = ( scratch( 'data.nt', $triples ), scratch('data.pack'), scratch('data.stats') );
ltcost_ok( 'pack',          $dump, '-o', $pack );
ltcost_ok( qw(stats build), $dump, '-o', $stats );

sub query ($text) { return "PREFIX : <$NS> PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#> $text" }
my $LABELLED = query('SELECT ?a { ?a rdfs:label "Author 7"@en }');
my $OF_CLASS = query('SELECT ?a { ?a a :Author ; rdfs:label "Author 7"@en }');
my $BY_IRI   = query('SELECT ?a { ?a a :Author ; :hasPublication :publication7-1 }');
my $WIDE     = query('SELECT * { ?a a :Author ; :hasPublication ?p . ?p :inVenue ?v }');
my @PAPER    = qw(agnostic predicates joins filters);

sub estimate ( $query, @options ) { return from_json( ltcost_ok( qw(estimate --json), @options, \$query ) ) }

subtest estimate => sub {
    my ( $cheapest, $written, $plain ) = map { estimate( $OF_CLASS, @$_ ) } [ '--pack', $pack ], [ '--pack', $pack, qw(--plan written) ], [ '--stats', $stats ];
    is_deeply [ map { $_->{plan} } $cheapest, $written, $plain ], [qw(cheapest written written)], 'the plan is named';
    is $cheapest->{steps}[0]{term}, '"Author 7"@en', 'the cheapest starts at the label';
    is_deeply $cheapest->{written}, { %$written{qw(cost steps)} }, '... and has the written one beside it';
    ok !exists $written->{written}, '... which has none';
    is_deeply $cheapest->{methods}, { %{ $plain->{methods} }{@PAPER}, auto => $cheapest->{cost} }, "the paper's methods keep to written order";
    is_deeply estimate( $LABELLED, '--pack', $pack )->{methods}, { auto => 1, map { $_ => undef } @PAPER }, '... and to IRIs';
    is estimate( $OF_CLASS, '--pack', $pack, qw(--method joins) )->{methods}{auto}, $cheapest->{cost}, 'auto has its own plan under any method';
    is_deeply [ map { estimate( $WIDE, @$_ )->{reason} } [ '--pack', $pack ], [ '--stats', $stats ] ], [qw(cheap expensive)], 'a pack raises the threshold';
    is estimate( $BY_IRI, '--pack', $pack, qw(--dereference http://other.example/) )->{reason}, 'cheap', 'it has the IRIs that no mapping names';
    is estimate( "$WIDE LIMIT 1", '--pack', $pack )->{reason}, 'order', 'an end without an answer is foreseen';
};

subtest rewrite => sub {
    my $first_service = sub ( $query, @options ) { return ( ltcost_ok( 'rewrite', @options, \$query ) =~ /SERVICE <\Q$NS\E(.*?)>/ )[0] };
    is $first_service->( $BY_IRI,   '--pack',  $pack ),                       'publication7-1', 'in the cheapest order with a pack';
    is $first_service->( $BY_IRI,   '--stats', $stats, qw(--plan cheapest) ), 'publication7-1', '... or from statistics alone';
    is $first_service->( $OF_CLASS, '--pack',  $pack ),                       'Author',         'never from a literal';
};

subtest traverse => sub {
    my ( $cheapest, $written ) = map { ltcost( qw(traverse --format csv --pack), $pack, '--plan', $_, \$OF_CLASS ) } qw(cheapest written);
    is $_->{out}, "a\r\n${NS}author7\r\n", 'the answer' for $cheapest, $written;
    like $cheapest->{err}, qr/looked up [12] terms? in the pack/, 'and its cost';
    like $written->{err},  qr/looked up 30\d terms/,              '... in each order';
};

subtest replay => sub {
    my @lines = map { '127.0.0.1 - - [01/Jan/2024:00:00:00 +0000] "GET /sparql?' . form( query => $_, 'default-graph-uri' => $NS ) . qq( HTTP/1.1" 200 1\n) } $LABELLED, $OF_CLASS, $WIDE, "$WIDE LIMIT 1";
    my $log   = scratch( 'access.log', join '', @lines );
    is_deeply from_json( ltcost_ok( qw(replay --json --default-graph), $NS, '--pack', $pack, $log ) )->{reasons}, { cheap => 3, order => 1 }, 'predictions';

    LT::Virtuoso->shared->load( $dump, $NS );
    my @verify = ( 'replay', $log, qw(--verify --endpoint), LT::Virtuoso->shared->url, '--default-graph', $NS, '--pack' );
    like ltcost_ok( @verify, $pack ), qr/3 the same, 0 different/, '--verify';
    my $outdated = scratch('outdated.pack');
    ltcost_ok( 'pack', scratch( 'outdated.nt', $triples =~ s/"Author 7"/"Author seven"/r ), '-o', $outdated );
    like ltcost( @verify, $outdated )->{out}, qr/1 the same, 2 different/, '... finds a pack that is out of step';
};

subtest errors => sub {
    like ltcost( $_, '--pack', $dump, '-', \$WIDE )->{err}, qr/\Q$dump\E.*pack/, "$_ names a file that is no pack" for qw(estimate rewrite traverse replay);
    like ltcost( qw(estimate --plan best), \$WIDE )->{err}, qr/--plan takes written or cheapest, not 'best'/, 'a bad order';
    is ltcost( $_, '--plan', 'cheapest' )->{err} =~ /--plan/ ? 'refused' : 'taken', 'refused', "$_ has no other order" for qw(evaluate calibrate);
};

done_testing;
