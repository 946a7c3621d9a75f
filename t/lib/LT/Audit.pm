package LT::Audit;

# Requests to an httpd that audits, and has ltcost-status at /status.
use v5.36;
use Carp     qw(croak);
use Exporter qw(import);
use LT::Client;
use LT::Util;

our @EXPORT = qw(status_of audited_query reasons_of);

sub status_of ( $httpd, $path ) {
    my $status = from_json( http( GET => $httpd->url('/status?json'), { Connection => 'close' } )->content );
    return ( grep { $_->{path} eq $path } @{ $status->{endpoints} } )[0];
}

# As get_query, but it waits for the request's audit to end, if it has one.
sub audited_query ( $httpd, $path, $query, %options ) {
    my $before   = status_of( $httpd, $path )->{audit}{audits};
    my $response = get_query( $httpd->url($path), $query, %options, headers => { Connection => 'close', %{ $options{headers} // {} } } );
    return $response if $response->header('X-LT-Cost-Reason') ne 'audit';
    wait_until( sub { status_of( $httpd, $path )->{audit}{audits} > $before } ) or croak "no audit of $query";
    return $response;
}

# "5 audit, 1 cheap"
sub reasons_of (@responses) {
    my @runs;
    for my $reason ( map { $_->header('X-LT-Cost-Reason') } @responses ) {
        push @runs, [ 0, $reason ] if !@runs || $runs[-1][1] ne $reason;
        $runs[-1][0]++;
    }
    return join ', ', map {"@$_"} @runs;
}

1;
