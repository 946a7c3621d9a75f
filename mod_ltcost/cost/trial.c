#include "cost/trial.h"

#include "cost/methods.h"

#include <math.h>

/* Finding a variable takes as long as the plan is deep, so a long plan gets a small sample. */
#define MOST_WORK 1e6

/* The share of solutions that MINUS is taken to leave. */
#define MINUS_SHARE 0.5

static lt_sample run_steps(lt_trial *t, const lt_step *first, lt_sample sample);

static lt_sample thin_out(const lt_trial *t, lt_sample sample)
{
    if (sample.count <= t->most_rows)
        return sample;
    return lt_sample_expand(t->pool, &sample, NULL, t->most_rows, NULL, NULL);
}

static lt_sample keep_share(lt_trial *t, const lt_sample *sample, double share)
{
    t->estimate->guessed = true;
    return lt_sample_join(t->pool, &(lt_sample){.whole = true}, sample, share);
}

/* A copy in which each row has a further binding; for LT_NO_VALUE, its own index from 1. */
static lt_sample bind_each(const lt_trial *t, const lt_sample *sample, int variable, lt_id value)
{
    lt_sample bound = lt_sample_join(t->pool, sample, &(lt_sample){.whole = true}, 0);
    for (int i = 0; i < bound.count; i++)
        bound.rows[i].bindings = lt_binding_add(t->pool, bound.rows[i].bindings, variable,
                                                value == LT_NO_VALUE ? (lt_id)i + 1 : value);
    return bound;
}

static lt_sample run_union(lt_trial *t, const lt_step *step, const lt_sample *input)
{
    lt_sample all = {.whole = true};
    for (const lt_step *branch = step->body; branch; branch = branch->next) {
        lt_sample one = run_steps(t, branch->body, *input);
        all = thin_out(t, lt_sample_join(t->pool, &all, &one, 1));
    }
    return all;
}

static lt_sample run_optional(lt_trial *t, const lt_step *step, const lt_sample *input)
{
    lt_sample rest = bind_each(t, input, step->op->slot, LT_NO_VALUE);
    lt_sample extended = run_steps(t, step->body->body, rest);

    /* A row stays for as much of its weight as has not been extended. */
    double left[LT_MAX_SAMPLE_ROWS];
    for (int i = 0; i < rest.count; i++)
        left[i] = 1;
    for (int i = 0; i < extended.count; i++) {
        lt_id row = lt_binding_find(extended.rows[i].bindings, step->op->slot) - 1;
        left[row] = fmax(left[row] - extended.rows[i].weight / rest.rows[row].weight, 0);
    }
    rest = lt_sample_expand(t->pool, &rest, left, LT_MAX_SAMPLE_ROWS, NULL, NULL);

    /* A thinned sample also lacks rows that were extended. */
    t->estimate->sampled |= !extended.whole;
    double missing = lt_sample_size(input) - lt_sample_size(&extended);
    double share = extended.whole || !rest.count ? 1 : fmin(missing / lt_sample_size(&rest), 1);
    return thin_out(t, lt_sample_join(t->pool, &extended, &rest, share));
}

static lt_sample run_filter(lt_trial *t, const lt_step *step, const lt_sample *input)
{
    lt_selectivity passing = lt_selectivity_of(step->op->expr, lt_sample_size(input),
                                               lt_model_parameter(t->model, LT_FILTER_FACTOR));
    return keep_share(t, input, fmax(passing.iris, passing.others));
}

/* A constant that the pack lacks is a value all the same. */
static lt_id value_to_bind(const lt_trial *t, const lt_term *constant)
{
    lt_id value = lt_trial_value_of(t, constant);
    return value == LT_NO_VALUE ? LT_ABSENT_VALUE : value;
}

static lt_sample run_bind(lt_trial *t, const lt_step *step, const lt_sample *input)
{
    const lt_expr *expr = step->op->expr;
    const lt_term *source = expr->op == LT_OP_TERM ? expr->term : NULL;
    int variable = step->op->variable->variable;
    if (source && source->kind != LT_VARIABLE)
        return bind_each(t, input, variable, value_to_bind(t, source));
    if (!source)
        return bind_each(t, input, variable, LT_SOME_VALUE);

    lt_sample bound = lt_sample_join(t->pool, input, &(lt_sample){.whole = true}, 0);
    for (lt_sample_row *row = bound.rows; row < bound.rows + bound.count; row++)
        row->bindings = lt_binding_add(t->pool, row->bindings, variable,
                                       lt_binding_find(row->bindings, source->variable));
    return bound;
}

