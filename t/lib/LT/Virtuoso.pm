package LT::Virtuoso;

# A real Virtuoso on loopback: the one that the suite shares, or one of a test's own.
use v5.36;
use Carp qw(croak);
use LT::Util;

sub start ($class) {
    my $self = bless { dir => scratch('virtuoso'), sql => free_port(), http => free_port(), owner => $$ }, $class;
    return $self->resume;
}

sub shared ($class) {
    my %self;
    @self{qw(sql http dir)} = split / /, $ENV{LT_VIRTUOSO}, 3;
    return bless \%self, $class;
}

sub address ($self) { return "@$self{qw(sql http dir)}" }
sub url     ($self) { return "http://127.0.0.1:$self->{http}/sparql" }
sub pid     ($self) { return $self->{pid} }

sub resume ($self) {
    $self->{pid} = spawn( {}, root('scripts/virtuoso'), 'run', @$self{qw(dir sql http)} );
    wait_until( sub { listening( $self->{http} ) && listening( $self->{sql} ) }, 120 )
      or croak 'Virtuoso did not start: ' . read_file("$self->{dir}/output.log");
    return $self;
}

sub load ( $self, $file, $graph ) {
    run_ok( root('scripts/virtuoso'), 'load', @$self{qw(dir sql)}, $file, $graph );
    return $self;
}

sub sql ( $self, $statement ) {
    return run_ok( root('scripts/virtuoso'), 'sql', $self->{sql}, $statement );
}

# Virtuoso reads its settings again only if their file has another size, or was written in another second.
sub limit_rows ( $self, $rows ) {
    $self->sql("cfg_write(virtuoso_ini_path(), 'SPARQL', 'ResultSetMaxRows', '$rows')");
    my $time = ++$self->{edits};
    utime $time, $time, "$self->{dir}/virtuoso.ini" or croak "$self->{dir}/virtuoso.ini: $!";
    return $self;
}

sub crash ($self) {
    reap( delete $self->{pid}, 'KILL' ) if $self->{pid};
    return $self;
}

sub DESTROY ($self) {
    $self->crash if ( $self->{owner} // 0 ) == $$;
    return;
}

1;
