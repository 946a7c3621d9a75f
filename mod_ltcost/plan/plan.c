#include "plan/planner.h"

#include "sparql/parse.h"
#include "sparql/print.h"

/* The drafts */

static lt_step *draft(const lt_planner *p, const lt_operation *op, bool split);

/* Apart, each conjunct runs as soon as its own variables are bound. So a test of a label's
 * language drops the other labels before the abstracts multiply them. */
static void line_up_filter(const lt_planner *p, lt_draft *group, const lt_operation *filter,
                           bool split)
{
    if (split && filter->conjuncts)
        for (const lt_operation *part = filter->conjuncts; part; part = part->next)
            group->members[group->member_count++] = draft(p, part, split)->op;
    else
        group->members[group->member_count++] = draft(p, filter, split)->op;
}

/* Lists the members of a group as they are written, filters first. */
static void line_up(const lt_planner *p, const lt_operation *op, bool split)
{
    lt_draft *group = lt_draft_of(p, op);
    group->members = apr_palloc(p->pool, sizeof(lt_operation *) * (size_t)(op->last_id - op->id));
    for (const lt_operation *member = op->body; member; member = member->next)
        if (member->kind == LT_ALGEBRA_FILTER)
            line_up_filter(p, group, member, split);
    group->filter_count = group->member_count;
    for (const lt_operation *member = op->body; member; member = member->next) {
        /* Only a plan apart leaves this VALUES to its SELECT, which joins it after grouping. */
        bool is_left =
            p->plan->apart && member->kind == LT_ALGEBRA_VALUES && member->after_grouping;
        if (member->kind != LT_ALGEBRA_FILTER && !is_left)
            group->members[group->member_count++] = draft(p, member, split)->op;
    }
}

/* Drafts children whose order the scheduler does not change, and links their steps. */
static const lt_step *draft_list(const lt_planner *p, const lt_operation *first, bool split)
{
    const lt_step *list = NULL, **tail = &list;
    for (const lt_operation *op = first; op; op = op->next) {
        lt_step *step = draft(p, op, split);
        *tail = step;
        tail = &step->next;
    }
    return list;
}

static lt_step *draft(const lt_planner *p, const lt_operation *op, bool split)
{
    lt_step *step = &p->steps[op->id];
    step->op = op;
    if (op->kind == LT_ALGEBRA_GROUP)
        line_up(p, op, split);
    else
        step->body = draft_list(p, op->body, split);
    step->exists = draft_list(p, op->exists, split);
    return step;
}

/* The attempts */

/* NULL if the work ran past its limit. */
static lt_plan *attempt(apr_pool_t *pool, const lt_algebra *algebra, const lt_plan_options *options,
                        lt_plan_order order, bool apart)
{
    int count = algebra->operation_count;
    lt_planner p = {.plan = LT_NEW(pool, lt_plan),
                    .pool = pool,
                    .options = options,
                    .steps = LT_NEW_ARRAY(pool, lt_step, count + 1),
                    .drafts = LT_NEW_ARRAY(pool, lt_draft, count + 1)};
    *p.plan = (lt_plan){.algebra = algebra,
                        .query = algebra->query,
                        .dataset = options->dataset,
                        .variable_count = algebra->variable_count,
                        .steps = p.steps,
                        .step_count = count,
                        .apart = apart};
    if (options->predicates)
        p.plan->census = lt_census_of(options->facts.pack, algebra, options->dataset);
    p.plan->root = draft(&p, algebra->root, order != LT_AS_WRITTEN);
    p.plan->reordered = order == LT_CHEAPEST && lt_plan_reorder(&p);

    const lt_draft *root = lt_draft_of(&p, algebra->root);
    if (!lt_plan_schedule(&p, !options->avoid_incoming, false))
        return NULL;
    /* A query that needs incoming links still has a cost, though it is not rerouted. */
    if (root->stuck && options->avoid_incoming && !lt_plan_schedule(&p, true, false))
        return NULL;
    if (root->stuck && options->predicates && !lt_plan_schedule(&p, true, true))
        return NULL;
    if (root->stuck)
        p.plan->stuck = root->stuck->pattern;
    else
        lt_plan_survey(&p);
    return p.plan;
}

/* Another order must not bring a flaw that the written one does not have. A scan is planned only
 * for the built-in backend, so it is no flaw that SPARQL-LD cannot say it. */
static bool is_as_sound(const lt_plan *plan, const lt_plan *written)
{
    return plan && !plan->stuck && !written->stuck &&
           (!plan->rewrite_obstacle || plan->scans ||
            plan->rewrite_obstacle == written->rewrite_obstacle) &&
           (!plan->obstacle || plan->obstacle == written->obstacle) &&
           (!plan->loose_source || written->loose_source) &&
           (!plan->loose_join || written->loose_join);
}

/* A plan in the order asked for, or else in the nearest order that is sound. Most have no flaw, and
 * then the written order is never planned. */
static const lt_plan *find_order(apr_pool_t *pool, const lt_algebra *algebra,
                                 const lt_plan_options *options)
{
    /* An operator that SPARQL-LD lacks is in every order. */
    static const lt_plan flawless = {.rewrite_obstacle = LT_REASON_OPERATOR};
    const lt_plan *wanted = attempt(pool, algebra, options, options->order, false);
    if (options->order == LT_AS_WRITTEN || is_as_sound(wanted, &flawless) ||
        (wanted && !wanted->reordered && !algebra->has_conjuncts))
        return wanted;

    const lt_plan *written = attempt(pool, algebra, options, LT_AS_WRITTEN, false);
    if (!written || written->stuck)
        return written;
    if (!is_as_sound(wanted, written) && options->order == LT_CHEAPEST && algebra->has_conjuncts)
        wanted = attempt(pool, algebra, options, LT_SPLIT_FILTERS, false);
    return is_as_sound(wanted, written) ? wanted : written;
}

apr_status_t lt_plan_build(const lt_plan **plan, apr_pool_t *pool, const lt_algebra *algebra,
                           const lt_plan_options *options, lt_error *error)
{
    *plan = find_order(pool, algebra, options);
    if (!*plan)
        return LT_FAIL(error, "the query's nested groups depend on each other in too many ways");
    if ((*plan)->obstacle != LT_REASON_SCOPE || options->never_apart)
        return APR_SUCCESS;

    /* This works only if look-ups reach each group that must run on its own. */
    lt_plan *apart = attempt(pool, algebra, options, LT_AS_WRITTEN, true);
    if (apart && !apart->stuck && !apart->obstacle) {
        apart->rewrite_obstacle = (*plan)->rewrite_obstacle;
        *plan = apart;
    }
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