/* A join with VALUES, with the named graphs, or with the solutions of a subquery. */
typedef struct {
    lt_trial *trial;
    const lt_sample *input;
    const lt_values *values;
    const lt_select *select;
    const lt_term *graph;
    lt_sample solutions;
} table;

static const lt_binding *extend_by_values(void *context, int row, uint64_t index)
{
    const table *j = context;
    const lt_values *values = j->values;
    const lt_binding *bindings = j->input->rows[row].bindings;
    const lt_term **cells =
        values->cells + LT_MIN(index, (uint64_t)values->height - 1) * (uint64_t)values->width;
    for (int column = 0; column < values->width; column++) {
        int variable = values->variables[column]->variable;
        if (cells[column] && lt_binding_find(bindings, variable) == LT_NO_VALUE)
            bindings = lt_binding_add(j->trial->pool, bindings, variable,
                                      value_to_bind(j->trial, cells[column]));
    }
    return bindings;
}

static const lt_binding *extend_by_solution(void *context, int row, uint64_t index)
{
    const table *j = context;
    const lt_binding *bindings = j->input->rows[row].bindings;
    const lt_binding *inner = j->solutions.rows[index % (uint64_t)j->solutions.count].bindings;
    for (const lt_item *column = j->select->columns; column; column = column->next) {
        lt_id value = column->expr ? LT_SOME_VALUE : lt_binding_find(inner, column->term->variable);
        if (lt_binding_find(bindings, column->outer->variable) == LT_NO_VALUE)
            bindings = lt_binding_add(j->trial->pool, bindings, column->outer->variable, value);
    }
    return bindings;
}

/* Each row meets all of the table, or one row of it if they share a variable. */
static lt_sample join_table(table *j, const lt_step *step, double height, lt_extender *extend)
{
    double degrees[LT_MAX_SAMPLE_ROWS];
    for (int row = 0; row < j->input->count; row++) {
        degrees[row] = height;
        for (int i = 0; i < step->op->mention_count; i++)
            if (lt_binding_find(j->input->rows[row].bindings, step->op->mentions[i]) !=
                LT_NO_VALUE) {
                degrees[row] = fmin(height, 1);
                j->trial->estimate->guessed = true;
            }
    }
    return lt_sample_expand(j->trial->pool, j->input, degrees, j->trial->most_rows, extend, j);
}

static const lt_binding *extend_by_graph(void *context, int row, uint64_t index)
{
    const table *j = context;
    const lt_binding *bindings = j->input->rows[row].bindings;
    if (lt_binding_find(bindings, j->graph->variable) != LT_NO_VALUE)
        return bindings;
    lt_id graph = lt_graph_set_at(&j->trial->dataset->named, j->trial->model->pack, index);
    return lt_binding_add(j->trial->pool, bindings, j->graph->variable, graph);
}

static lt_sample run_graph(lt_trial *t, const lt_step *step, const lt_sample *input)
{
    if (step->op->graph->kind != LT_VARIABLE)
        return *input;
    return join_table(&(table){t, input, .graph = step->op->graph}, step,
                      (double)lt_graph_set_size(&t->dataset->named, t->model->pack),
                      extend_by_graph);
}

static lt_sample run_where(lt_trial *t, const lt_step *select)
{
    lt_sample_row *empty = LT_NEW(t->pool, lt_sample_row);
    empty->weight = 1;
    return run_steps(t, select->body->body, (lt_sample){empty, 1, true});
}

static lt_sample run_subquery(lt_trial *t, const lt_step *step, const lt_sample *input)
{
    const lt_select *select = step->op->select;
    table j = {t, input, .select = select, .solutions = run_where(t, step)};
    double height = lt_sample_size(&j.solutions);
    if (select->grouped && !select->group_by)
        height = fmin(height, 1);
    if (select->limit >= 0)
        height = fmin(height, (double)select->limit);
    t->estimate->guessed = true;
    return join_table(&j, step, height, extend_by_solution);
}

