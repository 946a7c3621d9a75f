#include "httpd/route.h"

#include <http_protocol.h>
#include <http_ssl.h>

#include "http/client.h"
#include "httpd/endpoint.h"
#include "httpd/external.h"
#include "httpd/health.h"
#include "httpd/report.h"
#include "httpd/request.h"

static bool has_credentials(request_rec *r)
{
    static const char *const headers[] = {"Authorization", "Proxy-Authorization", "Cookie"};
    for (size_t i = 0; i < LT_COUNT(headers); i++)
        if (apr_table_get(r->headers_in, headers[i]))
            return true;
    const char *certificate =
        ap_ssl_conn_is_ssl(r->connection)
            ? ap_ssl_var_lookup(r->pool, r->server, r->connection, r, "SSL_CLIENT_VERIFY")
            : NULL;
    return r->user || (certificate && *certificate && strcmp(certificate, "NONE") != 0);
}

static bool is_cross_origin(const request_rec *r)
{
    const char *origin = apr_table_get(r->headers_in, "Origin"),
               *host = apr_table_get(r->headers_in, "Host");
    const char *authority = origin ? strstr(origin, "://") : NULL;
    return origin && !(authority && host && ap_cstr_casecmp(authority + 3, host) == 0);
}

/* What the request shows, beyond its query, that keeps it at the endpoint. */
static lt_reason find_blocker(lt_exchange *x, bool endpoint_down)
{
    request_rec *r = x->r;
    const lt_config *config = x->config;
    if (x->protocol.blocker || !config->policy.route || x->assessment.status != LT_ANSWERABLE)
        return x->protocol.blocker;
    if (apr_table_get(r->headers_in, LT_LOOP_HEADER))
        return LT_REASON_LOOP;
    if (!config->reroute_credentials && has_credentials(r))
        return LT_REASON_CREDENTIALS;
    if (apr_table_get(r->headers_in, "SOAPAction"))
        return LT_REASON_PARAMETER;
    /* The endpoint may add CORS headers that a browser needs and an answer of ours would lack. */
    if (!config->origins && !endpoint_down && is_cross_origin(r))
        return LT_REASON_CORS;
    x->format =
        config->policy.profile->negotiate(x->assessment.plan->query->form, x->protocol.format,
                                          apr_table_get(r->headers_in, "Accept"));
    return x->format ? LT_REASON_NONE : LT_REASON_FORMAT;
}

static int send_to_endpoint(lt_exchange *x)
{
    lt_report(x);
    lt_endpoint_count(x, LT_BY_ENDPOINT);
    if (x->direct && x->config->policy.profile->needs_form && x->assessment.status != LT_UPDATE)
        lt_request_make_form(x);
    lt_check_revive_worker(x->config->check, x->r);
    return DECLINED;
}

static int send_unavailable(lt_exchange *x)
{
    request_rec *r = x->r;
    apr_table_setn(r->headers_out, "Retry-After",
                   apr_itoa(r->pool, lt_check_retry_after(x->config->check)));
    return lt_respond_text(
        r, HTTP_SERVICE_UNAVAILABLE,
        apr_psprintf(r->pool,
                     "The endpoint is down, and link traversal cannot answer this query: %s (%s).",
                     lt_reason_meaning(x->reason), lt_reason_token(x->reason)));
}

static int send_to_backend(lt_exchange *x, lt_str rewritten, bool endpoint_down)
{
    request_rec *r = x->r;
    lt_backend backend = x->config->policy.backend;
    lt_situation situation = {.profile = x->config->policy.profile,
                              .habits = lt_check_habits(x->config->check),
                              .endpoint_down = endpoint_down};
    lt_str answer = {0};
    lt_reason failure = backend == LT_REDIRECT ? lt_external_redirect(x, rewritten)
                        : backend == LT_PROXY  ? lt_external_proxy(x, rewritten, situation, &answer)
                                               : lt_builtin_run(x, situation, &answer);
    if (failure) {
        x->reason = failure;
        /* The endpoint may have gone down, or come back, in the meantime. */
        if (lt_check_health(x->config->check) != LT_HEALTH_DOWN)
            return send_to_endpoint(x);
    }
    x->traversed = true;
    lt_report(x);
    lt_report_origin(x);
    lt_endpoint_count(x, failure ? LT_REFUSED : LT_BY_TRAVERSAL);
    if (failure)
        return send_unavailable(x);
    /* 303 turns a POST into the GET that the URL is for. */
    if (backend == LT_REDIRECT)
        return lt_respond_text(
            r, r->method_number == M_POST ? HTTP_SEE_OTHER : HTTP_TEMPORARY_REDIRECT,
            "The answer is at the URL in the Location header.");
    apr_table_mergen(r->headers_out, "Vary", "Accept");
    return lt_respond(r, HTTP_OK, x->format->content_type, answer);
}

int lt_route_handler(request_rec *r)
{
    /* mod_rewrite's handler only starts the request again, and an ErrorDocument is no query. */
    if (!lt_config_of(r)->engine || r->main || lt_exchange_of(r) || r->status != HTTP_OK ||
        strcmp(r->handler, "redirect-handler") == 0 || strncmp(r->handler, "ltcost-", 7) == 0)
        return DECLINED;
    lt_report_strip(r->headers_in);
    lt_exchange *x = lt_exchange_make(r, lt_config_of(r));
    int status = lt_request_read(x);
    if (status == DECLINED)
        lt_check_revive_worker(x->config->check, r);
    if (status != OK)
        return status;

    bool endpoint_down = lt_check_health(x->config->check) == LT_HEALTH_DOWN;
    lt_protocol_assess(&x->protocol, &x->assessment, r->pool, &x->config->assessor);
    lt_decision decision = lt_policy_decide(&x->config->policy, &x->assessment,
                                            find_blocker(x, endpoint_down), endpoint_down, r->pool);
    x->reason = decision.why.reason;
    if (decision.why.rule || decision.why.operator_name)
        x->detail = lt_obstacle_explain(&decision.why, r->pool);
    return lt_reason_traverses(x->reason) ? send_to_backend(x, decision.rewritten, endpoint_down)
                                          : send_to_endpoint(x);
}
