package LT::Judge;

# Oxigraph, as the judge of a query to which traversal and Virtuoso give different answers.
#
# Traversal copies Virtuoso's spelling and its repeats from paths, so Oxigraph cannot be expected to
# share those. But what is disregarded must excuse nothing: Virtuoso is found wrong only if, seen in
# one and the same way, Oxigraph's answer is traversal's and its own is not.
use v5.36;
use List::Util qw(any pairs uniq);
use LT::Client;
use LT::Oxigraph;
use LT::Random qw(@GRAPHS);
use LT::Results;

my $XSD     = qr{http://www\.w3\.org/2001/XMLSchema\#};
my $NUMBER  = qr/\A[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?\z/i;
my %TRUTHS  = ( true => 1, false => 0 );
my $TRIPLES = 'application/n-triples';

sub start ( $class, $turtle_file ) {
    return bless { oxigraph => LT::Oxigraph->start($turtle_file) }, $class;
}

sub _literal ( $text, $tag ) {
    return lc($tag) . "|$text" if $tag !~ /\A$XSD/;
    return "|$text" if $tag =~ /\#string\z/;
    $text = $TRUTHS{$text} // $text;
    return $text =~ $NUMBER ? sprintf( 'number|%.6g', $text ) : "$tag|$text";
}

sub _cell ($cell) {
    my ( $kind, $tag, $text ) = split /\|/, $cell, 3;
    return $kind eq 'bnode' ? '_:' : $kind eq 'uri' ? "<$text>" : _literal( $text, $tag );
}

sub _triple ($line) {
    return $line =~ s/(?:\A| \K)_:\w+/_:/gr =~ s/"(.*)"(?:\^\^<(.*)>|@(\S+))? \.\z/_literal( $1, $2 \/\/ $3 \/\/ '' )/er;
}

sub _solution ( $names, $row ) {
    return join ' ', sort map { "$names->[$_]=" . _cell( $row->[$_] ) } grep { $row->[$_] } 0 .. $#$names;
}

# The rows of a response without their spelling, or nothing if it is no answer.
sub _rows ($response) {
    return if $response->code != 200;
    my $results = read_results( $response->header('Content-Type'), $response->content );
    return [ $results->{boolean} ] if $results->{boolean};
    my ( $names, $rows ) = @$results{qw(names rows)};
    return [ ( any { $_->[0] =~ /\|1\z/ } @$rows ) ? 'true' : 'false' ] if "@$names" eq '__ASK_RETVAL';
    return [ sort map { _triple( $_->[0] ) } @$rows ] if $response->content_type !~ /json/;
    return [ map { _solution( $names, $_ ) } @$rows ];
}

sub _views ( $query, $ordered ) {
    my $has_routes = $query =~ /[\w)][*+?][\s\/]|!\(?\^?:|\w\|\^?:/;
    return ( sub (@rows) { sort @rows }, $ordered ? sub (@rows) { @rows } : (), $has_routes ? sub (@rows) { uniq sort @rows } : () );
}

# Oxigraph gives each end of a negated set once, where Virtuoso and traversal give it once for each link.
# As patterns with a variable predicate it counts the links too, and so can judge a number of repeats.
sub _with_links ($query) {
    my $count    = 0;
    my $patterns = sub ( $subject, $set, $object ) {
        my @branches;
        for my $inverse ( 0, 1 ) {
            my @links = map { s/\A\^//r } grep { $inverse == /\A\^/ } split /\|/, $set or next;
            my ( $from, $to ) = $inverse ? ( $object, $subject ) : ( $subject, $object );
            my $link = '?link' . $count++;
            push @branches, "{ $from $link $to FILTER($link NOT IN (" . join( ', ', @links ) . ')) }';
        }
        return '{ ' . join( ' UNION ', @branches ) . ' }';
    };
    return $query =~ s/([?:]\w+) !\(?(\^?:\w+(?:\|\^?:\w+)*)\)? ([?:]\w+) \./$patterns->( "$1", "$2", "$3" )/ger;
}

# The query with a dataset that means to the standard what its own means to Virtuoso: the parameters add to the
# clauses, and GRAPH sees all graphs unless some are named.
sub with_dataset ( $self, $query, @parameters ) {
    my @clauses = map { ( $_->[0] =~ /named/ ? 'FROM NAMED' : 'FROM' ) . " <$_->[1]> " } pairs @parameters;
    my ($prefix) = $query =~ /PREFIX : <(.*?)>/;
    push @clauses, "$1 <$prefix$2> " while $query =~ s/(FROM(?: NAMED)?) :(\w+) //;
    return $query if !@clauses;
    push @clauses, map { 'FROM NAMED <' . s/:/$prefix/r . '> ' } @GRAPHS if !any { /NAMED/ } @clauses;
    my $dataset = join '', uniq @clauses;
    return $query =~ s/\n(?:CONSTRUCT \{.*?\} |[^{]*)\K/$dataset/r;
}

# The format in which the judge reads the answers to a query.
sub format_for ( $self, $query ) {
    return $query =~ /^(?:CONSTRUCT|DESCRIBE)\b/m ? $TRIPLES : $JSON;
}

# Whether Oxigraph sides with the first of two responses in that format, against the second.
sub sides_with_first ( $self, $query, $ordered, @responses ) {
    my ( $first, $second ) = map { scalar _rows($_) } @responses;
    return 0 if !$first || !$second;
    my @headers = ( headers => { Accept => $self->format_for($query) } );
    my @wordings = uniq $query, with_unions($query), _with_links( with_unions($query) );
    my @opinions = map { _rows( post_query( $self->{oxigraph}->url, $_, @headers ) ) } @wordings;
    for my $view ( _views( $query, $ordered ) ) {
        my ( $favoured, $other, @judged ) = map { join '', map { "$_\n" } $view->(@$_) } $first, $second, @opinions;
        return 1 if $favoured ne $other && any { $_ eq $favoured } @judged;
    }
    return 0;
}

1;
