#include "eval/join.h"

#include "eval/terms.h"

enum { CELLS_PER_STEP = 8 };

/* The table's rows are chained by the class of a column that both sides bind. Rows are counted from
 * 1 here, and 0 ends a chain. */
struct lt_join {
    lt_run *run;
    const lt_rows *table;
    const int *variables;
    size_t key;      /* that column, once there are chains */
    lt_row_set keys; /* the terms in it, one of each class */
    lt_rows *heads;  /* for each of those, its first row; NULL without chains */
    lt_rows *links;  /* for each row, the next */

    const lt_rows *input;
    size_t done;    /* rows of that */
    size_t partner; /* the row of the table to try next */
    bool by_chain;  /* else all are tried */
};

bool lt_run_unify(lt_run *run, lt_id *cell, lt_id value)
{
    if (*cell && value)
        return lt_run_same(run, *cell, value);
    if (value)
        *cell = value;
    return true;
}

lt_join *lt_join_make(lt_run *run, const lt_rows *table, const int *variables)
{
    lt_join *join = lt_run_alloc(run, 1, sizeof *join);
    *join = (lt_join){.run = run, .table = table, .variables = variables};
    return join;
}

lt_join *lt_join_make_of_values(lt_run *run, const lt_values *values)
{
    lt_rows *table = lt_rows_make(run, (size_t)values->width);
    int *variables = lt_run_alloc(run, table->width, sizeof *variables);
    for (int column = 0; column < values->width; column++)
        variables[column] = values->variables[column]->variable;

    const lt_term *const *cell = values->cells;
    for (int i = 0; i < values->height; i++) {
        lt_id *row = lt_rows_add(run, table, NULL);
        for (int column = 0; column < values->width; column++, cell++)
            row[column] = *cell ? lt_ref_id(lt_run_intern(run, *cell)) : LT_NO_ID;
    }
    return lt_join_make(run, table, variables);
}

void lt_join_renew(lt_join *join)
{
    if (!join->heads)
        return;
    lt_row_set_release(join->run, &join->keys);
    lt_rows_release(join->run, join->heads);
    lt_rows_release(join->run, join->links);
    join->heads = NULL;
}

static size_t variable_of(const lt_join *join, size_t column)
{
    return join->variables ? (size_t)join->variables[column] : column;
}

static bool always_bound(lt_run *run, const lt_rows *rows, size_t column)
{
    size_t i = 0;
    while (i < rows->count && lt_rows_at(rows, i)[column])
        i++;
    lt_run_work(run, i);
    return i == rows->count;
}

static void chain_rows(lt_join *join)
{
    lt_run *run = join->run;
    join->keys = lt_row_set_make(run, 1);
    join->heads = lt_rows_make(run, 1);
    join->links = lt_rows_make_blank(run, 1, join->table->count);
    for (size_t row = join->table->count; row > 0; row--) {
        lt_id class = lt_run_class(run, lt_rows_at(join->table, row - 1)[join->key]);
        size_t index = lt_row_set_put(run, &join->keys, &class);
        if (index == join->heads->count)
            lt_rows_add(run, join->heads, NULL);
        *lt_rows_at(join->links, row - 1) = *lt_rows_at(join->heads, index);
        *lt_rows_at(join->heads, index) = row;
    }
}

void lt_join_start(lt_join *join, const lt_rows *input)
{
    join->input = input;
    join->done = join->partner = 0;
    for (size_t column = 0; column < join->table->width && !join->heads; column++)
        if (always_bound(join->run, input, variable_of(join, column)) &&
            always_bound(join->run, join->table, column)) {
            join->key = column;
            chain_rows(join);
        }
}

static size_t first_partner(lt_join *join, const lt_id *left)
{
    lt_id key = join->heads ? left[variable_of(join, join->key)] : LT_NO_ID;
    join->by_chain = key != LT_NO_ID;
    if (!join->by_chain)
        return join->table->count ? 1 : 0;
    lt_id class = lt_run_class(join->run, key);
    size_t index = lt_row_set_find(join->run, &join->keys, &class);
    return index < join->heads->count ? *lt_rows_at(join->heads, index) : 0;
}

static size_t next_partner(const lt_join *join)
{
    if (join->by_chain)
        return *lt_rows_at(join->links, join->partner - 1);
    return join->partner < join->table->count ? join->partner + 1 : 0;
}

static bool merge(const lt_join *join, lt_id *row, const lt_id *cells)
{
    lt_run_work(join->run, join->table->width / CELLS_PER_STEP);
    for (size_t column = 0; column < join->table->width; column++)
        if (!lt_run_unify(join->run, &row[variable_of(join, column)], cells[column]))
            return false;
    return true;
}

bool lt_join_extend(lt_join *join, lt_rows *output, size_t most)
{
    for (;; join->partner = next_partner(join)) {
        while (!join->partner) {
            if (join->done == join->input->count)
                return false;
            join->partner = first_partner(join, lt_rows_at(join->input, join->done++));
        }
        if (output->count >= most)
            return true;
        lt_id *row = lt_rows_add(join->run, output, lt_rows_at(join->input, join->done - 1));
        if (!merge(join, row, lt_rows_at(join->table, join->partner - 1)))
            lt_rows_drop_last(output);
    }
}

static bool removes(lt_run *run, const lt_id *left, const lt_id *right, const lt_operation *minus)
{
    bool shares = false;
    lt_run_work(run, 1 + (size_t)minus->mention_count / CELLS_PER_STEP);
    for (int i = 0; i < minus->mention_count; i++) {
        int variable = minus->mentions[i];
        if (!left[variable] || !right[variable])
            continue;
        if (!lt_run_same(run, left[variable], right[variable]))
            return false;
        shares |= !minus->graph || variable != minus->graph->variable;
    }
    return shares;
}

bool lt_run_is_subtracted(lt_run *run, const lt_id *row, const lt_rows *right,
                          const lt_operation *minus)
{
    for (size_t i = 0; i < right->count; i++)
        if (removes(run, row, lt_rows_at(right, i), minus))
            return true;
    return false;
}
