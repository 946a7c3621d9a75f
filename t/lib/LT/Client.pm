package LT::Client;

# SPARQL Protocol requests. Options: params (a list of pairs) and headers (a hash).
use v5.36;
use Exporter qw(import);
use HTTP::Request;
use LWP::UserAgent;
use URI::Escape qw(uri_escape uri_unescape);
use LT::Util;

our @EXPORT = qw(http get_query post_query form fields_of route_of $JSON);
our $TIMEOUT = 90;
our $JSON   = 'application/sparql-results+json';

sub http ( $method, $url, $headers = {}, $body = undef ) {
    state %agents;
    my $agent = $agents{$$} //= LWP::UserAgent->new( keep_alive => 8, max_redirect => 0, parse_head => 0 );
    $agent->timeout($TIMEOUT);
    return $agent->simple_request( HTTP::Request->new( $method, $url, [ map { defined $headers->{$_} ? ( $_, $headers->{$_} ) : () } keys %$headers ], $body ) );
}

sub form (@pairs) {
    return join '&', map { $pairs[ 2 * $_ ] . '=' . uri_escape( $pairs[ 2 * $_ + 1 ] ) } 0 .. @pairs / 2 - 1;
}

sub fields_of ($form) {
    return { map { uri_unescape(tr/+/ /r) } map { ( split( /=/, $_, 2 ), '' )[ 0, 1 ] } split /&/, $form =~ s/\A[^?=]*\?//r };
}

sub get_query ( $url, $query, %options ) {
    return http( GET => "$url?" . form( query => $query, @{ $options{params} // [] } ), { Accept => $JSON, %{ $options{headers} // {} } } );
}

sub post_query ( $url, $query, %options ) {
    my %headers = ( Accept => $JSON, 'Content-Type' => 'application/x-www-form-urlencoded', %{ $options{headers} // {} } );
    return http( POST => $url, \%headers, form( query => $query, @{ $options{params} // [] } ) );
}

# "200 traversal cheap"
sub route_of ($response) {
    return 'no response: ' . $response->message if ( $response->header('Client-Warning') // '' ) eq 'Internal response';
    return join ' ', $response->code, map { $response->header("X-LT-Cost-$_") // '-' } qw(Route Reason);
}

1;
