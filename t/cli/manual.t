# The manual names what the product has, and links to what exists.
use v5.36;
use Test::More;
use LT::Httpd;
use LT::Util;

my %pages = map { m{([^/]+)\z} => read_file($_) } glob root('docs/*.md');

my $listing = run_ok( LT::Httpd->new('')->command, '-L' );
is_deeply [ $pages{'directives.md'} =~ /^## (\w+)$/mg ], [ sort $listing =~ /^(LTCost\w+) /mg ], 'each directive has its entry';

my @tokens = grep { $_ ne 'none' } read_file( root('reason.h') ) =~ /X\(\w+, "([\w-]+)"/g;
cmp_ok scalar @tokens, '>', 30, 'the reasons are found';
is_deeply [ grep { $pages{'headers.md'} !~ /^\|.*`$_`/m } @tokens ], [], '... and each is listed';

my @broken;
for my $link ( map { /\]\((?!http)([^)]+)\)/g } values %pages ) {
    my ( $page, $anchor ) = split /#/, $link;
    next if !$page || !$anchor && -e root("docs/$page");
    push @broken, $link if !grep { lc(s/[^\w -]//gr) =~ tr/ /-/r eq ( $anchor // '' ) } ( $pages{$page} // '' ) =~ /^#+ (.*)$/mg;
}
is_deeply \@broken, [], 'links between pages lead somewhere';

my $complete = 'source $1; PATH=$2:$PATH; shift 2; COMP_WORDS=(ltcost "$@") COMP_CWORD=$#; _ltcost; echo "${COMPREPLY[@]}"';
is_deeply [ map { run_ok( 'bash', '-c', $complete, 'bash', root('scripts/completion.bash'), root('build'), @$_ ) } ['re'], [qw(check --e)], [qw(stats b)], [qw(stats show --i)], [qw(estimate --method j)], [qw(traverse --pa)], [qw(rewrite --plan c)] ],
  [ "replay rewrite\n", "--endpoint\n", "build\n", "--iri\n", "joins\n", "--pack\n", "cheapest\n" ], 'bash completes commands, options and values';

done_testing;
