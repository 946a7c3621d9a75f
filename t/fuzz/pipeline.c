/* Whatever the parser accepts, through plan, estimate, rewriting, explanation and evaluation. */
#include "documents/block_store.h"
#include "eval/traverse.h"
#include "fuzz/fuzz.h"
#include "plan/rewrite.h"
#include "route/explain.h"
#include "audit/shape_table.h"

static void evaluate(apr_pool_t *pool, const lt_plan *plan, size_t choice)
{
    static const char *const formats[] = {"json",   "xml",      "csv",   "tsv",
                                          "turtle", "ntriples", "rdfxml"};
    const lt_format *format =
        lt_format_choose(plan->query->form, lt_str_of(formats[choice % 7]), NULL);
    lt_str block;
    lt_error error;
    bool sound = lt_block_parse(&block, pool, "graph", fuzz_graph(), LT_TURTLE, LT_STR("urn:x"),
                                1 << 24, &error) == APR_SUCCESS;
    assert(sound);
    lt_traversal traversal = {.budget = lt_budget_default(0),
                              .store = lt_block_store_make(pool, "graph", block)};
    traversal.budget.steps = 20000;
    const lt_dialect *dialects[] = {&lt_own_dialect, &lt_standard_dialect, lt_dialect_default()};
    for (size_t i = 0; i < LT_COUNT(dialects); i++) {
        lt_outcome outcome;
        traversal.dialect = dialects[i];
        lt_traverse(&outcome, pool, plan,
                    format ? format : lt_format_choose(plan->query->form, LT_STR(""), "*/*"),
                    &traversal);
        assert(!outcome.reason || !outcome.body.len);
    }
}

/* One table lasts through the run, so that shapes come to push each other out. */
static void count_shape(apr_pool_t *pool, const lt_query *query)
{
    static lt_shape_table *table;
    if (!table)
        table = calloc(1, lt_shape_table_size());
    lt_shape shape = lt_shape_of(pool, query, &(lt_shape_context){0});
    assert(shape.key && shape.text.len);
    lt_shapes_admit(table, &shape, 0);
    lt_shapes_count(table, shape.key, false, LT_REASON_AUDIT);
    assert(lt_shapes_standing(table, shape.key, 0).state == LT_SHAPE_NEW);
}

void fuzz_one(apr_pool_t *pool, lt_str bytes)
{
    lt_stats stats;
    lt_error error;
    lt_assessment assessment;
    apr_status_t opened = lt_stats_open(&stats, fuzz_stats_image(), &error);
    assert(opened == APR_SUCCESS);
    fuzz_assess(&assessment, pool, bytes, &stats);
    lt_assessment_message(&assessment, pool);
    if (assessment.plan)
        count_shape(pool, assessment.plan->query);

    lt_assessor assessor = fuzz_assessor(pool, NULL);
    json_t *object = json_object();
    lt_explain_reasoning(object, pool, &assessment, &assessor);
    json_decref(object);
    if (assessment.status != LT_ANSWERABLE || lt_assessment_obstacle(&assessment))
        return;

    lt_str rewritten;
    lt_query *query;
    lt_parse_options options = {.max_bytes = LT_MAX_QUERY_BYTES};
    if (!lt_plan_rewrite(assessment.plan, pool, &rewritten, &error))
        assert(lt_query_parse(&query, pool, rewritten, &options, &error) != LT_PARSE_BAD);
    evaluate(pool, assessment.plan, bytes.len);
}
