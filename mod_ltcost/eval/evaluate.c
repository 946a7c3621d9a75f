#include "eval/evaluate.h"

#include "algebra/origin.h"
#include "eval/census.h"
#include "eval/decline.h"
#include "eval/expression.h"
#include "eval/filter.h"
#include "eval/join.h"
#include "eval/match.h"
#include "eval/modifiers.h"
#include "eval/paths.h"
#include "eval/terms.h"

/* A stream's first batch is small, in case one row is enough. They grow to fit a processor's cache.
 */
enum { FIRST_BATCH_ROWS = 4, BATCH_CELLS = 4096 };

typedef struct lt_stream stream;

struct lt_stream {
    const lt_step *step;
    stream *before, *after;   /* among the steps of its group, or the branches of its union */
    stream *inner;            /* the first of those inside it */
    stream *active;           /* the one of those to ask next */
    lt_rows *input;           /* until it is used up */
    size_t done;              /* rows of that */
    size_t batch;             /* the most rows that it gives next */
    bool lacks_rows;          /* its body has dropped some, for want of documents */
    bool has_hit, has_missed; /* an OPTIONAL, for any row so far */
    const lt_rows *table;     /* what it joins with, which depends on no input */
    lt_join *join;
    union {
        lt_matcher *matcher;
        lt_path_matcher *path;
        lt_filter *filter;
    };
};

/* The next batch, which is never empty; or NULL once the input is used up. */
static lt_rows *next(lt_run *run, stream *s);

static stream *stream_of(lt_run *run, const lt_step *step)
{
    assert(step->op->id <= run->plan->step_count);
    if (run->streams[step->op->id])
        return run->streams[step->op->id];
    stream *s = run->streams[step->op->id] = lt_run_alloc(run, 1, sizeof *s);
    s->step = step;
    stream *last = NULL;
    for (const lt_step *inner = step->body; inner; inner = inner->next) {
        stream *added = stream_of(run, inner);
        added->before = last;
        *(last ? &last->after : &s->inner) = added;
        last = added;
    }
    return s;
}

static lt_rows *take_input(stream *s)
{
    lt_rows *input = s->input;
    s->input = NULL;
    return input;
}

/* A stream that was not asked to its end still has its input. */
static stream *start(lt_run *run, stream *s, lt_rows *input)
{
    lt_rows_release(run, s->input);
    s->input = input;
    s->done = 0;
    s->active = NULL;
    s->lacks_rows = false;
    s->batch = FIRST_BATCH_ROWS * input->count;
    return s;
}

static size_t next_batch_rows(stream *s)
{
    size_t rows = LT_MIN(s->batch, BATCH_CELLS / (s->input->width + 1) + 1);
    s->batch = 4 * rows;
    return rows;
}

static lt_rows *unless_empty(lt_run *run, lt_rows *rows)
{
    if (rows && rows->count)
        return rows;
    lt_rows_release(run, rows);
    return NULL;
}

static lt_rows *one_row(lt_run *run, const lt_id *row)
{
    lt_rows *rows = lt_rows_make(run, (size_t)run->plan->variable_count);
    lt_rows_add(run, rows, row);
    return rows;
}

static lt_rows *next_of_match(lt_run *run, stream *s)
{
    const lt_step *step = s->step;
    const lt_operation *op = step->op;
    if (!s->matcher) {
        lt_match_pattern pattern = {{op->subject, op->predicate, op->object, lt_graph_variable(op)},
                                    .graphs = lt_dataset_graphs(run->plan->dataset, op),
                                    .source = step->source,
                                    .by_predicate = step->by_predicate,
                                    .direction = step->direction,
                                    .loose = step->loose_join};
        /* That the object of a fallback is unbound is its purpose. */
        if (pattern.loose && lt_earlier_tries(op->parent->parent))
            pattern.loose &= ~(1U << LT_OBJECT);
        s->matcher = lt_matcher_make(run, &pattern);
    }
    lt_rows *output = lt_rows_make(run, s->input->width);
    size_t most = next_batch_rows(s);
    lt_rows_reserve(run, output, most);
    while (!s->done || !lt_matcher_extend(s->matcher, output, most)) {
        if (s->done == s->input->count) {
            lt_rows_release(run, take_input(s));
            break;
        }
        lt_matcher_start(s->matcher, lt_rows_at(s->input, s->done++));
    }
    return unless_empty(run, output);
}

