# Where a pack gets the names of its graphs. t/http/loader.t compares that with Virtuoso's loader.
use v5.36;
use Test::More;
use Encode     qw(encode);
use File::Path qw(make_path);
use LT::Util;

sub triples ( $subject, $count, $graph = '' ) {
    return join '', map { "<urn:$subject> <urn:p> <urn:o$_> $graph.\n" } 1 .. $count;
}

# Makes a folder of files, and runs a command in it.
sub folder ( $command, %files ) {
    my $folder = scratch('folder');
    for ( keys %files ) {
        make_path( "$folder/$_" =~ s{[^/]*\z}{}r );
        write_file( "$folder/$_", $files{$_} );
    }
    run_ok( 'sh', '-ec', "cd \"\$1\"; $command", 'sh', $folder );
    return $folder;
}

# Adds to the result what stats show says, and its graphs as in "3 <urn:g>, 1 (no name)".
sub pack_of (@words) {
    my $pack   = scratch('pack');
    my $result = ltcost( 'pack', '-o', $pack, @words );
    return $result if $result->{status};
    my $shown = ltcost_ok( qw(stats show --pack), $pack );
    my ($list) = $shown =~ /^ +quads  graph\n(.*?)\n\n/ms;
    my $graphs = join ', ', map { "@{[ split ]}" } split /\n/, $list // '';
    return { %$result, pack => $pack, shown => $shown, graphs => $graphs };
}

sub declines ( $packed, $subject ) {
    my $result = ltcost( qw(traverse --pack), $packed->{pack}, \"SELECT * { <urn:$subject> ?p ?o }" );
    return scalar $result->{err} =~ /bad-document/;
}

subtest 'in a dump' => sub {
    my $json  = sub ($count) { [ map { { '@id' => 'urn:a', 'urn:p' => { '@id' => "urn:o$_" } } } 1 .. $count ] };
    my %dumps = (
        nq     => triples( a => 3, '<urn:g>' ) . triples( a => 2, '<urn:h>' ) x 2 . triples( b => 1 ),
        trig   => '@prefix : <urn:> . :g {' . triples( a => 3 ) . '} GRAPH :h {' . triples( a => 2 ) . '} :b :p :o1 .',
        jsonld => to_json(
            [
                { '@id' => 'urn:g', '@graph' => $json->(3) },
                { '@id' => 'urn:h', '@graph' => $json->(2) },
                { '@id' => 'urn:b', 'urn:p'  => { '@id' => 'urn:o1' } }
            ]
        )
    );
    for my $syntax ( sort keys %dumps ) {
        my $dump   = scratch( "d.$syntax", $dumps{$syntax} );
        my $packed = pack_of($dump);
        is $packed->{graphs}, '3 <urn:g>, 2 <urn:h>, 1 (no name)', "the graphs of .$syntax";
        like $packed->{err},   qr/4 distinct triples, 8 terms, 6 quads, 2 named graphs$/,      '... are counted';
        like $packed->{shown}, qr/^named graphs +2 \(all that the dumps had\).*^triples +4$/ms, '... and shown';
        like ltcost_ok( qw(stats show --iri urn:a --pack), $packed->{pack} ), qr/^outgoing +3 +3 /m, '... a link once';
        is !!declines( $packed, 'a' ), $syntax eq 'jsonld', '... and are in doubt where the loader merges them';
        ok !declines( $packed, 'b' ), '... which the rest is not';
        $packed = pack_of( $dump, qw(--graph urn:h) );
        is $packed->{graphs}, '2 <urn:h>, 1 (no name)', '... and can be chosen';
        like $packed->{shown}, qr/others were left out/, '... which the pack records';
        like pack_of( $dump, qw(--graph urn:g --graph urn:h) )->{shown}, qr/all that the dumps/, '... unless all are';
    }
    like pack_of( scratch( 'd.nt', triples( a => 1 ) ) )->{err}, qr/terms, no named graph$/, 'triples have none';

    my $many = pack_of( scratch( 'd.nq', join '', map { triples( a => $_, "<urn:$_>" ) } 1 .. 300 ) );
    is $many->{graphs}, join( ', ', ( map { "$_ <urn:$_>" } reverse 281 .. 300 ), 'and 280 more, none of them larger' ),
      'of many, the largest are shown';

    for ( [ nq => triples( a => 1, '_:g ' ) ], [ trig => '_:g {' . triples( a => 1 ) . '}' ] ) {
        my $dump   = scratch( "d.$_->[0]", $_->[1] );
        my $packed = pack_of( $dump, $dump );
        is $packed->{graphs}, '1 (a blank node), 1 (a blank node)', "a blank node names a graph within one .$_->[0]";
        like $packed->{err}, qr/a blank node names a graph, which Virtuoso's loader does not allow/, '... with a note';
        ok declines( $packed, 'a' ), '... and is in doubt';
    }
    ok declines( pack_of( scratch( 'd.nq', triples( a => 1, $_ ) ) ), 'a' ), "so is the graph $_"
      for '<nodeID://b7>', '<urn:a b\u00e9>';
};

my %files = (
    'in/a.nt'         => triples( a => 8 ),
    'in/a.nt.graph'   => "urn:a\r\n\r\n",
    'in/b-1.nt'       => triples( b => 4 ),
    'in/b.nt.graph'   => 'urn:b',
    'in/deep/c.nq'    => triples( c => 2 ) . triples( c => 1, '<urn:own>' ),
    'in/global.graph' => "urn:global\n",
);
my $all = '8 <urn:a>, 4 <urn:b>, 2 <urn:global>, 1 <urn:own>';

