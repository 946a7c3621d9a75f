package LT::Site;

# A dump in Virtuoso and as published documents, behind an httpd that routes between them.
use v5.36;
use LT::Httpd;
use LT::Util;
use LT::Virtuoso;

# Options: dump, prefix; and optionally virtuoso, config (more for the server), mpm, modules and
# life (of a document, in seconds).
# /sparql routes, /plain only proxies, and `documents` is the URL that the prefix maps to.
sub start ( $class, %options ) {
    my $self = bless { config => '', mpm => 'event', modules => [], life => 300, %options }, $class;
    $self->{virtuoso} //= LT::Virtuoso->shared;
    my ( $dump, $prefix, $endpoint ) = ( @$self{qw(dump prefix)}, $self->{virtuoso}->url );
    my ( $stats, $published, $port ) = ( scratch('site.stats'), scratch('published'), free_port() );
    $self->{virtuoso}->load( $dump, $prefix );
    ltcost_ok( qw(stats build), $dump, '-o', $stats );
    ltcost_ok( 'publish', $dump, '--prefix', $prefix, '--max-age', $self->{life}, '-o', $published );
    @$self{qw(stats documents)} = ( $stats, "http://127.0.0.1:$port/" );
    $self->{httpd} = LT::Httpd->start( <<"CONF", mpm => $self->{mpm}, modules => [ qw(rewrite headers), @{ $self->{modules} } ] );
Listen 127.0.0.1:$port
<VirtualHost *:$port>
    Include $published/httpd.inc
</VirtualHost>
LTCostStats $stats
LTCostDereference $prefix $self->{documents}
LTCostDefaultGraph $prefix
<Location /plain>
    ProxyPass $endpoint
</Location>
<Location /sparql>
    ProxyPass $endpoint
    LTCostEngine On
    LTCostPolicy route
    LTCostEndpointCheck $endpoint 1
</Location>
$self->{config}
CONF
    return $self;
}

sub url       ( $self, $path = '/sparql' ) { return $self->{httpd}->url($path) }
sub httpd     ($self)                      { return $self->{httpd} }
sub virtuoso  ($self)                      { return $self->{virtuoso} }
sub documents ($self)                      { return $self->{documents} }
sub stats     ($self)                      { return $self->{stats} }

1;
