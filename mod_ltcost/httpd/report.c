#include "httpd/report.h"

#include <http_protocol.h>

#include "base/escape.h"

#define EXPOSE "Access-Control-Expose-Headers"
#define EXPOSED                                                                                    \
    "X-LT-Cost, X-LT-Cost-Status, X-LT-Cost-Method, X-LT-Cost-Route, X-LT-Cost-Reason, "           \
    "X-LT-Cost-Actual"

enum { MAX_LOGGED_QUERY = 16 * 1024 };
enum { COST, STATUS, METHOD, ROUTE, REASON, ACTUAL, FIELD_COUNT };

static const struct {
    const char *header, *variable;
} fields[FIELD_COUNT] = {{"X-LT-Cost", "LTCOST"},
                         {"X-LT-Cost-Status", "LTCOST_STATUS"},
                         {"X-LT-Cost-Method", "LTCOST_METHOD"},
                         {"X-LT-Cost-Route", "LTCOST_ROUTE"},
                         {"X-LT-Cost-Reason", "LTCOST_REASON"},
                         {"X-LT-Cost-Actual", "LTCOST_ACTUAL"}};

static ap_filter_rec_t *headers_filter;

void lt_report_strip(apr_table_t *headers)
{
    const apr_array_header_t *entries = apr_table_elts(headers);
    for (int i = 0; i < entries->nelts;) {
        const char *name = APR_ARRAY_IDX(entries, i, apr_table_entry_t).key;
        if (ap_cstr_casecmpn(name, "X-LT-Cost", 9) == 0)
            apr_table_unset(headers, name);
        else
            i++;
    }
}

static void put_headers(apr_table_t *headers, const lt_exchange *x)
{
    lt_report_strip(headers);
    for (int i = 0; i < FIELD_COUNT; i++)
        if (x->report[i])
            apr_table_addn(headers, fields[i].header, x->report[i]);
}

/* The headers wait in err_headers_out, which outlasts errors and mod_proxy. On any other response
 * they move to headers_out, over the endpoint's, where mod_headers and mod_cache expect them. */
static apr_status_t move_headers(ap_filter_t *f, apr_bucket_brigade *brigade)
{
    request_rec *r = f->r;
    const char *exposed = apr_table_get(r->err_headers_out, EXPOSE);
    lt_report_strip(r->err_headers_out);
    put_headers(r->headers_out, f->ctx);
    if (exposed && strcmp(exposed, EXPOSED) == 0) {
        apr_table_unset(r->err_headers_out, EXPOSE);
        apr_table_mergen(r->headers_out, EXPOSE, EXPOSED);
    }
    ap_remove_output_filter(f);
    return ap_pass_brigade(f->next, brigade);
}

void lt_report_register(void)
{
    headers_filter =
        ap_register_output_filter("LTCOST_HEADERS", move_headers, NULL, AP_FTYPE_CONTENT_SET - 3);
}

static void set_variables(request_rec *r, const lt_exchange *x)
{
    for (int i = 0; i < FIELD_COUNT; i++)
        if (x->report[i])
            apr_table_setn(r->subprocess_env, fields[i].variable, x->report[i]);
        else
            apr_table_unset(r->subprocess_env, fields[i].variable);
    /* A log has the query of a GET in its request line, and that of a POST only from here. */
    if (x->r->method_number == M_POST && x->assessment.plan &&
        x->protocol.query.len <= MAX_LOGGED_QUERY &&
        !(x->r->args && strstr(x->r->args, "query="))) {
        lt_buf encoded = lt_buf_make(r->pool, LT_NO_LIMIT);
        lt_escape_url(&encoded, x->protocol.query);
        apr_table_setn(r->subprocess_env, "LTCOST_QUERY", lt_buf_str(&encoded).ptr);
    }
}

void lt_report_again(request_rec *r, lt_exchange *x)
{
    if (x->report)
        set_variables(r, x);
}

void lt_report(lt_exchange *x)
{
    request_rec *r = x->r;
    const lt_assessment *assessment = &x->assessment;
    bool answerable = assessment->status == LT_ANSWERABLE;
    const char *values[FIELD_COUNT] = {
        [COST] = answerable ? lt_cost_format(r->pool, assessment->estimate.cost) : NULL,
        [STATUS] = lt_status_name(assessment->status),
        [METHOD] = answerable ? lt_method_name(assessment->estimate.method) : NULL,
        [ROUTE] = x->traversed ? "traversal" : "endpoint",
        [REASON] = lt_reason_token(x->reason),
        [ACTUAL] = x->actual >= 0 ? apr_itoa(r->pool, x->actual) : NULL};
    x->report = apr_pmemdup(r->pool, values, sizeof values);
    set_variables(r, x);
    put_headers(r->err_headers_out, x);
    apr_table_mergen(r->err_headers_out, EXPOSE, EXPOSED);
    ap_add_output_filter_handle(headers_filter, x, r, r->connection);

    if (APLOGrdebug(r)) {
        const char *detail = x->detail ? x->detail : lt_assessment_message(assessment, r->pool);
        ap_log_rerror(APLOG_MARK, APLOG_DEBUG, 0, r,
                      "status=%s cost=%s threshold=%s route=%s reason=%s actual=%s: %s",
                      values[STATUS], answerable ? values[COST] : "-",
                      lt_cost_format(r->pool, x->config->policy.threshold), values[ROUTE],
                      values[REASON], values[ACTUAL] ? values[ACTUAL] : "-",
                      detail ? detail : lt_reason_meaning(x->reason));
    }
}

void lt_report_origin(const lt_exchange *x)
{
    request_rec *r = x->r;
    const apr_array_header_t *origins = x->config->origins;
    const char *origin = apr_table_get(r->headers_in, "Origin");
    for (int i = 0; origins && i < origins->nelts; i++) {
        const char *allowed = APR_ARRAY_IDX(origins, i, const char *);
        if (strcmp(allowed, "*") == 0 || (origin && ap_cstr_casecmp(allowed, origin) == 0))
            apr_table_setn(r->headers_out, "Access-Control-Allow-Origin",
                           *allowed == '*' ? allowed : origin);
        if (i == 0 && *allowed != '*')
            apr_table_mergen(r->headers_out, "Vary", "Origin");
    }
}
