/* Counts how often features occur on the same IRI, for star joins. Private to stats/. */
#ifndef LT_STATS_PAIRS_H
#define LT_STATS_PAIRS_H

#include "stats/degrees.h"

typedef struct lt_pair_counter lt_pair_counter;

lt_pair_counter *lt_pair_counter_make(apr_pool_t *pool, const lt_catalog *catalog);

/* Nodes come in the order of their keys, which is a random one: so the first few thousand with a
 * feature are a fair sample, and the rest are passed over. */
void lt_pair_counter_add(lt_pair_counter *counter, const lt_node_tallies *node);

/* Puts the pairs in a draft. */
void lt_pair_counter_fill(const lt_pair_counter *counter, lt_stats *draft, apr_pool_t *pool);

#endif
