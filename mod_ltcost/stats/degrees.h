/* Chooses which degrees of single IRIs a statistics file keeps. They wait in a temporary file
 * until their sizes are known. Private to stats/. */
#ifndef LT_STATS_DEGREES_H
#define LT_STATS_DEGREES_H

#include "stats/catalog.h"

enum { LT_MAX_SAMPLE = 32, LT_MAX_CLASSES = 16 };

/* One node's neighbours through one feature. */
typedef struct {
    uint32_t all, iris;
    uint64_t sample[LT_MAX_SAMPLE];
} lt_tally;

typedef struct {
    uint64_t key;
    const lt_tally *tallies; /* by feature */
    uint32_t *features;      /* those that the node has */
    size_t feature_count;
    const uint64_t *classes;
    size_t class_count;
} lt_node_tallies;

typedef struct lt_degree_spool lt_degree_spool;

apr_status_t lt_degree_spool_make(lt_degree_spool **spool, apr_pool_t *pool, lt_error *error);

/* Nodes come in the order of their keys. Sorts the node's features. */
apr_status_t lt_degree_spool_add(lt_degree_spool *spool, const lt_node_tallies *node,
                                 lt_error *error);

/* Puts in the draft all the degrees, with samples as large as fit in `bytes`; else the heaviest,
 * and in the catalog the averages of the rest. */
apr_status_t lt_degree_spool_fill(lt_degree_spool *spool, size_t bytes, lt_catalog *catalog,
                                  lt_stats *draft, lt_error *error);

#endif
