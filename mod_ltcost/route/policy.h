/* The paper's decision tree, as far as the query's text decides it. The module adds what only the
 * request shows, such as credentials; the command uses it to predict routes. */
#ifndef LT_ROUTE_POLICY_H
#define LT_ROUTE_POLICY_H

#include "cost/assess.h"
#include "eval/support.h"
#include "documents/web.h"

typedef enum { LT_BUILTIN, LT_PROXY, LT_REDIRECT } lt_backend;

enum { LT_DEFAULT_THRESHOLD = 50 };

typedef struct {
    bool route;                /* else it only annotates */
    double threshold;          /* the highest cost that is cheap */
    lt_backend backend;        /* who traverses */
    const lt_profile *profile; /* of the endpoint */
    const char *default_graph; /* the one graph that a query may name, or NULL */
} lt_policy;

typedef struct {
    lt_obstacle why;  /* its reason is the route's; see lt_reason_traverses */
    lt_str rewritten; /* for an external backend, the query to send */
} lt_decision;

/* `blocker` is what the request adds to the query's own reasons to stay. */
lt_decision lt_policy_decide(const lt_policy *policy, const lt_assessment *assessment,
                             lt_reason blocker, bool endpoint_down, apr_pool_t *pool);

/* For a prediction: turns a decision for the built-in backend into `not-allowed` if the traversal
 * would start from an IRI that it may not fetch. A real request finds that out by trying. */
void lt_policy_foresee(lt_decision *decision, const lt_policy *policy, const lt_plan *plan,
                       const lt_web_options *web, apr_pool_t *pool);

static inline bool lt_reason_traverses(lt_reason reason)
{
    return reason == LT_REASON_CHEAP || reason == LT_REASON_ENDPOINT_DOWN;
}

#endif
