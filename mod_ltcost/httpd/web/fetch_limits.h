/* Caps, across all children, the traversals that fetch at once and the requests to each host. An
 * httpd that serves its own documents thus always has workers left for them.
 *
 * A place is a lease in shared memory that ends with its traversal's time budget, so a child that
 * is killed leaks none. */
#ifndef LT_HTTPD_WEB_FETCH_LIMITS_H
#define LT_HTTPD_WEB_FETCH_LIMITS_H

#include "httpd/config.h"

enum { LT_MAX_LEASES = 1024 };

/* For the post_config hook. */
int lt_fetch_limits_start(apr_pool_t *configuration_pool, server_rec *server);

/* The limits for one traversal; and its end, which gives back all that it took. */
lt_fetch_limits lt_fetch_limits_open(apr_pool_t *pool, const lt_config *config);
void lt_fetch_limits_close(const lt_fetch_limits *limits);

/* The leases that are taken now. */
void lt_fetch_limits_count(int *traversals, int *connections);

#endif
