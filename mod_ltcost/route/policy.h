/* What the operator has chosen for a section, or the options of a command in its place. */
#ifndef LT_ROUTE_POLICY_H
#define LT_ROUTE_POLICY_H

#include "cost/assess.h"
#include "store/budget.h"
#include "eval/support.h"

typedef enum { LT_BUILTIN, LT_PROXY, LT_REDIRECT } lt_backend;

/* The default thresholds: where a look-up is a request, and where it is a seek in a pack. */
enum { LT_DEFAULT_THRESHOLD = 50, LT_PACK_THRESHOLD = 30000 };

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
    const lt_dialect *dialect; /* of the endpoint */
    const char *default_graph; /* the one graph that a query may name, or NULL */
    bool reroute_credentials;
    bool any_slice; /* as in lt_traversal */
    lt_budget budget;
    bool lookups_are_set; /* the budget's look-ups were chosen, and do not follow the threshold */
    size_t outage_factor; /* how much larger the budget is while the endpoint is down */
} lt_policy;

/* Only the built-in backend can be asked for an answer once the request has ended. */
static inline bool lt_policy_audits(const lt_policy *policy)
{
    return policy->route && (policy->audit || policy->shadow) && policy->backend == LT_BUILTIN;
}

static inline bool lt_reason_traverses(lt_reason reason)
{
    return reason == LT_REASON_CHEAP || reason == LT_REASON_ENDPOINT_DOWN;
}

#endif
