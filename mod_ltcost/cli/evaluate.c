#include <stdio.h>

#include "algebra/walk.h"
#include "cli/truth.h"
#include "cost/score.h"
#include "io/json.h"
#include "cli/output.h"

static const lt_option options[] = {
    {"threshold", "N", "the threshold to be on the right side of (50)", 0},
    {"folds", "K", "cross-validate: calibrate on all folds but the one that is judged", 0},
    {"seed", "N", "shuffle before folding; else query i is in fold i mod K", 0},
    {"svg", "FILE", "draw the estimates of --method against the real costs", 0},
    {"json", NULL, "print the figures as JSON", 0},
    {0}};

static const lt_method methods[] = {LT_AGNOSTIC, LT_PREDICATES_METHOD, LT_JOINS, LT_FILTERS,
                                    LT_AUTO};

static const struct {
    const char *key, *title;
} subsets[] = {{"all", "All queries"},
               {"star_joins", "Queries with star joins"},
               {"star_joins_filters", "Queries with star joins and filters"}};

typedef struct {
    apr_pool_t *pool;
    lt_observation *truth;
    size_t count;
    lt_trial *trials[LT_METHOD_COUNT];
} experiment;

/* An EXISTS is nearly always in a FILTER itself, so it is not searched. */
static bool has_filter(const lt_plan *plan)
{
    return lt_algebra_find_kind(plan->algebra->root, LT_INTO_SUBQUERIES, LT_ALGEBRA_FILTER);
}

static bool is_in_subset(const lt_plan *plan, size_t subset)
{
    const lt_node *node = plan->nodes;
    while (node && !node->star)
        node = node->next;
    return subset == 0 || (node && (subset == 1 || has_filter(plan)));
}

/* Only exact costs can judge an estimate. */
static void gather(experiment *e, const apr_array_header_t *truth, size_t seed)
{
    e->truth = LT_NEW_ARRAY(e->pool, lt_observation, truth->nelts);
    for (int i = 0; i < truth->nelts; i++) {
        const lt_observation *next = &APR_ARRAY_IDX(truth, i, lt_observation);
        size_t place =
            seed ? lt_str_hash((lt_str){(const char *)&i, sizeof i}, seed) % (e->count + 1)
                 : e->count;
        if (!next->at_least) {
            e->truth[e->count++] = e->truth[place];
            e->truth[place] = *next;
        }
    }
    for (int m = 0; m < LT_METHOD_COUNT; m++)
        e->trials[m] = LT_NEW_ARRAY(e->pool, lt_trial, e->count);
}

static apr_status_t judge_fold(const experiment *e, lt_model model, size_t fold, size_t folds,
                               lt_error *error)
{
    apr_pool_t *pool, *scratch;
    lt_stats calibrated;
    apr_pool_create(&pool, e->pool);
    apr_pool_create(&scratch, pool);
    if (folds > 1) {
        lt_observation *training = LT_NEW_ARRAY(pool, lt_observation, e->count);
        size_t count = 0;
        for (size_t i = 0; i < e->count; i++)
            if (i % folds != fold)
                training[count++] = e->truth[i];
        LT_TRY(lt_stats_open(&calibrated, lt_calibrate(pool, &model, training, count), error));
        model = lt_model_default();
        model.stats = &calibrated;
    }
    for (size_t i = fold; i < e->count; i += folds, apr_pool_clear(scratch))
        for (model.method = 0; model.method < LT_METHOD_COUNT; model.method++) {
            lt_estimate estimate;
            lt_estimate_plan(&estimate, scratch, e->truth[i].plan, &model);
            e->trials[model.method][i] = (lt_trial){estimate.cost, e->truth[i].cost};
        }
    apr_pool_destroy(pool);
    return APR_SUCCESS;
}

static lt_score score_subset(const experiment *e, size_t subset, lt_method method, double threshold)
{
    lt_trial *chosen = LT_NEW_ARRAY(e->pool, lt_trial, e->count);
    size_t count = 0;
    for (size_t i = 0; i < e->count; i++)
        if (is_in_subset(e->truth[i].plan, subset))
            chosen[count++] = e->trials[method][i];
    return lt_score_trials(e->pool, chosen, count, threshold);
}

