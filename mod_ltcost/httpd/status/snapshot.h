/* The counters of all endpoints at one moment, as the JSON of ltcost-status. Its other formats are
 * written from this too. docs/observability.md lists the fields. */
#ifndef LT_HTTPD_STATUS_SNAPSHOT_H
#define LT_HTTPD_STATUS_SNAPSHOT_H

#include "httpd/config.h"
#include "io/json.h"

/* Of the endpoints that are shown on a server. The pool owns the result. */
json_t *lt_snapshot_take(apr_pool_t *pool, const server_rec *server);

#endif
