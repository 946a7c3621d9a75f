/* What an endpoint's responses show of updates. Only Virtuoso's show anything. */
#ifndef LT_ENDPOINT_UPDATES_H
#define LT_ENDPOINT_UPDATES_H

#include "endpoint/dialect.h"

/* Two updates that change nothing. A store that refuses both refuses every other too. */
#define LT_EMPTY_INSERT "INSERT DATA { }"
#define LT_EMPTY_DELETE "DELETE DATA { }"

/* Whether an endpoint of this kind, or with this Server header, says so when the client has no
 * right to update. */
bool lt_server_tells_refusal(const char *server);
bool lt_dialect_tells_refusal(const lt_dialect *dialect);
bool lt_response_refuses_update(int status, lt_str body);

/* There, 7.2.16 lets a client that may not update clear a graph: DELETE succeeds, and PUT gets 403
 * only when the graph is gone and the new triples are to be loaded. */
bool lt_url_is_graph_store(const char *url);

/* Where to send SPARQL with the rights that a client has at `url`, which has no query string. */
const char *lt_sparql_url_beside(apr_pool_t *pool, const char *url);

#endif
