#include "cli/settings.h"
#include "plan/rewrite.h"

static const lt_option options[] = {
    {"stats", "FILE", "statistics for --plan cheapest, if not the pack's", 0}, {0}};

static apr_status_t run(const lt_call *call, lt_error *error)
{
    lt_assessor assessor;
    lt_assessment assessment;
    lt_str text;
    LT_TRY(lt_call_assessor(call, &assessor, error));
    assessor.iris_only = true;
    LT_TRY(lt_call_assess(call, &assessor, &assessment, error));
    if (assessment.status != LT_ANSWERABLE)
        return lt_call_refuse(call, &assessment, error);
    lt_reason reason = lt_plan_rewrite(assessment.plan, call->pool, &text, error);
    if (reason)
        return LT_FAIL(error, "cannot rewrite the query faithfully: %s (%s)", error->message,
                       lt_reason_token(reason));
    lt_call_print(text);
    if (assessment.plan->query->dataset)
        lt_call_note("FROM is left out: documents have no graphs");
    return APR_SUCCESS;
}

const lt_command lt_rewrite_command = {
    "rewrite",
    "[QUERY|FILE|-]",
    "print a query as SPARQL-LD",
    "Prints the SPARQL-LD query that means the same as the query in FILE, or on standard input.\n"
    "Fails if there is none.",
    1,
    {options, lt_pack_options, lt_query_options},
    run,
    "'SELECT * { <http://example.org/a> ?p ?o }'"};
