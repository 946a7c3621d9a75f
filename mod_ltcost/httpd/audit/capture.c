#include "httpd/audit/capture.h"

#include <http_connection.h>
#include <http_protocol.h>

#include "base/workspace.h"
#include "httpd/audit/queue.h"

enum { MAX_COPY_BYTES = 4 << 20 };

typedef struct {
    const lt_exchange *x;
    lt_buf body;               /* in the pool that the job will have */
    lt_endpoint_answer answer; /* its headers are set with the first bytes */
    apr_off_t promised;        /* by Content-Length, or -1 */
    const char *flaw;          /* why it cannot be compared, or NULL */
    bool started;
    bool ended;
    apr_time_t waiting_since;   /* for the endpoint */
    apr_interval_time_t waited; /* so far; a slow client adds nothing */
} capture;

static ap_filter_rec_t *copy_filter;

static void read_headers(capture *c, const request_rec *r)
{
    const char *length = apr_table_get(r->headers_out, "Content-Length");
    const char *encoding = apr_table_get(r->headers_out, "Content-Encoding");
    if (!length || !ap_parse_strict_length(&c->promised, length))
        c->promised = -1;
    c->answer.content_type = apr_pstrdup(c->body.pool, r->content_type ? r->content_type : "");
    c->answer.content_encoding = apr_pstrdup(c->body.pool, encoding);
    c->answer.refused = r->status == HTTP_BAD_REQUEST;
    if ((r->status != HTTP_OK && !c->answer.refused) || r->header_only)
        c->flaw = "the endpoint's response is no answer";
    else if (!lt_endpoint_answer_read_marks(&c->answer, r->pool, r->headers_out))
        c->flaw = "the endpoint marks its answer as partial";
}

/* Reading a bucket of unknown length might wait, and so hold back those before it. */
static void copy_bucket(capture *c, apr_bucket *bucket)
{
    lt_str bytes;
    if (APR_BUCKET_IS_EOS(bucket))
        c->ended = true;
    else if (AP_BUCKET_IS_ERROR(bucket) || AP_BUCKET_IS_EOC(bucket))
        c->flaw = "the endpoint's answer broke off";
    else if (bucket->length == (apr_size_t)-1 ||
             apr_bucket_read(bucket, &bytes.ptr, &bytes.len, APR_BLOCK_READ) != APR_SUCCESS)
        c->flaw = "the endpoint's answer cannot be copied as it passes";
    else
        lt_buf_add(&c->body, bytes);
    if (c->body.overflow)
        c->flaw = "the endpoint's answer is too large";
}

static apr_status_t copy(ap_filter_t *f, apr_bucket_brigade *brigade)
{
    capture *c = f->ctx;
    if (!c->started)
        read_headers(c, f->r);
    c->started = true;
    c->waited += apr_time_now() - c->waiting_since;
    for (apr_bucket *bucket = APR_BRIGADE_FIRST(brigade);
         bucket != APR_BRIGADE_SENTINEL(brigade) && !c->flaw; bucket = APR_BUCKET_NEXT(bucket))
        copy_bucket(c, bucket);
    /* Once the end has been passed on, the request's pool may be gone at any time. */
    if (c->flaw || c->ended) {
        ap_remove_output_filter(f);
        return ap_pass_brigade(f->next, brigade);
    }
    apr_status_t status = ap_pass_brigade(f->next, brigade);
    if (status != APR_SUCCESS)
        c->flaw = "the client did not take the whole answer";
    c->waiting_since = apr_time_now();
    return status;
}

/* httpd ends a request's pool when the last of the response has been written. */
static apr_status_t submit(void *data)
{
    capture *c = data;
    bool whole = c->ended && (c->promised < 0 || (size_t)c->promised == c->body.len);
    if (c->flaw || !whole) {
        lt_audit_skip(c->x->config, c->x->r->server,
                      c->flaw ? c->flaw : "the endpoint gave no whole answer");
        lt_handover_close(c->body.pool);
        return APR_SUCCESS;
    }
    lt_audit_job *job = lt_audit_job_make(c->body.pool, c->x);
    job->theirs = c->answer;
    job->theirs.body = lt_buf_str(&c->body);
    job->endpoint_time = c->waited;
    lt_audit_queue_add(job);
    return APR_SUCCESS;
}

void lt_audit_capture(const lt_exchange *x)
{
    request_rec *r = x->r;
    if (!lt_audit_queue_has_room()) {
        lt_audit_drop(x->config, r->server);
        return;
    }
    apr_pool_t *pool = lt_handover_open(apr_pool_abort_get(r->pool));
    capture *c = LT_NEW(r->pool, capture);
    *c = (capture){
        .x = x, .body = lt_buf_make(pool, MAX_COPY_BYTES), .waiting_since = apr_time_now()};
    ap_add_output_filter_handle(copy_filter, c, r, r->connection);
    apr_pool_pre_cleanup_register(r->pool, c, submit);
}

void lt_audit_capture_register(void)
{
    /* Before any filter that changes the body or the headers. */
    copy_filter = ap_register_output_filter("LTCOST_AUDIT", copy, NULL, AP_FTYPE_RESOURCE - 2);
}
