# What the command replaces keeps its place and its permissions.
use v5.36;
use Test::More;
use File::Basename qw(basename);
use LT::Util;

my $query = 'SELECT ?o { <http://e/s> <http://e/p> ?o }';
my $dump  = scratch( 'd.nt',       "<http://e/s> <http://e/p> <http://e/o> .\n" );
my $truth = scratch( 'truth.json', to_json( { query => $query, cost => 1 } ) . "\n" );
my $stats = scratch('d.stats');
ltcost_ok( qw(stats build), $dump, '-o', $stats );

sub mode_of ($path) { return sprintf '%o', ( stat $path )[2] & oct 7777 }

my %writers = (
    pack      => [ 'pack',                $dump,  '-o' ],
    stats     => [ qw(stats build),       $dump,  '-o' ],
    calibrate => [ qw(calibrate --stats), $stats, '--truth', $truth, '-o' ],
    evaluate  => [ qw(evaluate --stats),  $stats, '--truth', $truth, '--svg' ],
);
for my $name ( sort keys %writers ) {
    my @words = @{ $writers{$name} };
    my ( $file, $link, $loop ) = map { scratch($_) } qw(file link loop);
    symlink basename($file), $link;
    ltcost_ok( @words, $link );
    ok -l $link && -s $file, "$name writes where a link leads, though nothing is there";

    my $contents = read_file($file);
    write_file( $file, 'old' );
    chmod oct 640, $file;
    ltcost_ok( @words, $link );
    ok -l $link && read_file($file) eq $contents, '... or replaces what is there';
    is mode_of($file), 640, '... with the same mode';

    symlink $loop, $loop;
    like ltcost( @words, $loop )->{err}, qr/cannot write .*symbolic links/, '... and refuses a loop of links';
}
like ltcost( @{ $writers{evaluate} }, $_ )->{err}, qr/is an input/, 'a picture replaces no input' for $truth, $stats;

my ( $site, $elsewhere ) = map { scratch($_) } qw(site elsewhere);
my @publish = ( 'publish', $dump, qw(--namespace http://e/ -o), $site );
ltcost_ok(@publish);
rename "$site/documents", $elsewhere;
symlink $elsewhere, "$site/documents";
write_file( "$elsewhere/old", '' );
chmod oct 750, $elsewhere;
chmod oct 600, "$site/httpd.inc";
ltcost_ok(@publish);
ok -l "$site/documents" && -e "$elsewhere/ltcost-layout" && !-e "$elsewhere/old", 'publish replaces a linked folder';
is_deeply [ map { mode_of($_) } $elsewhere, "$site/httpd.inc" ], [ 750, 600 ], '... and keeps the modes';

done_testing;
