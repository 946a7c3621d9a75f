/* Pools for short, heavy work. httpd gives back to the system whatever a request has taken beyond
 * MaxMemFree, and touching those pages anew can cost more than the work itself. So a process keeps
 * the memory of a few such pools from one use to the next. */
#ifndef LT_BASE_WORKSPACE_H
#define LT_BASE_WORKSPACE_H

#include <apr_pools.h>

enum { LT_KEPT_WORKSPACES = 4, LT_KEPT_WORKSPACE_BYTES = 16 << 20 };

/* Makes a pool for one thread. */
apr_pool_t *lt_workspace_open(apr_pool_t *parent);

void lt_workspace_close(apr_pool_t *workspace);

#endif
