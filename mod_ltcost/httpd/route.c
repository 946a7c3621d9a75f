#include "httpd/route.h"

#include <http_protocol.h>
#include <http_ssl.h>

#include "http/client.h"
#include "httpd/endpoint.h"
#include "httpd/external.h"
#include "httpd/health.h"
#include "httpd/report.h"
#include "httpd/request.h"
#include "httpd/stale.h"
#include "httpd/update_watch.h"
#include "httpd/learning.h"
#include "httpd/audit/capture.h"
#include "httpd/audit/review.h"

static ap_filter_rec_t *count_filter;

/* httpd joins several Cookie headers with commas. */
static bool has_credential_cookie(const request_rec *r, const apr_array_header_t *names)
{
    const char *header = apr_table_get(r->headers_in, "Cookie");
    if (!header || !names)
        return header != NULL;
    char *rest;
    for (const char *cookie = apr_strtok(apr_pstrdup(r->pool, header), ";,", &rest); cookie;
         cookie = apr_strtok(NULL, ";,", &rest)) {
        lt_str pair = lt_str_of(cookie);
        const char *name = lt_str_dup(r->pool, lt_str_trim(lt_str_cut(&pair, '=')));
        for (int i = 0; i < names->nelts; i++)
            if (ap_strcasecmp_match(name, APR_ARRAY_IDX(names, i, const char *)) == 0)
                return true;
    }
    return false;
}

static bool has_credentials(request_rec *r)
{
    static const char *const headers[] = {"Authorization", "Proxy-Authorization"};
    if (has_credential_cookie(r, lt_config_of(r)->credential_cookies))
        return true;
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
    const char *origin = apr_table_get(r->headers_in, "Origin");
    if (!origin)
        return false;
    const char *host = apr_table_get(r->headers_in, "Host");
    const char *own = apr_pstrcat(r->pool, ap_http_scheme(r), "://", host, NULL);
    return !host || ap_cstr_casecmp(origin, own) != 0;
}

lt_reason lt_route_check_habits(const lt_exchange *x)
{
    const lt_plan *plan = x->assessment.plan;
    bool is_ask = plan && plan->query->form == LT_ASK;
    /* The target of a redirect is told no habits, so passing answers have nothing to teach it. */
    const lt_policy *policy = &x->config->policy;
    bool learns =
        x->config->check || (policy->profile->has_habits && policy->backend != LT_REDIRECT);
    return is_ask && learns && !lt_learning_habits(x).ask_known ? LT_REASON_FORMAT : LT_REASON_NONE;
}

/* Only the built-in backend counts rows, and a redirect's answer cannot be wrapped. */
static bool can_honour_parameters(const lt_exchange *x)
{
    lt_backend backend = x->config->policy.backend;
    if (x->protocol.max_rows && backend != LT_BUILTIN)
        return false;
    bool is_json = x->format->notation == LT_AS_JSON || lt_format_nests(x->format);
    return !x->protocol.callback.len || (is_json && backend != LT_REDIRECT);
}

lt_reason lt_route_first_blocker(const lt_exchange *x)
{
    if (x->protocol.blocker)
        return x->protocol.blocker;
    return lt_stale_stops(x->config) ? LT_REASON_STALE : LT_REASON_NONE;
}

/* What the request shows, beyond its query, that keeps it at the endpoint. */
static lt_reason find_blocker(lt_exchange *x, lt_situation situation)
{
    request_rec *r = x->r;
    const lt_config *config = x->config;
    lt_reason first = lt_route_first_blocker(x);
    if (first || !config->policy.route || x->assessment.status != LT_ANSWERABLE)
        return first;
    if (apr_table_get(r->headers_in, LT_LOOP_HEADER))
        return LT_REASON_LOOP;
    if (!config->reroute_credentials && x->has_credentials)
        return LT_REASON_CREDENTIALS;
    if (apr_table_get(r->headers_in, "SOAPAction"))
        return LT_REASON_PARAMETER;
    /* The endpoint may add CORS headers that a browser needs and an answer of ours would lack. */
    if (!config->origins && !situation.unreachable && is_cross_origin(r))
        return LT_REASON_CORS;
    x->format = lt_profile_format(config->policy.profile, &situation.habits.spelling,
                                  x->assessment.plan->query->form, x->protocol.format,
                                  apr_table_get(r->headers_in, "Accept"));
    if (!x->format)
        return LT_REASON_FORMAT;
    return can_honour_parameters(x) ? lt_route_check_habits(x) : LT_REASON_PARAMETER;
}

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
    if (x->direct && x->config->policy.profile->needs_form && x->assessment.status != LT_UPDATE)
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
    const lt_pack *pack = x->config->assessor.model.pack;
    if (pack && lt_pack_damage_is_news(pack))
        ap_log_rerror(APLOG_MARK, APLOG_ERR, 0, x->r,
                      "%s is damaged, or was changed in place. The endpoint answers every query "
                      "until the pack is replaced and httpd is restarted gracefully",
                      lt_pack_summary_of(pack)->name);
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

static int send_to_backend(lt_exchange *x, lt_str rewritten, lt_situation situation)
{
    request_rec *r = x->r;
    lt_backend backend = x->config->policy.backend;
    lt_str answer = {0};
    lt_reason failure = backend == LT_REDIRECT ? lt_external_redirect(x, rewritten)
                        : backend == LT_PROXY  ? lt_external_proxy(x, rewritten, situation, &answer)
                                               : lt_builtin_run(x, situation, &answer);
    if (!failure && !lt_audit_vouches(x)) {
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

static lt_situation find_situation(const lt_exchange *x)
{
    const lt_check *check = x->config->check;
    bool unreachable = lt_check_finds_unreachable(check, x->r);
    return (lt_situation){.profile = x->config->policy.profile,
                          .habits = lt_learning_habits(x),
                          .endpoint_down = unreachable || lt_check_health(check) == LT_HEALTH_DOWN,
                          .unreachable = unreachable};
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

    x->has_credentials = has_credentials(r);
    lt_situation situation = find_situation(x);
    lt_protocol_assess(&x->protocol, &x->assessment, r->pool, &x->config->assessor);
    lt_decision decision =
        lt_policy_decide(&x->config->policy, &x->assessment, find_blocker(x, situation),
                         situation.endpoint_down, r->pool);
    lt_audit_review(&decision, x, &situation);
    x->reason = decision.why.reason;
    if (decision.why.rule || decision.why.operator_name)
        x->detail = lt_obstacle_explain(&decision.why, r->pool);
    return lt_reason_traverses(x->reason) ? send_to_backend(x, decision.rewritten, situation)
                                          : send_to_endpoint(x);
}
