/* Finds variables that a query uses and never binds, which an endpoint can be asked to refuse. */
#ifndef LT_ROUTE_VARIABLES_H
#define LT_ROUTE_VARIABLES_H

#include "sparql/tree.h"

/* Whether each variable of an expression, a clause or the template is bound within the group that
 * it applies to. One that is bound only further out does not count. Nor may SELECT * or a BIND
 * follow from a pattern with no variable at all. */
bool lt_query_binds_all_it_uses(const lt_query *query, apr_pool_t *pool);

#endif
