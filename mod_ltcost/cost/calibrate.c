#include "cost/calibrate.h"

#include <math.h>

#include <apr_tables.h>

#include "base/map.h"
#include "cost/methods.h"
#include "cost/score.h"

enum { ROUNDS = 3, FACTOR_STEPS = 20 };

/* A correction from n queries counts n / (n + this), and the rest stays with the level above. */
static const double prior_weights[LT_CORRECTION_LEVELS] = {20, 0.5, 0.5, 3, 0.5, 4, 0.5, 0.25};

typedef struct {
    uint64_t key;
    double old, value;
    apr_array_header_t *residuals; /* double */
    size_t last_example;
    double weight;
} correction;

/* A variable that is looked up. */
typedef struct {
    double lookups; /* before any correction */
    correction *corrections[LT_CORRECTION_LEVELS];
} variable;

typedef struct {
    variable *variables;
    int count;
    double target; /* what is left of the real cost for them */
    bool at_least;
} example;

typedef struct {
    apr_pool_t *pool;
    const lt_stats *stats;
    lt_map by_key;
    apr_array_header_t *corrections; /* correction * */
} learner;

static correction *find_correction(learner *l, uint64_t key)
{
    lt_map_entry *entry = lt_map_put(&l->by_key, 0, (lt_str){(const char *)&key, sizeof key});
    if (!entry->value) {
        const lt_correction *known = lt_stats_correction(l->stats, key);
        correction *made = entry->value = APR_ARRAY_PUSH(l->corrections, correction *) =
            LT_NEW(l->pool, correction);
        *made = (correction){.key = key,
                             .old = known ? known->value : 0,
                             .residuals = apr_array_make(l->pool, 1, sizeof(double))};
        made->value = made->old;
        entry->key.ptr = (const char *)&made->key;
    }
    return entry->value;
}

static example make_example(learner *l, const lt_observation *observation, const lt_model *plain,
                            apr_pool_t *scratch)
{
    const lt_plan *plan = observation->plan;
    lt_estimate estimate;
    lt_estimate_plan(&estimate, scratch, plan, plain);
    const lt_correction_keys *keys = lt_correction_keys_of(scratch, plan, &estimate);
    example e = {LT_NEW_ARRAY(l->pool, variable, plan->node_count), 0,
                 observation->cost - plan->seed_count, observation->at_least};
    for (int id = 0; id < plan->node_count; id++) {
        if (!keys[id].levels[0]) {
            e.target -= estimate.nodes[id].lookups;
            continue;
        }
        variable *v = &e.variables[e.count++];
        v->lookups = estimate.nodes[id].lookups;
        for (int level = 0; level < LT_CORRECTION_LEVELS && keys[id].levels[level]; level++)
            v->corrections[level] = find_correction(l, keys[id].levels[level]);
    }
    e.target = LT_MAX(e.target, 0);
    return e;
}

static double predict(const example *e, double shift)
{
    double total = 0;
    for (const variable *v = e->variables; v < e->variables + e->count; v++) {
        double sum = shift;
        for (int level = 0; level < LT_CORRECTION_LEVELS && v->corrections[level]; level++)
            sum += v->corrections[level]->value;
        total += lt_correction_apply(v->lookups, sum);
    }
    return total;
}

/* The further correction of all its variables that would make an example come out right. */
static double residual_of(const example *e)
{
    double shift = 0;
    for (int i = 0; i < (e->count > 1 ? 4 : 1); i++)
        shift += log1p(e->target / e->count) - log1p(predict(e, shift) / e->count);
    /* A stopped traversal says nothing against an estimate that is higher still. */
    return e->at_least ? LT_MAX(shift, 0) : shift;
}