/* Joins the input with s->join, which is NULL if its table had to wait. */
static lt_rows *next_of_join(lt_run *run, stream *s)
{
    if (!s->join)
        return NULL;
    if (!s->done++)
        lt_join_start(s->join, s->input);
    lt_rows *output = lt_rows_make(run, s->input->width);
    if (!lt_join_extend(s->join, output, next_batch_rows(s)))
        lt_rows_release(run, take_input(s));
    return unless_empty(run, output);
}

static lt_rows *next_of_path(lt_run *run, stream *s)
{
    if (!s->path)
        s->path = lt_path_matcher_make(run, s->step);
    if (!s->done)
        s->join = lt_path_matcher_walk(s->path, s->input);
    return next_of_join(run, s);
}

/* Each stream from s->active up to `end` takes the batches of the one before it. A loop does what
 * recursion would, since a group may have thousands of steps. */
static lt_rows *next_of_chain(lt_run *run, stream *s, const stream *first, const stream *end)
{
    while (s->active) {
        lt_rows *rows = next(run, s->active);
        if (!rows)
            s->active = s->active == first ? NULL : s->active->before;
        else if (s->active->after == end)
            return rows;
        else
            s->active = start(run, s->active->after, rows);
    }
    return NULL;
}

static lt_rows *next_of_group(lt_run *run, stream *s)
{
    if (s->input && !s->inner)
        return take_input(s);
    if (s->input)
        s->active = start(run, s->inner, take_input(s));
    return next_of_chain(run, s, s->inner, NULL);
}

/* The solutions of a group's steps before `end`, run on their own. NULL if a row had to wait. */
static const lt_rows *run_alone(lt_run *run, stream *group, const stream *end)
{
    if (group->inner == end)
        return one_row(run, NULL);
    size_t waiting = run->waiting;
    lt_rows *all = lt_rows_make(run, (size_t)run->plan->variable_count);
    group->active = start(run, group->inner, one_row(run, NULL));
    for (lt_rows *rows; (rows = next_of_chain(run, group, group->inner, end));)
        lt_rows_take(run, all, rows);
    if (run->waiting == waiting)
        return all;
    lt_rows_release(run, all);
    return NULL;
}

static lt_rows *next_of_apart(lt_run *run, stream *s)
{
    stream *filters = s->step->filters_last ? s->inner : NULL;
    while (filters && filters->step->op->kind != LT_ALGEBRA_FILTER)
        filters = filters->after;
    if (!s->join && (s->table = run_alone(run, s, filters)))
        s->join = lt_join_make(run, s->table, NULL);

    lt_rows *rows = NULL;
    while (!rows && s->input && (rows = next_of_join(run, s)))
        for (stream *filter = filters; filter && rows; filter = filter->after)
            rows = next(run, start(run, filter, rows));
    return rows;
}

static bool is_one_link(const lt_step *branch)
{
    return branch->body && branch->body->op->kind == LT_ALGEBRA_MATCH && !branch->body->op->path &&
           !branch->body->next;
}

/* Whether a branch of a path p|q is the same link as an earlier one. */
static bool repeats_link(const lt_step *path, const lt_step *branch)
{
    if (!lt_operation_is_alternative(path->op) || !is_one_link(branch))
        return false;
    for (const lt_step *earlier = path->body; earlier != branch; earlier = earlier->next)
        if (is_one_link(earlier) &&
            lt_term_equal(earlier->body->op->predicate, branch->body->op->predicate) &&
            lt_term_equal(earlier->body->op->subject, branch->body->op->subject))
            return true;
    return false;
}

static lt_rows *next_of_union(lt_run *run, stream *s)
{
    lt_rows *rows = s->active ? next(run, s->active) : NULL;
    for (stream *branch = s->active ? s->active->after : s->inner; branch && !rows;
         branch = branch->after)
        if (!run->dialect->merges_alternatives || !repeats_link(s->step, branch->step)) {
            s->active = start(run, branch, lt_rows_copy(run, s->input));
            rows = next(run, branch);
        }
    if (!rows)
        lt_rows_release(run, take_input(s));
    return rows;
}

/* The rules see an OPTIONAL's first miss, and see it again once there is a hit too. */
static void note_outcome(lt_run *run, stream *s, bool *outcome)
{
    if (*outcome)
        return;
    *outcome = true;
    if (s->has_missed)
        lt_run_consult(run, LT_ON_MISS, &(lt_case){.op = s->step->op, .count = s->has_hit});
}

/* The body gets the rows with their numbers in the step's slot. The slot of a row that has been
 * extended is cleared, and those that are left come last. */
