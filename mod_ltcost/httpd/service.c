#include "httpd/service.h"

#include <http_protocol.h>

#include "httpd/builtin.h"
#include "httpd/report.h"
#include "httpd/request.h"

static int status_for(lt_reason reason)
{
    static const int statuses[LT_REASON_COUNT] = {
        [LT_REASON_UNPARSED] = HTTP_BAD_REQUEST,
        [LT_REASON_REPEATED] = HTTP_BAD_REQUEST,
        [LT_REASON_UPDATE] = HTTP_BAD_REQUEST,
        [LT_REASON_NOT_ALLOWED] = HTTP_FORBIDDEN,
        [LT_REASON_ADDRESS] = HTTP_FORBIDDEN,
        [LT_REASON_FORMAT] = HTTP_NOT_ACCEPTABLE,
        [LT_REASON_TOO_LARGE] = HTTP_REQUEST_ENTITY_TOO_LARGE,
        [LT_REASON_FETCH_FAILED] = HTTP_BAD_GATEWAY,
        [LT_REASON_BAD_DOCUMENT] = HTTP_BAD_GATEWAY,
        [LT_REASON_UNPROVEN] = HTTP_BAD_GATEWAY,
        [LT_REASON_BUSY] = HTTP_SERVICE_UNAVAILABLE,
        [LT_REASON_TIME] = HTTP_SERVICE_UNAVAILABLE,
        [LT_REASON_LOOP] = HTTP_LOOP_DETECTED,
    };
    return statuses[reason] ? statuses[reason] : HTTP_UNPROCESSABLE_ENTITY;
}

static lt_reason answer_query(lt_exchange *x, lt_str *answer)
{
    request_rec *r = x->r;
    lt_reason reason = lt_assessment_obstacle(&x->assessment);
    if (x->protocol.obstacle == LT_REASON_REPEATED || x->protocol.obstacle == LT_REASON_DATASET)
        return x->protocol.obstacle;
    if (reason && reason != LT_REASON_NO_LOOKUP)
        return reason;
    if (ap_find_token(r->pool, apr_table_get(r->headers_in, LT_LOOP_HEADER), "document"))
        return LT_REASON_LOOP;
    x->format = lt_format_choose(x->assessment.plan->query->form, x->protocol.format,
                                 apr_table_get(r->headers_in, "Accept"));
    lt_situation situation = lt_situation_of(r);
    return x->format ? lt_builtin_run(x, &situation, answer) : LT_REASON_FORMAT;
}

int lt_service_handler(request_rec *r)
{
    if (strcmp(r->handler, "ltcost-traverse") != 0)
        return DECLINED;
    lt_exchange *x = lt_exchange_make(r, lt_config_of(r));
    int status = lt_request_require(x);
    if (status != OK)
        return status;
    lt_assessor assessor = x->config->assessor;
    assessor.plan.services = true;
    assessor.dataset.dialect = lt_situation_of(r).dialect;
    assessor.iris_only = false; /* it traverses itself, whatever LTCostBackend it inherits */
    lt_protocol_assess(&x->protocol, &x->assessment, r->pool, &assessor);

    lt_str answer = {0};
    lt_reason failure = answer_query(x, &answer);
    x->reason = failure                                                      ? failure
                : x->assessment.estimate.cost <= x->config->policy.threshold ? LT_REASON_CHEAP
                                                                             : LT_REASON_EXPENSIVE;
    x->traversed = true;
    lt_report(x);
    lt_report_origin(x);
    if (!failure) {
        apr_table_mergen(r->headers_out, "Vary", "Accept");
        return lt_respond(r, HTTP_OK, x->format->content_type, answer);
    }
    if (status_for(failure) == HTTP_SERVICE_UNAVAILABLE)
        apr_table_setn(r->headers_out, "Retry-After", "1");
    /* x->detail stays in the log: it may name hosts that the client should not learn of. */
    const char *message = lt_assessment_message(&x->assessment, r->pool);
    return lt_respond_text(r, status_for(failure),
                           apr_pstrcat(r->pool, lt_reason_token(failure), ": ",
                                       message ? message : lt_reason_meaning(failure), NULL));
}
