#include "stats/catalog.h"

lt_catalog *lt_catalog_make(apr_pool_t *pool)
{
    lt_catalog *catalog = LT_NEW(pool, lt_catalog);
    *catalog = (lt_catalog){apr_array_make(pool, 64, sizeof(lt_predicate)), lt_map_make(pool),
                            lt_buf_make(pool, LT_NO_LIMIT)};
    lt_catalog_put(catalog, LT_STR(""));
    return catalog;
}

lt_predicate *lt_catalog_put(lt_catalog *catalog, lt_str iri)
{
    static const lt_side unknown = {LT_UNKNOWN, LT_UNKNOWN, LT_UNKNOWN,
                                    LT_UNKNOWN, LT_UNKNOWN, LT_UNKNOWN};
    lt_map_entry *entry = lt_map_put(&catalog->ids, 0, iri);
    if (!entry->value) {
        uint32_t id = (uint32_t)catalog->predicates->nelts;
        entry->key = lt_str_copy(catalog->ids.pool, iri);
        entry->value = apr_pmemdup(catalog->ids.pool, &id, sizeof id);
        APR_ARRAY_PUSH(catalog->predicates, lt_predicate) = (lt_predicate){
            lt_stats_key(iri), id, (uint32_t)iri.len, catalog->names.len, {unknown, unknown}};
        lt_buf_add(&catalog->names, iri);
    }
    return lt_catalog_at(catalog, *(const uint32_t *)entry->value);
}

void lt_catalog_fill(const lt_catalog *catalog, lt_stats *draft)
{
    apr_array_header_t *sorted = apr_array_copy(catalog->ids.pool, catalog->predicates);
    lt_stats_sort(LT_PREDICATES, sorted->elts, (size_t)sorted->nelts);
    draft->sections[LT_PREDICATES].records = sorted->elts;
    draft->sections[LT_PREDICATES].count = (size_t)sorted->nelts;
    draft->sections[LT_NAMES].records = catalog->names.data;
    draft->sections[LT_NAMES].count = catalog->names.len;
}
