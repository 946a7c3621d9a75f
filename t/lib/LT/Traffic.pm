package LT::Traffic;

# The clients of the soak: valid, malformed, slow and aborted requests about the demo's data, on
# plain sockets for speed. Each answer is held against the endpoint's own.
use v5.36;
use HTTP::Response;
use IO::Socket::INET;
use Socket      qw(IPPROTO_TCP TCP_NODELAY);
use Time::HiRes qw(sleep);
use LT::Client;
use LT::Results;

our %OUTCOMES = (
    t => 'right by traversal',
    e => 'right from the endpoint',
    r => 'rightly refused',
    a => 'aborted by the client',
    u => 'unavailable',
    d => 'dropped',
    w => 'wrong'
);

sub new ( $class, $port, $endpoint, @paths ) {
    my @shapes = (
        'SELECT * { :author# :hasPublication ?p . ?p :year ?y } ORDER BY ?y',
        'SELECT (COUNT(?p) AS ?n) { :author# :hasPublication ?p OPTIONAL { ?p :year ?y FILTER(?y > 2010) } }',
        'SELECT ?p { :author# ?p ?o FILTER REGEX(STR(?p), "(name|type)") }',
        'SELECT * { :nobody# :hasPublication ?p }',
        'SELECT ?p { :author# :hasPublication+ ?p }',
        'SELECT ?p { :author# :hasPublication ?p',
    );
    my @queries;
    for my $number ( 1 .. 40 ) {
        for my $query ( map { 'PREFIX : <http://example.org/> ' . s/#/$number/r } @shapes ) {
            my $response = get_query( $endpoint, $query );
            push @queries, { form => form( query => $query ), code => $response->code, answer => $response->is_success && answer_of($response) };
        }
    }
    return bless { port => $port, paths => [ @paths ? @paths : '/sparql' ], queries => \@queries }, $class;
}

sub _socket ($self) {
    return $self->{socket} if $self->{socket};
    $self->{socket} = IO::Socket::INET->new("127.0.0.1:$self->{port}") or die "connect: $!\n";
    $self->{socket}->setsockopt( IPPROTO_TCP, TCP_NODELAY, 1 );
    return $self->{socket};
}

sub _read_body ( $socket, $head ) {
    my $body = '';
    if ( $head =~ /^Content-Length: (\d+)/mi ) {
        my $length = $1;
        return read( $socket, $body, $length ) == $length ? $body : undef;
    }
    return join '', <$socket> if $head !~ /^Transfer-Encoding: chunked/mi;
    while ( my $size = hex( ( <$socket> // return ) =~ s/\s+//r ) ) {
        read $socket, $body, $size, length $body;
        readline $socket;
    }
    readline $socket;
    return $body;
}

# Sends the pieces with a pause between them. Gives the response's head and body, or nothing.
sub _exchange ( $self, $first, @later ) {
    my $socket = $self->_socket;
    syswrite $socket, $first;
    sleep 0.05 and syswrite $socket, $_ for @later;
    my $head = do { local $/ = "\r\n\r\n"; <$socket> };
    my $body = $head && _read_body( $socket, $head );
    delete $self->{socket} if !defined $body || $head =~ /^Connection: close/mi;
    return defined $body ? ( $head, $body ) : ();
}

sub _judge ( $query, $head = undef, $body = undef ) {
    my ($code) = ( $head // return 'd' ) =~ /\AHTTP\S+ (\d+)/;
    return 'u' if $code == 502 || $code == 503;
    return 'w' if $code != $query->{code};
    return 'r' if $code != 200;
    $query->{right}{$body} //= eval { answer_of( HTTP::Response->new( 200, 'OK', [ 'Content-Type' => $JSON ], $body ) ) eq $query->{answer} };
    return !$query->{right}{$body} ? 'w' : $head =~ /^X-LT-Cost-Route: traversal/m ? 't' : 'e';
}

sub _describe ( $query, $pieces, $head = '', $body = '' ) {
    my ( $route, $reason ) = map { $head =~ /^X-LT-Cost-$_: (\S+)/m ? $1 : '-' } qw(Route Reason);
    return join "\n", "route: $route, reason: $reason", '-- request', join( '', @$pieces ), '-- response', "$head$body",
      "-- expected: $query->{code}", $query->{answer} || '', "\n";
}

# Gives the outcome's letter, and a function that describes the exchange.
sub _send_one ($self) {
    my ( $query, $dice ) = ( $self->{queries}[ rand @{ $self->{queries} } ], rand );
    my $path   = $self->{paths}[ rand @{ $self->{paths} } ];
    my $common = "HTTP/1.1\r\nHost: localhost\r\nAccept: $JSON\r\n";
    my $post   = "POST $path ${common}Content-Type: application/x-www-form-urlencoded\r\n";
    my @pieces = $dice < 0.5 ? "${post}Content-Length: " . length( $query->{form} ) . "\r\n\r\n$query->{form}" : "GET $path?$query->{form} $common\r\n";
    if ( $dice < 0.02 ) {
        syswrite $self->_socket, $pieces[0], $dice < 0.01 ? length( $pieces[0] ) - 9 : length $pieces[0];
        delete $self->{socket};
        return 'a';
    }
    ( $query, @pieces ) = ( { code => 400 }, "${post}Transfer-Encoding: chunked\r\n\r\n6\r\nquery=\r\nnot a size\r\n" ) if $dice > 0.49 && $dice < 0.5;
    @pieces = ( substr( $pieces[0], 0, -20 ), substr $pieces[0], -20 ) if $dice < 0.022;

    # As any client does, it tries once more if a kept connection has been closed.
    my @response = $self->_exchange(@pieces);
    @response = $self->_exchange(@pieces) if !@response;
    return ( _judge( $query, @response ), sub { _describe( $query, \@pieces, @response ) } );
}

sub _append ( $path, $text ) {
    open my $file, '>>', $path or die "$path: $!\n";
    syswrite $file, $text;
    close $file;
    return;
}

# Options: log, the file for a letter for each outcome; calm, a file that exists once every request must
# be answered; and unexpected, the file for the exchanges that went otherwise.
sub send_to_log ( $self, $seed, $count, %options ) {
    srand $seed;
    local $SIG{PIPE} = 'IGNORE';
    while ( $count-- > 0 ) {
        my ( $outcome, $describe ) = $self->_send_one;
        _append( $options{log}, $outcome );
        next if $outcome ne 'w' && ( $outcome !~ /[ud]/ || !-e $options{calm} );
        _append( $options{unexpected}, '== ' . gmtime() . " UTC: $OUTCOMES{$outcome}; " . $describe->() );
    }
    return;
}

1;
