#include "stats/csv.h"

#include <stdlib.h>

#include "base/escape.h"
#include "base/iri.h"
#include "io/table.h"
#include "stats/catalog.h"

static const char *const columns[] = {"Predicate", "avgObjBind", "avgSubjBind"};

/* Sets *iri to nothing for a path. */
static apr_status_t read_predicate(const lt_table *table, lt_str *iri, lt_error *error)
{
    lt_str cell = lt_table_text(table, 0);
    *iri = lt_str_unwrap(cell, '<', '>');
    if (lt_str_has(*iri, '<') && lt_str_has(*iri, '>'))
        *iri = (lt_str){0};
    else if (!iri->len || lt_str_has(*iri, '<') || lt_str_has(*iri, '>') ||
             (iri->len == cell.len && !lt_iri_is_absolute(cell)))
        return LT_FAIL(error, "%s: Predicate must be an IRI or a path, not \"%.*s\"",
                       lt_table_where(table), (int)LT_MIN(cell.len, 100), cell.ptr);
    return APR_SUCCESS;
}

static apr_status_t read_row(lt_table *table, lt_catalog *catalog, lt_error *error)
{
    lt_str iri;
    LT_TRY(read_predicate(table, &iri, error));
    for (size_t direction = 0; direction < 2; direction++) {
        double average;
        LT_TRY(lt_table_number(table, 1 + direction, &average, error));
        if (average < 0 && average != LT_UNKNOWN)
            return LT_FAIL(error, "%s: %s cannot be negative, but for -1 (not measured)",
                           lt_table_where(table), columns[1 + direction]);
        if (!iri.len || average == LT_UNKNOWN)
            continue;
        double *kept = &lt_catalog_put(catalog, iri)->sides[direction].average;
        if (*kept != LT_UNKNOWN && *kept != average)
            return LT_FAIL(error, "%s: <%.*s> is listed before with other figures; keep one row",
                           lt_table_where(table), LT_STR_ARG(iri));
        *kept = average;
    }
    return APR_SUCCESS;
}

apr_status_t lt_stats_read_csv(lt_str *image, apr_pool_t *pool, lt_input *input, lt_error *error)
{
    lt_table *table;
    lt_catalog *catalog = lt_catalog_make(pool);
    LT_TRY(lt_table_open(&table, pool, input, columns, LT_COUNT(columns), error));
    size_t rows = 0;
    for (apr_status_t status; (status = lt_table_next(table, error)) != APR_EOF; rows++) {
        LT_TRY(status);
        LT_TRY(read_row(table, catalog, error));
    }
    if (!rows)
        return LT_FAIL(error, "%s: the header has no rows below it", lt_table_where(table));
    lt_stats draft = lt_stats_empty();
    lt_catalog_fill(catalog, &draft);
    *image = lt_stats_pack(&draft, pool);
    return APR_SUCCESS;
}

static int compare_ids(const void *left, const void *right)
{
    uint32_t a = (*(const lt_predicate *const *)left)->id,
             b = (*(const lt_predicate *const *)right)->id;
    return (a > b) - (a < b);
}

const lt_predicate **lt_stats_list_predicates(const lt_stats *stats, apr_pool_t *pool,
                                              size_t *count)
{
    const lt_predicate *all = stats->sections[LT_PREDICATES].records;
    const lt_predicate **list =
        LT_NEW_ARRAY(pool, const lt_predicate *, stats->sections[LT_PREDICATES].count + 1);
    *count = 0;
    for (size_t i = 0; i < stats->sections[LT_PREDICATES].count; i++)
        if (all[i].id)
            list[(*count)++] = &all[i];
    qsort(list, *count, sizeof(const lt_predicate *), compare_ids);
    return list;
}

void lt_stats_write_csv(lt_buf *out, const lt_stats *stats)
{
    size_t count;
    const lt_predicate **list = lt_stats_list_predicates(stats, out->pool, &count);
    lt_buf cell = lt_buf_make(out->pool, LT_NO_LIMIT);
    lt_buf_printf(out, "%s,%s,%s\n", columns[0], columns[1], columns[2]);
    for (size_t i = 0; i < count; i++) {
        cell.len = 0;
        lt_escape_iri(&cell, lt_stats_name(stats, list[i]));
        lt_escape_csv(out, lt_buf_str(&cell));
        lt_buf_printf(out, ",%.12g,%.12g\n", list[i]->sides[LT_OUTGOING].average,
                      list[i]->sides[LT_INCOMING].average);
    }
}
