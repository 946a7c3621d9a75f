#include "eval/aggregate.h"

#include "eval/functions/arithmetic.h"
#include "eval/compare.h"
#include "eval/decline.h"
#include "eval/expression.h"
#include "eval/functions/functions.h"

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
        run->solution++;
        for (const lt_item *item = select->group_by; item; item = item->next)
            *cell++ = item->expr ? lt_run_evaluate_to_id(run, item->expr, row, NULL)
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
                lt_run_consult_on_equals(run, LT_ON_GROUPING, *cell);
            if (item->term)
                row[item->term->variable] = *cell;
        }
    }
    return output;
}

/* The values that an aggregate ranges over, without the unbound ones. */
typedef struct {
    lt_ref *refs; /* NULL for COUNT, which need not decode them */
    size_t count;
    bool had_error; /* one was unbound, and that counts */
} value_list;

/* GROUP_CONCAT(STR(?x)) fares as GROUP_CONCAT(?x) does where ?x is unbound, in any dialect. */
static bool joins_unbound(const lt_expr *call, const lt_id *row)
{
    const lt_expr *text = call->args;
    return call->op == LT_OP_GROUP_CONCAT && text->op == LT_OP_STR &&
           lt_expr_is(text->args, LT_VARIABLE) && !row[text->args->term->variable];
}

static value_list list_values(lt_run *run, const lt_expr *call, const lt_group *group)
{
    value_list values = {0};
    if (call->op != LT_OP_COUNT)
        values.refs = lt_run_alloc(run, group->count, sizeof(lt_ref));
    lt_row_set seen = call->distinct ? lt_row_set_make(run, 1) : (lt_row_set){0};
    for (size_t i = 0; i < group->count; i++) {
        run->solution++;
        const lt_id *row = lt_rows_at(group->rows, group->members[i]);
        lt_id value =
            joins_unbound(call, row) ? LT_NO_ID : lt_run_evaluate_to_id(run, call->args, row, NULL);
        if (!value) {
            lt_run_consult(run, LT_ON_AGGREGATING, &(lt_case){.expr = call});
            values.had_error = !run->dialect->computing.skips_unbound;
        }
        else if (seen.rows && !lt_row_set_add(run, &seen, &value))
            lt_run_consult_on_equals(run, LT_ON_REPEATING, value);
        else if (values.refs)
            values.refs[values.count++] = lt_run_decode(run, value);
        else
            values.count++;
    }
    lt_row_set_release(run, &seen);
    return values;
}

/* Counts the solutions that differ in a variable with a name. A row has other cells too: for blank
 * nodes, the middles of paths and the verdicts of EXISTS. */
static size_t count_distinct_rows(lt_run *run, const lt_group *group)
{
    const lt_query *query = run->plan->query;
    size_t width = (size_t)query->variable_count;
    lt_row_set seen = lt_row_set_make(run, width);
    lt_id *named = lt_run_alloc(run, width + 1, sizeof *named);
    for (size_t i = 0; i < group->count; i++) {
        const lt_id *row = lt_rows_at(group->rows, group->members[i]);
        for (const lt_named *v = query->named; v; v = v->next)
            named[v->variable] = row[v->variable];
        if (lt_row_set_add(run, &seen, named))
            continue;
        for (size_t variable = 0; variable < width; variable++)
            if (named[variable])
                lt_run_consult_on_equals(run, LT_ON_REPEATING, named[variable]);
    }
    size_t count = seen.rows->count;
    lt_row_set_release(run, &seen);
    return count;
}

static lt_ref add_up(lt_run *run, const value_list *values)
{
    if (!values->count && run->dialect->computing.skips_unbound)
        return LT_UNBOUND;
    lt_ref sum = lt_run_integer(run, 0);
    for (size_t i = 0; i < values->count && sum; i++)
        sum = lt_run_arithmetic(run, '+', sum, values->refs[i]);
    return sum;
}

static lt_ref average(lt_run *run, const value_list *values)
{
    lt_ref sum = add_up(run, values);
    if (!sum || !values->count)
        return sum;
    lt_value count = {.type = LT_DECIMAL, .digits = values->count, .real = (double)values->count};
    return lt_run_arithmetic(run, '/', sum, lt_run_number(run, &count));
}

