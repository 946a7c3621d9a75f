/* The one place where a query's route is decided: for the module, its explain handler, and the
 * commands `estimate` and `replay`. Each fills in the facts that it has, and leaves the rest at
 * zero, which never keeps a query at the endpoint. Deciding changes nothing and sends nothing. */
#ifndef LT_ROUTE_DECIDE_H
#define LT_ROUTE_DECIDE_H

#include "audit/shape_table.h"
#include "documents/web.h"
#include "eval/traverse.h"
#include "route/policy.h"
#include "route/protocol.h"

/* What a request shows beyond its parameters. */
typedef struct {
    const char *accept; /* or NULL */
    bool from_traversal;
    bool credentials;
    bool soap;
    bool cross_origin; /* and it is not known which origins the endpoint allows */
} lt_request_facts;

/* What a front end knows of its endpoint. It tells a proxy backend, so that another httpd can
 * stand in for the endpoint as exactly as the built-in backend does. */
typedef struct {
    const lt_dialect *dialect;
    lt_habits habits;
    bool endpoint_down; /* it fails its check, so expensive queries are tried too */
    bool unreachable;   /* it is down, and not just busy */
    bool unvouched;     /* this is the word of a client that LTCostTrustFrontEnd does not name */
} lt_situation;

/* What the audit has proved, and how to find a query's shape there. */
typedef struct {
    const lt_shape_table *table; /* NULL if no shapes are kept */
    lt_str scope;                /* as in lt_shape_context */
    uint64_t secret;             /* likewise */
    apr_time_t now;
} lt_audit_facts;

typedef struct {
    const lt_policy *policy;
    const lt_protocol *protocol;
    const lt_assessment *assessment;
    lt_request_facts request;
    lt_situation situation;
    lt_audit_facts audit;
    bool learns_habits; /* they are being learnt, so an ASK waits for its own */
    bool stale;         /* an update has outdated the documents */

    bool has_pack;
    const char *pack_fault;    /* why the pack that is named could not be opened, or NULL */
    const lt_web_options *web; /* NULL if any IRI may be fetched */

    /* No traversal will follow, so the decision foresees what it can of one. It draws no sample
     * for the audit, and supposes a client that accepts a format which traversal writes. */
    bool is_prediction;
} lt_route_facts;

typedef struct {
    lt_obstacle why;    /* its reason is the route's; see lt_reason_traverses */
    const char *detail; /* more on a reason that has no rule or operator, or NULL */

    /* That of the endpoint's answer. NULL if traversal does not write it, if the query is not
     * answerable, or if the request may have shaped the answer in some other way. */
    const lt_format *format;

    lt_shape shape;       /* its key is 0 unless the query was parsed and shapes are kept */
    lt_shape_state trust; /* of that shape, under a policy that audits */

    lt_str rewritten;       /* for an external backend, the query to send */
    lt_traversal traversal; /* for the built-in one, all but its store */
    bool patient;           /* as in lt_web_options */
    bool only_if_empty;     /* the audit lets it answer only with no rows */
    bool only_if_unmatched; /* ... and only if no triple matched on the way */
} lt_decision;

lt_decision lt_route_decide(const lt_route_facts *facts, apr_pool_t *pool);

/* The last part of that alone, for an answerable query that is to be traversed whatever the policy
 * says: a service's, or the audit's. The reason is LT_REASON_NONE if it is worth starting. */
lt_decision lt_route_prepare(const lt_route_facts *facts, apr_pool_t *pool);

/* After the traversal: whether the audit's trust reaches as far as its outcome. */
bool lt_decision_vouches(const lt_decision *decision, const lt_outcome *outcome);

#endif