/* Refits the corrections of one level to the medians of their examples, the other levels held. */
static void fit_level(const learner *l, const example *examples, size_t count, int level)
{
    for (size_t i = 0; i < count; i++) {
        double residual = examples[i].count ? residual_of(&examples[i]) : 0;
        for (int v = 0; v < examples[i].count; v++) {
            correction *fitted = examples[i].variables[v].corrections[level];
            if (fitted && (!fitted->residuals->nelts || fitted->last_example != i)) {
                APR_ARRAY_PUSH(fitted->residuals, double) = residual + fitted->value - fitted->old;
                fitted->last_example = i;
            }
        }
    }
    for (int i = 0; i < l->corrections->nelts; i++) {
        correction *fitted = APR_ARRAY_IDX(l->corrections, i, correction *);
        if (!fitted->residuals->nelts)
            continue;
        fitted->weight = fitted->residuals->nelts;
        fitted->value = fitted->old + lt_quantile((double *)(void *)fitted->residuals->elts,
                                                  (size_t)fitted->residuals->nelts, 0.5) *
                                          fitted->weight / (fitted->weight + prior_weights[level]);
        fitted->residuals->nelts = 0;
    }
}

static void fill_corrections(learner *l, lt_stats *draft)
{
    const lt_correction *known = l->stats->sections[LT_CORRECTIONS].records;
    for (size_t i = 0; i < l->stats->sections[LT_CORRECTIONS].count; i++)
        find_correction(l, known[i].key)->weight += known[i].weight;
    lt_correction *records = LT_NEW_ARRAY(l->pool, lt_correction, l->corrections->nelts);
    size_t count = 0;
    for (int i = 0; i < l->corrections->nelts; i++) {
        const correction *fitted = APR_ARRAY_IDX(l->corrections, i, correction *);
        if (fabs(fitted->value) > 1e-4)
            records[count++] =
                (lt_correction){fitted->key, (float)fitted->value, (float)fitted->weight};
    }
    lt_stats_sort(LT_CORRECTIONS, records, count);
    draft->sections[LT_CORRECTIONS].records = records;
    draft->sections[LT_CORRECTIONS].count = count;
}

/* As in the paper: the factor with the least AvgAbsDiff. It stays as it is where none does better.
 */
static void fit_factor(lt_model *model, lt_parameter factor, const lt_observation *observations,
                       size_t count, apr_pool_t *scratch)
{
    double best = lt_model_parameter(model, factor), least = INFINITY;
    model->method = factor == LT_JOIN_FACTOR ? LT_JOINS : LT_FILTERS;
    for (int step = -1; step <= FACTOR_STEPS; step++) {
        double total = 0;
        model->parameters[factor] = step < 0 ? best : (double)step / FACTOR_STEPS;
        for (const lt_observation *o = observations; o < observations + count;
             o++, apr_pool_clear(scratch)) {
            lt_estimate estimate;
            lt_estimate_plan(&estimate, scratch, o->plan, model);
            total +=
                o->at_least ? LT_MAX(o->cost - estimate.cost, 0) : fabs(o->cost - estimate.cost);
        }
        if (total < least) {
            least = total;
            best = model->parameters[factor];
        }
    }
    model->parameters[factor] = best;
}

lt_str lt_calibrate(apr_pool_t *pool, const lt_model *model, const lt_observation *observations,
                    size_t count)
{
    apr_pool_t *work, *scratch;
    apr_pool_create(&work, pool);
    apr_pool_create(&scratch, work);
    const lt_stats given = model->stats ? *model->stats : lt_stats_empty();
    lt_stats draft = given;
    lt_model plain = *model;
    plain.stats = &draft;
    fit_factor(&plain, LT_JOIN_FACTOR, observations, count, scratch);
    fit_factor(&plain, LT_FILTER_FACTOR, observations, count, scratch);
    /* The corrections apply to estimates made with these parameters, so the file must carry them.
     */
    for (int i = 0; i < LT_PARAMETER_COUNT; i++)
        if (plain.parameters[i] >= 0)
            draft.summary.parameters[i] = plain.parameters[i];

    plain.method = LT_AUTO;
    draft.sections[LT_CORRECTIONS].count = 0;
    learner l = {work, &given, lt_map_make(work), apr_array_make(work, 1024, sizeof(correction *))};
    example *examples = LT_NEW_ARRAY(work, example, count);
    for (size_t i = 0; i < count; i++, apr_pool_clear(scratch))
        examples[i] = make_example(&l, &observations[i], &plain, scratch);
    for (int round = 0; round < ROUNDS; round++)
        for (int level = 0; level < LT_CORRECTION_LEVELS; level++)
            fit_level(&l, examples, count, level);
    fill_corrections(&l, &draft);
    lt_str image = lt_stats_pack(&draft, pool);
    apr_pool_destroy(work);
    return image;
}
