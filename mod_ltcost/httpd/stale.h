/* What an update does to rerouting. Once the endpoint has accepted one, the documents no longer
 * hold what the store holds. Updates are counted against the identity of the loaded data, in memory
 * that the children of every generation share, and that lasts until httpd is stopped. */
#ifndef LT_HTTPD_STALE_H
#define LT_HTTPD_STALE_H

#include "httpd/exchange.h"

/* For the log and the status page. */
#define LT_STALE_ADVICE                                                                            \
    "The endpoint may have run an update, so the documents are stale and no query is rerouted. "   \
    "From a new dump, build the pack, or publish the documents and build the statistics; "         \
    "then restart gracefully. If they come out the same, stop and start httpd. "                   \
    "If the documents are served live from the store, set LTCostAfterUpdate refetch. "             \
    "If the store is read-only, set LTCostAfterUpdate ignore."

/* For the post_config hook, after lt_endpoints_start. */
int lt_stale_start(apr_pool_t *configuration_pool, server_rec *server);

/* Counts a request as an update. */
void lt_stale_count(const lt_exchange *x);

/* Whether an update has been counted against the very data that a section has. */
bool lt_stale_is_counted(const lt_config *config);

/* Whether a section that would reroute must not. */
bool lt_stale_stops(const lt_config *config);

/* Differs with the pack and with the statistics of a section. */
uint64_t lt_stale_identity(const lt_config *config);

/* The `edition` of a section's document cache. */
uint64_t lt_stale_edition(const lt_config *config);

#endif
