#include "cost/assess.h"

static const struct {
    const char *name;
    lt_reason reason;
} statuses[LT_STATUS_COUNT] = {{"answerable", LT_REASON_NONE},
                               {"unanswerable", LT_REASON_UNANSWERABLE},
                               {"unparsed", LT_REASON_UNPARSED},
                               {"update", LT_REASON_UPDATE},
                               {"too-large", LT_REASON_TOO_LARGE}};

const char *lt_status_name(lt_status status)
{
    return statuses[status].name;
}

static lt_plan_options plan_options_of(const lt_assessor *assessor)
{
    const lt_model *model = &assessor->model;
    bool uses_pack = model->pack && model->method == LT_AUTO;
    lt_plan_options options = assessor->plan;
    options.literals = uses_pack && !assessor->iris_only;
    options.predicates = options.literals && model->pack->list_lengths[LT_PREDICATES_USED];
    bool cheapest =
        assessor->order == LT_DEFAULT_ORDER ? uses_pack : assessor->order == LT_CHEAPEST_ORDER;
    options.order = cheapest ? LT_CHEAPEST : LT_AS_WRITTEN;
    options.facts = (lt_graph_facts){model->pack, lt_model_stats(model)};
    return options;
}

/* The same query, planned with other options. False unless it is answerable. */
static bool assess_again(lt_assessment *other, const lt_plan *plan, apr_pool_t *pool,
                         const lt_plan_options *options, const lt_model *model)
{
    other->status = LT_ANSWERABLE;
    if (lt_plan_build(&other->plan, pool, plan->algebra, options, &other->error) != APR_SUCCESS ||
        other->plan->stuck)
        return false;
    lt_estimate_plan(&other->estimate, pool, other->plan, model);
    return true;
}

/* The order comes from averages. Where it proves expensive, the written one may be the better. */
static void reconsider_order(lt_assessment *assessment, apr_pool_t *pool, lt_plan_options options,
                             const lt_model *model)
{
    enum { TRIFLING_SOLUTIONS = 1000 };
    const lt_plan *plan = assessment->plan;
    const lt_estimate *estimate = &assessment->estimate;
    lt_assessment other;
    options.order = LT_SPLIT_FILTERS;
    if (estimate->handled >= TRIFLING_SOLUTIONS &&
        assess_again(&other, plan, pool, &options, model) &&
        other.estimate.cost <= estimate->cost && other.estimate.handled < estimate->handled &&
        other.plan->rewrite_obstacle == plan->rewrite_obstacle &&
        other.plan->obstacle == plan->obstacle)
        *assessment = other;
}

/* The paper defines its costs by handing bindings inwards, so under its methods a part runs on its
 * own only where that costs the same. */
static void reconsider_parting(lt_assessment *assessment, apr_pool_t *pool, lt_plan_options options,
                               const lt_model *model)
{
    lt_assessment other;
    options.never_apart = true;
    if (assess_again(&other, assessment->plan, pool, &options, model) &&
        other.estimate.cost != assessment->estimate.cost)
        *assessment = other;
}

static void assess_query(lt_assessment *assessment, apr_pool_t *pool, const lt_query *query,
                         const lt_assessor *assessor)
{
    const lt_model *model = &assessor->model;
    lt_plan_options options = plan_options_of(assessor);
    lt_algebra_options reading = {options.services, options.document, .graphs = options.literals};
    const lt_algebra *algebra = lt_algebra_build(pool, query, &reading);
    options.dataset = lt_dataset_resolve(pool, model->pack, algebra, &assessor->dataset);
    if (lt_plan_build(&assessment->plan, pool, algebra, &options, &assessment->error) !=
        APR_SUCCESS) {
        assessment->status = LT_TOO_LARGE;
        return;
    }
    assessment->status = assessment->plan->stuck ? LT_UNANSWERABLE : LT_ANSWERABLE;
    if (assessment->plan->stuck)
        return;
    lt_estimate_plan(&assessment->estimate, pool, assessment->plan, model);
    if (assessment->plan->reordered)
        reconsider_order(assessment, pool, options, model);
    else if (assessment->plan->apart && model->method != LT_AUTO)
        reconsider_parting(assessment, pool, options, model);
}

void lt_assess(lt_assessment *assessment, apr_pool_t *pool, lt_str text,
               const lt_assessor *assessor)
{
    lt_query *query;
    assessment->plan = NULL;
    assessment->estimate = (lt_estimate){.method = assessor->model.method};
    lt_parse_result parsed =
        lt_query_parse(&query, pool, text, &assessor->parse, &assessment->error);
    if (parsed != LT_PARSE_OK)
        assessment->status = parsed == LT_PARSE_BAD      ? LT_UNPARSED
                             : parsed == LT_PARSE_UPDATE ? LT_UPDATE
                                                         : LT_TOO_LARGE;
    else
        assess_query(assessment, pool, query, assessor);
}

const char *lt_assessment_message(const lt_assessment *assessment, apr_pool_t *pool)
{
    if (assessment->status == LT_ANSWERABLE)
        return NULL;
    return assessment->status == LT_UNANSWERABLE ? lt_plan_explain_stuck(assessment->plan, pool)
                                                 : apr_pstrdup(pool, assessment->error.message);
}

lt_reason lt_assessment_obstacle(const lt_assessment *assessment)
{
    if (assessment->status != LT_ANSWERABLE)
        return statuses[assessment->status].reason;
    const lt_plan *plan = assessment->plan;
    if (plan->obstacle)
        return plan->obstacle;
    /* Monitors send ASK {} to learn whether the endpoint is alive. */
    return plan->algebra->match_count || plan->seed_count ? LT_REASON_NONE : LT_REASON_NO_LOOKUP;
}
