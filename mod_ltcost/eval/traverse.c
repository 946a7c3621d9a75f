/* Drives a run from wave to wave. */
#include "eval/traverse.h"

#include "eval/answer.h"
#include "eval/evaluate.h"
#include "eval/match.h"
#include "eval/support.h"
#include "eval/terms.h"
#include "base/workspace.h"

static void run_query(lt_run *run, lt_buf *out)
{
    const lt_plan *plan = run->plan;
    lt_run_init_terms(run);
    run->streams = lt_run_alloc(run, (size_t)plan->step_count + 1, sizeof(struct lt_stream *));

    /* The IRIs of the patterns depend on nothing, so they share the first wave. */
    for (const lt_node *node = plan->nodes; node; node = node->next)
        if (node->kind == LT_NODE_SEED && node->step->op->kind == LT_ALGEBRA_MATCH &&
            !plan->census.match)
            lt_run_look_up(run, lt_ref_id(lt_run_constant(run, node->term)));

    const lt_rows *solutions;
    while (!(solutions = lt_run_select(run)))
        lt_run_wait(run);
    lt_run_answer(run, out, solutions);
}

/* A function of its own, so that no local that changes lives across the jump. */
static __attribute__((noinline)) void attempt(lt_run *run, lt_buf *out)
{
    if (setjmp(run->escape) == 0)
        run_query(run, out);
}

void lt_traverse(lt_outcome *outcome, apr_pool_t *pool, const lt_plan *plan,
                 const lt_format *format, const lt_traversal *traversal)
{
    lt_obstacle obstacle = lt_obstacle_of(plan, traversal->dialect);
    *outcome = (lt_outcome){
        .reason = obstacle.reason, .rule = obstacle.rule, .dialect = traversal->dialect};
    if (obstacle.reason) {
        lt_error_set(&outcome->error, "%s", lt_obstacle_explain(&obstacle, pool));
        return;
    }

    const lt_budget *budget = &traversal->budget;
    lt_run run = {.plan = plan,
                  .traversal = traversal,
                  .store = traversal->store,
                  .dialect = traversal->dialect,
                  .format = format,
                  .outcome = outcome,
                  .steps_left = (int64_t)budget->steps,
                  .next_clock = INT64_MAX};
    run.pool = lt_workspace_open(pool);
    run.allowance = (lt_allowance){.pool = run.pool,
                                   .budget = budget,
                                   .memory_left = budget->memory,
                                   .deadline = apr_time_now() + budget->time,
                                   .any_blanks = traversal->dialect->own_answers,
                                   .error = &outcome->error};
    run.patterns = lt_map_make(run.pool);
    run.labelled_blanks = lt_map_make(run.pool);
    run.looked_up = lt_number_map_make(run.pool);
    lt_store_begin(run.store, &run.allowance);

    lt_buf out = lt_buf_make(pool, 0);
    attempt(&run, &out);
    if (!outcome->reason && !lt_store_is_sound(run.store)) {
        lt_error_set(&outcome->error, "%s is damaged, or has been written over", run.store->name);
        outcome->reason = LT_REASON_BAD_DOCUMENT;
    }
    if (outcome->ranks)
        outcome->ranks = outcome->reason ? NULL
                                         : apr_pmemdup(pool, outcome->ranks,
                                                       outcome->rows * sizeof *outcome->ranks);
    lt_workspace_close(run.pool);
    if (!outcome->reason)
        outcome->body = lt_buf_str(&out);
}