static lt_sample run_step(lt_trial *t, const lt_step *step, const lt_sample *input)
{
    switch (step->op->kind) {
    case LT_ALGEBRA_MATCH: return lt_trial_match(t, step, input);
    case LT_ALGEBRA_GROUP: return run_steps(t, step->body, *input);
    case LT_ALGEBRA_UNION: return run_union(t, step, input);
    case LT_ALGEBRA_OPTIONAL: return run_optional(t, step, input);
    case LT_ALGEBRA_FILTER: return run_filter(t, step, input);
    case LT_ALGEBRA_BIND: return run_bind(t, step, input);
    case LT_ALGEBRA_SELECT: return run_subquery(t, step, input);
    case LT_ALGEBRA_GRAPH: return run_graph(t, step, input);
    case LT_ALGEBRA_VALUES:
        return join_table(&(table){t, input, .values = step->op->values}, step,
                          step->op->values->height, extend_by_values);
    case LT_ALGEBRA_MINUS:
    case LT_ALGEBRA_EXISTS: break;
    }
    run_steps(t, step->body->body, *input);
    return step->op->kind == LT_ALGEBRA_MINUS ? keep_share(t, input, MINUS_SHARE) : *input;
}

/* Merges, graphs and computed values. A match notes its own nodes. */
static void note_nodes(lt_trial *t, const lt_step *step, const lt_sample *output)
{
    for (const lt_node *node = step->made; node; node = node->sibling) {
        if (step->op->kind == LT_ALGEBRA_MATCH || node->kind == LT_NODE_SEED)
            continue;
        double distinct =
            node->term->kind == LT_VARIABLE ? lt_sample_distinct(output, node->term->variable) : 0;
        t->estimate->nodes[node->id].bindings = distinct > 0 ? distinct : lt_sample_size(output);
    }
}

static lt_sample run_steps(lt_trial *t, const lt_step *first, lt_sample sample)
{
    for (const lt_step *step = first; step && sample.count; step = step->next) {
        t->estimate->sampled |= !sample.whole;
        run_steps(t, step->exists, sample);
        sample = run_step(t, step, &sample);
        note_nodes(t, step, &sample);
        t->estimate->handled = lt_saturate(t->estimate->handled + lt_sample_size(&sample));
    }
    return sample;
}

void lt_estimate_by_trial(lt_estimate *estimate, apr_pool_t *pool, const lt_plan *plan,
                          const lt_model *model)
{
    double steps = plan->step_count;
    lt_trial t = {.pool = pool,
                  .model = model,
                  .dataset = plan->dataset,
                  .averages.stats = model->stats,
                  .estimate = estimate,
                  .most_rows = (int)fmax(fmin(MOST_WORK / (steps * steps), LT_MAX_SAMPLE_ROWS), 1)};
    for (const lt_node *node = plan->nodes; node; node = node->next)
        if (node->kind == LT_NODE_SEED)
            estimate->nodes[node->id] =
                (lt_node_estimate){.bindings = node->count, .fanout = node->count};

    if (plan->census.match)
        return;
    const lt_step *first = plan->root->body->body;
    t.needs_one_row = plan->query->form == LT_ASK && first && !first->next &&
                      !plan->query->select.grouped && first->op->kind == LT_ALGEBRA_MATCH &&
                      plan->query->select.offset <= 0;

    lt_sample solutions = run_where(&t, plan->root);
    estimate->solutions = lt_sample_size(&solutions);
    if (t.needs_one_row)
        estimate->handled = estimate->solutions = fmin(estimate->solutions, 1);
    estimate->guessed |= !solutions.whole && solutions.count < t.most_rows / 2;

    /* DESCRIBE, and a path under SERVICE, look up what no later pattern does. */
    for (const lt_node *node = plan->nodes; node; node = node->next)
        if (node->resolved && node->kind != LT_NODE_SEED &&
            (lt_node_is_walked(node) ? node->step->op->service != NULL : !node->is_source))
            estimate->nodes[node->id].lookups = estimate->nodes[node->id].bindings;
}
