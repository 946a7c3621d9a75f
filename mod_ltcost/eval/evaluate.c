#include "eval/evaluate.h"

#include "eval/expression.h"
#include "eval/join.h"
#include "eval/match.h"
#include "eval/modifiers.h"
#include "eval/terms.h"
#include "eval/paths.h"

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

/* What a SELECT, or a group that runs apart, keeps from wave to wave. EXISTS writes in its input,
 * so that must stay the same table. */
typedef struct {
    lt_rows *start;   /* one row with nothing bound */
    lt_rows *rows;    /* the solutions once they are joined, or grouped */
    lt_group *groups; /* the members of each, if they are grouped */
} progress;

static progress *progress_of(lt_run *run, const lt_step *step)
{
    if (!run->progress[step->id]) {
        progress *made = lt_run_alloc(run, 1, sizeof *made);
        made->start = lt_rows_make(run, (size_t)run->plan->variable_count);
        lt_rows_add(run, made->start, NULL);
        run->progress[step->id] = made;
    }
    return run->progress[step->id];
}

/* Runs the steps from `first` up to `end`, each on the solutions of the one before. */
static lt_rows *run_steps(lt_run *run, const lt_step *first, const lt_step *end, lt_rows *rows)
{
    for (const lt_step *step = first; step != end && rows; step = step->next)
        rows = run_step(run, step, rows);
    return rows;
}

static lt_rows *run_apart(lt_run *run, const lt_step *group, const lt_rows *input)
{
    const lt_step *after_join = group->filters_last ? group->body : NULL;
    while (after_join && after_join->kind != LT_STEP_FILTER)
        after_join = after_join->next;

    progress *p = progress_of(run, group);
    if (!p->rows) {
        const lt_rows *own = run_steps(run, group->body, after_join, p->start);
        if (!own)
            return NULL;
        int *variables = lt_run_alloc(run, own->width, sizeof *variables);
        for (size_t column = 0; column < own->width; column++)
            variables[column] = (int)column;
        p->rows = lt_run_join(run, input, own, variables);
    }
    return run_steps(run, after_join, NULL, p->rows);
}

static lt_rows *run_minus(lt_run *run, const lt_step *step, const lt_rows *input)
{
    const lt_rows *right = run_steps(run, step->body->body, NULL, progress_of(run, step)->start);
    return right ? lt_run_subtract(run, input, right, step->mentions, step->mention_count) : NULL;
}

static bool is_one_link(const lt_step *branch)
{
    return branch->body && branch->body->kind == LT_STEP_MATCH && !branch->body->path &&
           !branch->body->next;
}

/* Whether a branch of a path p|q is the same link as an earlier one. */
static bool repeats_link(const lt_step *path, const lt_step *branch)
{
    if (path->pattern->kind != LT_TRIPLE || !is_one_link(branch))
        return false;
    for (const lt_step *earlier = path->body; earlier != branch; earlier = earlier->next)
        if (is_one_link(earlier) &&
            lt_term_equal(earlier->body->predicate, branch->body->predicate) &&
            lt_term_equal(earlier->body->subject, branch->body->subject))
            return true;
    return false;
}

static lt_rows *run_union(lt_run *run, const lt_step *step, lt_rows *input)
{
    if (!run_each(run, step->body, input))
        return NULL;
    lt_rows *output = lt_rows_make(run, input->width);
    for (const lt_step *branch = step->body; branch; branch = branch->next) {
        if (run->profile->merges_alternatives && repeats_link(step, branch))
            continue;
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
        lt_rows_at(input, i)[step->slot] = (lt_ref)i;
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
        lt_ref value = lt_run_evaluate(run, step->pattern->expr, lt_rows_at(input, i), NULL);
        lt_ref *row = lt_rows_add(run, output, lt_rows_at(input, i));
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
        lt_ref *row = lt_rows_add(run, table, NULL);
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
        lt_ref *cell = lt_rows_add(run, table, NULL);
        for (const lt_item *column = columns; column; column = column->next)
            *cell++ = lt_rows_at(solutions, i)[column->term->variable];
    }
    return lt_run_join(run, input, table, variables);
}

static lt_rows *dispatch(lt_run *run, const lt_step *step, lt_rows *input)
{
    switch (step->kind) {
    case LT_STEP_MATCH:
        return step->path ? lt_run_path(run, step, input) : lt_run_match(run, step, input);
    case LT_STEP_GROUP:
        return step->apart ? run_apart(run, step, input) : run_steps(run, step->body, NULL, input);
    case LT_STEP_MINUS:
        return step->body->apart ? run_minus(run, step, input) : run_side(run, step, input);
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

/* Runs the EXISTS in an expression that range over single solutions, or with `grouped` those that
 * range over groups. `of_groups` tells which the expression itself does. False if any must wait. */
static bool run_exists_in(lt_run *run, const lt_expr *expr, lt_rows *rows, bool grouped,
                          bool of_groups)
{
    if (expr->pattern)
        return grouped != of_groups ||
               run_step(run, run->plan->by_pattern[expr->pattern->id], rows);
    bool ready = true;
    of_groups = of_groups && lt_operators[expr->op].syntax != LT_AGGREGATE;
    for (const lt_expr *argument = expr->args; argument; argument = argument->next)
        if (!run_exists_in(run, argument, rows, grouped, of_groups))
            ready = false;
    return ready;
}

static bool run_modifiers_exists(lt_run *run, const lt_step *step, lt_rows *rows, bool grouped)
{
    const lt_select *select = step->select;
    bool ready = true;
    for (int clause = 0; step->exists && clause < LT_CLAUSE_COUNT; clause++) {
        const lt_item *first = lt_select_clause(select, clause);
        bool of_groups = select->grouped && first != select->group_by;
        for (const lt_item *item = first; item; item = item->next)
            if (item->expr && !run_exists_in(run, item->expr, rows, grouped, of_groups))
                ready = false;
    }
    return ready;
}

/* Joins a trailing VALUES to the groups, each of which keeps its members. */
static void join_groups(lt_run *run, const lt_step *step, progress *p)
{
    for (size_t i = 0; i < p->rows->count; i++)
        lt_rows_at(p->rows, i)[step->slot] = (lt_ref)i;
    p->rows = run_values(run, step->select->values->values, p->rows);
    lt_group *groups = lt_run_alloc(run, p->rows->count, sizeof *groups);
    for (size_t i = 0; i < p->rows->count; i++)
        groups[i] = p->groups[lt_rows_at(p->rows, i)[step->slot]];
    p->groups = groups;
}

lt_rows *lt_run_select(lt_run *run, const lt_step *step)
{
    assert(step->kind == LT_STEP_SELECT);
    progress *p = progress_of(run, step);
    lt_rows *rows = run_step(run, step->body, p->start);
    if (!rows || !run_modifiers_exists(run, step, rows, false))
        return NULL;
    if (!step->select->grouped)
        return lt_run_modify(run, step, rows, NULL);

    if (!p->rows) {
        p->rows = lt_run_group(run, step->select, rows, &p->groups);
        if (step->select->values)
            join_groups(run, step, p);
    }
    if (!run_modifiers_exists(run, step, p->rows, true))
        return NULL;
    return lt_run_modify(run, step, p->rows, p->groups);
}
