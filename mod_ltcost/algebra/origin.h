/* Where a variable gets its value, if the query is read from top to bottom. A plan may well bind it
 * elsewhere. Each call takes time in proportion to the size of the query. */
#ifndef LT_ALGEBRA_ORIGIN_H
#define LT_ALGEBRA_ORIGIN_H

#include "algebra/algebra.h"

typedef enum {
    LT_NEVER_BOUND,
    LT_PARTLY_BOUND,     /* by only some branches of a union, or some rows of VALUES */
    LT_OPTIONALLY_BOUND, /* by an OPTIONAL, or by an expression, which may fail */
    LT_ALWAYS_BOUND,
} lt_certainty;

typedef struct {
    lt_certainty certainty;
    /* The first match, union, VALUES, BIND or subquery that binds it more than partly, or NULL. */
    const lt_operation *by;
    const lt_expr *value;    /* if that computes it */
    const lt_term *variable; /* as it is there: a subquery has its own */
} lt_origin;

/* Its origin among those members of a group whose ids are below `end`. */
lt_origin lt_origin_in(const lt_operation *group, int end, int variable);

/* Its origin in what precedes an operation, in its group and in those around it. All of its group
 * precedes a FILTER. */
lt_origin lt_origin_before(const lt_operation *op, int variable);

/* The end of a match that is known by then: an IRI, or else a variable with an origin, or else a
 * literal. The subject wins a tie. NULL if both ends are new variables. */
const lt_term *lt_known_end(const lt_operation *match);

/* Whether it is or holds a match with no known end, which only later patterns can lead to. */
bool lt_operation_has_gap(const lt_operation *op);

/* The one pattern of an OPTIONAL that has at most FILTERs besides, if its predicate is an IRI and
 * its object a variable. Otherwise NULL. */
const lt_operation *lt_lone_match(const lt_operation *op);

/* A fallback is such an OPTIONAL that tries again for a variable
 * which only others like it, with the same subject, have tried for: a label in another language,
 * say. Gives the number of those earlier tries, which is 0 for any other operation. */
int lt_earlier_tries(const lt_operation *op);

#endif
