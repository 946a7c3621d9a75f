#include "cli/check/check.h"

#include <stdio.h>

#include "cli/progress.h"
#include "cli/settings.h"
#include "cli/traversal.h"

enum { DEFAULT_SAMPLE = 100, LISTED_DIFFERENCES = 20 };

static const lt_option options[] = {
    {"pack", "FILE", "the pack, from 'ltcost pack'", 0},
    {"endpoint", "URL", "the SPARQL endpoint whose data it should have", 0},
    {"default-graph", "IRI", "the endpoint's graph that has that data", 0},
    {"sample", "N", "the documents to compare (100)", 0},
    {"seed", "N", "chooses another sample (0)", 0},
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

static uint64_t common_divisor(uint64_t a, uint64_t b)
{
    return b ? common_divisor(b, a % b) : a;
}

static bool has_links(const lt_pack *pack, lt_pack_id id)
{
    lt_pack_link any = {LT_NOT_IN_PACK, LT_NOT_IN_PACK};
    return lt_pack_find_links(pack, LT_OUTGOING, id, any).count ||
           lt_pack_find_links(pack, LT_INCOMING, id, any).count;
}

/* A stride that shares no divisor with the number of terms meets each of them once. */
static void check_sample(const lt_checker *checker, apr_pool_t *parent, size_t size, uint64_t seed,
                         lt_tally *tally)
{
    uint64_t terms = lt_pack_summary_of(checker->pack)->terms;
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
        if (!lt_pack_term(checker->pack, id, &term) || term.kind != LT_IRI ||
            !has_links(checker->pack, id))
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
    const lt_pack_summary *summary = lt_pack_summary_of(checker->pack);
    if (!summary->triples)
        return LT_FAIL(error, "nothing was compared: %s has no triples", summary->name);
    lt_tally predicates = {0};
    lt_tally documents = {0};
    apr_status_t counted = lt_check_counts(checker, call->pool, &predicates, error);
    lt_progress_clear();
    if (counted == APR_SUCCESS)
        printf("Predicates: %zu the same, %zu different\n", predicates.same, predicates.different);
    else
        printf("Predicates: not counted: %s\n", error->message);

    check_sample(checker, call->pool, size, seed, &documents);
    printf("Documents: %zu the same, %zu different, %zu not wholly compared\n", documents.same,
           documents.different, documents.partly);
    if (documents.partly)
        printf("  such as %s\n", documents.why.message);

    if (!lt_pack_is_sound(checker->pack))
        return LT_FAIL(error, "%s is damaged, or has been written over", summary->name);
    if (predicates.different || documents.different)
        return LT_FAIL(
            error, "the pack and the endpoint differ; check --default-graph, or pack a fresh dump");
    if (counted != APR_SUCCESS && !documents.same)
        return LT_FAIL(error, "nothing was compared: %s", error->message);
    if (counted != APR_SUCCESS)
        return LT_FAIL(error, "the predicates were not compared: %s", error->message);
    return APR_SUCCESS;
}

static apr_status_t check_query(const lt_checker *checker, const lt_call *call, lt_error *error)
{
    lt_assessment assessment;
    LT_TRY(lt_call_assess(call, &checker->assessor, &assessment, error));
    if (assessment.status != LT_ANSWERABLE)
        return lt_call_refuse(call, &assessment, error);
    if (lt_assessment_blocker(&assessment, checker->verifier.default_graph) == LT_REASON_DATASET)
        return LT_FAIL(error, "nothing was compared: a pack has no graphs; --default-graph names "
                              "the one that FROM may use");
    return lt_check_query(checker, call->pool, assessment.plan, error);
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
    verifier->default_graph = policy.default_graph;
    verifier->client = lt_http_client_make(call->pool);
    verifier->traversal.profile = policy.profile;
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
    size_t seed = 0;
    LT_TRY(lt_call_size(call, "sample", &size, error));
    LT_TRY(lt_call_size(call, "seed", &seed, error));
    if (!size)
        return LT_USAGE(error, "--sample must be 1 or more");
    if (call->operand_count && (lt_call_text(call, "sample") || lt_call_text(call, "seed")))
        return LT_USAGE(error, "--sample and --seed do not go with a query");

    lt_checker checker = {0};
    LT_TRY(prepare(&checker, call, error));
    return call->operand_count ? check_query(&checker, call, error)
                               : check_data(&checker, call, size, seed, error);
}

const lt_command lt_check_command = {
    "check",
    "--pack FILE --endpoint URL [QUERY_FILE|-]",
    "compare a pack with the endpoint's data",
    "Compares the number of triples of each predicate, and a sample of documents. Given a query,\n"
    "it compares the two answers instead, and says whose fault a difference is. It exits with 1\n"
    "on a difference, or if nothing was compared.",
    1,
    {options, lt_query_options},
    run,
    "--pack data.pack --endpoint http://127.0.0.1:8890/sparql"};
