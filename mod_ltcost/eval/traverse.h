/* Answers a query by link traversal: wholly, or not at all.
 *
 * The evaluator hands rows of the store's ids from step to step of the plan, so joins and filters
 * prune before the next look-ups. It is our own because it must stop at a
 * budget, keep to a pool, and decline wherever it cannot vouch for the endpoint's answer. */
#ifndef LT_EVAL_TRAVERSE_H
#define LT_EVAL_TRAVERSE_H

#include "store/store.h"
#include "endpoint/habits.h"
#include "endpoint/dialect.h"
#include "plan/plan.h"

typedef struct {
    const lt_store *store;
    const lt_dialect *dialect; /* whose answer it gives */
    lt_habits habits;
    lt_budget budget;
    bool any_slice; /* LIMIT and OFFSET may cut through rows whose order is open */
    /* If set, it hears of each IRI and literal that is looked up. */
    void (*on_look_up)(void *context, const lt_term *term);
    void *context;
} lt_traversal;

/* What `any_slice` has let through, of which another engine may give another right answer. */
typedef enum {
    LT_SETTLED,
    LT_OPEN_SLICE,  /* the query's own LIMIT or OFFSET cuts through tied rows */
    LT_OPEN_VALUES, /* a subquery's does, or an aggregate depends on the order of its values */
} lt_openness;

typedef struct {
    lt_reason reason;    /* LT_REASON_NONE, and only then is there a body */
    const lt_rule *rule; /* the dialect's rule behind the reason, or NULL */
    lt_error error;      /* the particulars of any other reason */
    lt_str body;
    const lt_dialect *dialect; /* in whose style the body is */
    size_t rows;               /* or triples; for ASK, 1 if it holds */
    const uint32_t *ranks; /* for each row of an ordered SELECT, equal where rows tie; or NULL */
    lt_openness openness;
    bool matched; /* a triple of the data fitted a pattern or a step of a path */
    int lookups;
    int waves;
} lt_outcome;

/* Runs an answerable plan. The body is in `pool`; all else is freed before it returns. */
void lt_traverse(lt_outcome *outcome, apr_pool_t *pool, const lt_plan *plan,
                 const lt_format *format, const lt_traversal *traversal);

#endif
