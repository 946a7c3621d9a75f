/* Loads a statistics file, or the authors' CSV, into shared memory. */
#ifndef LT_STATS_LOAD_H
#define LT_STATS_LOAD_H

#include "stats/image.h"

/* The image is anonymous shared memory, made read-only: processes forked later share the one copy,
 * and it goes with the pool. An error names the file and, in CSV, the line. */
apr_status_t lt_stats_load(const lt_stats **stats, apr_pool_t *pool, const char *path,
                           lt_error *error);

#endif
