#include "cli/check/check.h"

#include <assert.h>
#include <stdio.h>

#include "cli/progress.h"
#include "cli/settings.h"
#include "cli/traversal.h"

enum { DEFAULT_SAMPLE = 100, LISTED_DIFFERENCES = 20 };

static const lt_option options[] = {
    {"pack", "FILE", "the pack, from 'ltcost pack'", 0},
    {"endpoint", "URL", "the SPARQL endpoint whose data it should have", 0},
    {"default-graph", "IRI", "the graph that clients may name; they need not, so both are tried",
     0},
    {"sample", "N", "the documents to compare (100)", 0},
    {"seed", "N", "draws the sample of an earlier run again (a fresh one)", 0},
    {"max-rows", "N", "rows in an answer that the module gives (10000)", 0},
    {"ca-file", "FILE", "further certificate authorities to trust, as PEM", 0},
    {0}};

void lt_tally_differ(lt_tally *tally, const char *subject, const char *detail)
{
    lt_progress_clear();
    if (++tally->different <= LISTED_DIFFERENCES)
        printf("%s: %s\n", subject, detail);
    else if (tally->different == LISTED_DIFFERENCES + 1)
        puts("Further differences are only counted.");
}

void lt_check_assess(const lt_checker *checker, apr_pool_t *pool, lt_str query,
                     lt_assessment *assessment)
{
    lt_assessor assessor = checker->assessor;
    if (checker->verifier.graph) {
        apr_array_header_t *defaults = apr_array_make(pool, 1, sizeof(lt_str));
        APR_ARRAY_PUSH(defaults, lt_str) = lt_str_of(checker->verifier.graph);
        assessor.dataset.defaults = defaults;
    }
    lt_assess(assessment, pool, query, &assessor);
}

const lt_dataset *lt_check_dataset(const lt_checker *checker, apr_pool_t *pool, const char *pattern)
{
    lt_assessment assessment;
    lt_check_assess(checker, pool, lt_str_of(apr_pstrcat(pool, "ASK { ", pattern, " }", NULL)),
                    &assessment);
    assert(assessment.plan);
    return assessment.plan->dataset;
}

bool lt_check_next_link(lt_cursor *links, const lt_graph_set *graphs, lt_quad *link)
{
    const lt_quad last = *link;
    while (lt_cursor_next(links, link))
        if (lt_graph_set_has(graphs, link->ids[LT_IN_GRAPH]) &&
            !(graphs->merges && memcmp(link, &last, LT_PLACE_COUNT * sizeof(lt_id)) == 0))
            return true;
    return false;
}

static uint64_t common_divisor(uint64_t a, uint64_t b)
{
    return b ? common_divisor(b, a % b) : a;
}

static bool has_links(const lt_store *pack, lt_id id)
{
    lt_cursor outgoing = lt_cursor_open_links(pack, id, LT_OUTGOING, LT_NO_ID);
    lt_cursor incoming = lt_cursor_open_links(pack, id, LT_INCOMING, LT_NO_ID);
    return lt_cursor_count(&outgoing) || lt_cursor_count(&incoming);
}

/* A stride that shares no divisor with the number of terms meets each of them once. */
static void check_sample(const lt_checker *checker, apr_pool_t *parent, size_t size, uint64_t seed,
                         lt_tally *tally)
{
    uint64_t terms = checker->pack->last_id;
    uint64_t id = lt_str_hash(LT_STR("start"), seed) % terms;
    uint64_t stride = lt_str_hash(LT_STR("stride"), seed) % terms;
    while (common_divisor(stride, terms) != 1)
        stride++;

    apr_pool_t *pool;
    apr_pool_create(&pool, parent);
    lt_progress_start_clock();
    for (uint64_t met = 0, done = 0; met < terms && done < size;
         met++, id = (id + stride) % terms) {
        lt_term term;
        if (!lt_store_term(checker->pack, id + 1, &term) || term.kind != LT_IRI ||
            !has_links(checker->pack, id + 1))
            continue;
        lt_check_document(checker, pool, &term, tally);
        apr_pool_clear(pool);
        done++;
        lt_progress_show((double)done / (double)size, done, "documents");
    }
    lt_progress_clear();
}

static apr_status_t check_data(const lt_checker *checker, const lt_call *call, size_t size,
                               size_t seed, lt_error *error)
{
    if (!checker->pack->last_id)
        return LT_FAIL(error, "nothing was compared: %s has no triples", checker->pack->name);
    lt_tally predicates = {0};
    lt_tally graphs = {0};
    lt_tally documents = {0};
    apr_status_t counted = lt_check_predicates(checker, call->pool, &predicates, error);
    lt_progress_clear();
    if (counted == APR_SUCCESS)
        printf("Predicates: %zu the same, %zu different\n", predicates.same, predicates.different);
    else
        printf("Predicates: not counted: %s\n", error->message);

    if (counted == APR_SUCCESS && !checker->verifier.graph) {
        counted = lt_check_graphs(checker, call->pool, &graphs, error);
        lt_progress_clear();
        if (counted != APR_SUCCESS)
            printf("Graphs: not counted: %s\n", error->message);
        else if (graphs.same || graphs.different)
            printf("Graphs: %zu the same, %zu different\n", graphs.same, graphs.different);
    }

    check_sample(checker, call->pool, size, seed, &documents);
    printf("Documents: %zu the same, %zu different, %zu not wholly compared\n", documents.same,
           documents.different, documents.partly);
    if (documents.partly)
        printf("  such as %s\n", documents.why.message);

    if (!lt_store_is_sound(checker->pack))
        return LT_FAIL(error, "%s is damaged, or has been written over", checker->pack->name);
    if (predicates.different || graphs.different || documents.different)
        return LT_FAIL(error, "the pack and the endpoint differ; " LT_CHECK_DATA_ADVICE);
    if (documents.row_limit)
        return LT_FAIL(error,
                       "the endpoint stops at %zu rows, and the pack has longer answers; set "
                       "LTCostMaxRows and --max-rows to %zu",
                       documents.row_limit, documents.row_limit);
    if (counted != APR_SUCCESS && !documents.same)
        return LT_FAIL(error, "nothing was compared: %s", error->message);
    if (counted != APR_SUCCESS)
        return LT_FAIL(error, "the counts were not compared: %s", error->message);
    return APR_SUCCESS;
}

