#include "cost/estimate.h"

#include <math.h>

#include "cost/methods.h"

static const char *const method_names[LT_METHOD_COUNT] = {"auto", "agnostic", "predicates", "joins",
                                                          "filters"};

/* The values are those that the paper's authors measured on DBpedia. */
static const struct {
    const char *name;
    double value;
} parameters[LT_PARAMETER_COUNT] = {{"outgoing-properties", 25},
                                    {"incoming-properties", 5},
                                    {"subjects-per-object", 1504.74},
                                    {"instances-per-class", 848},
                                    {"objects-per-subject", 1.86},
                                    {"f1", 0.9},
                                    {"f2", 0.9}};

lt_model lt_model_default(void)
{
    lt_model model = {0};
    for (int i = 0; i < LT_PARAMETER_COUNT; i++)
        model.parameters[i] = LT_UNKNOWN;
    return model;
}

double lt_model_parameter(const lt_model *model, lt_parameter parameter)
{
    if (model->parameters[parameter] >= 0)
        return model->parameters[parameter];
    const lt_stats *stats = lt_model_stats(model);
    if (stats && stats->summary.parameters[parameter] >= 0)
        return stats->summary.parameters[parameter];
    return parameters[parameter].value;
}

static void estimate_by_statistics(lt_estimate *estimate, apr_pool_t *pool, const lt_plan *plan,
                                   const lt_model *model)
{
    const lt_stats *stats = model->method == LT_AUTO ? model->stats : NULL;
    bool rich = stats && (stats->sections[LT_DEGREES].count || stats->sections[LT_PAIRS].count);
    bool calibrated = stats && stats->sections[LT_CORRECTIONS].count;
    if (model->method == LT_AUTO && !rich && !calibrated)
        estimate->method = LT_PREDICATES_METHOD;

    if (rich)
        lt_estimate_by_sets(estimate, pool, plan, model);
    else
        lt_estimate_by_paper(estimate, plan, model);
    if (calibrated)
        lt_estimate_by_corrections(estimate, pool, plan, stats);
}

void lt_estimate_plan(lt_estimate *estimate, apr_pool_t *pool, const lt_plan *plan,
                      const lt_model *model)
{
    *estimate = (lt_estimate){.method = model->method,
                              .nodes = LT_NEW_ARRAY(pool, lt_node_estimate, plan->node_count)};
    lt_model settled = *model;
    settled.stats = lt_model_stats(model);
    if (model->method == LT_AUTO && model->pack)
        lt_estimate_by_trial(estimate, pool, plan, &settled);
    else
        estimate_by_statistics(estimate, pool, plan, &settled);

    double cost = plan->seed_count;
    for (int i = 0; i < plan->node_count; i++)
        cost += estimate->nodes[i].lookups;
    estimate->cost = round(lt_saturate(cost) * 100) / 100;
}

const char *lt_cost_format(apr_pool_t *pool, double cost)
{
    uint64_t cents = (uint64_t)llround(lt_saturate(cost) * 100);
    unsigned fraction = (unsigned)(cents % 100);
    char tail[] = {fraction ? '.' : '\0', (char)('0' + fraction / 10),
                   (char)(fraction % 10 ? '0' + fraction % 10 : '\0'), '\0'};
    return apr_psprintf(pool, "%" APR_UINT64_T_FMT "%s", cents / 100, tail);
}

const char *lt_method_name(lt_method method)
{
    return method_names[method];
}

bool lt_method_find(const char *name, lt_method *method)
{
    for (int i = 0; i < LT_METHOD_COUNT; i++)
        if (strcasecmp(name, method_names[i]) == 0) {
            *method = (lt_method)i;
            return true;
        }
    return false;
}

const char *lt_parameter_name(lt_parameter parameter)
{
    return parameters[parameter].name;
}

const char *lt_basis_name(lt_basis basis)
{
    static const char *const names[] = {"query",  "constants",     "average",    "degree",
                                        "sample", "co-occurrence", "calibration"};
    return names[basis];
}

apr_status_t lt_parameter_read(lt_parameter parameter, lt_str text, double *value, lt_error *error)
{
    bool factor = parameter >= LT_JOIN_FACTOR;
    if (lt_str_to_double(text, value) && *value >= 0 && (!factor || *value <= 1))
        return APR_SUCCESS;
    return LT_FAIL(error, "%s must be a number %s, not '%.*s'", parameters[parameter].name,
                   factor ? "from 0 to 1" : "of 0 or more", LT_STR_ARG(text));
}
