#include "cli/truth.h"
#include "cli/output.h"

static const lt_option options[] = {
    {"output", "FILE", "the statistics file to write; it may be that of --stats", 'o'}, {0}};

static apr_status_t run(const lt_call *call, lt_error *error)
{
    static const char *const inputs[] = {"truth", "log", "prefixes", NULL};
    const char *output;
    lt_assessor assessor;
    apr_array_header_t *truth;
    LT_TRY(lt_call_required(call, "output", &output, error));
    LT_TRY(lt_call_check_output(call, output, inputs, error));
    LT_TRY(lt_call_assessor(call, &assessor, error));
    LT_TRY(lt_call_truth(call, &assessor, &truth, error));

    lt_stats stats;
    int stopped = 0;
    for (int i = 0; i < truth->nelts; i++)
        stopped += APR_ARRAY_IDX(truth, i, lt_observation).at_least;
    lt_str image =
        lt_calibrate(call->pool, &assessor.model, (const void *)truth->elts, (size_t)truth->nelts);
    LT_TRY(lt_stats_open(&stats, image, error));
    LT_TRY(lt_output_replace(call->pool, output, image, error));
    lt_call_note(
        "wrote %s: %zu lessons from %d queries (%d of them stopped at the budget); f1 %g, f2 %g",
        output, stats.sections[LT_CORRECTIONS].count, truth->nelts, stopped,
        stats.summary.parameters[LT_JOIN_FACTOR], stats.summary.parameters[LT_FILTER_FACTOR]);
    return APR_SUCCESS;
}

const lt_command lt_calibrate_command = {
    "calibrate",
    "--stats FILE --truth FILE -o FILE",
    "learn from real costs",
    "Learns how real costs differ from the estimates, by predicate path and by seed, and fits f1 "
    "and f2.\n"
    "The result is an ordinary statistics file, which can be calibrated again.",
    0,
    {options, lt_truth_options, lt_model_options, lt_query_options},
    run,
    "--stats data.stats --truth access.log -o data.stats"};
