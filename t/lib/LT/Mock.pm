package LT::Mock;

# A loopback HTTP server that records its requests. For each, the handler gets
# { method, path, headers, body, connection } and the socket. It returns [status, headers, body];
# or writes to the socket itself and returns nothing, which closes it.
use v5.36;
use IO::Socket::INET;
use POSIX  ();
use Socket qw(IPPROTO_TCP TCP_NODELAY);
use LT::Util;

sub start ( $class, $handler, $port = free_port() ) {
    my $self   = bless { port => $port, log => scratch( 'requests', '' ), owner => $$ }, $class;
    my $server = IO::Socket::INET->new( LocalAddr => "127.0.0.1:$port", Listen => 512, ReuseAddr => 1 ) or die "$port: $!\n";
    return $self if $self->{pid} = fork // die "fork: $!\n";
    POSIX::setpgid( 0, 0 );
    local @SIG{qw(CHLD PIPE)} = qw(IGNORE IGNORE);
    close STDOUT;
    while ( my $client = $server->accept ) {
        next if fork;
        $client->setsockopt( IPPROTO_TCP, TCP_NODELAY, 1 );
        1 while eval { $self->_serve( $client, $handler ) };
        POSIX::_exit(0);
    }
    return POSIX::_exit(0);
}

sub _read_body ( $client, $headers ) {
    my $body = '';
    if ( !$headers->{'transfer-encoding'} ) {
        read $client, $body, $headers->{'content-length'} // 0;
        return $body;
    }
    while ( my $size = hex( ( <$client> // 0 ) =~ s/\s+//r ) ) {
        read $client, $body, $size, length $body;
        readline $client;
    }
    readline $client;
    return $body;
}

sub _serve ( $self, $client, $handler ) {
    my %request = ( connection => $$, headers => {} );
    @request{qw(method path)} = split / /, <$client> // return;
    while ( ( <$client> // '' ) =~ /\A([^:]+):\s*(.*?)\r\n/ ) {
        $request{headers}{ lc $1 } = $2;
    }
    print {$client} "HTTP/1.1 100 Continue\r\n\r\n" if $request{headers}{expect};
    $request{body} = _read_body( $client, $request{headers} );
    open my $log, '>>', $self->{log} or return;
    syswrite $log, to_json( \%request ) . "\n";
    close $log;

    my ( $status, $headers, $body ) = @{ $handler->( \%request, $client ) // return };
    my %all = ( 'Content-Length' => length $body, %$headers );
    print {$client} join '', "HTTP/1.1 $status X\r\n", ( map { "$_: $all{$_}\r\n" } keys %all ), "\r\n",
      $request{method} eq 'HEAD' ? '' : $body;
    return lc( $request{headers}{connection} // '' ) ne 'close';
}

sub port ($self)               { return $self->{port} }
sub url  ( $self, $path = '' ) { return "http://127.0.0.1:$self->{port}$path" }

# The requests since the last call.
sub requests ($self) {
    my @requests = json_lines( read_file( $self->{log} ) );
    write_file( $self->{log}, '' );
    return @requests;
}

sub stop ($self) {
    reap( delete $self->{pid}, 'KILL' ) if $self->{pid};
    return;
}

sub DESTROY ($self) {
    $self->stop if $self->{owner} == $$;
    return;
}

1;
