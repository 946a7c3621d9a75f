/* The counters of all endpoints at one moment, as the JSON of ltcost-status. Its other formats are
 * written from this too. docs/observability.md lists the fields. */
#ifndef LT_HTTPD_STATUS_SNAPSHOT_H
#define LT_HTTPD_STATUS_SNAPSHOT_H

#include "io/json.h"

/* The pool owns the result. */
json_t *lt_snapshot_take(apr_pool_t *pool);

#endif
