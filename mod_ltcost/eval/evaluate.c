#include "eval/evaluate.h"

#include "eval/expression.h"
#include "eval/join.h"
#include "eval/match.h"
#include "eval/modifiers.h"
#include "eval/terms.h"

static lt_rows *run_step(lt_run *run, const lt_step *step, lt_rows *input);

/* Runs each of a list of steps on the same input. False if any must wait. */
static bool run_each(lt_run *run, const lt_step *first, lt_rows *input)
{
    bool ready = true;
    for (const lt_step *step = first; step; step = step->next)
        if (!run_step(run, step, input))
            ready = false;
    return ready;
}

static lt_rows *run_group(lt_run *run, const lt_step *group, lt_rows *input)
{
    lt_rows *rows = input;
    for (const lt_step *step = group->body; step && rows; step = step->next) {
        lt_rows *before = rows;
        rows = run_step(run, step, before);
        if (rows && before != rows && before != input)
            lt_rows_release(run, before);
    }
    return rows;
}

static lt_rows *run_union(lt_run *run, const lt_step *step, lt_rows *input)
{
    if (!run_each(run, step->body, input))
        return NULL;
    lt_rows *output = lt_rows_make(run, input->width);
    for (const lt_step *branch = step->body; branch; branch = branch->next) {
        const lt_rows *rows = run->finished[branch->id];
        for (size_t i = 0; i < rows->count; i++)
            lt_rows_add(run, output, lt_rows_at(rows, i));
    }
    return output;
}

/* OPTIONAL, MINUS and EXISTS number the rows in their slot, to see which ones the body extends.
 * EXISTS then leaves its truth value there. */
static lt_rows *run_side(lt_run *run, const lt_step *step, lt_rows *input)
{
    lt_run_work(run, input->count);
    for (size_t i = 0; i < input->count; i++)
        lt_rows_at(input, i)[step->slot] = (lt_id)i;
    lt_rows *extended = run_step(run, step->body, input);
    if (!extended)
        return NULL;

    bool *matched = lt_run_alloc(run, input->count, sizeof(bool));
    for (size_t i = 0; i < extended->count; i++)
        matched[lt_rows_at(extended, i)[step->slot]] = true;
    if (step->kind == LT_STEP_EXISTS) {
        for (size_t i = 0; i < input->count; i++)
            lt_rows_at(input, i)[step->slot] = lt_run_boolean(run, matched[i]);
        return input;
    }

    if (step->kind == LT_STEP_OPTIONAL && extended == input)
        return input;
    lt_rows *output = step->kind == LT_STEP_OPTIONAL ? extended : lt_rows_make(run, input->width);
    for (size_t i = 0; i < input->count; i++)
        if (!matched[i])
            lt_rows_add(run, output, lt_rows_at(input, i));
    return output;
}

static lt_rows *run_filter(lt_run *run, const lt_step *step, lt_rows *input)
{
    if (!run_each(run, step->exists, input))
        return NULL;
    lt_rows *output = lt_rows_make(run, input->width);
    for (size_t i = 0; i < input->count; i++)
        if (lt_run_holds(run, step->pattern->expr, lt_rows_at(input, i), NULL))
            lt_rows_add(run, output, lt_rows_at(input, i));
    return output;
}

static lt_rows *run_bind(lt_run *run, const lt_step *step, lt_rows *input)
{
    if (!run_each(run, step->exists, input))
        return NULL;
    lt_rows *output = lt_rows_make(run, input->width);
    for (size_t i = 0; i < input->count; i++) {
        lt_id value = lt_run_evaluate(run, step->pattern->expr, lt_rows_at(input, i), NULL);
        lt_id *row = lt_rows_add(run, output, lt_rows_at(input, i));
        if (!lt_run_unify(run, &row[step->pattern->term->variable], value))
            lt_rows_drop_last(output);
    }
    return output;
}

static lt_rows *run_values(lt_run *run, const lt_values *values, const lt_rows *input)
{
    lt_rows *table = lt_rows_make(run, (size_t)values->width);
    int *variables = lt_run_alloc(run, table->width, sizeof *variables);
    for (int column = 0; column < values->width; column++)
        variables[column] = values->variables[column]->variable;

    const lt_term *const *cell = values->cells;
    for (int i = 0; i < values->height; i++) {
        lt_id *row = lt_rows_add(run, table, NULL);
        for (int column = 0; column < values->width; column++, cell++)
            row[column] = *cell ? lt_run_intern(run, *cell) : LT_UNBOUND;
    }
    return lt_run_join(run, input, table, variables);
}

static lt_rows *run_subquery(lt_run *run, const lt_step *step, const lt_rows *input)
{
    const lt_rows *solutions = lt_run_select(run, step);
    if (!solutions)
        return NULL;

    const lt_item *columns = step->select->columns;
    lt_rows *table = lt_rows_make(run, lt_item_count(columns));
    int *variables = lt_run_alloc(run, table->width, sizeof *variables);
    int *variable = variables;
    for (const lt_item *column = columns; column; column = column->next)
        *variable++ = column->outer->variable;

    for (size_t i = 0; i < solutions->count; i++) {
        lt_id *cell = lt_rows_add(run, table, NULL);
        for (const lt_item *column = columns; column; column = column->next)
            *cell++ = lt_rows_at(solutions, i)[column->term->variable];
    }
    return lt_run_join(run, input, table, variables);
}

static lt_rows *dispatch(lt_run *run, const lt_step *step, lt_rows *input)
{
    switch (step->kind) {
    case LT_STEP_MATCH: return lt_run_match(run, step, input);
    case LT_STEP_GROUP: return run_group(run, step, input);
    case LT_STEP_UNION: return run_union(run, step, input);
    case LT_STEP_FILTER: return run_filter(run, step, input);
    case LT_STEP_BIND: return run_bind(run, step, input);
    case LT_STEP_VALUES: return run_values(run, step->pattern->values, input);
    case LT_STEP_SELECT: return run_subquery(run, step, input);
    default: return run_side(run, step, input);
    }
}

static lt_rows *run_step(lt_run *run, const lt_step *step, lt_rows *input)
{
    assert(step->id <= run->plan->step_count);
    lt_run_work(run, 1);
    if (!run->finished[step->id])
        run->finished[step->id] = input->count ? dispatch(run, step, input) : input;
    return run->finished[step->id];
}

lt_rows *lt_run_select(lt_run *run, const lt_step *step)
{
    assert(step->kind == LT_STEP_SELECT);
    lt_rows *start = lt_rows_make(run, (size_t)run->plan->variable_count);
    lt_rows_add(run, start, NULL);
    lt_rows *rows = run_step(run, step->body, start);
    return rows ? lt_run_modify(run, step, rows) : NULL;
}