subtest 'beside a dump' => sub {
    my $in     = folder( 'gzip in/a.nt; zstd -q --rm in/b-1.nt', %files, 'global.graph' => 'urn:above' ) . '/in';
    my $packed = pack_of($in);
    is $packed->{graphs}, $all, 'in a folder';
    like $packed->{err}, qr/read \S+a.nt.gz: 8 triples; \S+a.nt.graph names the graph <urn:a>$/m, '... with a note';
    unlike $packed->{err}, qr/passed over/, '... and none is passed over';
    is pack_of( glob "$in/*.*" )->{graphs}, '8 <urn:a>, 4 <urn:b>', 'on the command line, even if they are named too';
    is pack_of("$in/deep$_")->{graphs}, '1 <urn:own>, 2 (no name)', "not from above 'deep$_'" for '', '/', '/c.nq';

    $packed = pack_of( $in, qw(--graph urn:b --graph urn:own) );
    is $packed->{graphs}, '4 <urn:b>, 1 <urn:own>', '--graph sees them';
    like $packed->{err}, qr/left out 10 quads of other graphs/, '... and counts what it leaves out';

    my $misnamed = folder( 'gzip a.nt', 'a.nt' => triples( a => 1 ), map { ( "$_.graph" => 'urn:a' ) } qw(a a.nt.gz) );
    like pack_of($misnamed)->{err}, qr/passed over \S+a.graph, which is a graph's name that no/, 'a misnamed one';
    like pack_of("$misnamed/a.nt.gz")->{err}, qr/not read \S+a.nt.gz.graph, but \S+a.nt.graph/, '... and the remedy';
    like pack_of( folder( 'true', 'a.graph' => triples( a => 1 ) ) )->{err}, qr/ 1 distinct/, 'RDF is RDF by any name';
};

subtest 'in an archive' => sub {
    my $folder = folder( <<'SH', %files );
cd in
tar -czf ../early *.graph *.nt deep
tar -czf ../late *.nt deep *.graph
tar -cf ../twice *.graph *.nt deep
echo urn:other >global.graph
tar -rf ../twice global.graph
mkdir ../beside
echo urn:beside >../beside/global.graph
tar -cf ../beside/d a.nt a.nt.graph deep
SH
    my ( $early, $late ) = map { pack_of("$folder/$_") } qw(early late);
    is $_->{graphs}, $all, 'before its dump, or after' for $early, $late;
    is_deeply [ map { scalar( () = $_->{err} =~ /starts again/g ) } $early, $late ], [ 0, 1 ], '... which reads twice';
    ok read_file( $early->{pack} ) eq read_file( $late->{pack} ), '... and gives the same bytes';
    is pack_of( "$folder/late", qw(--graph urn:a) )->{graphs}, '8 <urn:a>', '--graph sees them';
    is pack_of( '-', \read_file("$folder/early") )->{graphs},  $all,        'from a pipe';
    like pack_of( '-', \read_file("$folder/late") )->{err}, qr/a.nt.graph comes after .* pipe/, '... if in time';
    like pack_of("$folder/twice")->{err}, qr/global.graph is in its archive twice/, 'two of one name';
    is pack_of("$folder/beside/d")->{graphs}, '8 <urn:a>, 2 <urn:beside>, 1 <urn:own>', 'one beside the archive';
};

subtest 'odd ones' => sub {
    my $with = sub ($text) {
        return pack_of( folder( 'true', 'global.graph' => $text, map { ( "$_.nt" => triples( $_, 1 ) ) } 1, 2 ) );
    };
    for (
        [ 'a byte-order mark',  "\xef\xbb\xbfurn:g", "\xef\xbb\xbfurn:g" ],
        [ 'several lines',      "urn:g\nurn:h\n",    'urn:g\u000Aurn:h' ],
        [ 'white space',        "urn:g\t\n",         'urn:g\u0009' ],
        [ 'brackets or quotes', '<urn:g>',           '\u003Curn:g\u003E' ],
        [ 'a relative IRI',     'g',                 'g' ]
      )
    {
        my ( $words, $text, $name ) = @$_;
        my $packed = $with->($text);
        is $packed->{graphs}, "2 <$name>", "a name keeps $words";
        is scalar( () = $packed->{err} =~ /global.graph has $words;/g ), 1, '... with one note';
    }
    for (
        [ 'is empty',     '' ],
        [ 'is empty',     " \r\n" ],
        [ 'is not UTF-8', encode( 'UTF-16', 'urn:g' ) ],
        [ 'is not UTF-8', "urn:\xe9" ],
        [ 'is so long',   'urn:' . 'g' x 200_000 ],
        [ 'has SQL',      'sql:load(?)' ],
        [ 'names a blank node', 'nodeID://b7' ]
      )
    {
        my $packed = $with->( $_->[1] );
        ok $packed->{status} == 1 && $packed->{err} =~ /global.graph $_->[0]/, "one that $_->[0] is refused";
    }
    my $below = folder( 'true', 'global.graph' => 'urn:g', 'a/global.graph' => '', 'a/b/c.nt' => triples( a => 1 ) );
    is pack_of($below)->{graphs}, '1 <urn:g>', 'an empty one is not handed down';
};

done_testing;
