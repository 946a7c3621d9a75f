#include "cli/settings.h"
#include "cli/traversal.h"

static const lt_option options[] = {
    {"format", "F",
     "json (the default), xml, csv or tsv; turtle (the default), ntriples, rdfxml, n3, jsonld or "
     "rdfjson",
     0},
    {"default-graph", "IRI", "the graph that the documents hold, if the query has FROM", 0},
    {"stats", "FILE", "statistics for --plan cheapest, if not the pack's", 0},
    {0}};

static const char *remedy_for(lt_reason reason)
{
    static const char *const remedies[LT_REASON_COUNT] = {
        [LT_REASON_NOT_ALLOWED] = "; see --dereference and --outside-empty",
        [LT_REASON_ADDRESS] = "; see --allow-address",
        [LT_REASON_UNPROVEN] = "; check --dereference, or give --trust-not-found",
        [LT_REASON_LOOKUPS] = "; see --max-lookups",
        [LT_REASON_BYTES] = "; see --max-bytes and --max-document-bytes",
        [LT_REASON_TIME] = "; see --max-time",
        [LT_REASON_MEMORY] = "; see --max-memory",
        [LT_REASON_STEPS] = "; see --max-steps",
        [LT_REASON_ROWS] = "; see --max-rows"};
    return remedies[reason] ? remedies[reason] : "";
}

static void note_work(const lt_outcome *outcome, const lt_store *pack)
{
    const char *plural = outcome->lookups == 1 ? "" : "s";
    if (pack && !outcome->waves)
        lt_call_note("looked up %d term%s in the pack", outcome->lookups, plural);
    else
        lt_call_note("looked up %d IRI%s in %d wave%s", outcome->lookups, plural, outcome->waves,
                     outcome->waves == 1 ? "" : "s");
}

static apr_status_t run(const lt_call *call, lt_error *error)
{
    lt_assessor assessor;
    lt_assessment assessment;
    lt_traversal traversal;
    LT_TRY(lt_call_assessor(call, &assessor, error));
    lt_budget budget = lt_budget_default(lt_threshold_of(&assessor.model));
    LT_TRY(lt_call_traversal(call, &assessor.model,
                             lt_budget_scale(budget, LT_DEFAULT_OUTAGE_FACTOR), &traversal, error));
    assessor.dataset.dialect = traversal.dialect;
    assessor.plan.services = traversal.any_slice = true;
    LT_TRY(lt_call_assess(call, &assessor, &assessment, error));
    if (assessment.status != LT_ANSWERABLE)
        return lt_call_refuse(call, &assessment, error);
    if (assessment.plan->dataset->obstacle)
        return LT_FAIL(
            error,
            "no answer (dataset): %s; --default-graph names a graph that has no name in the data",
            assessment.plan->dataset->obstacle);

    const char *name = lt_call_text(call, "format");
    const lt_format *format = lt_format_choose(assessment.plan->query->form, lt_str_of(name),
                                               "application/json, text/turtle");
    if (!format)
        return LT_USAGE(error, "'%s' is no format for this form of query", name);
    lt_outcome outcome;
    lt_traverse(&outcome, call->pool, assessment.plan, format, &traversal);
    if (outcome.reason)
        return LT_FAIL(error, "no answer (%s): %s%s", lt_reason_token(outcome.reason),
                       outcome.error.message, remedy_for(outcome.reason));
    lt_call_print(outcome.body);
    note_work(&outcome, assessor.model.pack);
    return APR_SUCCESS;
}

const lt_command lt_traverse_command = {
    "traverse",
    "--pack FILE|--dereference IRI[=URL] [QUERY|FILE|-]",
    "answer a query by link traversal",
    "Answers the SPARQL or SPARQL-LD query in FILE, or on "
    "standard input, from a pack or the Web.\n"
    "It prints the whole answer or none. As in the module when the endpoint is down,\n"
    "the defaults for look-ups, bytes to fetch, steps, rows and time are ten times those below.",
    1,
    {options, lt_pack_options, lt_traversal_options, lt_query_options},
    run,
    "--pack data.pack --format csv 'SELECT * { <http://example.org/a> ?p ?o }'"};