static lt_ref find_extreme(lt_run *run, lt_op op, const value_list *values)
{
    lt_ref extreme = values->count ? values->refs[0] : LT_UNBOUND;
    for (size_t i = 1; i < values->count; i++) {
        lt_ref value = values->refs[i];
        int order = lt_run_order(run, value, extreme);
        if (order == 0 && !lt_run_same(run, lt_ref_id(value), lt_ref_id(extreme)))
            lt_run_doubt(run, LT_DOUBT_TIED_EXTREME, value);
        if (op == LT_OP_MIN ? order < 0 : order > 0)
            extreme = value;
    }
    return extreme;
}

/* Gives up if the result depends on the order of the values, unless any order will do. */
static void check_order(lt_run *run, lt_op op, const value_list *values)
{
    for (size_t i = 1; i < values->count; i++) {
        if (values->refs[i] == values->refs[0])
            continue;
        if (!run->traversal->any_slice)
            lt_run_stop(run, LT_REASON_ORDER,
                        "the endpoint may take the values of %s in another order",
                        lt_operators[op].spelling);
        run->outcome->openness = LT_OPEN_VALUES;
    }
}

static lt_ref concatenate(lt_run *run, const lt_expr *call, const value_list *values)
{
    lt_str separator = call->term ? call->term->text : LT_STR(" ");
    lt_buf joined = lt_run_begin_text(run);
    for (size_t i = 0; i < values->count; i++) {
        lt_ref value = values->refs[i];
        if (lt_ref_is_kind(value, LT_BLANK))
            return lt_run_type_error(run, value);
        /* Engines take the text of other terms, or keep a language, or give an error. */
        if (!lt_ref_is_string(value) && !run->dialect->computing.joins_any_text)
            lt_run_doubt(run, LT_DOUBT_JOINED_TERM, value);
        if (i)
            lt_buf_add(&joined, separator);
        lt_buf_add(&joined, lt_run_spell(run, value, NULL));
    }
    return lt_run_end_text(run, &joined, LT_UNBOUND);
}

static void consult(lt_run *run, const lt_expr *call, const value_list *values)
{
    /* In the tree a separator is no argument, but to the rules it is one. */
    if (call->op == LT_OP_GROUP_CONCAT && call->term) {
        lt_expr separator = {.op = LT_OP_TERM, .term = call->term};
        lt_case argument = {.first = lt_ref_operand(lt_run_intern(run, call->term)),
                            .expr = &(lt_expr){.op = call->op, .args = &separator},
                            .argument = &separator};
        lt_run_consult(run, LT_ON_ARGUMENT, &argument);
    }
    lt_case c = {.expr = call, .count = values->count};
    for (size_t i = 0; i < values->count; i++) {
        c.first = lt_ref_operand(values->refs[i]);
        lt_run_consult(run, LT_ON_AGGREGATING, &c);
    }
}

lt_ref lt_run_aggregate(lt_run *run, const lt_expr *call, const lt_group *group)
{
    assert(group && (group->rows || !call->distinct));
    if (!call->args || !group->rows) {
        size_t count = call->distinct ? count_distinct_rows(run, group) : group->count;
        return lt_run_integer(run, (int64_t)count);
    }
    value_list values = list_values(run, call, group);
    if (call->op == LT_OP_COUNT)
        return lt_run_integer(run, (int64_t)values.count);
    assert(values.refs);

    /* The standard makes it an error, which many engines skip. */
    if (values.had_error)
        lt_run_doubt(run, LT_DOUBT_AGGREGATED_ERROR, LT_UNBOUND);
    consult(run, call, &values);
    switch (call->op) {
    case LT_OP_SUM: return values.had_error ? LT_UNBOUND : add_up(run, &values);
    case LT_OP_AVG: return values.had_error ? LT_UNBOUND : average(run, &values);
    case LT_OP_SAMPLE:
        check_order(run, call->op, &values);
        return values.count ? values.refs[0] : LT_UNBOUND;
    case LT_OP_GROUP_CONCAT:
        check_order(run, call->op, &values);
        return values.had_error ? LT_UNBOUND : concatenate(run, call, &values);
    default: return find_extreme(run, call->op, &values);
    }
}
