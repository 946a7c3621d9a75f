/* The CSV of the paper's authors: Predicate, avgObjBind, avgSubjBind. 0 means that the predicate
 * does not occur and -1 that it was not measured. Rows for property paths are passed over. */
#ifndef LT_STATS_CSV_H
#define LT_STATS_CSV_H

#include "io/input.h"
#include "stats/image.h"

/* Makes an image from the CSV. */
apr_status_t lt_stats_read_csv(lt_str *image, apr_pool_t *pool, lt_input *input, lt_error *error);

/* Writes the predicates' averages, in the order of their first appearance. */
void lt_stats_write_csv(lt_buf *out, const lt_stats *stats);

/* The predicates in that order, without "any predicate". */
const lt_predicate **lt_stats_list_predicates(const lt_stats *stats, apr_pool_t *pool,
                                              size_t *count);

#endif
