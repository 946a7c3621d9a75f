/* The regular ways in which an endpoint's functions and aggregates differ from the standard's, and
 * which the evaluator copies. A field left at zero means "as the standard has it". */
#ifndef LT_ENDPOINT_COMPUTING_H
#define LT_ENDPOINT_COMPUTING_H

#include "endpoint/value_rule.h"

typedef struct {
    bool truths_as_integers; /* a condition in BIND or a column gives 1 or 0 */
    bool divides_whole;      /* the quotient of two integers is cut to an integer */
    int quotient_places;     /* to which it rounds other quotients; 0 if that is not known */
    bool skips_unbound;      /* aggregates do, and SUM and AVG of no values are unbound */
    bool joins_any_text; /* GROUP_CONCAT takes the text of each term, and gives a simple literal */
    /* xsd:date(); xsd:dateTime() of a date; and xsd:int(), which gives an xsd:integer */
    bool has_more_casts;

    /* Whether a function takes its first argument for a simple literal with the same text. */
    bool (*takes_as_text)(const lt_expr *call, const lt_operand *first);
    /* Changes the language or the datatype of what a function gives; false if it leaves them. */
    bool (*retype)(const lt_expr *call, const lt_operand *first, lt_term *result);
} lt_computing;

#endif
