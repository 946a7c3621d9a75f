# Real sites, packed from the folders that their stores load. The requests of their clients go through httpd.
use v5.36;
use File::Basename qw(basename);
use Test::More;
use LT::Replay;
use LT::SiteReplay;
use LT::Util;

data_file('sites') or plan skip_all => 'the public test data is absent';

# The least share that is rerouted. The targets, which are higher, are in t/bench/sites.pl.
my %FLOORS = ( skosmos => 0.5, sparqles => 0.6, snorql => 0.8 );
my $FLOOR  = 0.9;

for my $site (@LT::SiteReplay::SITES) {
    my $folder = data_file("sites/$site");
    my $result = ltcost( 'pack', $folder, '-o', scratch('pack') );
    is $result->{status}, 0, "$site is packed" or diag $result->{err};
    is_deeply [ $result->{err} =~ m{ read \Q$folder\E/(\S+): \d+ triples}g ],
      [ sort map { basename($_) } glob "$folder/*.gz" ], '... from each of its dumps';

    for my $client ( LT::SiteReplay->of_site($site)->by_client ) {
        my ( $name, @responses ) = ( $client->{name}, @{ $client->{responses} } );
        diag sprintf '%s: Virtuoso answers %d of %d requests, and %d are rerouted; stays: %s', $name,
          scalar @responses, $client->{sent}, scalar rerouted(@responses), by_reason(@responses);
        cmp_ok @responses / $client->{sent},      '>=', 0.6, "Virtuoso answers most of the requests of $name";
        cmp_ok rerouted(@responses) / @responses, '>=', $FLOORS{$name} // $FLOOR, '... most of those are rerouted';
        is join( "\n", values %{ differences(@responses) } ), '', '... and none has another answer';
    }
}

done_testing;
