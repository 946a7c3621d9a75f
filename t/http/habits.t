# What is learnt of a real Virtuoso, by probes and from its responses, and what stays until then.
use v5.36;
use Test::More;
use LT::Client;
use LT::Httpd;
use LT::Mock;
use LT::Results;
use LT::Util;
use LT::Virtuoso;

my $prefix = 'http://habits.example/';
my $dump   = scratch( 'habits.ttl', <<"DATA" . join '', map { ":row$_ :in :list; :number $_ .\n" } 1 .. 150 );
\@prefix : <$prefix> . \@prefix xsd: <http://www.w3.org/2001/XMLSchema#> .
:float :p "48.856667"^^xsd:float, 1234567.891e0, 1.0E8, 1e-7, 0.1e0 .
:zoned :p "2001-02-03+02:00"^^xsd:date . :integer :p 5 . :truth :p true .
:text :p "Ulm"\@de, "tab\\t, \\"quote\\" and K\\u00F6ln", <${prefix}no\\u00A0break>, [] .
DATA
my $pack = scratch('habits.pack');
ltcost_ok( 'pack', $dump, '-o', $pack );
my $virtuoso = LT::Virtuoso->start->load( $dump, $prefix );
my $endpoint = $virtuoso->url;
my ( $XML, $CSV, $TSV, $NTRIPLES ) =
  qw(application/sparql-results+xml text/csv text/tab-separated-values application/n-triples);

# Passes Virtuoso's answers on, disguised as the path says. /changing takes its disguise from a file.
my $disguise = scratch( 'disguise', 'none' );
my $relay    = LT::Mock->start(
    sub ( $request, $ ) {
        my ( $name, $fields ) = $request->{path} =~ m{\A/(\w+)(.*)};
        $name = read_file($disguise) if $name eq 'changing';
        my $response = http( GET => "$endpoint$fields", { Accept => $request->{headers}{accept} } );
        my ( $body, %headers ) = ( $response->content, map { $_ => $response->header($_) } qw(Server Content-Type) );
        $headers{Server} = 'Virtuoso/07.20.3239 (Linux)' if $name ne 'none';
        $body =~ s/48[.]85\d+/48.86/ if $name eq 'odd' && $headers{'Content-Type'} =~ /csv/;
        $body =~ tr/\t/;/            if $name eq 'odd' && $headers{'Content-Type'} =~ /tab-separated/;
        return [ $response->code, \%headers, $body ];
    }
);

sub section ( $path, $url, @lines ) {
    return join "\n", "<Location $path>", "ProxyPass $url", 'LTCostEngine On', @lines, "</Location>\n";
}
sub checked ( $path, $url, @lines ) { return section( $path, $url, "LTCostEndpointCheck $url 1", @lines ) }

my $port     = free_port();
my @sections = (
    checked( '/checked',   $endpoint ),
    checked( '/directive', $endpoint, 'LTCostMaxRows 120' ),
    checked( '/front',     $endpoint, "LTCostBackend proxy http://127.0.0.1:$port/traverse" ),
    checked( '/renamed',   $relay->url('/renamed') ),
    checked( '/odd',       $relay->url('/odd') ),
    section( '/unchecked', $endpoint ),
    section( '/unknown',   $relay->url('/renamed') ),
    section( '/changing',  $relay->url('/changing') ),
);
my $config = join '', <<"CONF", @sections;
Listen 127.0.0.1:$port
LTCostPack $pack
LTCostPolicy route
<Location /traverse>
    SetHandler ltcost-traverse
</Location>
<Location /status>
    SetHandler ltcost-status
</Location>
CONF
my $httpd = LT::Httpd->start($config);

