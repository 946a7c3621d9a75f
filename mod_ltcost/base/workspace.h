/* Pools whose memory a process keeps from one use to the next. httpd gives back to the system
 * whatever a request has taken beyond MaxMemFree, and touching those pages anew can cost more than
 * the work itself. */
#ifndef LT_BASE_WORKSPACE_H
#define LT_BASE_WORKSPACE_H

#include <apr_pools.h>

/* Makes a pool for short, heavy work on one thread. */
apr_pool_t *lt_workspace_open(apr_pool_t *parent);

void lt_workspace_close(apr_pool_t *workspace);

/* Makes a small pool without a parent, which one thread may fill and hand to another. */
apr_pool_t *lt_handover_open(apr_abortfunc_t out_of_memory);

void lt_handover_close(apr_pool_t *handover);

#endif
