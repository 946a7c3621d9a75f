#include "eval/aggregate.h"

#include "eval/functions/arithmetic.h"
#include "eval/compare.h"
#include "eval/decline.h"
#include "eval/expression.h"

/* Returns the distinct keys, and notes for each row which of them it has. */
static const lt_rows *find_keys(lt_run *run, const lt_select *select, const lt_rows *rows,
                                uint32_t *group_of)
{
    lt_row_set keys = lt_row_set_make(run, lt_item_count(select->group_by));
    lt_id *key = lt_run_alloc(run, keys.rows->width + 1, sizeof *key);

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
    return keys.rows;
}

static lt_group *list_members(lt_run *run, const lt_rows *rows, const uint32_t *group_of,
                              size_t group_count)
{
    lt_group *groups = lt_run_alloc(run, group_count, sizeof *groups);
    for (size_t i = 0; i < rows->count; i++)
        groups[group_of[i]].count++;

    uint32_t *members = lt_run_alloc(run, rows->count, sizeof *members);
    for (size_t i = 0; i < group_count; i++) {
        size_t size = groups[i].count;
        groups[i] = (lt_group){.rows = rows, .members = members};
        members += size;
    }
    for (size_t i = 0; i < rows->count; i++) {
        lt_group *group = &groups[group_of[i]];
        group->members[group->count++] = (uint32_t)i;
    }
    return groups;
}

lt_rows *lt_run_group(lt_run *run, const lt_select *select, const lt_rows *rows, lt_group **groups)
{
    uint32_t *group_of = lt_run_alloc(run, rows->count, sizeof *group_of);
    const lt_rows *keys = find_keys(run, select, rows, group_of);
    *groups = list_members(run, rows, group_of, keys->count);

    lt_rows *output = lt_rows_make(run, rows->width);
    for (size_t i = 0; i < keys->count; i++) {
        lt_id *row = lt_rows_add(run, output, NULL);
        const lt_id *cell = lt_rows_at(keys, i);
        for (const lt_item *item = select->group_by; item; item = item->next, cell++) {
            if (*cell)
                lt_run_consult_on(run, LT_ON_GROUPING, *cell);
            if (item->term)
                row[item->term->variable] = *cell;
        }
    }
    return output;
}

static lt_id add_up(lt_run *run, lt_id sum, lt_id value)
{
    return sum ? lt_run_arithmetic(run, '+', sum, value) : LT_UNBOUND;
}

static lt_id keep_extreme(lt_run *run, lt_op op, lt_id so_far, lt_id value)
{
    if (!so_far)
        return value;
    int order = lt_run_order(run, value, so_far);
    if (order == 0 && !lt_run_same(run, value, so_far))
        lt_run_decline(run, "which form is kept of", value);
    bool beyond = op == LT_OP_MIN ? order < 0 : order > 0;
    return beyond ? value : so_far;
}

static void consult(lt_run *run, const lt_expr *call, lt_id value)
{
    lt_case c = {.first = lt_run_operand(run, value), .expr = call};
    lt_run_consult(run, LT_ON_AGGREGATING, &c);
}

lt_id lt_run_aggregate(lt_run *run, const lt_expr *call, const lt_group *group)
{
    assert(group);
    if (!call->args)
        return lt_run_integer(run, (int64_t)group->count);

    bool counts = call->op == LT_OP_COUNT;
    bool sums = call->op == LT_OP_SUM || call->op == LT_OP_AVG;
    lt_row_set seen = call->distinct ? lt_row_set_make(run, 1) : (lt_row_set){0};
    lt_id result = sums ? lt_run_integer(run, 0) : LT_UNBOUND;
    int64_t count = 0;
    for (size_t i = 0; i < group->count; i++) {
        const lt_id *row = lt_rows_at(group->rows, group->members[i]);
        lt_id value = lt_run_evaluate(run, call->args, row, NULL);
        /* The standard makes it an error, which many engines skip. */
        if (!value && !counts)
            lt_run_decline(run, "an aggregate over", value);
        if (!value || (seen.rows && !lt_row_set_add(run, &seen, &value)))
            continue;
        count++;
        if (counts)
            continue;
        consult(run, call, value);
        result = sums ? add_up(run, result, value) : keep_extreme(run, call->op, result, value);
    }

    if (counts)
        return lt_run_integer(run, count);
    if (!count)
        consult(run, call, LT_UNBOUND);
    if (call->op == LT_OP_AVG && count && result)
        return lt_run_arithmetic(run, '/', result, lt_run_integer(run, count));
    return result;
}
