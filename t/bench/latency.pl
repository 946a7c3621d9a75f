# Traversal with no cache: against the least time that its waves allow, and against Comunica.
use v5.36;
use List::Util qw(max);
use LT::Bench;
use LT::Httpd;
use LT::Util;

my $dump   = data_file('wikidata/codex-s.nt.gz') or say 'skipped: latency needs the public test data' and exit;
my $prefix = 'http://www.wikidata.org/entity/';
my ( $stats, $published, $port, $slow ) = ( scratch('site.stats'), scratch('published'), free_port(), free_port() );
ltcost_ok( qw(stats build), $dump, '-o', $stats );
ltcost_ok( 'publish', $dump, '--prefix', $prefix, '-o', $published );

my $documents = LT::Httpd->start( "Include $published/httpd.inc", port => $port, modules => [qw(rewrite headers)] );
my $delay     = spawn( {}, 'node', root('t/bench/delay.js'), $slow, $port, 20 );
wait_until( sub { listening($slow) } );
my $httpd = LT::Httpd->start( <<"CONF" );
LTCostCache None
<Location /near>
    SetHandler ltcost-traverse
    LTCostDereference $prefix http://127.0.0.1:$port/
</Location>
<Location /far>
    SetHandler ltcost-traverse
    LTCostDereference $prefix http://127.0.0.1:$slow/
</Location>
CONF

my @workload  = json_lines( read_file( data_file('wikidata/workload.jsonl') ) );
my @estimates = estimate_all( [ map { $_->{query} } @workload ], '--stats', $stats );
my @cheap     = map { $_->{query} } @workload[ grep { $estimates[$_]{cost} <= 50 && $workload[$_]{cost} <= 200 } 0 .. $#workload ];

# The longest chain of steps that are looked up.
sub depth_of ($query) {
    my %depths;
    for my $step ( @{ from_json( ltcost_ok( qw(estimate --json), \$query ) )->{steps} } ) {
        $depths{ $step->{id} } = max( 0, @depths{ @{ $step->{parents} } } ) + ( $step->{resolved} ? 1 : 0 );
    }
    return max values %depths;
}

my @sample = @cheap[ grep { $_ % 4 == 0 } 0 .. $#cheap ];
my @far    = ( fetch_each( $httpd->url('/far'), [ @sample, @sample ] ) )[ @sample .. 2 * @sample - 1 ];
my @ratios = sort { $a <=> $b } map { $far[$_]{seconds} / ( 0.020 * depth_of( $sample[$_] ) ) } 0 .. $#sample;
report 'cold latency / (depth x 20 ms)', median(@ratios), '<= 1.5', '90th percentile %.2f, %d queries', $ratios[ 0.9 * @ratios ], scalar @ratios;

# Comunica follows more links, so some queries reach the time limit; they count as taking that long.
my @few = @cheap[ grep { $_ % 40 == 0 } 0 .. $#cheap ];
my ( @ours, @theirs );
for my $query (@few) {
    push @ours, median( map { $_->{seconds} } fetch_each( $httpd->url('/near'), [ ($query) x 5 ] ) );
    my $warm_up = "SELECT * { <${prefix}Q179282> <urn:none> ?o }";
    push @theirs, ( json_lines( run_ok( 'node', root('t/bench/comunica.js'), $prefix, $documents->url('/'), 5, json_input( ($warm_up) x 3, $query ) ) ) )[-1];
}
die "Comunica found nothing, so it read no document\n" if !grep { $_->{rows} } @theirs;
report 'latency, Comunica / ours', median( map { $theirs[$_]{seconds} / $ours[$_] } 0 .. $#few ), '>= 50', '%.0f ms, %.1f ms; %d of %d cut off at 5 s',
  1000 * median( map { $_->{seconds} } @theirs ), 1000 * median(@ours), scalar( grep { !defined $_->{rows} } @theirs ), scalar @few;

$_->stop for $httpd, $documents;
reap($delay);
