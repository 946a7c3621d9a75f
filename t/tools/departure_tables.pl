# Rewrites the tables of rules in the manual. `make departures` runs it.
#
#   departure_tables.pl PROGRAM MANUAL    the program is the one built from departures.c
use v5.36;
use LT::Departures;
use LT::Util;

my ( $program, $manual ) = @ARGV;
write_file( $manual, with_tables( read_file($manual), rules($program) ) );
