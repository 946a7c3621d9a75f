package LT::Util;

# Files, commands and waiting, for all the tests.
use v5.36;
use Carp     qw(croak);
use Exporter qw(import);
use File::Temp qw(tempdir);
use IO::Socket::INET;
use JSON::XS ();
use POSIX    ();
use Time::HiRes qw(sleep time);

our @EXPORT = qw(root data_file scratch read_file write_file run run_ok ltcost ltcost_ok estimate_all
  to_json from_json json_lines read_tsv free_port listening wait_until spawn reap);

my $json  = JSON::XS->new->canonical->allow_nonref;
my $files = tempdir( CLEANUP => 1 );
my $count = 0;

sub root ($path) { return "$ENV{LT_ROOT}/$path" }

# A file of the public test data. Where that is absent it is undef, or under LT_DATA_REQUIRED an error.
sub data_file ($path) {
    my $file = "$ENV{LT_DATA}/$path";
    croak "$file is missing from the public test data" if $ENV{LT_DATA_REQUIRED} && !-e $file;
    return -e $file ? $file : undef;
}

# A new path that ends in the name; with contents, a file that holds them.
sub scratch ( $name, $contents = undef ) {
    my $path = "$files/" . $$ . '-' . $count++ . "-$name";
    write_file( $path, $contents ) if defined $contents;
    return $path;
}

# All text in the tests is bytes of UTF-8.
sub to_json ($value) { return $json->encode($value) }

sub from_json ($text) {
    my $value = $json->decode($text);
    return $text =~ /\\u(?!00[0-7])/ ? _bytes( JSON::XS->new->utf8->allow_nonref->decode($text) ) : $value;
}

sub _bytes ($value) {
    return [ map { _bytes($_) } @$value ]                      if ref $value eq 'ARRAY';
    return { map { $_ => _bytes( $value->{$_} ) } keys %$value } if ref $value eq 'HASH';
    utf8::encode($value) if defined $value && !ref $value && $value =~ /[^\x00-\x7f]/;
    return $value;
}

sub json_lines ($text) {
    return map { from_json($_) } split /\n/, $text;
}

sub read_file ($path) {
    open my $in, '<:raw', $path or croak "$path: $!";
    my $text = do { local $/ = undef; <$in> };
    close $in;
    return $text;
}

sub write_file ( $path, $text ) {
    open my $out, '>:raw', $path or croak "$path: $!";
    print {$out} $text;
    close $out or croak "$path: $!";
    return $path;
}

sub read_tsv ($path) {
    my ( $head, @rows ) = map { [ split /\t/ ] } split /\r?\n/, read_file($path);
    return map { _record( $head, $_ ) } @rows;
}

sub _record ( $names, $cells ) {
    return { map { $names->[$_] => $cells->[$_] } 0 .. $#$names };
}

# Starts a command in a process group of its own. Options: in, out and err, each a path.
sub spawn ( $options, @command ) {
    my $pid = fork // croak "fork: $!";
    return $pid if $pid;
    POSIX::setpgid( 0, 0 );
    open STDIN,  '<',  $options->{in}  // '/dev/null' or POSIX::_exit(126);
    open STDOUT, '>>', $options->{out} // '/dev/null' or POSIX::_exit(126);
    open STDERR, '>>', $options->{err} // '/dev/null' or POSIX::_exit(126);

    # It ends with the test, however that ends.
    exec( qw(setpriv --pdeathsig TERM), @command ) or POSIX::_exit(127);
}

# Ends a process that spawn started, and whatever is left of its group.
sub reap ( $pid, $signal = 'TERM' ) {
    local $? = 0;
    kill $signal, $pid;
    wait_until( sub { waitpid $pid, POSIX::WNOHANG }, 20 );
    kill 'KILL', -$pid;
    waitpid $pid, 0;
    return;
}

# Runs a command to its end. A reference to text among the words is its standard input.
sub run (@words) {
    my ($input) = grep { ref } @words;
    my %paths = ( in => scratch( 'in', $input ? $$input : '' ), out => scratch('out'), err => scratch('err') );
    waitpid spawn( \%paths, grep { !ref } @words ), 0;
    my $result = { status => $? & 127 ? 128 + ( $? & 127 ) : $? >> 8, map { $_ => read_file( $paths{$_} ) } qw(out err) };
    unlink values %paths;
    return $result;
}

sub run_ok (@words) {
    my $result = run(@words);
    croak "@words: status $result->{status}: $result->{err}" if $result->{status};
    return $result->{out};
}

sub ltcost    (@words) { return run( root('build/ltcost'), @words ) }
sub ltcost_ok (@words) { return run_ok( root('build/ltcost'), @words ) }

sub estimate_all ( $queries, @options ) {
    my $id    = 0;
    my $lines = join '', map { to_json( { id => $id++, query => $_ } ) . "\n" } @$queries;
    return json_lines( ltcost_ok( qw(estimate --batch), @options, \$lines ) );
}

# Below the range that the kernel hands out, so that no client takes the port meanwhile.
sub free_port ( $run = 1 ) {
    state $next = 10_000 + $$ * 37 % 20_000;
    $next++ while grep { !IO::Socket::INET->new( LocalAddr => "127.0.0.1:$_", Listen => 1 ) } $next .. $next + $run - 1;
    $next += $run;
    return $next - $run;
}

sub listening ($port) { return !!IO::Socket::INET->new("127.0.0.1:$port") }

# Polls until the condition is true, and returns its last value.
sub wait_until ( $condition, $seconds = 30 ) {
    my $deadline = time + $seconds;
    my $value;
    sleep 0.02 while !( $value = $condition->() ) && time < $deadline;
    return $value;
}

1;
