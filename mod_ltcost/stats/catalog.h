/* The predicates of statistics that are being made, whatever they are made from. */
#ifndef LT_STATS_CATALOG_H
#define LT_STATS_CATALOG_H

#include <apr_tables.h>

#include "base/map.h"
#include "stats/image.h"

typedef struct {
    apr_array_header_t *predicates; /* lt_predicate, by id */
    lt_map ids;
    lt_buf names;
} lt_catalog;

/* Makes a catalog that holds "any predicate", with id 0. */
lt_catalog *lt_catalog_make(apr_pool_t *pool);

/* Finds a predicate, or adds it with all its figures unknown. Valid until the next is added. */
lt_predicate *lt_catalog_put(lt_catalog *catalog, lt_str iri);

static inline lt_predicate *lt_catalog_at(const lt_catalog *catalog, uint32_t id)
{
    return &APR_ARRAY_IDX(catalog->predicates, id, lt_predicate);
}

/* Puts the predicates and their names in a draft. */
void lt_catalog_fill(const lt_catalog *catalog, lt_stats *draft);

#endif
