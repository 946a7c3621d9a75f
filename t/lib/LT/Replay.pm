package LT::Replay;

# Logged requests, replayed through the module and held against a real Virtuoso's answers.
#
# A request is { number, form, accept }, where the form is a URL's query string, or with `method`
# POST its body. Once Virtuoso has been asked it also has `expected`, a response, and `ties` if
# its rows are ordered.
# A response is { request, status, type, body, seconds, route, reason, cost, cached }.
use v5.36;
use Carp     qw(croak);
use Exporter qw(import);
use HTTP::Response;
use HTTP::Tiny;
use List::Util  qw(uniq);
use Time::HiRes qw(time);
use LT::Client;
use LT::Httpd;
use LT::Results;
use LT::Util;

our @EXPORT = qw(@LOGS chosen_logs request_of query_of send_request rerouted gave_up difference_of differences
  by_reason);
our @LOGS   = qw(dbpedia-2010 swdf varied);
my $LOGGED_GRAPH = 'http://dbpedia.org';

# The reasons for which traversal is not tried. With any other it has given up.
my %UNTRIED = map { $_ => 1 } qw(annotate expensive unanswerable unparsed repeated-query update too-large dataset
  extension credentials parameter format cors loop stale no-lookup scope operator dialect incoming-links
  not-rewritable audit differed);

# Those that LT_LOGS names, or all.
sub chosen_logs () {
    my @names = $ENV{LT_LOGS} ? split ' ', $ENV{LT_LOGS} : @LOGS;
    for my $name (@names) {
        croak "LT_LOGS: there is no log '$name'; choose among @LOGS" if !grep { $_ eq $name } @LOGS;
    }
    return @names;
}

