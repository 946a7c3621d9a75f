/* Which queries the evaluator takes on, whatever the data. */
#ifndef LT_EVAL_SUPPORT_H
#define LT_EVAL_SUPPORT_H

#include "endpoint/dialect.h"
#include "plan/plan.h"

typedef struct {
    lt_reason reason;
    const lt_rule *rule;       /* for LT_REASON_DIALECT */
    const char *operator_name; /* for LT_REASON_OPERATOR */
} lt_obstacle;

/* Why no data could make the evaluator answer this plan; LT_REASON_NONE if nothing stops it. */
lt_obstacle lt_obstacle_of(const lt_plan *plan, const lt_dialect *dialect);

/* The reason's meaning, with the rule or the operator if there is one. */
const char *lt_obstacle_explain(const lt_obstacle *obstacle, apr_pool_t *pool);

/* What keeps a plan with a rewrite_obstacle from an external backend. */
lt_obstacle lt_obstacle_to_rewriting(const lt_plan *plan);

#endif
