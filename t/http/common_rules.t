# The examples of the rules that are not Virtuoso's own: those of every dialect, and those of strict.
use v5.36;
use HTTP::Response;
use Test::More;
use LT::Client;
use LT::Departures;
use LT::Oxigraph;
use LT::Results;
use LT::Util;
use LT::Virtuoso;

my @examples = examples(qw(doubt strict));
my $data     = scratch( 'examples.ttl', join '', map { $_->{data} } @examples );
my $virtuoso = LT::Virtuoso->start->load( $data, $EXAMPLES );
my $server   = get_query( $virtuoso->url, 'ASK {}' )->header('Server');
my $oxigraph = LT::Oxigraph->start($data);

# What traversal makes of an example under each dialect, and for a service of our own.
sub verdicts ($example) {
    my @dialects = qw(virtuoso strict own);
    my $cases    = join '', map { to_json( { %$example, dialect => $_, server => $server } ) . "\n" } @dialects;
    my @verdicts = json_lines( run_ok( root('build/departures'), '-', \$cases ) );
    return map { $_ => shift @verdicts } @dialects;
}

# Neither the media type's parameters nor Virtuoso's name for a typed literal make another answer.
sub meaning ( $response, $query ) {
    return answer_of( $response, scalar $query =~ /ORDER BY/ ) =~ s/\A.*\n//r =~ s/typed-literal/literal/gr;
}

for my $example (@examples) {
    my ( $name, $query ) = @$example{qw(name query)};
    my %verdict = verdicts($example);
    my %holds   = map { $_ => ( $verdict{$_}{rule} // '' ) eq $name } keys %verdict;
    ok $holds{strict} || $holds{virtuoso}, "$name holds its example back";
    is $verdict{own}{reason}, 'none', '... which a service of our own answers' or next;

    # Oxigraph is no ground for keeping a query at Virtuoso.
    my @witnesses = ( $virtuoso->url, $holds{virtuoso} ? () : $oxigraph->url );
    my @theirs    = map { post_query( $_, $query, headers => { Accept => $example->{format} } ) } @witnesses;
    my $ours      = HTTP::Response->new( 200, 'OK', [ 'Content-Type' => $verdict{own}{type} ], $verdict{own}{body} );
    ok scalar( grep { $_->code == 200 && meaning( $_, $query ) ne meaning( $ours, $query ) } @theirs ),
      "... and another engine answers that of $name otherwise";
}

for my $example ( examples('gap') ) {
    my %verdict = verdicts($example);
    is $verdict{own}{rule}, $example->{name}, "$example->{name} holds its example back, even from a service of our own";
}

done_testing;
