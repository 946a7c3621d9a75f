# Real sites, packed from the folders that their stores load. The logged requests of one go through httpd.
use v5.36;
use File::Basename qw(basename);
use Test::More;
use LT::Replay;
use LT::SiteReplay;
use LT::Util;
use LT::Virtuoso;

data_file('sites') or plan skip_all => 'the public test data is absent';

for my $name (qw(dogfood skosmos)) {
    my $folder = data_file("sites/$name");
    my $result = ltcost( 'pack', $folder, '-o', scratch('pack') );
    is $result->{status}, 0, "$name is packed" or diag $result->{err};
    is_deeply [ $result->{err} =~ m{ read \Q$folder\E/(\S+): \d+ triples}g ], [ sort map { basename($_) } glob "$folder/*.gz" ],
      '... from each of its dumps';
}

my $replay   = LT::SiteReplay->of_site( dogfood => 'log' );
my $logged   = $replay->requests;
my $virtuoso = LT::Virtuoso->start;
$replay->load($virtuoso)->ask($virtuoso);
my $httpd     = $replay->serve($virtuoso);
my @responses = $replay->pass( $httpd->url('/sparql') );
diag sprintf 'dogfood: Virtuoso answers %d of %d requests, and %d leave it; stays: %s', scalar @responses, $logged,
  scalar rerouted(@responses), by_reason(@responses);
cmp_ok @responses / $logged,              '>=', 0.9, 'Virtuoso answers most of the logged requests';
cmp_ok rerouted(@responses) / @responses, '>=', 0.9, '... nine in ten leave it';
is join( "\n", values %{ differences(@responses) } ), '', '... and none has another answer';
$httpd->stop;

done_testing;
