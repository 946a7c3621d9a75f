package LT::Oxigraph;

# Oxigraph on loopback, with one Turtle file: an endpoint that keeps to the standard.
use v5.36;
use Carp     qw(croak);
use Exporter qw(import);
use LT::Util;

our @EXPORT = qw(with_unions);

sub start ( $class, $turtle_file ) {
    -d root('node_modules/oxigraph') or croak 'Oxigraph is missing: run make node_modules';
    my ( $port, $log ) = ( free_port(), scratch( 'oxigraph.log', '' ) );
    my $pid = spawn( { err => $log }, 'node', root('t/tools/oxigraph.js'), $port, $turtle_file );
    wait_until( sub { listening($port) } ) or croak 'Oxigraph did not start: ' . read_file($log);
    return bless { port => $port, pid => $pid, owner => $$ }, $class;
}

sub url ( $self, $path = '/sparql' ) { return "http://127.0.0.1:$self->{port}$path" }

sub DESTROY ($self) {
    reap( $self->{pid} ) if $self->{owner} == $$;
    return;
}

# Oxigraph drops the repeats of a path a|b. The standard defines it as this union (SPARQL 1.1, section 18.4).
sub with_unions ($query) {
    my ( $link, $object ) = ( qr/\^?:\w+/, qr/(?:"(?:[^"\\]|\\.)*")?\S*/ );
    return $query =~ s{(\S+) \(?($link)\|($link)(?:\)(/$link))? ($object) \.}{
        my $rest = ( $4 // '' ) . " $5";
        "{ { $1 $2$rest } UNION { $1 $3$rest } }"
    }ger;
}

1;
