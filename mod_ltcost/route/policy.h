/* The paper's decision tree, as far as the query's text decides it. The module adds what only the
 * request shows, such as credentials; the command uses it to predict routes. */
#ifndef LT_ROUTE_POLICY_H
#define LT_ROUTE_POLICY_H

#include "cost/assess.h"
#include "eval/traverse.h"

typedef enum { LT_BUILTIN, LT_PROXY, LT_REDIRECT } lt_backend;

enum { LT_DEFAULT_THRESHOLD = 50 };

typedef struct {
    bool route; /* else it only annotates */
    double threshold;
    lt_backend backend;
    lt_dialect dialect;
    const char *default_graph;
} lt_policy;

/* LT_REASON_CHEAP or LT_REASON_ENDPOINT_DOWN to traverse; else why the query stays. `blocker` is
 * what the request adds. For an external backend, *rewritten is then the query to send. */
lt_reason lt_policy_decide(const lt_policy *policy, const lt_assessment *assessment,
                           lt_reason blocker, bool endpoint_down, apr_pool_t *pool,
                           lt_str *rewritten);

static inline lt_stand_in lt_stand_in_for(lt_dialect dialect)
{
    return dialect == LT_VIRTUOSO ? LT_VIRTUOSO_ANSWER : LT_STRICT_ANSWER;
}

static inline bool lt_reason_traverses(lt_reason reason)
{
    return reason == LT_REASON_CHEAP || reason == LT_REASON_ENDPOINT_DOWN;
}

#endif
