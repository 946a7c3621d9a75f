# What a reader drops or changes is reported, and so are dumps that may share their blank nodes.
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

my $rdf = '<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:x="x:" %s><x:C rdf:about="x:s" x:p="%s"/></rdf:RDF>';
for (
    [ jsonld('"x:p": {"@value": "v", "@direction": "rtl"}'),       qr/\@direction is left out.*: rtl/ ],
    [ jsonld('"x:p": "v", "@Type": "x:C"'),                        qr/gives it no IRI.*: \@Type/ ],
    [ jsonld('"x:p": "v", "@graph": ["loose", {"@list": [1]}]'),   qr/no property \(2 times.*: loose/ ],
    [ scratch( 'd.rdf', sprintf $rdf, 'x:title="lost"', 'v' ),     qr/attribute of rdf:RDF.*: title/ ],
  )
{
    $packed = pack_of( $_->[0] );
    like $packed->{err}, $_->[1], 'what the standard leaves out is named';
    is answer( $packed, ':s :p ?x' ), 'v', '... and keeps no query back';
}
like pack_of( jsonld('"@context": {"note": null}, "note": "n", "x:p": "v"') )->{err}, qr/\Altcost: wrote/, 'a key that is mapped to null is not';

my $windows = sprintf $rdf, '', "5 \x80";
like pack_of( scratch( 'd.rdf', $windows ) )->{err}, qr/line 1: the byte 0x80 does not fit the encoding/, 'an undeclared encoding is named';
is answer( pack_of( scratch( 'd.rdf', qq(<?xml version="1.0" encoding="cp1252"?>$windows) ) ), ':s :p ?x' ), "5 \xe2\x82\xac",
  '... and a declared one is read';

like ltcost( qw(evaluate --stats), scratch( 's.csv', "Predicate,avgObjBind,avgSubjBind\n<x:p>,1,1\n" ),
    '--truth', scratch( 't.json', qq([\n {"query": "ASK {}", "cost": 0}]) ) )->{err}, qr/is a JSON array/, 'real costs in an array are refused as that';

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
