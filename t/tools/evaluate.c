/* evaluate BASE QUERY_FILE [TURTLE_FILE]: runs a query over one document, as the W3C tests need.
 * Prints the answer as JSON or N-Triples; or the reason for declining it, and exits with 3. */
#include <stdio.h>

#include "cost/assess.h"
#include "documents/block_store.h"
#include "eval/traverse.h"

static apr_status_t read_all(lt_buf *text, const char *path, lt_error *error)
{
    lt_input *input;
    LT_TRY(lt_input_open(&input, text->pool, path, error));
    return lt_input_rest(input, text, error);
}

static apr_status_t evaluate(apr_pool_t *pool, char **words, lt_reason *reason, lt_error *error)
{
    lt_buf query = lt_buf_make(pool, LT_NO_LIMIT), data = lt_buf_make(pool, LT_NO_LIMIT);
    lt_buf_puts(&query, apr_pstrcat(pool, "BASE <", words[1], "> ", NULL));
    LT_TRY(read_all(&query, words[2], error));
    if (words[3])
        LT_TRY(read_all(&data, words[3], error));
    lt_str block;
    const char *name = words[3] ? words[3] : "";
    LT_TRY(lt_block_parse(&block, pool, name, lt_buf_str(&data),
                          strstr(name, ".rdf") ? LT_RDFXML : LT_TURTLE,
                          lt_str_of(apr_pstrcat(pool, "file://", name, NULL)), 1 << 26, error));

    lt_term source = lt_term_iri(LT_STR("urn:document"));
    lt_assessor assessor = {
        .parse.grammar = LT_STRICT, .plan.document = &source, .model = lt_model_default()};
    lt_assessment assessment;
    lt_assess(&assessment, pool, lt_buf_str(&query), &assessor);
    *reason = lt_assessment_obstacle(&assessment, NULL);
    if (*reason && *reason != LT_REASON_NO_LOOKUP)
        return APR_SUCCESS;
    lt_outcome outcome;
    lt_traversal traversal = {.store = lt_block_store_make(pool, name, block),
                              .dialect = &lt_own_dialect,
                              .budget = lt_budget_default(0),
                              .any_slice = true};
    lt_traverse(
        &outcome, pool, assessment.plan,
        lt_format_choose(assessment.plan->query->form, LT_STR(""), "application/json, text/turtle"),
        &traversal);
    *reason = outcome.reason;
    printf("%.*s", LT_STR_ARG(outcome.body));
    return APR_SUCCESS;
}

int main(int count, char **words)
{
    apr_pool_t *pool;
    lt_reason reason = LT_REASON_NONE;
    lt_error error = {"usage: evaluate BASE QUERY_FILE [TURTLE_FILE]"};
    apr_initialize();
    apr_pool_create(&pool, NULL);
    bool failed = count < 3 || evaluate(pool, words, &reason, &error) != APR_SUCCESS;
    if (failed || reason)
        fputs(failed ? error.message : lt_reason_token(reason), stderr);
    apr_terminate();
    return failed ? 1 : reason ? 3 : 0;
}
