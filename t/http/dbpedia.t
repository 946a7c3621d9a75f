# The paper's ground truth through httpd: each query gets a cost, and Virtuoso's own response.
use v5.36;
use Test::More;
use Apache::TestRequest ();
use LT::Client;
use LT::Util;

my $train = data_file('dbpedia/train.tsv') or plan skip_all => 'the public test data is absent';
my @rows  = read_tsv($train);
my $url   = Apache::TestRequest::resolve_url('/dbpedia');
is scalar @rows, 1212, 'the ground truth is whole';

my ( @costless, @different );
for my $row (@rows) {
    my $direct = get_query( $ENV{LT_ENDPOINT}, $row->{Query} );
    for my $response ( get_query( $url, $row->{Query} ), post_query( $url, $row->{Query} ) ) {
        push @costless,  $row->{ID} if ( $response->header('X-LT-Cost') // '' ) !~ /\A\d+(\.\d\d?)?\z/;
        push @different, $row->{ID} if $response->code != $direct->code || $response->content ne $direct->content;
    }
}
is "@costless",  '', 'each has an X-LT-Cost, by GET and by POST';
is "@different", '', "each has Virtuoso's status and body";

done_testing;
