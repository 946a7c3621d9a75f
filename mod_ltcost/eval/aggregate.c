/* GROUP BY and the aggregates. */
#include "eval/run.h"

lt_rows *lt_run_group(lt_run *run, const lt_select *select, const lt_rows *rows, lt_group **result)
{
    lt_row_set keys = {.rows = lt_rows_make(run, 0)};
    for (const lt_item *item = select->group_by; item; item = item->next)
        keys.rows->width++;
    lt_id *key = lt_run_alloc(run, keys.rows->width + 1, sizeof *key);
    uint32_t *group_of = lt_run_alloc(run, rows->count, sizeof *group_of);
    /* Without GROUP BY there is one group, even of nothing. */
    if (!select->group_by)
        lt_row_set_put(run, &keys, key);
    for (size_t i = 0; i < rows->count; i++) {
        const lt_id *row = lt_rows_at(rows, i);
        lt_id *cell = key;
        for (const lt_item *item = select->group_by; item; item = item->next)
            *cell++ = item->expr ? lt_run_evaluate(run, item->expr, row, NULL)
                                 : row[item->term->variable];
        group_of[i] = (uint32_t)lt_row_set_put(run, &keys, key);
    }

    lt_group *groups = *result = lt_run_alloc(run, keys.rows->count, sizeof *groups);
    uint32_t *members = lt_run_alloc(run, rows->count, sizeof *members);
    for (size_t i = 0; i < rows->count; i++)
        groups[group_of[i]].count++;
    lt_rows *output = lt_rows_make(run, rows->width);
    for (size_t g = 0; g < keys.rows->count; g++) {
        size_t count = groups[g].count;
        groups[g] = (lt_group){rows, members, 0};
        members += count;
        lt_id *row = lt_rows_add(run, output, NULL);
        const lt_id *cell = lt_rows_at(keys.rows, g);
        for (const lt_item *item = select->group_by; item; item = item->next, cell++)
            if (item->term)
                row[item->term->variable] = *cell;
    }
    for (size_t i = 0; i < rows->count; i++) {
        lt_group *group = &groups[group_of[i]];
        group->members[group->count++] = (uint32_t)i;
    }
    return output;
}

static lt_id fold(lt_run *run, lt_op op, lt_id so_far, lt_id value)
{
    const lt_known *known = lt_run_term(run, value);
    /* Virtuoso may keep a derived type such as xsd:int; and it compares IRIs and strings its own
     * way. */
    if (run->virtuoso && known->value.type != LT_DECIMAL &&
        !lt_str_is(known->term.datatype, LT_XSD "integer"))
        lt_run_doubt(run, "an aggregate over", value);
    if (op == LT_OP_SUM || op == LT_OP_AVG)
        return so_far ? lt_run_arithmetic(run, '+', so_far, value) : 0;
    int order = so_far ? lt_run_order(run, value, so_far) : 0;
    if (so_far && !order && !lt_run_same(run, value, so_far))
        lt_run_doubt(run, "which form is kept of", value);
    return !so_far || order == (op == LT_OP_MIN ? -1 : 1) ? value : so_far;
}

lt_id lt_run_aggregate(lt_run *run, const lt_expr *call, const lt_group *group)
{
    if (!call->args)
        return lt_run_integer(run, (int64_t)group->count);
    bool sums = call->op == LT_OP_SUM || call->op == LT_OP_AVG;
    lt_row_set seen = {.rows = call->distinct ? lt_rows_make(run, 1) : NULL};
    lt_id result = sums ? lt_run_integer(run, 0) : 0;
    size_t count = 0;
    for (size_t i = 0; i < group->count; i++) {
        lt_id value =
            lt_run_evaluate(run, call->args, lt_rows_at(group->rows, group->members[i]), NULL);
        /* The standard makes it an error, which many engines skip. */
        if (!value && call->op != LT_OP_COUNT)
            lt_run_doubt(run, "an aggregate over", value);
        if (!value || (seen.rows && lt_row_set_put(run, &seen, &value) < count))
            continue;
        count++;
        if (call->op != LT_OP_COUNT)
            result = fold(run, call->op, result, value);
    }
    if (call->op == LT_OP_COUNT)
        return lt_run_integer(run, (int64_t)count);
    if (!count && run->virtuoso)
        lt_run_doubt(run, "an aggregate over", 0);
    return call->op == LT_OP_AVG && count && result
               ? lt_run_arithmetic(run, '/', result, lt_run_integer(run, (int64_t)count))
               : result;
}
