/* evaluate BASE QUERY_FILE [FILE]... [--named FILE...]: runs a query as the W3C tests need, with
 * the first files as the default graph and each of the others as a graph of its own. Prints the
 * answer as JSON or N-Triples; or the reason for declining it, and exits with 3. */
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "cost/assess.h"
#include "eval/traverse.h"
#include "pack/file.h"
#include "stats/of_pack.h"

typedef struct {
    lt_pack_builder *builder;
    const lt_term *graph;
    unsigned file;
} loader;

static apr_status_t add_triple(void *context, const lt_term triple[3], lt_error *error)
{
    const loader *l = context;
    return lt_pack_builder_add(l->builder, triple, l->graph, l->file, error);
}

static apr_status_t load(loader *l, apr_pool_t *pool, const char *path, bool named, lt_error *error)
{
    lt_term *name = LT_NEW(pool, lt_term);
    *name = lt_term_iri(lt_str_of(apr_pstrcat(pool, "file://", path, NULL)));
    lt_rdf_reader reader = {.syntax = strstr(path, ".rdf") ? LT_RDFXML : LT_TURTLE,
                            .base = name->text,
                            .sink = add_triple,
                            .context = l};
    lt_input *input;
    l->graph = named ? name : NULL;
    l->file++;
    LT_TRY(lt_input_open(&input, pool, path, error));
    return lt_rdf_read(&reader, pool, input, error);
}

/* A pack that is the document of every term, so that it answers patterns with no constant too. */
static lt_finding find_document(const lt_store *store LT_UNUSED, lt_id id LT_UNUSED)
{
    return LT_DOCUMENT_READY;
}

static apr_status_t make_store(const lt_store **store, apr_pool_t *pool, char **files,
                               lt_error *error)
{
    const char *folder = getenv("TMPDIR") ? getenv("TMPDIR") : P_tmpdir;
    lt_pack_recipe recipe = {.path = apr_psprintf(pool, "%s/evaluate.%d", folder, (int)getpid()),
                             .sort_bytes = 1 << 16,
                             .is_whole_store = true,
                             .observer = lt_stats_observer(pool)};
    loader l = {.builder = lt_pack_builder_make(pool, &recipe)};
    for (bool named = false; *files; files++)
        if (strcmp(*files, "--named") == 0)
            named = true;
        else
            LT_TRY(load(&l, pool, *files, named, error));
    LT_TRY(lt_pack_builder_finish(l.builder, &(lt_pack_summary){0}, error));
    apr_status_t status = lt_pack_open(store, pool, recipe.path, error);
    unlink(recipe.path);
    LT_TRY(status);

    lt_pack *document = apr_pmemdup(pool, lt_pack_of(*store), sizeof *document);
    lt_store_methods *methods = apr_pmemdup(pool, (*store)->methods, sizeof *methods);
    methods->look_up = find_document;
    document->store.methods = methods;
    *store = &document->store;
    return APR_SUCCESS;
}

static apr_status_t evaluate(apr_pool_t *pool, char **words, lt_reason *reason, lt_error *error)
{
    lt_buf query = lt_buf_make(pool, LT_NO_LIMIT);
    lt_input *input;
    lt_buf_puts(&query, apr_pstrcat(pool, "BASE <", words[1], "> ", NULL));
    LT_TRY(lt_input_open(&input, pool, words[2], error));
    LT_TRY(lt_input_rest(input, &query, error));

    lt_term source = lt_term_iri(LT_STR("urn:document"));
    lt_assessor assessor = {.parse.grammar = LT_STRICT,
                            .plan.document = &source,
                            .dataset.dialect = &lt_standard_dialect,
                            .model = lt_model_default()};
    LT_TRY(make_store(&assessor.model.pack, pool, words + 3, error));
    lt_assessment assessment;
    lt_assess(&assessment, pool, lt_buf_str(&query), &assessor);
    *reason = lt_assessment_obstacle(&assessment);
    if (*reason && *reason != LT_REASON_NO_LOOKUP)
        return APR_SUCCESS;
    lt_outcome outcome;
    lt_traversal traversal = {.store = assessor.model.pack,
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
    lt_error error = {"usage: evaluate BASE QUERY_FILE [FILE]... [--named FILE...]"};
    apr_initialize();
    apr_pool_create(&pool, NULL);
    bool failed = count < 3 || evaluate(pool, words, &reason, &error) != APR_SUCCESS;
    if (failed || reason)
        fputs(failed ? error.message : lt_reason_token(reason), stderr);
    apr_terminate();
    return failed ? 1 : reason ? 3 : 0;
}
