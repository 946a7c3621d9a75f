#include "plan/planner.h"

#include "sparql/parse.h"
#include "sparql/print.h"

static lt_step *begin_plan(lt_plan **plan, apr_pool_t *pool, const lt_query *query,
                           const lt_plan_options *options)
{
    *plan = LT_NEW(pool, lt_plan);
    (*plan)->query = query;
    (*plan)->written = *plan;
    (*plan)->algebra =
        lt_algebra_build(pool, query, &(lt_algebra_options){options->services, options->document});
    return lt_plan_outline(*plan, pool, options);
}

/* False if the work ran past its limit. */
static bool finish_plan(lt_plan *plan, apr_pool_t *pool, lt_step *root,
                        const lt_plan_options *options)
{
    bool avoid = options->avoid_incoming;
    bool finished = lt_plan_schedule(plan, pool, root, options, !avoid);

    /* A query that needs incoming links still has a cost, though it is not rerouted. */
    if (finished && root->stuck && avoid)
        finished = lt_plan_schedule(plan, pool, root, options, true);
    if (!finished)
        return false;
    plan->root = root;
    if (root->stuck)
        plan->stuck = root->stuck->pattern;
    else
        lt_plan_survey(plan, pool, root, options);
    return true;
}

/* Another order must not bring an obstacle that the written one does not have. */
static bool is_as_sound(const lt_plan *plan, const lt_plan *written)
{
    return !plan->stuck && (!plan->blocker || plan->blocker == written->blocker) &&
           (!plan->obstacle || plan->obstacle == written->obstacle) &&
           (!plan->loose_source || written->loose_source) &&
           (!plan->loose_join || written->loose_join);
}

/* NULL unless look-ups reach each group that must run on its own. */
static const lt_plan *plan_apart(apr_pool_t *pool, const lt_query *query, lt_plan_options options)
{
    lt_plan *plan;
    options.apart = true;
    lt_step *root = begin_plan(&plan, pool, query, &options);
    return finish_plan(plan, pool, root, &options) && !plan->stuck && !plan->obstacle ? plan : NULL;
}

/* A plan with its filters split, and with `reorder` in the cheapest order. NULL if that order is
 * the written one, or if the plan is not as sound as the written plan. */
static lt_plan *plan_cheaper(apr_pool_t *pool, const lt_plan *written, lt_plan_options options,
                             bool reorder)
{
    lt_plan *plan;
    options.split_filters = true;
    lt_step *root = begin_plan(&plan, pool, written->query, &options);
    if (reorder && !lt_plan_reorder(plan, pool, root, &options))
        return NULL;
    if (!finish_plan(plan, pool, root, &options) || !is_as_sound(plan, written))
        return NULL;
    plan->written = written;
    plan->apart = plan->obstacle ? written->apart : NULL;
    return plan;
}

static lt_plan *plan_cheapest(apr_pool_t *pool, lt_plan *written, const lt_plan_options *options)
{
    lt_plan *split = written->has_conjunction ? plan_cheaper(pool, written, *options, false) : NULL;
    lt_plan *unmoved = split ? split : written;
    lt_plan *moved = plan_cheaper(pool, written, *options, true);
    if (!moved)
        return unmoved;
    moved->unmoved = unmoved;
    return moved;
}

apr_status_t lt_plan_build(lt_plan **result, apr_pool_t *pool, const lt_query *query,
                           const lt_plan_options *options, lt_error *error)
{
    lt_plan *written;
    lt_step *root = begin_plan(&written, pool, query, options);
    if (!finish_plan(written, pool, root, options))
        return LT_FAIL(error, "the query's nested groups depend on each other in too many ways");
    if (written->obstacle == LT_REASON_SCOPE)
        written->apart = plan_apart(pool, query, *options);
    *result =
        options->cheapest && !written->stuck ? plan_cheapest(pool, written, options) : written;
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
