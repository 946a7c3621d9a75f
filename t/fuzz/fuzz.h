/* The frame of the libFuzzer targets. Each defines fuzz_one. */
#ifndef LT_FUZZ_H
#define LT_FUZZ_H

#include <assert.h>

#include "cost/assess.h"

/* The pool is fresh, and `bytes` is aligned to 8. */
void fuzz_one(apr_pool_t *pool, lt_str bytes);

/* Statistics and a pack of t/fuzz/graph.ttl, which t/fuzz/run builds; and that graph's text. The
 * pack also has the named graphs of t/fuzz/graphs.trig. */
lt_str fuzz_stats_image(void);
lt_str fuzz_pack_image(void);
lt_str fuzz_graph(void);

/* A pack of version 1. */
lt_str fuzz_old_pack_image(void);

/* Assesses a query under the Virtuoso dialect, with `:` as the graph's prefix. */
void fuzz_assess(lt_assessment *assessment, apr_pool_t *pool, lt_str query, const lt_stats *stats);

/* The settings that it uses. */
lt_assessor fuzz_assessor(apr_pool_t *pool, const lt_stats *stats);

#endif
