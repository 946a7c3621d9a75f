package LT::SiteReplay;

# A replay of a real site: a folder of dumps as its operators load it, each file in its own graph
# and with no default graph, and the requests of its clients.
use v5.36;
use parent 'LT::Replay';
use Carp           qw(croak);
use File::Basename qw(basename);
use LT::Util;
use LT::Virtuoso;

our @SITES = qw(dogfood skosmos);

# The requests, numbered by line and each with its `client`; or nothing where the public test data is absent.
sub of_site ( $class, $name ) {
    my $log      = data_file("sites/$name.jsonl") or return;
    my @all      = json_lines( read_file($log) );
    my @requests =
      map { +{ number => $_ + 1, form => $all[$_]{args}, $all[$_]->%{qw(client method accept)} } } keys @all;
    return $class->new( dump => data_file("sites/$name"), requests => \@requests );
}

# Replays the site in front of a Virtuoso of its own. Gives { name, sent, responses } for each client.
# The responses are those to the requests that Virtuoso answers.
sub by_client ( $self, %options ) {
    my %clients;
    $clients{ $_->{client} }{sent}++ for $self->requests;
    my $virtuoso = LT::Virtuoso->start;
    my $httpd    = $self->load($virtuoso)->ask($virtuoso)->serve( $virtuoso, %options );
    push @{ $clients{ $_->{request}{client} }{responses} }, $_ for $self->pass( $httpd->url('/sparql') );
    $httpd->stop;
    return map { +{ name => $_, responses => [], %{ $clients{$_} } } } sort keys %clients;
}

# Runs the bulk loader on the folder. The Virtuoso must not be the shared one.
sub load ( $self, $virtuoso ) {
    my $store  = ( split / /, $virtuoso->address, 3 )[2];
    my $folder = basename( $self->{dump} );
    run_ok( qw(cp -r --no-preserve=mode), $self->{dump}, $store );
    $virtuoso->sql("ld_dir('./$folder', '*.gz', 'urn:unnamed'); rdf_loader_run();");

    # The loader itself reports no failure.
    my $failed =
      $virtuoso->sql('select ll_file, ll_error from DB.DBA.LOAD_LIST where ll_state <> 2 or ll_error is not null');
    croak "Virtuoso did not load $folder: $failed" if $failed !~ /^0 Rows/m;
    return $self;
}

1;
