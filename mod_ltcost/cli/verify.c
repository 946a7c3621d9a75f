#include "cli/verify.h"

#include <apr_general.h>

#include "http/form.h"
#include "route/probes.h"

#define ENDPOINT_TIMEOUT apr_time_from_sec(60)
#define MOST_ANSWER_BYTES ((size_t)256 << 20)
#define COMPARISON_MEMORY ((size_t)2 << 30)

apr_status_t lt_call_seed(const lt_call *call, size_t *seed, lt_error *error)
{
    uint32_t fresh;
    if (apr_generate_random_bytes((unsigned char *)&fresh, sizeof fresh) != APR_SUCCESS)
        fresh = (uint32_t)apr_time_now();
    *seed = fresh;
    return lt_call_size(call, "seed", seed, error);
}

const lt_format *lt_verifier_format(lt_query_form form)
{
    return lt_format_choose(form, LT_STR(""),
                            "application/sparql-results+json, application/n-triples");
}

static apr_status_t send_form(const lt_verifier *verifier, apr_pool_t *pool, lt_str form,
                              const char *accept, lt_http_request *request, lt_error *error)
{
    /* The header keeps an endpoint that is behind this module from rerouting the query. */
    *request = (lt_http_request){
        .pool = pool,
        .url = verifier->url,
        .form = form,
        .max_bytes = MOST_ANSWER_BYTES,
        .headers = {apr_pstrcat(pool, "Accept: ", accept, NULL), LT_LOOP_HEADER ": verify"}};
    lt_http_run(verifier->client, request, ENDPOINT_TIMEOUT);
    if (request->outcome != LT_HTTP_DONE)
        return LT_FAIL(error, "%s", request->failure);
    return request->status == 200 ? APR_SUCCESS : LT_FAIL(error, "status %d", request->status);
}

apr_status_t lt_verifier_send(const lt_verifier *verifier, apr_pool_t *pool, lt_str query,
                              const char *accept, lt_http_request *request, lt_error *error)
{
    lt_str form = lt_form_of_query(pool, query, verifier->graph);
    return send_form(verifier, pool, form, accept, request, error);
}

static apr_status_t take_answer(lt_endpoint_answer *answer, lt_http_request *request,
                                lt_error *error)
{
    /* The client has undone any coding. */
    *answer =
        (lt_endpoint_answer){.body = lt_buf_str(&request->body),
                             .content_type = apr_table_get(request->response, "Content-Type")};
    if (!lt_endpoint_answer_read_marks(answer, request->pool, request->response))
        return LT_FAIL(error, "the endpoint marks its answer as partial");
    return APR_SUCCESS;
}

apr_status_t lt_verifier_ask(const lt_verifier *verifier, apr_pool_t *pool, lt_str query,
                             const lt_format *format, lt_endpoint_answer *answer, lt_error *error)
{
    lt_http_request request;
    LT_TRY(lt_verifier_send(verifier, pool, query, format->type, &request, error));
    return take_answer(answer, &request, error);
}

lt_comparison lt_verifier_compare(apr_pool_t *pool, const lt_plan *plan, const lt_outcome *ours,
                                  const lt_endpoint_answer *theirs)
{
    lt_comparison comparison;
    lt_answers_compare(&comparison, pool, plan, lt_verifier_format(plan->query->form), ours, theirs,
                       COMPARISON_MEMORY);
    return comparison;
}

/* A log has the request's parameters, but not its Accept. NULL if the module would not write what
 * they ask for. */
static const lt_format *format_for(const lt_protocol *protocol, lt_query_form form,
                                   const char **accept)
{
    const lt_format *format = lt_verifier_format(form);
    *accept = protocol->format.len ? "*/*" : format->type;
    if (protocol->format.len)
        format = protocol->dialect->negotiate(form, protocol->format, *accept);
    return format && lt_protocol_can_wrap(protocol, format) ? format : NULL;
}

lt_verdict lt_verify(const lt_verifier *verifier, apr_pool_t *pool, lt_str form,
                     const lt_protocol *protocol, const lt_plan *plan, lt_error *detail)
{
    static const lt_verdict verdicts[] = {
        [LT_AGREES] = LT_SAME, [LT_DIFFERS] = LT_DIFFERENT, [LT_NOT_COMPARED] = LT_UNCHECKED};
    const char *accept;
    const lt_format *format = format_for(protocol, plan->query->form, &accept);
    if (!format) {
        lt_error_set(detail, "%s", lt_reason_meaning(LT_REASON_FORMAT));
        return LT_DECLINED;
    }
    lt_traversal traversal = verifier->traversal;
    if (protocol->max_rows && plan->query->form == LT_SELECT)
        traversal.budget.rows = LT_MIN(traversal.budget.rows, protocol->max_rows - 1);
    lt_outcome ours;
    lt_traverse(&ours, pool, plan, format, &traversal);
    *detail = ours.error;
    if (ours.reason)
        return LT_DECLINED;

    lt_http_request request;
    lt_endpoint_answer theirs;
    if (send_form(verifier, pool, form, accept, &request, detail) != APR_SUCCESS ||
        take_answer(&theirs, &request, detail) != APR_SUCCESS)
        return LT_UNCHECKED;
    theirs.callback = protocol->callback;
    lt_comparison comparison;
    lt_answers_compare(&comparison, pool, plan, format, &ours, &theirs, COMPARISON_MEMORY);
    *detail = comparison.detail;
    return verdicts[comparison.agreement];
}

static void send_probe(const void *verifier, apr_pool_t *pool, const char *query,
                       const char *accept, lt_http_request *request)
{
    lt_error error;
    lt_verifier_send(verifier, pool, lt_str_of(query), accept, request, &error);
}

void lt_verifier_learn(lt_verifier *verifier, apr_pool_t *pool)
{
    if (!verifier->traversal.dialect->has_habits)
        return;
    lt_habits *habits = &verifier->traversal.habits;
    lt_http_request asked;
    send_probe(verifier, pool, LT_HABITS_QUERY, "application/sparql-results+json", &asked);
    if (asked.outcome == LT_HTTP_DONE && asked.status == 200) {
        lt_habits_read_ask(habits, lt_buf_str(&asked.body));
        habits->languages = LT_NEW(pool, lt_languages);
        lt_habits_probe(habits, pool, send_probe, verifier);
    }
}
