#include "plan/planner.h"

#include "sparql/parse.h"
#include "sparql/print.h"

apr_status_t lt_plan_build(lt_plan **result, apr_pool_t *pool, const lt_query *query,
                           const lt_plan_options *options, lt_error *error)
{
    lt_plan *plan = *result = LT_NEW(pool, lt_plan);
    plan->query = query;
    lt_step *root = lt_plan_outline(plan, pool, options);
    bool avoid = options->avoid_incoming;
    bool finished = lt_plan_schedule(plan, pool, root, avoid, !avoid);
    /* A query that needs incoming links still has a cost, though it is not rerouted. */
    if (finished && root->stuck && avoid)
        finished = lt_plan_schedule(plan, pool, root, true, true);
    if (!finished)
        return LT_FAIL(error, "the query's nested groups depend on each other in too many ways");
    plan->root = root;
    if (root->stuck)
        plan->stuck = root->stuck->pattern;
    else
        lt_plan_survey(plan, pool, root, options);
    return APR_SUCCESS;
}

const char *lt_plan_explain_stuck(const lt_plan *plan, apr_pool_t *pool)
{
    int line, column;
    lt_text_position(plan->query->text, (size_t)plan->stuck->start, &line, &column);
    lt_buf out = lt_buf_make(pool, LT_NO_LIMIT);
    lt_buf_printf(&out, "line %d, column %d: ", line, column);
    if (plan->stuck->kind == LT_SERVICE)
        lt_buf_puts(&out, "SERVICE calls another endpoint");
    else {
        lt_buf_puts(&out, "no IRI in the query reaches the pattern ");
        lt_print_pattern(&(lt_printer){.out = &out}, plan->stuck);
        out.len -= sizeof " ." - 1;
    }
    return lt_buf_str(&out).ptr;
}
