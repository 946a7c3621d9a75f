/* Makes statistics from a stream of triples, in bounded memory.
 *
 * Each triple is sorted twice, once under each end, with terms reduced to 64-bit keys. One pass
 * over the result then meets each node with all its distinct neighbours. */
#ifndef LT_STATS_BUILD_H
#define LT_STATS_BUILD_H

#include "stats/image.h"

enum { LT_DEFAULT_DEGREE_BYTES = 128 * 1024 * 1024 };

typedef struct lt_stats_builder lt_stats_builder;

lt_stats_builder *lt_stats_builder_make(apr_pool_t *pool);

/* Adds a triple. Blank nodes with the same label are one only within the same `file`. */
apr_status_t lt_stats_builder_add(lt_stats_builder *builder, const lt_term triple[3], unsigned file,
                                  lt_error *error);

/* Makes the image, with at most `degree_bytes` for the degrees of single IRIs. */
apr_status_t lt_stats_builder_finish(lt_stats_builder *builder, size_t degree_bytes, lt_str *image,
                                     lt_error *error);

#endif