sub query_of ($request) { return fields_of("?$request->{form}")->{query} // '' }

# The query without its comments, and with its IRIs and strings emptied, so that words are keywords.
sub _skeleton ($query) {
    return $query =~ s/(<[^<>\s]*>|"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'|\#[^\n]*)/' ' x length $1/ger;
}

# A log has no Accept header, so a request gets the one that its client would likely have sent.
sub request_of ( $number, $form ) {
    my $fields = fields_of("?$form");
    my ($verb) = _skeleton( $fields->{query} // '' ) =~ /(?<![\w:?\$-])(SELECT|ASK|CONSTRUCT|DESCRIBE)(?![\w:-])/i;
    my $accept = ( $verb // '' ) =~ /CONSTRUCT|DESCRIBE/i ? 'text/turtle' : $JSON;
    $accept = '*/*' if exists $fields->{format} || exists $fields->{output};
    return { number => $number, form => $form, accept => $accept };
}

# Fields: dump, graph, requests, and optionally prefixes (a file of LTCostPrefix lines).
sub new ( $class, %fields ) { return bless {%fields}, $class }

# One of @LOGS, or nothing where the public test data is absent. Requests are numbered by line.
sub of_log ( $class, $name ) {
    my $log    = data_file("traffic/$name.requests") or return;
    my $number = 0;
    return $class->new(
        dump     => data_file("traffic/$name.nt.gz"),
        graph    => $LOGGED_GRAPH,
        prefixes => data_file('traffic/prefixes.conf'),
        requests => [ map { request_of( ++$number, $_ ) } split /\r?\n/, read_file($log) ],
    );
}

# The Wikidata workload, or nothing where the public test data is absent.
sub of_wikidata ($class) {
    my $dump    = data_file('wikidata/codex-s.nt.gz') or return;
    my @queries = map { $_->{query} } json_lines( read_file( data_file('wikidata/workload.jsonl') ) );
    return $class->of_queries( $dump, 'http://www.wikidata.org/entity/', @queries );
}

sub of_queries ( $class, $dump, $graph, @queries ) {
    my @requests = map { request_of( $_ + 1, form( query => $queries[$_] ) ) } keys @queries;
    return $class->new( dump => $dump, graph => $graph, requests => \@requests );
}

sub requests ($self) { return @{ $self->{requests} } }

sub keep ( $self, @requests ) {
    $self->{requests} = \@requests;
    return $self;
}

# HTTP::Tiny, since LWP takes longer over a request than the module does.
sub send_request ( $url, $request ) {
    state $client = HTTP::Tiny->new( max_redirect => 0, timeout => $LT::Client::TIMEOUT, map { $_ => undef } qw(proxy http_proxy https_proxy) );
    my %accept = ( Accept => $request->{accept} );
    my $start  = time;
    my $reply =
      ( $request->{method} // 'GET' ) eq 'POST'
      ? $client->post( $url, { headers => { %accept, 'Content-Type' => 'application/x-www-form-urlencoded' }, content => $request->{form} } )
      : $client->get( "$url?$request->{form}", { headers => \%accept } );
    my $headers = $reply->{headers};
    return {
        seconds => time - $start,
        status  => $reply->{status},
        body    => $reply->{content}             // '',
        type    => $headers->{'content-type'}     // '',
        route   => $headers->{'x-lt-cost-route'}  // '-',
        reason  => $headers->{'x-lt-cost-reason'} // '-',
        cost    => $headers->{'x-lt-cost'},
        cached  => scalar( ( $headers->{'x-cache'} // '' ) =~ /^HIT/ ),
    };
}

# Gives a Virtuoso the graph, as its default, and the prefixes. It must not be the shared one.
# Virtuoso 7.2.5 keeps one prefix for each namespace and passes over a second, such as dbpedia-owl
# after dbo. It refuses the requests that rely on one, so they are not counted.
sub load ( $self, $virtuoso ) {
    my %prefixes = $self->{prefixes} ? read_file( $self->{prefixes} ) =~ /^LTCostPrefix\s+(\S+)\s+(\S+)/mg : ();
    $virtuoso->load( @$self{qw(dump graph)} );
    $virtuoso->sql(
        join ' ',
        "insert into DB.DBA.SYS_SPARQL_HOST (SH_HOST, SH_GRAPH_URI) values ('*', '$self->{graph}');",
        map { "DB.DBA.XML_SET_NS_DECL('$_', '$prefixes{$_}', 2);" } sort keys %prefixes
    );
    return $self;
}

# The lengths of the runs of rows that ORDER BY leaves in any order. Its variables need not be in
# the answer, so Virtuoso is asked with them added. Where that fails, no rows count as tied.
sub _ties ( $url, $request ) {
    my $query    = query_of($request);
    my $skeleton = _skeleton($query);
    my ($order)  = $skeleton =~ /\bORDER\s+BY\b([^{}]*)\z/i or return;
    my @keys     = uniq $order =~ /[?\$](\w+)/g;
    $skeleton =~ /\bSELECT\b(?:\s+(?:DISTINCT|REDUCED)\b)?(.*?)(?:\bFROM\b|\bWHERE\b|\{)/is or return;
    my ( $projection, $start ) = ( $1, $-[1] );
    my @hidden = $projection =~ /^\s*\*/ ? () : grep { $projection !~ /[?\$]$_\b/ } @keys;
    substr $query, $start, 0, join '', map { " ?$_ " } @hidden;

    my @dataset  = grep { /\A(?:default|named)-graph-uri=./ } split /&/, $request->{form};
    my $form     = join '&', form( query => $query ), @dataset;
    my $response = send_request( $url, { method => 'POST', form => $form, accept => $JSON } );
    return [] if $response->{status} != 200;
    my ( @ties, $previous );
    for my $row ( @{ from_json( $response->{body} )->{results}{bindings} } ) {
        my $key = to_json( [ @$row{@keys} ] );
        push @ties, 0 if $key ne ( $previous // '' );
        $ties[-1]++;
        $previous = $key;
    }
    return \@ties;
}

# Asks Virtuoso each distinct request once, and keeps those that it answers with 200.
sub ask ( $self, $virtuoso ) {
    my %first;
    for my $request ( $self->requests ) {
        my $first = $first{"$request->{accept} $request->{form}"} //= $request;
        $first->{expected} //= send_request( $virtuoso->url, $request );
        $first->{ties} = _ties( $virtuoso->url, $request ) if $first == $request && $first->{expected}{status} == 200;
        @$request{qw(expected ties)} = @$first{qw(expected ties)};
    }
    return $self->keep( grep { $_->{expected}{status} == 200 } $self->requests );
}

# Packs the dump and starts an httpd. /sparql routes and /plain only proxies. /alone and
# /plain-alone are their twins without an upstream: what they do not answer fails at once.
# Options: section (more lines for the sections that route), server (more for the server), modules.
sub serve ( $self, $virtuoso, %options ) {
    my ( $endpoint, $pack ) = ( $virtuoso->url, scratch('replay.pack') );
    my $nowhere = 'unix:' . scratch('absent') . '|http://localhost/';
    ltcost_ok( 'pack', $self->{dump}, '-o', $pack );
    my $routing = join "\n    ", 'LTCostEngine On', 'LTCostPolicy route', "LTCostPack $pack",
      "LTCostEndpointCheck $endpoint 1", $self->{graph} ? "LTCostDefaultGraph $self->{graph}" : (),
      $self->{prefixes} ? "Include $self->{prefixes}" : (), $options{section} // ();
    return LT::Httpd->start( <<"CONF", modules => $options{modules} // [], checked => 1 );
<Location /sparql>
    ProxyPass $endpoint
    $routing
</Location>
<Location /plain>
    ProxyPass $endpoint
</Location>
<Location /alone>
    ProxyPass $nowhere
    $routing
</Location>
<Location /plain-alone>
    ProxyPass $nowhere
</Location>
@{[ $options{server} // '' ]}
CONF
}

# Sends every request in its logged order, and gives the responses.
sub pass ( $self, $url ) {
    return map { +{ %{ send_request( $url, $_ ) }, request => $_ } } $self->requests;
}

sub rerouted (@responses) {
    return grep { $_->{route} eq 'traversal' } @responses;
}

sub gave_up (@responses) {
    return grep { $_->{route} ne 'traversal' && !$UNTRIED{ $_->{reason} } } @responses;
}

# "expensive 12, value 3", for the responses that are the endpoint's.
sub by_reason (@responses) {
    my %counts;
    $counts{ $_->{reason} }++ for grep { $_->{route} ne 'traversal' } @responses;
    return join( ', ', map { "$_ $counts{$_}" } sort { $counts{$b} <=> $counts{$a} || $a cmp $b } keys %counts ) || 'nothing';
}

sub _meaning ( $response, $ties ) {
    my $message = HTTP::Response->new( $response->{status}, '', [ 'Content-Type' => $response->{type} ], $response->{body} );
    return $response->{meaning} //= eval { answer_of( $message, $ties // 0 ) } // "unreadable: $@\n$response->{body}";
}

# An account of how a response differs from Virtuoso's, or nothing.
sub difference_of ($response) {
    my $request  = $response->{request};
    my $expected = $request->{expected};
    return if !grep { $response->{$_} ne $expected->{$_} } qw(status type body);
    my ( $theirs, $ours ) = map { _meaning( $_, $request->{ties} ) } $expected, $response;
    return if $theirs eq $ours;
    my $lines = run( 'diff', '--label=Virtuoso', '--label=module', '-U1', map { scratch( 'answer', "$_\n" ) } $theirs, $ours )->{out};
    return "request $request->{number}: $request->{form}\nAccept: $request->{accept}\n\n" . query_of($request) . "\n\n$lines";
}

# The accounts of all that differ, by request number. What the endpoint answered need only have
# its status: asked twice, it may itself choose other rows for a LIMIT.
sub differences (@responses) {
    my @suspects = grep { $_->{route} eq 'traversal' || $_->{status} != 200 } @responses;
    read_turtle_ahead( map { $_->{body} } grep { $_->{type} =~ /turtle/ } map { ( $_, $_->{request}{expected} ) } @suspects );
    return { map { _numbered_difference($_) } @suspects };
}

sub _numbered_difference ($response) {
    my $account = difference_of($response) // return;
    return $response->{request}{number} => $account;
}

1;
