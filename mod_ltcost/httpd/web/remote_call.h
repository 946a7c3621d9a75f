/* A call to a remote ap_socache provider that can be given up. Those block for seconds, or for
 * ever, so the call runs in a thread of its own, on memory of its own. */
#ifndef LT_HTTPD_WEB_REMOTE_CALL_H
#define LT_HTTPD_WEB_REMOTE_CALL_H

#include <stdatomic.h>

#include "httpd/config.h"

#include <ap_socache.h>

typedef struct {
    const ap_socache_provider_t *provider;
    ap_socache_instance_t *instance;
    server_rec *server;
    _Atomic int abandoned; /* calls of this child that were given up, and have not ended */
} lt_provider;

/* Each returns the provider's status, or APR_TIMEUP after `patience`. */

/* *len is the room at `to`, and then the item's size. */
apr_status_t lt_remote_get(lt_provider *provider, const lt_cache_key *key, void *to, unsigned *len,
                           apr_interval_time_t patience);

apr_status_t lt_remote_put(lt_provider *provider, const lt_cache_key *key, lt_str item,
                           apr_time_t expiry, apr_interval_time_t patience);

#endif
