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
    options.cheapest =
        assessor->order == LT_DEFAULT_ORDER ? uses_pack : assessor->order == LT_CHEAPEST_ORDER;
    options.facts = (lt_graph_facts){model->pack, lt_model_stats(model)};
    return options;
}

/* The order comes from averages. Where it proves expensive, the written one may be the better. */
static void estimate(lt_assessment *assessment, apr_pool_t *pool, const lt_model *model)
{
    enum { TRIFLING_SOLUTIONS = 1000 };
    const lt_plan *plan = assessment->plan;
    lt_estimate_plan(&assessment->estimate, pool, plan, model);
    const lt_plan *unmoved = plan->unmoved;
    if (!unmoved || assessment->estimate.handled < TRIFLING_SOLUTIONS)
        return;
    lt_estimate other;
    lt_estimate_plan(&other, pool, unmoved, model);
    if (other.cost <= assessment->estimate.cost && other.handled < assessment->estimate.handled &&
        unmoved->blocker == plan->blocker && unmoved->obstacle == plan->obstacle) {
        assessment->plan = unmoved;
        assessment->estimate = other;
    }
}

void lt_assess(lt_assessment *assessment, apr_pool_t *pool, lt_str text,
               const lt_assessor *assessor)
{
    lt_query *query;
    lt_plan *plan;
    lt_plan_options options = plan_options_of(assessor);
    assessment->plan = NULL;
    assessment->estimate = (lt_estimate){.method = assessor->model.method};
    lt_parse_result parsed =
        lt_query_parse(&query, pool, text, &assessor->parse, &assessment->error);
    if (parsed != LT_PARSE_OK)
        assessment->status = parsed == LT_PARSE_BAD      ? LT_UNPARSED
                             : parsed == LT_PARSE_UPDATE ? LT_UPDATE
                                                         : LT_TOO_LARGE;
    else if (lt_plan_build(&plan, pool, query, &options, &assessment->error) != APR_SUCCESS)
        assessment->status = LT_TOO_LARGE;
    else {
        assessment->plan = plan;
        assessment->status = plan->stuck ? LT_UNANSWERABLE : LT_ANSWERABLE;
        if (!plan->stuck)
            estimate(assessment, pool, &assessor->model);
    }
}

const char *lt_assessment_message(const lt_assessment *assessment, apr_pool_t *pool)
{
    if (assessment->status == LT_ANSWERABLE)
        return NULL;
    return assessment->status == LT_UNANSWERABLE ? lt_plan_explain_stuck(assessment->plan, pool)
                                                 : apr_pstrdup(pool, assessment->error.message);
}

lt_reason lt_assessment_blocker(const lt_assessment *assessment, const char *default_graph)
{
    if (assessment->status != LT_ANSWERABLE)
        return statuses[assessment->status].reason;
    const lt_plan *plan = assessment->plan;
    for (const lt_item *graph = plan->query->dataset; graph; graph = graph->next)
        if (graph->named || !default_graph || !lt_str_is(graph->term->text, default_graph))
            return LT_REASON_DATASET;
    if (lt_plan_obstacle(plan))
        return lt_plan_obstacle(plan);
    /* Monitors send ASK {} to learn whether the endpoint is alive. */
    return plan->match_count || plan->seed_count ? LT_REASON_NONE : LT_REASON_NO_LOOKUP;
}
