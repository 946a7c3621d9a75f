#include "httpd/external.h"

#include <http_core.h>
#include <http_protocol.h>
#include <http_request.h>

#include "http/form.h"
#include "http/media_type.h"
#include "httpd/clients.h"
#include "httpd/request.h"

enum { MAX_ANSWER_BYTES = 64 * 1024 * 1024 };

static ap_filter_rec_t *capture_filter;

static apr_status_t capture(ap_filter_t *f, apr_bucket_brigade *brigade)
{
    lt_http_request *request = f->ctx;
    for (apr_bucket *bucket = APR_BRIGADE_FIRST(brigade); bucket != APR_BRIGADE_SENTINEL(brigade);
         bucket = APR_BUCKET_NEXT(bucket)) {
        lt_str bytes;
        if (AP_BUCKET_IS_ERROR(bucket) ||
            apr_bucket_read(bucket, &bytes.ptr, &bytes.len, APR_BLOCK_READ) != APR_SUCCESS)
            request->outcome = LT_HTTP_FAILED;
        else
            lt_buf_add(&request->body, bytes);
    }
    apr_brigade_cleanup(brigade);
    if (request->body.overflow)
        request->outcome = LT_HTTP_TOO_LARGE;
    return request->body.overflow ? APR_ENOSPC : APR_SUCCESS;
}

void lt_external_register(void)
{
    capture_filter = ap_register_output_filter("LTCOST_CAPTURE", capture, NULL, AP_FTYPE_RESOURCE);
}

/* Only mod_proxy knows a balancer's members, so this request goes through it, as a subrequest. */
static void run_balanced(request_rec *r, lt_http_request *request)
{
    request_rec *sub = ap_sub_req_method_uri("POST", ap_escape_uri(r->pool, r->uri), r, NULL);
    request->body = lt_buf_make(r->pool, request->max_bytes);
    request->failure = "mod_proxy got no whole answer";
    request->outcome = LT_HTTP_FAILED;
    if (sub->status == HTTP_OK) {
        ap_filter_t *sink = LT_NEW(sub->pool, ap_filter_t);
        *sink =
            (ap_filter_t){.frec = capture_filter, .ctx = request, .r = sub, .c = sub->connection};
        sub->output_filters = sub->proto_output_filters = sink;
        sub->filename = apr_pstrcat(sub->pool, "proxy:", request->url, NULL);
        sub->handler = "proxy-server";
        sub->proxyreq = PROXYREQ_REVERSE;
        sub->args = sub->path_info = NULL;
        sub->user = NULL;
        sub->headers_in = apr_table_make(sub->pool, 8);
        for (const char *const *header = request->headers; *header; header++) {
            lt_str value = lt_str_of(*header), name = lt_str_cut(&value, ':');
            apr_table_setn(sub->headers_in, lt_str_dup(sub->pool, name), lt_str_trim(value).ptr);
        }
        apr_table_setn(sub->headers_in, "Host", ap_get_server_name_for_url(r));
        apr_table_setn(sub->headers_in, "Content-Type", LT_FORM_TYPE);
        lt_request_give_body(sub, request->form);
        request->outcome = LT_HTTP_DONE;
        /* The handler alone: the filters of the location apply when the answer is sent on. */
        if (ap_run_handler(sub) != OK)
            request->outcome = LT_HTTP_FAILED;
    }
    request->status = sub->status;
    request->response = apr_table_clone(r->pool, sub->headers_out);
    ap_destroy_sub_req(sub);
}

static void run_direct(lt_http_request *request, apr_interval_time_t timeout)
{
    lt_http_client *client = lt_clients_borrow();
    request->outcome = LT_HTTP_FAILED;
    request->failure = "libcurl is not available";
    if (client) {
        lt_http_run(client, request, timeout);
        lt_clients_return(client);
    }
}

static const char *find_fault(apr_pool_t *pool, const lt_http_request *request,
                              const lt_format *format)
{
    if (request->outcome != LT_HTTP_DONE)
        return request->failure;
    if (request->status != HTTP_OK)
        return apr_psprintf(pool, "status %d", request->status);
    if (lt_response_is_partial(request->response))
        return "the answer is partial";
    lt_str type = lt_media_type_of(apr_table_get(request->response, "Content-Type"));
    if (!lt_str_equal_nocase(type, lt_str_of(format->type)))
        return "the answer is not of the type asked for";
    return NULL;
}

lt_reason lt_external_proxy(lt_exchange *x, lt_str rewritten, const lt_situation *situation,
                            lt_str *answer)
{
    apr_pool_t *pool = x->r->pool;
    lt_http_request request = {.pool = pool,
                               .url = x->config->backend_url,
                               .headers = {apr_pstrcat(pool, "Accept: ", x->format->type, NULL),
                                           lt_situation_header(pool, situation)},
                               .form = lt_form_of_query(pool, rewritten, NULL),
                               .max_bytes = MAX_ANSWER_BYTES};
    size_t factor = situation->endpoint_down ? x->config->policy.outage_factor : 1;
    if (strncasecmp(request.url, "balancer:", 9) == 0)
        run_balanced(x->r, &request);
    else
        run_direct(&request, x->config->backend_timeout * (apr_interval_time_t)factor);
    const char *fault = find_fault(pool, &request, x->format);
    if (fault) {
        x->detail = apr_pstrcat(pool, request.url, ": ", fault, NULL);
        return LT_REASON_BACKEND_FAILED;
    }
    *answer = lt_buf_str(&request.body);
    return LT_REASON_NONE;
}

lt_reason lt_external_redirect(lt_exchange *x, lt_str rewritten)
{
    lt_buf url = lt_form_url(x->r->pool, x->config->backend_url);
    lt_form_add(&url, "query", rewritten);
    if (x->protocol.format.len)
        lt_form_add(&url, "format", x->protocol.format);
    if (url.len > x->config->redirect_limit)
        return LT_REASON_URL_TOO_LONG;
    apr_table_setn(x->r->headers_out, "Location", lt_buf_str(&url).ptr);
    return LT_REASON_NONE;
}
