/* Drives a run from wave to wave, and makes the result of each query form. */
#include "eval/run.h"

#include <math.h>

lt_budget lt_budget_default(double threshold)
{
    return (lt_budget){.lookups = (size_t)fmin(fmax(4 * threshold, 200), 1e6),
                       .document_bytes = 4 << 20,
                       .bytes = 16 << 20,
                       .memory = 64 << 20,
                       .steps = 10000000,
                       .rows = 10000,
                       .time = apr_time_from_sec(3)};
}

lt_budget lt_budget_scale(lt_budget budget, size_t factor)
{
    budget.lookups *= factor;
    budget.bytes *= factor;
    budget.steps *= factor;
    budget.rows *= factor;
    budget.time *= (apr_interval_time_t)factor;
    return budget;
}

static void fetch_wave(lt_run *run)
{
    lt_reason reason = lt_library_fetch(&run->library);
    if (reason)
        lt_run_stop(run, reason, "%s", run->outcome->error.message);
}

static void add_triple(lt_run *run, lt_row_set *graph, const lt_id triple[3])
{
    if (!triple[0] || !triple[1] || !triple[2])
        return;
    if (lt_run_term(run, triple[0])->term.kind != LT_LITERAL &&
        lt_run_term(run, triple[1])->term.kind == LT_IRI)
        lt_row_set_put(run, graph, triple);
    else if (run->virtuoso)
        lt_run_doubt(run, "an ill-formed triple about", triple[0]);
}

static void construct(lt_run *run, const lt_rows *rows, lt_row_set *graph)
{
    size_t variable_count = (size_t)run->plan->query->variable_count;
    lt_id *blanks = lt_run_alloc(run, variable_count, sizeof *blanks);
    for (size_t i = 0; i < rows->count; i++) {
        memset(blanks, 0, variable_count * sizeof *blanks);
        for (const lt_pattern *pattern = run->plan->query->template; pattern;
             pattern = pattern->next) {
            const lt_term *terms[] = {pattern->subject, pattern->predicate, pattern->object};
            lt_id triple[3];
            lt_run_work(run, 1 + variable_count / 256);
            for (int place = 0; place < 3; place++) {
                const lt_term *term = terms[place];
                bool blank = term->kind == LT_VARIABLE && !term->text.len;
                if (blank && !blanks[term->variable])
                    blanks[term->variable] = lt_run_new_blank(run);
                triple[place] =
                    blank ? blanks[term->variable] : lt_run_value(run, term, lt_rows_at(rows, i));
            }
            add_triple(run, graph, triple);
        }
    }
}

/* Virtuoso leaves out the instances of a class. Unless a graph is named, it finds one through a
 * link to a resource or its type, and without those it describes nothing. */
static void add_description(lt_run *run, lt_row_set *graph, const lt_rows *triples,
                            lt_direction direction, bool *findable)
{
    for (size_t i = 0; i < triples->count; i++) {
        const lt_id *triple = lt_rows_at(triples, i);
        bool typing = lt_str_is(lt_run_term(run, triple[1])->term.text, LT_RDF "type");
        *findable |= typing || direction == LT_INCOMING;
        if (!run->virtuoso || !typing || direction == LT_OUTGOING)
            add_triple(run, graph, triple);
    }
}

/* All the triples that a resource is the subject or the object of. */
static void describe(lt_run *run, const lt_rows *rows, lt_row_set *graph)
{
    static const lt_term places[] = {{.kind = LT_VARIABLE, .variable = 0},
                                     {.kind = LT_VARIABLE, .variable = 1},
                                     {.kind = LT_VARIABLE, .variable = 2}};
    lt_row_set resources[2] = {{.rows = lt_rows_make(run, 3)}, {.rows = lt_rows_make(run, 3)}};
    for (const lt_item *column = run->plan->query->select.columns; column; column = column->next) {
        bool constant = column->term->kind == LT_IRI;
        if (constant && !rows->count && run->virtuoso)
            lt_run_doubt(run, "whether no solutions describe", lt_run_intern(run, column->term));
        for (size_t i = 0; i < (constant ? 1 : rows->count); i++) {
            lt_id id = constant ? lt_run_intern(run, column->term)
                                : lt_rows_at(rows, i)[column->term->variable];
            if (id && lt_run_term(run, id)->term.kind == LT_IRI) {
                lt_row_set_put(run, &resources[LT_OUTGOING], (lt_id[]){id, 0, 0});
                lt_row_set_put(run, &resources[LT_INCOMING], (lt_id[]){0, 0, id});
            }
            else if (id && run->traversal->stand_in != LT_OWN_ANSWER)
                lt_run_doubt(run, "describing", id);
        }
    }
    bool findable = false;
    for (lt_direction direction = LT_OUTGOING; direction <= LT_INCOMING; direction++) {
        lt_step step = {.subject = &places[0],
                        .predicate = &places[1],
                        .object = &places[2],
                        .source = &places[direction == LT_OUTGOING ? 0 : 2],
                        .direction = direction};
        const lt_rows *triples;
        while (!(triples = lt_run_match(run, &step, resources[direction].rows)))
            fetch_wave(run);
        add_description(run, graph, triples, direction, &findable);
    }
    if (run->virtuoso && graph->rows->count && !findable)
        lt_run_doubt(run, "describing without a type or a link to it",
                     lt_rows_at(graph->rows, 0)[0]);
}

