#include "httpd/update_watch.h"

#include "endpoint/updates.h"
#include "httpd/refusal.h"
#include "httpd/stale.h"
#include "route/update.h"

typedef struct {
    lt_exchange *x;
    int method;          /* as it came: an ErrorDocument makes it GET */
    lt_body_digest body; /* only of a POST */
    bool ruled_out;      /* the endpoint's answer shows that it was no update */
} watch;

static ap_filter_rec_t *body_filter;
static ap_filter_rec_t *answer_filter;
static ap_filter_rec_t *response_filter;

/* These come from httpd, or from the endpoint before it runs anything. Most other errors prove
 * nothing: Virtuoso commits what ran before a failure (500), and only then looks for a format to
 * answer in (406). After a 502 or a 504 nobody knows what it did. */
static bool shows_it_never_ran(int status)
{
    switch (status) {
    case HTTP_MOVED_PERMANENTLY:
    case HTTP_MOVED_TEMPORARILY:
    case HTTP_TEMPORARY_REDIRECT:
    case HTTP_PERMANENT_REDIRECT:
    case HTTP_BAD_REQUEST:
    case HTTP_UNAUTHORIZED:
    case HTTP_FORBIDDEN:
    case HTTP_NOT_FOUND:
    case HTTP_METHOD_NOT_ALLOWED:
    case HTTP_PROXY_AUTHENTICATION_REQUIRED:
    case HTTP_REQUEST_TIME_OUT:
    case HTTP_LENGTH_REQUIRED:
    case HTTP_REQUEST_ENTITY_TOO_LARGE:
    case HTTP_REQUEST_URI_TOO_LARGE:
    case HTTP_UNSUPPORTED_MEDIA_TYPE:
    case HTTP_EXPECTATION_FAILED:
    case HTTP_MISDIRECTED_REQUEST:
    case HTTP_TOO_MANY_REQUESTS:
    case HTTP_REQUEST_HEADER_FIELDS_TOO_LARGE:
    case HTTP_NOT_IMPLEMENTED:
    case HTTP_SERVICE_UNAVAILABLE: return true;
    default: return false;
    }
}

static bool may_update(const watch *w, int status)
{
    const request_rec *r = w->x->r;
    switch (w->method) {
    case M_PUT:
    case M_DELETE:
    case M_PATCH: return !w->ruled_out;
    case M_POST:
        /* No query is answered with these, whatever the request looked like. */
        return status == HTTP_CREATED || status == HTTP_NO_CONTENT ||
               (!w->ruled_out && lt_post_may_update(r->pool, lt_str_of(r->args), &w->body));
    /* Virtuoso runs what is in the query string whatever the method, OPTIONS included. */
    default: return lt_form_may_update(r->pool, lt_str_of(r->args));
    }
}

static bool clears_graph(const watch *w)
{
    const char *target = w->x->r->filename;
    return (w->method == M_PUT || w->method == M_DELETE) && target && lt_url_is_graph_store(target);
}

static bool counts(const watch *w, int status)
{
    if (w->x->traversed || !may_update(w, status))
        return false;
    if (clears_graph(w))
        return status == HTTP_FORBIDDEN || !shows_it_never_ran(status);
    if (shows_it_never_ran(status))
        return false;
    /* A store that is known to have taken an update is spared the question. */
    return lt_stale_is_counted(w->x->config) || !lt_endpoint_refuses_updates(w->x);
}

/* It sees the endpoint's own bytes, before see_response sees the headers. Nothing is held back, so
 * an answer whose body lags behind its headers rules nothing out. */
static apr_status_t see_answer(ap_filter_t *f, apr_bucket_brigade *brigade)
{
    watch *w = f->ctx;
    const request_rec *r = f->r;
    char start[LT_ANSWER_START_BYTES];
    apr_size_t len = sizeof start;
    if (r == w->x->r && r->proxyreq && (r->status == HTTP_OK || clears_graph(w)) &&
        !w->x->traversed && apr_brigade_flatten(brigade, start, &len) == APR_SUCCESS)
        w->ruled_out = lt_response_rules_out_update(apr_table_get(r->headers_out, "Server"),
                                                    r->content_type, (lt_str){start, len});
    ap_remove_output_filter(f);
    return ap_pass_brigade(f->next, brigade);
}

/* As a protocol filter it also sees httpd's own error responses. */
static apr_status_t see_response(ap_filter_t *f, apr_bucket_brigade *brigade)
{
    const watch *w = f->ctx;
    /* An ErrorDocument may set a status of its own. */
    int status = ap_is_HTTP_ERROR(w->x->r->status) ? w->x->r->status : f->r->status;
    if (counts(w, status))
        lt_stale_count(w->x);
    ap_remove_output_filter(f);
    return ap_pass_brigade(f->next, brigade);
}

static apr_status_t see_body(ap_filter_t *f, apr_bucket_brigade *brigade, ap_input_mode_t mode,
                             apr_read_type_e block, apr_off_t wanted)
{
    watch *w = f->ctx;
    LT_TRY(ap_get_brigade(f->next, brigade, mode, block, wanted));
    if (mode == AP_MODE_SPECULATIVE)
        return APR_SUCCESS;
    for (apr_bucket *bucket = APR_BRIGADE_FIRST(brigade); bucket != APR_BRIGADE_SENTINEL(brigade);
         bucket = APR_BUCKET_NEXT(bucket)) {
        lt_str bytes;
        if (apr_bucket_read(bucket, &bytes.ptr, &bytes.len, APR_BLOCK_READ) == APR_SUCCESS)
            lt_body_digest_add(&w->body, bytes);
        else
            w->body.unreadable = true;
    }
    return APR_SUCCESS;
}

void lt_update_watch(lt_exchange *x)
{
    request_rec *r = x->r;
    if (x->config->after_update == LT_UPDATE_IS_IGNORED)
        return;
    watch *w = LT_NEW(r->pool, watch);
    w->x = x;
    w->method = r->method_number;
    ap_add_output_filter_handle(response_filter, w, r, r->connection);
    if (r->method_number == M_POST || clears_graph(w))
        ap_add_output_filter_handle(answer_filter, w, r, r->connection);
    if (r->method_number != M_POST)
        return;
    const char *coding = apr_table_get(r->headers_in, "Content-Encoding");
    w->body = lt_body_digest_make(r->pool, apr_table_get(r->headers_in, "Content-Type"),
                                  coding && ap_cstr_casecmp(coding, "identity") != 0);
    /* mod_proxy distrusts the length of a body behind any but a protocol filter, and spools it. */
    ap_filter_t *filter = ap_add_input_filter_handle(body_filter, w, r, r->connection);
    if (filter->next == r->proto_input_filters)
        r->proto_input_filters = filter;
}

void lt_update_watch_register(void)
{
    body_filter =
        ap_register_input_filter("LTCOST_UPDATE_BODY", see_body, NULL, AP_FTYPE_PROTOCOL - 1);
    answer_filter =
        ap_register_output_filter("LTCOST_UPDATE_ANSWER", see_answer, NULL, AP_FTYPE_RESOURCE - 1);
    response_filter =
        ap_register_output_filter("LTCOST_UPDATE", see_response, NULL, AP_FTYPE_PROTOCOL);
}
