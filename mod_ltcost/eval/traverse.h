/* Answers a query by link traversal: wholly, or not at all.
 *
 * The evaluator follows the plan a step at a time, each step on all the solutions so far, so joins
 * and filters prune before the next wave of look-ups. It is our own because it must stop at a
 * budget, keep to a pool, and decline wherever it cannot vouch for the endpoint's answer. */
#ifndef LT_EVAL_TRAVERSE_H
#define LT_EVAL_TRAVERSE_H

#include "documents/source.h"
#include "endpoint/habits.h"
#include "endpoint/profile.h"

typedef struct {
    lt_source *source;
    const lt_profile *profile; /* whose answer it gives */
    lt_habits habits;
    lt_budget budget;
    bool any_slice; /* LIMIT and OFFSET may cut through rows whose order is open */
} lt_traversal;

typedef struct {
    lt_reason reason;    /* LT_REASON_NONE, and only then is there a body */
    const lt_rule *rule; /* the profile's rule behind the reason, or NULL */
    lt_error error;      /* the particulars of any other reason */
    lt_str body;
    int lookups;
    int waves;
} lt_outcome;

/* Runs an answerable plan. The body is in `pool`; all else is freed before it returns. */
void lt_traverse(lt_outcome *outcome, apr_pool_t *pool, const lt_plan *plan,
                 const lt_format *format, const lt_traversal *traversal);

#endif