static void write_result(lt_run *run, lt_buf *out, const lt_rows *rows, lt_writer writer)
{
    lt_query_form form = run->plan->query->form;
    lt_row_set graph = {.rows = lt_rows_make(run, 3)};
    if (form == LT_CONSTRUCT)
        construct(run, rows, &graph);
    else if (form == LT_DESCRIBE)
        describe(run, rows, &graph);
    /* An endpoint cuts a long answer short. */
    if (form != LT_ASK && LT_MAX(rows->count, graph.rows->count) > run->traversal->budget.rows)
        lt_run_stop(run, LT_REASON_ROWS, "the answer has more than %zu rows",
                    run->traversal->budget.rows);
    /* A buffer that doubles leaves as much again behind it. */
    out->limit = run->memory_left / 2;
    if (form == LT_ASK)
        lt_write_boolean(run, out, rows->count != 0, writer);
    else if (form == LT_SELECT)
        lt_write_solutions(run, out, rows, writer);
    else
        lt_write_graph(run, out, graph.rows, writer);
    if (out->overflow)
        lt_run_charge(run, SIZE_MAX);
}

static void answer(lt_run *run, lt_buf *out, lt_writer writer)
{
    const lt_plan *plan = run->plan;
    lt_run_init_terms(run);
    run->finished = lt_run_alloc(run, (size_t)plan->step_count + 1, sizeof(lt_rows *));
    /* The IRIs of the patterns depend on nothing, so they share the first wave. */
    for (const lt_node *node = plan->nodes; node; node = node->next)
        if (node->kind == LT_NODE_SEED && node->step->kind == LT_STEP_MATCH)
            lt_run_look_up(run, lt_run_intern(run, node->term));
    const lt_rows *rows;
    while (!(rows = lt_run_select(run, plan->root)))
        fetch_wave(run);
    write_result(run, out, rows, writer);
}

/* A function of its own, so that no local that changes lives across the jump. */
static __attribute__((noinline)) void attempt(lt_run *run, lt_buf *out, lt_writer writer)
{
    if (setjmp(run->escape) == 0)
        answer(run, out, writer);
}

void lt_traverse(lt_outcome *outcome, apr_pool_t *pool, const lt_plan *plan,
                 const lt_format *format, const lt_traversal *traversal)
{
    *outcome = (lt_outcome){.reason = lt_traverse_check(plan, traversal->stand_in)};
    if (outcome->reason) {
        lt_error_set(&outcome->error, "%s", lt_reason_meaning(outcome->reason));
        return;
    }
    lt_run run = {.plan = plan,
                  .traversal = traversal,
                  .virtuoso = traversal->stand_in == LT_VIRTUOSO_ANSWER,
                  .outcome = outcome,
                  .memory_left = traversal->budget.memory,
                  .steps_left = (int64_t)traversal->budget.steps,
                  .next_clock = INT64_MAX};
    apr_pool_create(&run.pool, pool);
    run.patterns = lt_map_make(run.pool);
    lt_library_init(&run.library, run.pool, traversal, &run.memory_left, outcome);
    lt_buf out = lt_buf_make(pool, 0);
    attempt(&run, &out, format->writer);
    apr_pool_destroy(run.pool);
    if (!outcome->reason)
        outcome->body = lt_buf_str(&out);
}