sub habits_of ($path) {
    my $status = from_json( http( GET => $httpd->url('/status?json') )->content );
    return ( grep { ( $_->{path} // '' ) eq $path } @{ $status->{endpoints} } )[0]{habits};
}

sub send_to ( $url, $query, $type = $JSON, @params ) {
    return get_query( $url, "PREFIX : <$prefix> $query", headers => { Accept => $type }, params => \@params );
}

# Whichever way the query goes, it must get Virtuoso's answer.
sub goes ( $route, $path, $query, @request ) {
    my ( $ours, $theirs ) = map { send_to( $_, $query, @request ) } $httpd->url($path), $endpoint;
    my ( $got, $wanted ) = map { [ answer_of($_), $_->header('X-SPARQL-MaxRows') // 'whole' ] } $ours, $theirs;
    return is_deeply [ route_of($ours) =~ s/\A\d+ //r, @$got ], [ $route, @$wanted ], "$path: $route: $query @request";
}
sub rerouted (@case) { return goes( 'traversal cheap', @case ) }
sub values_of ($subject) { return "SELECT ?o { :$subject :p ?o }" }
sub links_of  ($subject) { return "CONSTRUCT WHERE { :$subject :p ?o }" }

subtest 'probes learn each habit, whatever the server is called' => sub {
    for my $path (qw(/checked /renamed /front)) {
        ok wait_until( sub { habits_of($path)->{spelling}{str}{times} } ), "$path has been probed";
        for my $subject (qw(float zoned integer truth text)) {
            rerouted( $path, values_of($subject), $_ ) for $JSON, $XML, $CSV, $TSV;
            rerouted( $path, links_of($subject), $_ ) for 'text/turtle', $NTRIPLES;
        }
        for my $type ( $JSON, $XML, $CSV, $TSV ) {
            rerouted( $path, "ASK { :integer :p $_ }", $type ) for 5, 6;
        }
        rerouted( $path, 'SELECT (STR(?o) AS ?text) { :float :p ?o }' );
    }
    is habits_of('/checked')->{learnt_from}, 'probes', 'the status says so';
};

subtest 'a habit that cannot be copied keeps only what depends on it' => sub {
    ok wait_until( sub { habits_of('/odd')->{spelling}{str}{times} } ), 'it has been probed';
    my $spelling = habits_of('/odd')->{spelling};
    is_deeply [ $spelling->{csv}{floats}, $spelling->{tsv}{terms} ], [ undef, undef ], 'two habits are unknown';
    is route_of( send_to( $httpd->url('/odd'), values_of( $_->[0] ), $_->[1] ) ), '200 endpoint value', "@$_ stays"
      for [ float => $CSV ], [ integer => $TSV ];
    rerouted( '/odd', values_of('float') );
    rerouted( '/odd', values_of($_), $CSV ) for qw(zoned integer truth text);
};

subtest 'without a check, Server stands in for a release that is known' => sub {
    goes( 'endpoint value', '/unchecked', values_of('float') );
    rerouted( '/unchecked', values_of('float'), $_ ) for $JSON, $TSV;
    is habits_of('/unchecked')->{learnt_from}, 'responses', 'the status says so';
    is_deeply habits_of('/unchecked')->{spelling}, habits_of('/renamed')->{spelling}, 'it is what the probes find';

    goes( 'endpoint value', '/unknown', values_of($_) ) for qw(float float integer);
    goes( 'endpoint value', '/unknown', values_of('text'), $TSV );
    goes( 'endpoint value', '/unknown', 'SELECT (STR(?o) AS ?text) { :float :p ?o }' );
    rerouted( '/unknown', values_of('text') );
    rerouted( '/unknown', links_of('integer'), $NTRIPLES );
};

subtest 'another release is noticed' => sub {
    my $ask = 'ASK { :integer :p ?o }';
    is route_of( send_to( $httpd->url('/changing'), $ask, $JSON, callback => 'boolean' ) ), '200 endpoint format',
      'the first ASK stays, and teaches the form whatever its callback';
    rerouted( '/changing', $_ ) for $ask, values_of('float');
    write_file( $disguise, 'renamed' );
    send_to( $httpd->url('/changing'), 'SELECT * { ?s ?p ?o } LIMIT 1' );
    goes( 'endpoint value',  '/changing', values_of('float') );
    goes( 'endpoint format', '/changing', $ask );
};

subtest 'what all releases do' => sub {
    for my $query ( map { "SELECT * { :integer :p $_ }" } 5, 6, '[]' ) {
        rerouted( '/checked', $query, $_ ) for $JSON, $CSV, $TSV;
    }
    like send_to( $_, links_of('text'), $NTRIPLES )->content, qr/no\\u00A0break/, 'a no-break space is escaped'
      for $endpoint, $httpd->url('/checked');
};

subtest 'signal_void, with which later releases refuse more queries' => sub {
    my @checking = ( $JSON, signal_void => 'on' );
    for my $query (
        'SELECT ?typo { :integer :p ?o }',
        'SELECT * { :integer :p [] }',
        'SELECT * { :integer :p [] BIND(2 AS ?n) }',
        'SELECT ?o { BIND(:integer AS ?s) ?s :p ?o }',
        'SELECT ?o { :integer ?p ?o } VALUES ?p { :p :q }',
        'SELECT * { :integer :p ?o } VALUES ?n { 1 2 }',
      )
    {
        like route_of( send_to( $httpd->url('/checked'), $query, @checking ) ), qr/ endpoint parameter\z/, "$query stays";
    }
    rerouted( '/checked', $_, @checking )
      for values_of('integer'), 'SELECT * { :integer :p ?o BIND(2 AS ?n) }', 'SELECT ?p { :integer ?p ?o } VALUES ?p { :p :q }';
};

subtest 'the choice from Accept' => sub {
    my @telling = ( "*/*, $CSV;q=0.5", "text/boolean, $CSV;q=0.5, $XML;q=0.2", "text/boolean, */*;q=0.5, $CSV;q=0.2" );
    my @alike   = ( "$JSON, */*;q=0.5", 'text/boolean, */*;q=0.5', '*/*' );
    for my $path (qw(/renamed /front /unchecked)) {
        rerouted( $path, values_of('text'), $_ ) for @telling, @alike;
    }
    goes( 'endpoint format', '/unknown', 'SELECT ?s { ?s :p 5 }', $_ ) for @telling;
    rerouted( '/unknown', 'SELECT ?s { ?s :p 5 }', $_ ) for @alike;
};

subtest 'the limit on rows' => sub {
    my sub rows ($count) { return "SELECT ?n { ?row :in :list; :number ?n FILTER(?n <= $count) } ORDER BY ?n" }
    rerouted( '/checked', rows(150) );
    send_to( $httpd->url($_), rows(150), $JSON, maxrows => 7 ) for qw(/checked /unchecked);
    is habits_of($_)->{max_rows}, undef, "$_ does not take a client's limit for it" for qw(/checked /unchecked);

    $virtuoso->limit_rows(100);
    send_to( $httpd->url($_), 'SELECT * { ?s ?p ?o } LIMIT 200' ) for qw(/checked /unchecked /front);
    for my $path (qw(/checked /unchecked /front)) {
        is habits_of($path)->{max_rows}, 100, "$path has it from a long answer";
        rerouted( $path, rows(99) );
        goes( $path eq '/front' ? 'endpoint backend-failed' : 'endpoint budget-rows', $path, rows($_) ) for 100, 150;
    }
    $httpd->stop;
    $httpd = LT::Httpd->start($config);
    ok wait_until( sub { habits_of('/checked')->{max_rows} } ), 'a probe finds it before any client does';
    goes( 'endpoint budget-rows', '/checked', rows(150) );
    is route_of( send_to( $httpd->url('/directive'), rows(110) ) ), '200 traversal cheap', 'the directive overrides it';
    is_deeply [ @{ habits_of('/directive') }{qw(max_rows max_rows_directive)} ], [ 100, 120 ], '... and both are shown';
};
$httpd->stop;
done_testing;
