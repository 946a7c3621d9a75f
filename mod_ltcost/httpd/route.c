#include "httpd/route.h"

#include <http_protocol.h>

#include "httpd/audit/capture.h"
#include "httpd/builtin.h"
#include "httpd/endpoint.h"
#include "httpd/external.h"
#include "httpd/health.h"
#include "httpd/learning.h"
#include "httpd/report.h"
#include "httpd/request.h"
#include "httpd/update_watch.h"

static ap_filter_rec_t *count_filter;

/* Whether anyone has answered is known when the response starts. As a protocol filter this also
 * sees httpd's own errors. */
static apr_status_t count_response(ap_filter_t *f, apr_bucket_brigade *brigade)
{
    const lt_exchange *x = f->ctx;
    lt_endpoint_count(x, x->proxy_failed ? LT_REFUSED : LT_BY_ENDPOINT);
    ap_remove_output_filter(f);
    return ap_pass_brigade(f->next, brigade);
}

void lt_route_register(void)
{
    count_filter =
        ap_register_output_filter("LTCOST_COUNT", count_response, NULL, AP_FTYPE_PROTOCOL);
}

static int send_to_endpoint(lt_exchange *x)
{
    lt_report(x);
    ap_add_output_filter_handle(count_filter, x, x->r, x->r->connection);
    if (x->direct && x->config->policy.dialect->needs_form && x->assessment.status != LT_UPDATE)
        lt_request_make_form(x);
    lt_check_revive_worker(x->config->check, x->r);
    lt_learning_watch(x);
    if (x->reason == LT_REASON_AUDIT)
        lt_audit_capture(x);
    return DECLINED;
}

/* An endpoint that looks down is often only busy, so mod_proxy gets the request even then. */
static int fall_back(lt_exchange *x, lt_reason failure)
{
    const lt_store *pack = x->config->assessor.model.pack;
    if (pack && lt_store_damage_is_news(pack))
        ap_log_rerror(APLOG_MARK, APLOG_ERR, 0, x->r,
                      "%s is damaged, or was changed in place. The endpoint answers every query "
                      "until the pack is replaced and httpd is restarted gracefully",
                      pack->name);
    x->reason = failure;
    return send_to_endpoint(x);
}

/* NOLINTNEXTLINE(readability-non-const-parameter): the type is mod_proxy's */
int lt_route_after_proxy(int *status, request_rec *r)
{
    lt_exchange *x = lt_exchange_of(r);
    bool failed = *status == HTTP_BAD_GATEWAY || *status == HTTP_SERVICE_UNAVAILABLE ||
                  *status == HTTP_GATEWAY_TIME_OUT;
    if (!x || x->r != r || !failed)
        return DECLINED;
    x->proxy_failed = true;
    /* Under ProxyErrorOverride the error is the endpoint's, which may have said when to return. */
    const char *given = apr_table_get(r->headers_out, "Retry-After");
    apr_table_unset(r->headers_out, "Retry-After");
    apr_table_setn(r->err_headers_out, "Retry-After",
                   given ? given : apr_itoa(r->pool, lt_check_retry_after(x->config->check)));
    return DECLINED;
}

static int send_to_backend(lt_exchange *x, const lt_decision *decision,
                           const lt_situation *situation)
{
    request_rec *r = x->r;
    lt_backend backend = x->config->policy.backend;
    lt_str answer = {0};
    lt_reason failure = backend == LT_REDIRECT ? lt_external_redirect(x, decision->rewritten)
                        : backend == LT_PROXY
                            ? lt_external_proxy(x, decision->rewritten, situation, &answer)
                            : lt_builtin_traverse(x, decision, &answer);
    if (!failure && !lt_decision_vouches(decision, &x->outcome)) {
        x->actual = -1;
        failure = LT_REASON_AUDIT;
    }
    if (failure)
        return fall_back(x, failure);
    x->traversed = true;
    lt_report(x);
    lt_report_origin(x);
    lt_endpoint_count(x, LT_BY_TRAVERSAL);
    /* 303 turns a POST into the GET that the URL is for. */
    if (backend == LT_REDIRECT)
        return lt_respond_text(
            r, r->method_number == M_POST ? HTTP_SEE_OTHER : HTTP_TEMPORARY_REDIRECT,
            "The answer is at the URL in the Location header.");
    apr_table_mergen(r->headers_out, "Vary", "Accept");
    return lt_respond(r, HTTP_OK, x->format->content_type,
                      lt_protocol_wrap(&x->protocol, r->pool, answer));
}

/* Keeps of a decision what the response, the log and the status page show. */
static void note_decision(lt_exchange *x, const lt_decision *decision)
{
    const lt_obstacle *why = &decision->why;
    x->reason = why->reason;
    x->detail = decision->detail;
    if ((why->rule || why->operator_name) && APLOGrdebug(x->r))
        x->detail = lt_obstacle_explain(why, x->pool);
    x->format = decision->format;
    x->shape = decision->shape;
    if (x->shape.key)
        lt_shapes_admit(x->config->endpoint->shapes, &x->shape, x->r->request_time);
}

int lt_route_handler(request_rec *r)
{
    /* mod_rewrite's handler only starts the request again, and an ErrorDocument is no query. */
    if (!lt_config_of(r)->engine || r->main || lt_exchange_of(r) || r->status != HTTP_OK ||
        strcmp(r->handler, "redirect-handler") == 0 || strncmp(r->handler, "ltcost-", 7) == 0)
        return DECLINED;
    lt_report_strip(r->headers_in);
    lt_exchange *x = lt_exchange_make(r, lt_config_of(r));
    lt_update_watch(x);
    int status = lt_request_read(x);
    if (status == DECLINED)
        lt_check_revive_worker(x->config->check, r);
    if (status != OK)
        return status;

    lt_protocol_assess(&x->protocol, &x->assessment, r->pool, &x->config->assessor);
    lt_route_facts facts = lt_facts_gather(x, r);
    facts.request = lt_facts_of_request(r);
    lt_decision decision = lt_route_decide(&facts, r->pool);
    note_decision(x, &decision);
    return lt_reason_traverses(x->reason) ? send_to_backend(x, &decision, &facts.situation)
                                          : send_to_endpoint(x);
}
