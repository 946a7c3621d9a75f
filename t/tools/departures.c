/* departures: lists the rules of Virtuoso's dialect, one JSON object a line.
 *
 * departures -: reads such lines with `data` (Turtle) or `pack` (a path), `query`, `format` and
 * `server` (the endpoint's header; 7.2.5 if it is absent). For each it prints the `reason` and the
 * `rule` that hold the query back, and the `body` and `type` of the answer that traversal would
 * give if there were no rules. */
#include "cost/assess.h"
#include "documents/block_store.h"
#include "endpoint/common_rules.h"
#include "eval/traverse.h"
#include "io/input.h"
#include "io/json.h"
#include "pack/pack.h"

#include <apr_general.h>
#include <stdio.h>

enum { MAX_BYTES = 1 << 26, THRESHOLD = 1000000 };

static void print(apr_pool_t *pool, json_t *object)
{
    fputs(lt_json_write(pool, lt_json_own(pool, object)).ptr, stdout);
}

static void print_rule(apr_pool_t *pool, const lt_rule *rule, const char *kind)
{
    print(pool, json_pack("{ss ss ss ss? ss? ss?}", "kind", kind, "name", rule->name, "meaning",
                          rule->meaning, "data", rule->example.data, "query", rule->example.query,
                          "format", rule->example.format));
}

static void list_value_rules(apr_pool_t *pool, const lt_dialect *dialect, const char *kind)
{
    for (lt_occasion occasion = 0; occasion < LT_OCCASION_COUNT; occasion++)
        for (const lt_value_rule *row = dialect->value_rules[occasion]; row && row->applies; row++)
            print_rule(pool, &row->rule, kind);
}

static void list_rules(apr_pool_t *pool)
{
    const lt_dialect *virtuoso = lt_dialect_find("virtuoso");
    for (size_t i = 0; virtuoso->structure_rule_at(i); i++)
        print_rule(pool, virtuoso->structure_rule_at(i), "structure");
    list_value_rules(pool, virtuoso, "value");
    list_value_rules(pool, &lt_standard_dialect, "strict");
    for (lt_doubt doubt = 0; doubt < LT_DOUBT_COUNT; doubt++)
        print_rule(pool, &lt_doubts[doubt], "doubt");
    for (lt_gap gap = 0; gap < LT_GAP_COUNT; gap++)
        print_rule(pool, &lt_gaps[gap], "gap");
}

static const lt_dialect *dialect_named(const char *name)
{
    if (!name)
        return lt_dialect_default();
    return strcmp(name, lt_own_dialect.name) == 0 ? &lt_own_dialect : lt_dialect_find(name);
}

static apr_status_t open_data(const lt_store **store, apr_pool_t *pool, const json_t *example,
                              lt_error *error)
{
    const char *pack = lt_json_text_in(example, "pack");
    if (pack)
        return lt_pack_open(store, pool, pack, error);
    lt_str block;
    LT_TRY(lt_block_parse(&block, pool, "data", lt_json_text(json_object_get(example, "data")),
                          LT_TURTLE, LT_STR(""), MAX_BYTES, error));
    *store = lt_block_store_make(pool, "data", block);
    return APR_SUCCESS;
}

static apr_status_t try_case(apr_pool_t *pool, const json_t *example, lt_error *error)
{
    const lt_store *store;
    LT_TRY(open_data(&store, pool, example, error));
    const lt_dialect *dialect = dialect_named(lt_json_text_in(example, "dialect"));
    if (!dialect)
        return LT_FAIL(error, "there is no such dialect");
    lt_assessor assessor = {.parse.grammar = dialect->grammar, .model = lt_model_default()};
    if (lt_json_text_in(example, "pack")) {
        assessor.model.pack = store;
        assessor.dataset.dialect = dialect;
    }
    lt_assessment assessment;
    lt_assess(&assessment, pool, lt_json_text(json_object_get(example, "query")), &assessor);
    lt_reason obstacle = lt_assessment_obstacle(&assessment);
    if (obstacle) {
        print(pool, json_pack("{ss}", "reason", lt_reason_token(obstacle)));
        return APR_SUCCESS;
    }

    const lt_plan *plan = assessment.plan;
    const lt_format *format =
        dialect->negotiate(plan->query->form, LT_STR(""), lt_json_text_in(example, "format"));
    if (!format)
        return LT_FAIL(error, "the format does not suit the query");
    const char *server = lt_json_text_in(example, "server");
    const lt_spelling *spelling = lt_release_spelling(server ? lt_release_of_server(server) : 1);
    lt_traversal traversal = {.store = store,
                              .dialect = dialect,
                              .habits = {.ask_by_row = true, .spelling = *spelling},
                              .budget = lt_budget_default(THRESHOLD)};
    lt_outcome ruled;
    lt_traverse(&ruled, pool, plan, format, &traversal);

    lt_dialect lawless = *dialect;
    lawless.structure_rule_for = NULL;
    lawless.value_rules = NULL;
    traversal.dialect = &lawless;
    lt_outcome unruled;
    lt_traverse(&unruled, pool, plan, format, &traversal);

    print(pool,
          json_pack("{ss ss? ss so}", "reason", lt_reason_token(ruled.reason), "rule",
                    ruled.rule ? ruled.rule->name : NULL, "type", format->content_type, "body",
                    unruled.reason ? json_null() : lt_json_string(pool, unruled.body)));
    return APR_SUCCESS;
}

static apr_status_t try_cases(apr_pool_t *pool, lt_error *error)
{
    lt_input *input;
    LT_TRY(lt_input_open(&input, pool, "-", error));
    apr_pool_t *scratch;
    apr_pool_create(&scratch, pool);
    lt_str line;
    apr_status_t status;
    while ((status = lt_input_line(input, MAX_BYTES, &line, error)) == APR_SUCCESS) {
        LT_TRY(try_case(scratch, lt_json_own(scratch, json_loadb(line.ptr, line.len, 0, NULL)),
                        error));
        apr_pool_clear(scratch);
    }
    return status == APR_EOF ? APR_SUCCESS : status;
}

int main(int count, char **words LT_UNUSED)
{
    apr_pool_t *pool;
    lt_error error;
    apr_status_t status = APR_SUCCESS;
    apr_initialize();
    apr_pool_create(&pool, NULL);
    if (count > 1)
        status = try_cases(pool, &error);
    else
        list_rules(pool);
    if (status != APR_SUCCESS)
        fprintf(stderr, "%s\n", error.message);
    apr_terminate();
    return status != APR_SUCCESS;
}