static apr_status_t read_query(const lt_checker *checker, const lt_call *call, const lt_plan **plan,
                               lt_error *error)
{
    lt_assessment assessment;
    LT_TRY(lt_call_assess(call, &checker->assessor, &assessment, error));
    if (assessment.status != LT_ANSWERABLE)
        return lt_call_refuse(call, &assessment, error);
    if (assessment.plan->dataset->obstacle)
        return LT_FAIL(
            error,
            "nothing was compared: %s; --default-graph names a graph that has no name in the pack",
            assessment.plan->dataset->obstacle);
    *plan = assessment.plan;
    return APR_SUCCESS;
}

static apr_status_t prepare(lt_checker *checker, const lt_call *call, lt_error *error)
{
    lt_verifier *verifier = &checker->verifier;
    const lt_model *model = &checker->assessor.model;
    const char *path;
    lt_policy policy;
    LT_TRY(lt_call_required(call, "pack", &path, error));
    LT_TRY(lt_call_required(call, "endpoint", &verifier->url, error));
    if (lt_http_check_url(verifier->url, error) != APR_SUCCESS)
        return APR_BADARG;
    LT_TRY(lt_call_assessor(call, &checker->assessor, error));
    LT_TRY(lt_call_policy(call, model, &policy, error));
    lt_budget budget =
        lt_budget_scale(lt_budget_default(policy.threshold), LT_DEFAULT_OUTAGE_FACTOR);
    LT_TRY(lt_call_traversal(call, model, budget, &verifier->traversal, error));
    checker->pack = model->pack;
    checker->default_graph = policy.default_graph;
    checker->max_rows = lt_budget_default(policy.threshold).rows;
    LT_TRY(lt_call_size(call, "max-rows", &checker->max_rows, error));
    verifier->client = lt_http_client_make(call->pool);
    verifier->traversal.dialect = policy.dialect;
    verifier->traversal.any_slice = true;

    lt_http_request request;
    if (lt_verifier_send(verifier, call->pool, LT_STR(LT_HABITS_QUERY),
                         lt_verifier_format(LT_ASK)->type, &request, error) != APR_SUCCESS)
        return LT_FAIL(error, "nothing was compared: %s: %s", verifier->url, error->message);
    lt_verifier_learn(verifier, call->pool);
    return APR_SUCCESS;
}

static apr_status_t run(const lt_call *call, lt_error *error)
{
    size_t size = DEFAULT_SAMPLE;
    size_t seed;
    LT_TRY(lt_call_size(call, "sample", &size, error));
    LT_TRY(lt_call_seed(call, &seed, error));
    if (!size)
        return LT_USAGE(error, "--sample must be 1 or more");
    if (call->operand_count && (lt_call_text(call, "sample") || lt_call_text(call, "seed")))
        return LT_USAGE(error, "--sample and --seed do not go with a query");

    lt_checker checker = {0};
    LT_TRY(prepare(&checker, call, error));
    const lt_plan *plan = NULL;
    if (call->operand_count)
        LT_TRY(read_query(&checker, call, &plan, error));
    else
        printf("The sample is that of --seed %zu.\n", seed);

    /* The module answers both kinds of client from the pack, so the endpoint must too. */
    const char *const graphs[] = {NULL, checker.default_graph};
    for (size_t i = 0; i < (checker.default_graph ? LT_COUNT(graphs) : 1); i++) {
        checker.verifier.graph = graphs[i];
        if (checker.default_graph)
            printf("For a request with %s:\n",
                   graphs[i] ? "default-graph-uri" : "no default-graph-uri");
        LT_TRY(plan ? lt_check_query(&checker, call->pool, plan, error)
                    : check_data(&checker, call, size, seed, error));
    }
    return APR_SUCCESS;
}

const lt_command lt_check_command = {
    "check",
    "--pack FILE --endpoint URL [QUERY_FILE|-]",
    "compare a pack with the endpoint's data",
    "Compares the number of triples of each predicate and graph, and a sample of documents. Given\n"
    "a query, it compares the two answers instead, and says whose fault a difference is. It exits\n"
    "with 1 on a difference, or if nothing was compared.",
    1,
    {options, lt_query_options},
    run,
    "--pack data.pack --endpoint http://127.0.0.1:8890/sparql"};