static lt_rows *next_of_optional(lt_run *run, stream *s)
{
    int slot = s->step->op->slot;
    if (!s->active) {
        for (size_t i = 0; i < s->input->count; i++)
            lt_rows_at(s->input, i)[slot] = i + 1;
        s->active = start(run, s->inner, lt_rows_copy(run, s->input));
    }
    size_t waiting = run->waiting;
    lt_rows *rows = next(run, s->active);
    s->lacks_rows |= run->waiting != waiting;
    for (size_t i = 0; rows && i < rows->count; i++) {
        lt_id *number = &lt_rows_at(rows, i)[slot];
        lt_rows_at(s->input, *number - 1)[slot] = LT_NO_ID;
        *number = LT_NO_ID;
    }
    if (rows) {
        note_outcome(run, s, &s->has_hit);
        return rows;
    }

    rows = take_input(s);
    size_t kept = 0;
    for (size_t i = 0; i < rows->count && !s->lacks_rows; i++)
        if (lt_rows_at(rows, i)[slot])
            lt_rows_move(rows, i, kept++)[slot] = LT_NO_ID;
    if (kept)
        note_outcome(run, s, &s->has_missed);
    rows->count = kept;
    return unless_empty(run, rows);
}

/* The rows that are not read could only say yes again, so the rules on values need not see them. */
static bool has_solution(lt_run *run, stream *body, const lt_id *row)
{
    lt_rows *first = next(run, start(run, body, one_row(run, row)));
    lt_rows_release(run, first);
    return first != NULL;
}

bool lt_run_exists(lt_run *run, const lt_expr *exists, const lt_id *row)
{
    return has_solution(run, stream_of(run, lt_plan_step_around(run->plan, exists->pattern)->body),
                        row);
}

static bool passes_minus(lt_run *run, stream *s, lt_id *row)
{
    if (!s->inner->step->apart)
        return !has_solution(run, s->inner, row);
    return !lt_run_is_subtracted(run, row, s->table, s->step->op);
}

static bool passes_filter(lt_run *run, stream *s, lt_id *row)
{
    if (!s->filter)
        s->filter = lt_filter_make(run, s->step->op->expr);
    return lt_filter_passes(s->filter, row);
}

static bool passes_bind(lt_run *run, stream *s, lt_id *row)
{
    const lt_operation *bind = s->step->op;
    run->solution++;
    lt_id value = lt_run_evaluate_to_id(run, bind->expr, row, NULL);
    return lt_run_unify(run, &row[bind->variable->variable], value);
}

/* Keeps the rows that pass, in place. A verdict that had to wait is none. */
static lt_rows *sift(lt_run *run, stream *s, bool (*passes)(lt_run *, stream *, lt_id *))
{
    lt_rows *rows = take_input(s);
    size_t kept = 0;
    for (size_t i = 0; i < rows->count; i++) {
        size_t waiting = run->waiting;
        if (passes(run, s, lt_rows_at(rows, i)) && run->waiting == waiting)
            lt_rows_move(rows, i, kept++);
    }
    rows->count = kept;
    return unless_empty(run, rows);
}

static lt_rows *next_of_minus(lt_run *run, stream *s)
{
    if (s->inner->step->apart && !s->table && !(s->table = run_alone(run, s->inner, NULL)))
        return NULL;
    return sift(run, s, passes_minus);
}

static bool binds_in_all(const lt_rows *rows, const lt_term *variable)
{
    for (size_t i = 0; variable && i < rows->count; i++)
        if (!lt_rows_at(rows, i)[variable->variable])
            return false;
    return true;
}

static lt_rows *next_of_values(lt_run *run, stream *s)
{
    const lt_values *values = s->step->op->values;
    if (!s->join)
        s->join = lt_join_make_of_values(run, values);
    for (int i = 0; s->step->loose_join && !s->done && i < values->width; i++)
        if (!binds_in_all(s->input, values->variables[i]))
            lt_run_consult_on(run, LT_ON_UNBOUND_JOIN, LT_UNBOUND);
    return next_of_join(run, s);
}

static bool passes_graph(lt_run *run, stream *s, lt_id *row)
{
    const lt_operation *op = s->step->op;
    const lt_graph_set *graphs = lt_dataset_graphs(run->plan->dataset, op);
    if (!lt_graph_variable(op))
        return graphs->all || graphs->count;
    lt_id graph = lt_run_identity(run, row[op->graph->variable]);
    return lt_graph_set_has(graphs, graph) && lt_store_find_listed(run->store, LT_GRAPHS, graph).id;
}

