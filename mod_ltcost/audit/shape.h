/* A query's shape: what is left when its subjects, objects, literals and variable names are
 * abstracted. The audit trusts shapes, so all that may change an endpoint's behaviour stays: the
 * predicates, operators, modifiers and graphs, the datatype and language of each literal, the flags
 * of REGEX, which constants are equal, which constants and names are out of the ordinary, and how
 * the answer is to be written. */
#ifndef LT_AUDIT_SHAPE_H
#define LT_AUDIT_SHAPE_H

#include "endpoint/rule.h"
#include "results/formats.h"

/* What a request adds to the shape of its query. */
typedef struct {
    const lt_format *format; /* NULL for one that only the endpoint writes */
    bool wrapped;            /* the answer is passed to a JSONP callback */
    lt_str graphs;           /* those that its parameters name, as lt_protocol_graphs has them */
    const lt_rule *rule;     /* the `dialect` rule that holds the query back, or NULL */
    lt_str scope;            /* any bytes; shapes of different scopes have different keys */
    uint64_t secret;         /* whoever does not know it cannot make two keys collide */
} lt_shape_context;

enum { LT_NO_FILLING = 0 };

typedef struct {
    uint64_t key;   /* never 0 */
    lt_str text;    /* for people; the same for all queries of the shape */
    lt_str example; /* the query itself */
    /* A hash of the constants, which tells the shape's queries apart however they are spelt.
     * LT_NO_FILLING if there is none to vary, so that the shape has just one query. */
    uint32_t filling;
} lt_shape;

lt_shape lt_shape_of(apr_pool_t *pool, const lt_query *query, const lt_shape_context *context);

/* At most `limit` bytes of the start of a text, ending with a whole character. */
lt_str lt_shape_excerpt(lt_str text, size_t limit);

#endif
