/* The reasoning behind an estimate, as the JSON of `ltcost estimate` and of ltcost-explain.
 * docs/command.md lists its fields. */
#ifndef LT_ROUTE_EXPLAIN_H
#define LT_ROUTE_EXPLAIN_H

#include "io/json.h"
#include "route/policy.h"

/* Adds the status, the cost and the route to an object, with the rule or operator behind it. */
void lt_explain_verdict(json_t *object, apr_pool_t *pool, const lt_assessment *assessment,
                        const lt_obstacle *why);

/* Adds the look-up steps, those of the written order, each method's cost and the SPARQL-LD query.
 */
void lt_explain_reasoning(json_t *object, apr_pool_t *pool, const lt_assessment *assessment,
                          const lt_assessor *assessor);

#endif
