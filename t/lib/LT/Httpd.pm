package LT::Httpd;

# An httpd of a test's own, on loopback, with mod_ltcost and the modules that design needs.
use v5.36;
use Carp qw(croak);
use LT::Client;
use LT::Util;

my $STATUS = '/status-for-start';

sub _apxs ($name) {
    state %values;
    return $values{$name} //= run_ok( $ENV{APXS} // 'apxs', '-q', $name ) =~ s/\s+\z//r;
}

sub program () { return _apxs('SBINDIR') . '/' . _apxs('PROGNAME') }

sub load_lines (@modules) {
    return map { "LoadModule ${_}_module " . _apxs('LIBEXECDIR') . "/mod_$_.so" } @modules;
}

# Options: mpm, modules (a list of further ones), port, build (another file of the module), and
# checked, with which `start` waits until each LTCostEndpointCheck has ended once.
sub new ( $class, $config, %options ) {
    my $self = bless { dir => scratch('httpd'), mpm => 'event', modules => [], owner => $$, %options }, $class;
    $self->{port} //= free_port();
    mkdir $self->{dir} or croak "$self->{dir}: $!";
    $self->{base} = run_ok( root('scripts/httpd-base'), $self->{dir}, $self->{mpm}, @{ $self->{modules} } );
    return $self->configure($config);
}

sub configure ( $self, $config ) {
    my $module = root( 'build/' . ( $self->{build} // 'mod_ltcost.so' ) );
    $config .= "\n<Location $STATUS>\nProxyPass !\nSetHandler ltcost-status\n</Location>" if $self->{checked};
    write_file( "$self->{dir}/httpd.conf", "$self->{base}Listen 127.0.0.1:$self->{port}\nLoadModule ltcost_module $module\n$config\n" );
    return $self;
}

sub command ($self) { return ( program(), '-f', "$self->{dir}/httpd.conf" ) }

# The result of httpd -t.
sub check ($self) { return run( $self->command, '-t' ) }

sub start ( $class, @arguments ) {
    my $self = ref $class ? $class : $class->new(@arguments);
    my $log  = "$self->{dir}/error.log";
    write_file( $log, '' );
    $self->{pid} = spawn( { out => $log, err => $log }, $self->command, '-DFOREGROUND' );
    $self->_wait_for_generation(1);
    $self->_wait_for_checks if $self->{checked};
    return $self;
}

# Until its first check, the module keeps at the endpoint whatever depends on a habit.
sub _wait_for_checks ($self) {
    my $all_known = sub {
        my $status = from_json( http( GET => $self->url("$STATUS?json"), { Connection => 'close' } )->content );
        return !grep { $_->{health} eq 'unknown' } @{ $status->{endpoints} };
    };
    wait_until($all_known) or croak 'an endpoint was never checked: ' . $self->error_log;
    return;
}

sub _generations ($self) { return scalar( () = $self->error_log =~ /resuming normal operations/g ) }

sub _wait_for_generation ( $self, $count ) {
    wait_until( sub { $self->_generations >= $count } ) or croak 'httpd did not start: ' . $self->error_log;
    return;
}

sub graceful ($self) {
    my $before = $self->_generations;
    kill 'USR1', $self->{pid};
    return $self->_wait_for_generation( $before + 1 );
}

sub port      ($self)               { return $self->{port} }
sub pid       ($self)               { return $self->{pid} }
sub dir       ($self)               { return $self->{dir} }
sub url       ( $self, $path = '' ) { return "http://127.0.0.1:$self->{port}$path" }
sub error_log ($self)               { return read_file("$self->{dir}/error.log") }
sub children  ($self)               { return split ' ', run( 'pgrep', '-P', $self->{pid} )->{out} }

# Stops it. A crash or a sanitizer's report in the log fails the test, whatever else passed.
sub stop ($self) {
    reap( delete $self->{pid} // return );
    my $log = -e "$self->{dir}/error.log" ? $self->error_log : '';
    if ( $log =~ /exit signal (?!Killed)|Sanitizer|runtime error/ ) {
        print STDERR $log;
        Test::More::fail('httpd ran without a crash') if $INC{'Test/More.pm'};
    }
    return;
}

sub DESTROY ($self) {
    $self->stop if $self->{owner} == $$;
    return;
}

1;
