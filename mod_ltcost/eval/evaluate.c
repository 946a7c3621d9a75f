/* Runs the steps of a plan. Each takes all the solutions so far and runs once. One that lacks
 * documents queues them and returns NULL; after the wave, the run starts again from the top and
 * passes quickly over the steps that have finished. So branches of a union share their waves. */
#include "eval/run.h"

static lt_rows *run_step(lt_run *run, const lt_step *step, lt_rows *input);

static lt_rows *run_group(lt_run *run, const lt_step *group, lt_rows *rows)
{
    for (const lt_step *step = group->body; step && rows; step = step->next)
        rows = run_step(run, step, rows);
    return rows;
}

static lt_rows *run_union(lt_run *run, const lt_step *step, lt_rows *input)
{
    bool ready = true;
    for (const lt_step *branch = step->body; branch; branch = branch->next)
        ready &= run_step(run, branch, input) != NULL;
    if (!ready)
        return NULL;
    lt_rows *output = lt_rows_make(run, input->width);
    for (const lt_step *branch = step->body; branch; branch = branch->next) {
        const lt_rows *rows = run_step(run, branch, input);
        for (size_t i = 0; rows && i < rows->count; i++)
            lt_rows_add(run, output, lt_rows_at(rows, i));
    }
    return output;
}

/* OPTIONAL, MINUS and EXISTS number the rows in their slot, to see which ones the body extends. */
static lt_rows *run_side(lt_run *run, const lt_step *step, lt_rows *input)
{
    lt_run_work(run, input->count);
    for (size_t i = 0; i < input->count; i++)
        lt_rows_at(input, i)[step->slot] = (lt_id)i;
    lt_rows *extended = run_step(run, step->body, input);
    if (!extended)
        return NULL;
    bool *matched = lt_run_alloc(run, input->count, sizeof(bool));
    lt_rows *output = step->kind == LT_STEP_EXISTS ? input : lt_rows_make(run, input->width);
    for (size_t i = 0; i < extended->count; i++) {
        matched[lt_rows_at(extended, i)[step->slot]] = true;
        if (step->kind == LT_STEP_OPTIONAL)
            lt_rows_add(run, output, lt_rows_at(extended, i));
    }
    for (size_t i = 0; i < input->count; i++)
        if (step->kind == LT_STEP_EXISTS)
            lt_rows_at(input, i)[step->slot] = run->booleans[matched[i]];
        else if (!matched[i])
            lt_rows_add(run, output, lt_rows_at(input, i));
    return output;
}

/* Binds a variable of a row, unless it has another value. */
static bool unify(lt_run *run, lt_id *cell, lt_id value)
{
    if (*cell && value)
        return lt_run_same(run, *cell, value);
    *cell |= value;
    return true;
}

static lt_rows *run_expression(lt_run *run, const lt_step *step, lt_rows *input)
{
    bool ready = true;
    for (const lt_step *exists = step->exists; exists; exists = exists->next)
        ready &= run_step(run, exists, input) != NULL;
    if (!ready)
        return NULL;
    const lt_pattern *pattern = step->pattern;
    lt_rows *output = lt_rows_make(run, input->width);
    for (size_t i = 0; i < input->count; i++) {
        const lt_id *row = lt_rows_at(input, i);
        if (step->kind == LT_STEP_BIND) {
            lt_id value = lt_run_evaluate(run, pattern->expr, row, NULL);
            output->count -=
                !unify(run, &lt_rows_add(run, output, row)[pattern->term->variable], value);
        }
        else if (lt_run_holds(run, pattern->expr, row, NULL))
            lt_rows_add(run, output, row);
    }
    return output;
}

static bool always_bound(lt_run *run, const lt_rows *rows, size_t column)
{
    size_t i = 0;
    while (i < rows->count && lt_rows_at(rows, i)[column])
        i++;
    lt_run_work(run, i);
    return i == rows->count;
}

/* Joins the input with a table whose columns are these variables. */
static lt_rows *join(lt_run *run, const lt_rows *input, const lt_rows *table, const int *variables)
{
    /* The table's rows are chained by a column that both sides always bind, if there is one. */
    size_t key = 0;
    while (key < table->width &&
           !(always_bound(run, input, (size_t)variables[key]) && always_bound(run, table, key)))
        key++;
    bool keyed = key < table->width;
    uint32_t *heads = lt_run_alloc(run, keyed ? run->term_count : 1, sizeof *heads);
    uint32_t *links = lt_run_alloc(run, table->count + 1, sizeof *links);
    for (uint32_t t = (uint32_t)table->count; t > 0; t--) {
        uint32_t *head = &heads[keyed ? lt_run_term(run, lt_rows_at(table, t - 1)[key])->class : 0];
        links[t] = *head;
        *head = t;
    }
    lt_rows *output = lt_rows_make(run, input->width);
    for (size_t i = 0; i < input->count; i++) {
        const lt_id *left = lt_rows_at(input, i);
        for (uint32_t t = heads[keyed ? lt_run_term(run, left[variables[key]])->class : 0]; t;
             t = links[t]) {
            lt_id *row = lt_rows_add(run, output, left);
            bool fits = true;
            lt_run_work(run, table->width / 8);
            for (size_t column = 0; fits && column < table->width; column++)
                fits = unify(run, &row[variables[column]], lt_rows_at(table, t - 1)[column]);
            output->count -= !fits;
        }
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
            row[column] = *cell ? lt_run_intern(run, *cell) : 0;
    }
    return join(run, input, table, variables);
}

static lt_rows *run_subquery(lt_run *run, const lt_step *step, const lt_rows *input)
{
    const lt_rows *solutions = lt_run_select(run, step);
    if (!solutions)
        return NULL;
    lt_rows *table = lt_rows_make(run, 0);
    for (const lt_item *column = step->select->columns; column; column = column->next)
        table->width++;
    int *variables = lt_run_alloc(run, table->width, sizeof *variables), *variable = variables;
    for (const lt_item *column = step->select->columns; column; column = column->next)
        *variable++ = column->outer->variable;
    for (size_t i = 0; i < solutions->count; i++) {
        lt_id *cell = lt_rows_add(run, table, NULL);
        for (const lt_item *column = step->select->columns; column; column = column->next)
            *cell++ = lt_rows_at(solutions, i)[column->term->variable];
    }
    return join(run, input, table, variables);
}

static lt_rows *dispatch(lt_run *run, const lt_step *step, lt_rows *input)
{
    switch (step->kind) {
    case LT_STEP_MATCH: return lt_run_match(run, step, input);
    case LT_STEP_GROUP: return run_group(run, step, input);
    case LT_STEP_UNION: return run_union(run, step, input);
    case LT_STEP_FILTER:
    case LT_STEP_BIND: return run_expression(run, step, input);
    case LT_STEP_VALUES: return run_values(run, step->pattern->values, input);
    case LT_STEP_SELECT: return run_subquery(run, step, input);
    default: return run_side(run, step, input);
    }
}

static lt_rows *run_step(lt_run *run, const lt_step *step, lt_rows *input)
{
    lt_run_work(run, 1);
    if (!run->finished[step->id])
        run->finished[step->id] = input->count ? dispatch(run, step, input) : input;
    return run->finished[step->id];
}

lt_rows *lt_run_select(lt_run *run, const lt_step *step)
{
    lt_rows *start = lt_rows_make(run, (size_t)run->plan->variable_count);
    lt_rows_add(run, start, NULL);
    lt_rows *rows = run_step(run, step->body, start);
    return rows ? lt_run_modify(run, step, rows) : NULL;
}
