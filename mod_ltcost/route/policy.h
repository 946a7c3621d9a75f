/* The paper's decision tree, as far as the query's text decides it. The module adds what only the
 * request shows, such as credentials; the command uses it to predict routes. */
#ifndef LT_ROUTE_POLICY_H
#define LT_ROUTE_POLICY_H

#include "cost/assess.h"
#include "eval/support.h"
#include "documents/web.h"
#include "audit/shape_table.h"

typedef enum { LT_BUILTIN, LT_PROXY, LT_REDIRECT } lt_backend;

/* The default thresholds: where a look-up is a request, and where it is a seek in a pack. */
enum { LT_DEFAULT_THRESHOLD = 50, LT_PACK_THRESHOLD = 10000 };

static inline double lt_threshold_of(const lt_model *model)
{
    return model->pack ? LT_PACK_THRESHOLD : LT_DEFAULT_THRESHOLD;
}

typedef struct {
    bool route;                /* else it only annotates */
    bool shadow;               /* what it would reroute is audited instead */
    bool audit;                /* a shape is rerouted only once it is proven */
    double audit_share;        /* of a proven shape's requests */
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

/* Only the built-in backend can be asked for an answer once the request has ended. */
static inline bool lt_policy_audits(const lt_policy *policy)
{
    return policy->route && (policy->audit || policy->shadow) && policy->backend == LT_BUILTIN;
}

/* A query that only the audit could keep at the endpoint. */
typedef struct {
    lt_shape_standing standing; /* of its shape */
    bool sampled;               /* it is one of those that are audited though proven */
    bool unreachable;           /* there is no endpoint to compare with */
} lt_audit_case;

/* Why it stays at the endpoint under a policy that audits, or LT_REASON_NONE. */
lt_reason lt_policy_hold_back(const lt_policy *policy, const lt_audit_case *c);

/* What a built-in traversal would have to work with. */
typedef struct {
    const lt_pack *pack;       /* or NULL */
    const lt_web_options *web; /* NULL if any IRI may be fetched */
    lt_budget budget;
    bool any_slice; /* as in lt_traversal */
} lt_prospect;

/* For a prediction: changes a decision for the built-in backend if the traversal would overrun its
 * budget, or start from an IRI that it may not fetch. */
void lt_policy_foresee(lt_decision *decision, const lt_policy *policy,
                       const lt_assessment *assessment, const lt_prospect *prospect,
                       apr_pool_t *pool);

static inline bool lt_reason_traverses(lt_reason reason)
{
    return reason == LT_REASON_CHEAP || reason == LT_REASON_ENDPOINT_DOWN;
}

#endif