/* The graphs are listed only for rows that have none yet. */
static lt_rows *next_of_graph(lt_run *run, stream *s)
{
    const lt_term *variable = lt_graph_variable(s->step->op);
    if (!s->done && binds_in_all(s->input, variable))
        return sift(run, s, passes_graph);
    if (!s->join) {
        lt_rows *graphs = lt_rows_make(run, 1);
        for (lt_id id;
             (id = lt_graph_set_at(&run->plan->dataset->named, run->store, graphs->count));)
            lt_rows_add(run, graphs, &id);
        s->join = lt_join_make(run, graphs, &variable->variable);
    }
    return next_of_join(run, s);
}

static lt_rows *select_in(lt_run *run, const lt_step *step, lt_id graph);

/* A subquery's solutions in each graph, with that as a last column. */
static lt_rows *select_in_each_graph(lt_run *run, const lt_step *step)
{
    size_t width = lt_item_count(step->op->select->columns);
    lt_rows *all = lt_rows_make(run, width + 1);
    lt_id graph;
    for (uint64_t index = 0;
         (graph = lt_graph_set_at(&run->plan->dataset->named, run->store, index)); index++) {
        lt_rows *rows = select_in(run, step, graph);
        if (!rows)
            return NULL;
        for (size_t i = 0; i < rows->count; i++) {
            lt_id *row = lt_rows_add(run, all, NULL);
            memcpy(row, lt_rows_at(rows, i), width * sizeof *row);
            row[width] = graph;
        }
        lt_rows_release(run, rows);
    }
    return all;
}

static lt_rows *next_of_subquery(lt_run *run, stream *s)
{
    const lt_operation *op = s->step->op;
    if (!s->table)
        s->table =
            op->graph ? select_in_each_graph(run, s->step) : select_in(run, s->step, LT_NO_ID);
    if (s->table && !s->join) {
        int *variables = lt_run_alloc(run, s->table->width, sizeof *variables);
        int *variable = variables;
        for (const lt_item *column = op->select->columns; column; column = column->next)
            *variable++ = column->outer->variable;
        if (op->graph)
            *variable = op->graph->variable;
        s->join = lt_join_make(run, s->table, variables);
    }
    return next_of_join(run, s);
}

static lt_rows *next(lt_run *run, stream *s)
{
    const lt_step *step = s->step;
    lt_run_work(run, 1);
    if (step->op->kind == LT_ALGEBRA_GROUP && !step->apart)
        return next_of_group(run, s);
    if (!s->input)
        return NULL;
    switch (step->op->kind) {
    case LT_ALGEBRA_MATCH: return step->op->path ? next_of_path(run, s) : next_of_match(run, s);
    case LT_ALGEBRA_GROUP: return next_of_apart(run, s);
    case LT_ALGEBRA_UNION: return next_of_union(run, s);
    case LT_ALGEBRA_OPTIONAL: return next_of_optional(run, s);
    case LT_ALGEBRA_MINUS: return next_of_minus(run, s);
    case LT_ALGEBRA_FILTER: return sift(run, s, passes_filter);
    case LT_ALGEBRA_BIND: return sift(run, s, passes_bind);
    case LT_ALGEBRA_GRAPH: return next_of_graph(run, s);
    case LT_ALGEBRA_VALUES: return next_of_values(run, s);
    case LT_ALGEBRA_SELECT: return next_of_subquery(run, s);
    case LT_ALGEBRA_EXISTS: break; /* it is in no group: its expression asks for it */
    }
    assert(false);
    return NULL;
}

static lt_rows *select_in(lt_run *run, const lt_step *step, lt_id graph)
{
    assert(step->op->kind == LT_ALGEBRA_SELECT);
    size_t waiting = run->waiting;
    lt_rows *first = one_row(run, NULL);
    if (graph)
        first->cells[step->op->graph->variable] = graph;
    stream *body = start(run, stream_of(run, step->body), first);
    lt_sequence *sequence = lt_sequence_make(run, step, graph);
    bool wants_more = true;
    for (lt_rows *rows; wants_more && (rows = next(run, body));) {
        if (run->waiting == waiting)
            wants_more = lt_sequence_add(sequence, rows);
        lt_rows_release(run, rows);
    }
    return lt_sequence_end(sequence, run->waiting == waiting);
}

lt_rows *lt_run_select(lt_run *run)
{
    if (!run->plan->census.match)
        return select_in(run, run->plan->root, LT_NO_ID);
    lt_sequence *sequence = lt_sequence_make(run, run->plan->root, LT_NO_ID);
    lt_run_census(run, sequence);
    return lt_sequence_end(sequence, true);
}
