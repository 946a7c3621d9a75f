#include "eval/join.h"

#include "eval/terms.h"

enum { CELLS_PER_STEP = 8 };

/* The table's rows, chained by the class of a column that both sides always bind. Rows are counted
 * from 1 here, and 0 ends a chain. */
typedef struct {
    bool keyed;      /* else there is no such column, and one chain has all the rows */
    size_t column;   /* the key */
    uint32_t *heads; /* by class */
    uint32_t *next;  /* by row */
} chains;

bool lt_run_unify(lt_run *run, lt_ref *cell, lt_ref value)
{
    if (*cell && value)
        return lt_run_same(run, *cell, value);
    if (value)
        *cell = value;
    return true;
}

static bool always_bound(lt_run *run, const lt_rows *rows, size_t column)
{
    size_t i = 0;
    while (i < rows->count && lt_rows_at(rows, i)[column])
        i++;
    lt_run_work(run, i);
    return i == rows->count;
}

static chains chain_rows(lt_run *run, const lt_rows *input, const lt_rows *table,
                         const int *variables)
{
    chains c = {0};
    for (size_t column = 0; column < table->width && !c.keyed; column++) {
        c.column = column;
        c.keyed =
            always_bound(run, input, (size_t)variables[column]) && always_bound(run, table, column);
    }
    c.heads = lt_run_alloc(run, c.keyed ? run->terms.count : 1, sizeof *c.heads);
    c.next = lt_run_alloc(run, table->count + 1, sizeof *c.next);
    for (uint32_t row = (uint32_t)table->count; row > 0; row--) {
        lt_ref class = c.keyed ? lt_run_class(run, lt_rows_at(table, row - 1)[c.column]) : 0;
        c.next[row] = c.heads[class];
        c.heads[class] = row;
    }
    return c;
}

static bool merge(lt_run *run, lt_ref *row, const lt_ref *cells, size_t width, const int *variables)
{
    lt_run_work(run, width / CELLS_PER_STEP);
    for (size_t column = 0; column < width; column++)
        if (!lt_run_unify(run, &row[variables[column]], cells[column]))
            return false;
    return true;
}

lt_rows *lt_run_join(lt_run *run, const lt_rows *input, const lt_rows *table, const int *variables)
{
    chains c = chain_rows(run, input, table, variables);
    lt_rows *output = lt_rows_make(run, input->width);
    for (size_t i = 0; i < input->count; i++) {
        const lt_ref *left = lt_rows_at(input, i);
        lt_ref class = c.keyed ? lt_run_class(run, left[variables[c.column]]) : 0;
        for (uint32_t right = c.heads[class]; right; right = c.next[right]) {
            lt_ref *row = lt_rows_add(run, output, left);
            if (!merge(run, row, lt_rows_at(table, right - 1), table->width, variables))
                lt_rows_drop_last(output);
        }
    }
    return output;
}

static bool removes(lt_run *run, const lt_ref *left, const lt_ref *right, const int *variables,
                    int variable_count)
{
    bool shares = false;
    lt_run_work(run, 1 + (size_t)variable_count / CELLS_PER_STEP);
    for (int i = 0; i < variable_count; i++) {
        int variable = variables[i];
        if (!left[variable] || !right[variable])
            continue;
        if (!lt_run_same(run, left[variable], right[variable]))
            return false;
        shares = true;
    }
    return shares;
}

lt_rows *lt_run_subtract(lt_run *run, const lt_rows *input, const lt_rows *right,
                         const int *variables, int variable_count)
{
    lt_rows *output = lt_rows_make(run, input->width);
    for (size_t i = 0; i < input->count; i++) {
        const lt_ref *left = lt_rows_at(input, i);
        bool removed = false;
        for (size_t j = 0; j < right->count && !removed; j++)
            removed = removes(run, left, lt_rows_at(right, j), variables, variable_count);
        if (!removed)
            lt_rows_add(run, output, left);
    }
    return output;
}
