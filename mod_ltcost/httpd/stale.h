/* What an update does to rerouting. Once the endpoint has accepted one, the documents no longer
 * hold what the store holds. Updates are counted against the identity of the loaded data, in memory
 * that the children of every generation share, and that lasts until httpd is stopped. */
#ifndef LT_HTTPD_STALE_H
#define LT_HTTPD_STALE_H

#include "httpd/exchange.h"

/* For the log and the status page. */
#define LT_STALE_ADVICE                                                                            \
    "The endpoint has accepted an update, so the documents are stale and no query is rerouted. "   \
    "From a new dump, build the pack, or publish the documents and build the statistics; "         \
    "then restart gracefully. If they come out the same, stop and start httpd. "                   \
    "If the documents are served live from the store, set LTCostAfterUpdate refetch."

/* For the register_hooks and post_config hooks; the latter after lt_endpoints_start. */
void lt_stale_register(void);
int lt_stale_start(apr_pool_t *configuration_pool, server_rec *server);

/* Watches a request, and counts it before its response goes out if it is an accepted update. Call
 * it before the body is read. */
void lt_stale_watch(lt_exchange *x);

/* Whether a section that would reroute must not. */
bool lt_stale_stops(const lt_config *config);

/* Differs with the pack and with the statistics of a section. */
uint64_t lt_stale_identity(const lt_config *config);

/* The `edition` of a section's document cache. */
uint64_t lt_stale_edition(const lt_config *config);

#endif
