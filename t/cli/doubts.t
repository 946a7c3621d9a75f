# What JSON-LD drops or changes is reported, and so are dumps that may share their blank nodes.
use v5.36;
use Test::More;
use LT::Util;

sub pack_of (@words) {
    my $pack = scratch('pack');
    return { %{ ltcost( 'pack', @words, '-o', $pack ) }, pack => $pack };
}

# The values of ?x, or "declined".
sub answer ( $packed, $pattern ) {
    my $result = ltcost( qw(traverse --format json --pack), $packed->{pack}, \"PREFIX : <x:> SELECT ?x { $pattern }" );
    return $result->{err} =~ /bad-document/ ? 'declined' : $result->{err} if $result->{status};
    return join ' ', sort map { $_->{x}{value} } @{ from_json( $result->{out} )->{results}{bindings} };
}

sub jsonld ($entries) { return scratch( 'd.jsonld', qq([{"\@id": "x:s", $entries}, {"\@id": "x:t", "x:p": "t"}]) ) }

for (
    [ '"x:p": {"@value": "Ulm", "@language": "de_DE"}', qr/no such language tag \(in \S+: de_DE\)/, '"Ulm"@de-de' ],
    [ '"x:p": {"@id": "x:a b"}',                        qr/no such IRI \(in \S+: x:a b\)/ ],
    [ '"x:a b": 7',                                     qr/no such IRI/, 7 ],
    [ '"x:p": 123456789012345678901',                   qr/is rounded/ ],
    [ '"x:p": 9007199254740993.0',                      qr/is rounded/ ],
    [ '"x:p": {"@type": "@json", "@value": [9007199254740993]}', qr/is rounded/ ],
    [ '"x:p": 1.5',                                     qr/another datatype/, 1.5 ],
  )
{
    my ( $entries, $note, $literal ) = @$_;
    my $packed = pack_of( jsonld($entries) );
    like $packed->{err}, $note, "a note on $entries";
    is answer( $packed, $_ ), 'declined', "... $_ is declined" for ':s ?p ?x', $literal ? "?x ?p $literal" : ();
    is answer( $packed, '?x :p "t"' ), 'x:t', '... and the rest is answered';
    like ltcost( qw(stats build), jsonld($entries), '-o', scratch('stats') )->{err}, $note, '... stats build tells it too';
}
my $packed = pack_of( jsonld('"x:p": 9007199254740993, "name": "Ulm"') );
is answer( $packed, ':s :p ?x' ), '9007199254740993', 'an integer of 64 bits is exact';
like $packed->{err}, qr/gives it no IRI \(in \S+: name\)\nltcost: wrote/, 'a key without a meaning is named';
like pack_of( jsonld('"x:p": 1, "x:p": 2') )->{err}, qr/a key twice.*line 1.*every query stays/s, 'so is a repeated key';

my $join = ':s :p [ :q ?x ]';

sub parts ($label) {
    return map { scratch( 'output.nq', "$_\t<x:g> .\n" ) } "<x:s>\t<x:p>\t_:$label", qq(_:$label\t<x:q>\t"far");
}
for my $label (qw(b10010 vb10003)) {
    my @parts = parts($label);
    $packed = pack_of(@parts);
    like $packed->{status} && $packed->{err}, qr/shares Virtuoso's blank node labels.*--blank-nodes shared/, "parts with _:$label";
    is answer( pack_of( @parts, qw(--blank-nodes shared) ),   $join ), 'far', '... are joined if the store wrote them';
    is answer( pack_of( @parts, qw(--blank-nodes separate) ), $join ), '',    '... and not if it loaded them';
    like ltcost( qw(stats build), @parts, '-o', scratch('stats') )->{err}, qr/kept separate.*wrote/s, '... statistics go on';
}
is answer( pack_of( parts('b7') ), $join ), '', 'other labels are separate';
is pack_of( map { scratch( 'd.nt', "_:b0 <x:p> _:b10000 .\n" ) } 1, 2 )->{status}, 0, '... also where they count up that far';

my @unlabelled = (
    scratch( 'a.ttl',    '<x:s> <x:p> [ <x:q> "a" ] .' ),
    scratch( 'b.ttl',    '<x:t> <x:p> [ <x:q> "b" ] .' ),
    scratch( 'c.jsonld', '{"x:q": "c"}' ),
    scratch( 'd.jsonld', '{"x:r": "d"}' )
);
$packed = pack_of( @unlabelled, qw(--blank-nodes shared) );
is answer( $packed, $join ) . answer( $packed, '[ :q "c" ; :r ?x ]' ), 'a', 'nodes without a label are never shared';
is pack_of( @unlabelled, qw(--blank-nodes yes) )->{status}, 2, 'the option has two values';

done_testing;