static void print_tables(const experiment *e, double threshold, size_t folds)
{
    if (folds > 1)
        printf("Calibrated, in %zu folds.\n\n", folds);
    for (size_t subset = 0; subset < LT_COUNT(subsets); subset++)
        for (size_t m = 0; m < LT_COUNT(methods); m++) {
            lt_score s = score_subset(e, subset, methods[m], threshold);
            if (m == 0)
                printf("%s%s (%zu)\n", subset ? "\n" : "", subsets[subset].title, s.count);
            if (m == 0 && s.count)
                printf("%-10s %12s %10s %15s %12s  right side of %g\n", "method", "AvgAbsDiff",
                       "%AvgDiff", "q-error median", "q-error p90", threshold);
            if (s.count)
                printf("%-10s %12.1f %+9.0f%% %15.2f %12.2f %13.1f%%\n", lt_method_name(methods[m]),
                       s.average_difference, s.percent_difference, s.q_median, s.q_p90,
                       s.right_side);
        }
}

static void print_json(const experiment *e, double threshold, size_t folds)
{
    json_t *all = lt_json_own(e->pool, json_pack("{s:o, s:i}", "threshold",
                                                 lt_json_number(threshold), "folds", (int)folds));
    for (size_t subset = 0; subset < LT_COUNT(subsets); subset++) {
        json_t *table = json_object();
        for (size_t m = 0; m < LT_COUNT(methods); m++) {
            lt_score s = score_subset(e, subset, methods[m], threshold);
            json_object_set_new(table, lt_method_name(methods[m]),
                                json_pack("{s:i, s:f, s:f, s:f, s:f, s:f}", "queries", (int)s.count,
                                          "avg_abs_diff", s.average_difference, "percent_avg_diff",
                                          s.percent_difference, "q_error_median", s.q_median,
                                          "q_error_p90", s.q_p90, "percent_right_side",
                                          s.right_side));
        }
        json_object_set_new(all, subsets[subset].key, table);
    }
    lt_call_print(lt_json_write(e->pool, all));
}

static apr_status_t run(const lt_call *call, lt_error *error)
{
    static const char *const inputs[] = {"truth", "log", "prefixes", "stats", NULL};
    const char *svg = lt_call_text(call, "svg");
    double threshold = LT_DEFAULT_THRESHOLD;
    size_t folds = 1, seed = 0;
    lt_assessor assessor;
    apr_array_header_t *truth;
    LT_TRY(lt_call_number(call, "threshold", &threshold, error));
    LT_TRY(lt_call_size(call, "folds", &folds, error));
    LT_TRY(lt_call_size(call, "seed", &seed, error));
    if (svg)
        LT_TRY(lt_call_check_output(call, svg, inputs, error));
    LT_TRY(lt_call_assessor(call, &assessor, error));
    LT_TRY(lt_call_truth(call, &assessor, &truth, error));
    experiment e = {.pool = call->pool};
    gather(&e, truth, seed);
    if (!e.count)
        return LT_FAIL(error, "no traversal in the log finished, so no cost is exact");
    if (lt_call_text(call, "folds") && (folds < 2 || folds > e.count))
        return LT_USAGE(error, "--folds must be from 2 to the number of queries, %zu", e.count);
    for (size_t fold = 0; fold < folds; fold++)
        LT_TRY(judge_fold(&e, assessor.model, fold, folds, error));
    (lt_call_text(call, "json") ? print_json : print_tables)(&e, threshold, folds);
    lt_buf picture = lt_buf_make(call->pool, LT_NO_LIMIT);
    if (svg)
        lt_score_draw(&picture, e.trials[assessor.model.method], e.count, threshold,
                      lt_method_name(assessor.model.method));
    return svg ? lt_output_replace(call->pool, svg, lt_buf_str(&picture), error) : APR_SUCCESS;
}

const lt_command lt_evaluate_command = {
    "evaluate",
    "--stats FILE --truth FILE",
    "judge the estimates against real costs",
    "Prints the paper's tables for each method, with the q-error (the larger of estimate/real and\n"
    "real/estimate) and the share of queries on the right side of a threshold.",
    0,
    {options, lt_truth_options, lt_model_options, lt_query_options},
    run,
    "--stats data.stats --truth access.log --folds 5"};
