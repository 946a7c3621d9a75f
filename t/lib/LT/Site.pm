package LT::Site;

# A dump in Virtuoso and as documents, behind an httpd that routes between them.
use v5.36;
use LT::Httpd;
use LT::Util;
use LT::Virtuoso;

# Each makes the documents, and returns the lines that name them.
sub _publish ($self) {
    my ( $stats, $published, $port ) = ( scratch('site.stats'), scratch('published'), free_port() );
    ltcost_ok( qw(stats build), $self->{dump}, '-o', $stats );
    ltcost_ok( 'publish', $self->{dump}, '--prefix', $self->{prefix}, '--max-age', $self->{life}, '-o', $published );
    @$self{qw(stats documents)} = ( $stats, "http://127.0.0.1:$port/" );
    return <<"CONF";
Listen 127.0.0.1:$port
<VirtualHost *:$port>
    Include $published/httpd.inc
</VirtualHost>
LTCostStats $stats
LTCostDereference $self->{prefix} $self->{documents}
CONF
}

sub _pack ($self) {
    $self->{pack_file} = scratch('site.pack');
    ltcost_ok( 'pack', $self->{dump}, '-o', $self->{pack_file} );
    return "LTCostPack $self->{pack_file}\n";
}

# Options: dump, prefix; and optionally virtuoso, config (more for the server), mpm, modules,
# life (of a document, in seconds) and pack (true for a pack in place of published documents).
# /sparql routes and /plain only proxies. A site has either `pack_file`, or `stats` and `documents`,
# the URL that the prefix maps to.
sub start ( $class, %options ) {
    my $self = bless { config => '', mpm => 'event', modules => [], life => 300, %options }, $class;
    $self->{virtuoso} //= LT::Virtuoso->shared;
    my ( $prefix, $endpoint ) = ( $self->{prefix}, $self->{virtuoso}->url );
    $self->{virtuoso}->load( $self->{dump}, $prefix );
    my $documents = $self->{pack} ? $self->_pack : $self->_publish;
    my @modules   = ( qw(rewrite headers), @{ $self->{modules} } );
    $self->{httpd} = LT::Httpd->start( <<"CONF", mpm => $self->{mpm}, modules => \@modules, checked => 1 );
$documents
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
sub pack_file ($self)                      { return $self->{pack_file} }

1;
