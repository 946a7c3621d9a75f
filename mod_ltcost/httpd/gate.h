/* Caps, across all children, the traversals that fetch at once and the requests to each host. An
 * httpd that serves its own documents thus always has workers left for them.
 *
 * A place is a lease in shared memory that ends with its traversal's time budget, so a child that
 * is killed leaks none. */
#ifndef LT_HTTPD_GATE_H
#define LT_HTTPD_GATE_H

#include "httpd/config.h"

enum { LT_MAX_LEASES = 1024 };

/* For the post_config hook. */
int lt_gates_start(apr_pool_t *configuration_pool, server_rec *server);

/* A gate for one traversal; and its end, which gives back all that it took. */
lt_gate lt_gate_open(request_rec *r);
void lt_gate_close(const lt_gate *gate);

/* The leases that are taken now. */
void lt_gates_count(int *traversals, int *connections);

#endif
