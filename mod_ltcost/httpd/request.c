#include "httpd/request.h"

#include <http_protocol.h>
#include <http_request.h>

#include "base/utf8.h"
#include "http/form.h"
#include "http/media_type.h"
#include "httpd/report.h"

enum { READ_BYTES = 64 * 1024 };

static ap_filter_rec_t *replay_filter;

static apr_status_t replay(ap_filter_t *f, apr_bucket_brigade *out, ap_input_mode_t mode,
                           apr_read_type_e block, apr_off_t wanted)
{
    apr_bucket_brigade *held = f->ctx;
    apr_bucket *end;
    if (APR_BRIGADE_EMPTY(held) ||
        (mode != AP_MODE_READBYTES && mode != AP_MODE_SPECULATIVE && mode != AP_MODE_GETLINE))
        return ap_get_brigade(f->next, out, mode, block, wanted);
    if (mode == AP_MODE_GETLINE)
        return apr_brigade_split_line(out, held, block, HUGE_STRING_LEN);
    apr_brigade_partition(held, wanted, &end);
    for (apr_bucket *bucket = APR_BRIGADE_FIRST(held), *next; bucket != end; bucket = next) {
        next = APR_BUCKET_NEXT(bucket);
        if (mode == AP_MODE_SPECULATIVE)
            LT_TRY(apr_bucket_copy(bucket, &bucket));
        else
            APR_BUCKET_REMOVE(bucket);
        APR_BRIGADE_INSERT_TAIL(out, bucket);
    }
    return APR_SUCCESS;
}

void lt_request_register(void)
{
    replay_filter = ap_register_input_filter("LTCOST_REPLAY", replay, NULL, AP_FTYPE_RESOURCE - 1);
}

void lt_request_replay(request_rec *r, const lt_exchange *x)
{
    if (!x->replay)
        return;
    /* mod_proxy distrusts Content-Length if any filter is above the protocol's, and then spools the
     * body or sends it in chunks. This one keeps the length true, so it counts as the protocol's.
     */
    bool unfiltered = r->input_filters == r->proto_input_filters;
    ap_add_input_filter_handle(replay_filter, x->replay, r, r->connection);
    if (unfiltered)
        r->proto_input_filters = r->input_filters;
}

static void hold_body(lt_exchange *x, lt_str body)
{
    request_rec *r = x->r;
    apr_bucket_alloc_t *allocator = r->connection->bucket_alloc;
    if (!x->replay) {
        x->replay = apr_brigade_create(r->pool, allocator);
        lt_request_replay(r, x);
    }
    apr_brigade_cleanup(x->replay);
    if (body.len)
        APR_BRIGADE_INSERT_TAIL(x->replay,
                                apr_bucket_pool_create(body.ptr, body.len, r->pool, allocator));
    /* The client has had its 100 Continue. */
    apr_table_unset(r->headers_in, "Expect");
    if (x->protocol.too_large)
        return;
    APR_BRIGADE_INSERT_TAIL(x->replay, apr_bucket_eos_create(allocator));
    /* Some endpoints cannot read a chunked body, and the length is known now. */
    apr_table_unset(r->headers_in, "Transfer-Encoding");
    apr_table_setn(r->headers_in, "Content-Length", apr_off_t_toa(r->pool, (apr_off_t)body.len));
}

void lt_request_give_body(request_rec *sub, lt_str body)
{
    lt_exchange holder = {.r = sub};
    hold_body(&holder, body);
    /* mod_proxy sends the body of a subrequest only if this is set. */
    sub->kept_body = holder.replay;
}

static int read_body(lt_exchange *x, size_t limit, lt_str *body)
{
    request_rec *r = x->r;
    const char *declared = apr_table_get(r->headers_in, "Content-Length");
    if ((x->protocol.too_large = declared && apr_atoi64(declared) > (apr_int64_t)limit))
        return OK;
    lt_buf read = lt_buf_make(r->pool, LT_NO_LIMIT);
    apr_bucket_brigade *brigade = apr_brigade_create(r->pool, r->connection->bucket_alloc);
    bool ended = false;
    while (!ended && read.len <= limit) {
        apr_status_t status = ap_get_brigade(r->input_filters, brigade, AP_MODE_READBYTES,
                                             APR_BLOCK_READ, READ_BYTES);
        for (apr_bucket *bucket = APR_BRIGADE_FIRST(brigade);
             status == APR_SUCCESS && bucket != APR_BRIGADE_SENTINEL(brigade);
             bucket = APR_BUCKET_NEXT(bucket)) {
            lt_str bytes;
            ended |= APR_BUCKET_IS_EOS(bucket);
            if ((status = apr_bucket_read(bucket, &bytes.ptr, &bytes.len, APR_BLOCK_READ)) ==
                APR_SUCCESS)
                lt_buf_add(&read, bytes);
        }
        apr_brigade_cleanup(brigade);
        if (status != APR_SUCCESS)
            return ap_map_http_request_error(status, HTTP_BAD_REQUEST);
    }
    x->protocol.too_large = !ended;
    *body = lt_buf_str(&read);
    hold_body(x, *body);
    return OK;
}

/* Whether the query means the same in the charset that the client names. */
static bool charset_agrees(lt_str parameters, lt_str query)
{
    for (lt_str value; parameters.len;)
        if (lt_str_equal_nocase(lt_media_parameter_cut(&parameters, &value), LT_STR("charset")) &&
            !lt_str_equal_nocase(value, LT_STR("utf-8")) &&
            !lt_str_equal_nocase(value, LT_STR("\"utf-8\"")))
            return lt_utf8_length(query) == query.len;
    return true;
}

static int read_post(lt_exchange *x)
{
    request_rec *r = x->r;
    lt_protocol *protocol = &x->protocol;
    lt_str parameters = lt_str_of(apr_table_get(r->headers_in, "Content-Type")), body = {0};
    lt_str type = lt_media_type_cut(&parameters);
    bool direct = lt_str_equal_nocase(type, LT_STR("application/sparql-query"));
    protocol->update |= lt_str_equal_nocase(type, LT_STR("application/sparql-update"));
    if (protocol->update || (!direct && !lt_str_equal_nocase(type, LT_STR(LT_FORM_TYPE))) ||
        apr_table_get(r->headers_in, "Content-Encoding")) {
        lt_protocol_block(protocol, LT_REASON_PARAMETER);
        return OK;
    }
    /* A form may spend three bytes on each of the query's, and has other fields. */
    size_t limit = x->config->assessor.parse.max_bytes;
    int status = read_body(x, direct ? limit : 3 * limit + 4096, &body);
    if (status != OK || x->protocol.too_large)
        return status;
    if (!direct)
        lt_protocol_read(protocol, r->pool, body);
    else if (protocol->query_count++ == 0) {
        protocol->query = body;
        x->direct = true;
    }
    if (!charset_agrees(parameters, protocol->query))
        lt_protocol_block(protocol, LT_REASON_PARAMETER);
    return OK;
}

/* ProxyPassMatch can write parameters into the endpoint's URL that the client did not send. */
static void read_target(lt_exchange *x)
{
    const request_rec *r = x->r;
    lt_protocol *asked = &x->protocol;
    const char *mark = r->proxyreq && r->filename ? strchr(r->filename, '?') : NULL;
    if (!mark || (r->args && strcmp(mark + 1, r->args) == 0))
        return;
    lt_protocol sent = {.dialect = asked->dialect};
    lt_protocol_read(&sent, r->pool, lt_str_of(mark + 1));
    asked->checks_variables |= sent.checks_variables;
    if (sent.obstacle)
        lt_protocol_block(asked, sent.obstacle);
    if (!lt_str_equal(lt_protocol_graphs(&sent, r->pool), lt_protocol_graphs(asked, r->pool)))
        lt_protocol_block(asked, LT_REASON_DATASET);
    if (sent.query_count != asked->query_count || !lt_str_equal(sent.query, asked->query) ||
        !lt_str_equal(sent.format, asked->format) ||
        !lt_str_equal(sent.callback, asked->callback) || sent.max_rows != asked->max_rows)
        lt_protocol_block(asked, LT_REASON_PARAMETER);
}

int lt_request_read(lt_exchange *x)
{
    request_rec *r = x->r;
    lt_protocol *protocol = &x->protocol;
    if (r->method_number != M_GET && r->method_number != M_POST)
        return DECLINED;
    lt_protocol_read(protocol, r->pool, lt_str_of(r->args));
    read_target(x);
    const char *length = apr_table_get(r->headers_in, "Content-Length");
    if (r->method_number == M_POST) {
        int status = read_post(x);
        if (status != OK)
            return status;
    }
    else if ((length && strcmp(length, "0") != 0) ||
             apr_table_get(r->headers_in, "Transfer-Encoding"))
        lt_protocol_block(protocol, LT_REASON_PARAMETER);
    return protocol->query_count || protocol->update || x->protocol.too_large ? OK : DECLINED;
}

int lt_request_require(lt_exchange *x)
{
    request_rec *r = x->r;
    ap_allow_standard_methods(r, REPLACE_ALLOW, M_GET, M_POST, M_OPTIONS, -1);
    if (r->method_number == M_OPTIONS) {
        apr_table_setn(r->headers_out, "Access-Control-Allow-Headers", "Content-Type");
        lt_report_origin(x);
        apr_table_setn(r->headers_out, "Allow", "GET, HEAD, POST, OPTIONS");
        lt_respond(r, HTTP_OK, "text/plain", LT_STR(""));
        return DONE;
    }
    if (r->method_number != M_GET && r->method_number != M_POST)
        return HTTP_METHOD_NOT_ALLOWED;
    int status = lt_request_read(x);
    if (status != DECLINED)
        return status;
    lt_respond_text(r, HTTP_BAD_REQUEST,
                    "Send a SPARQL query in the parameter 'query', by GET or POST.");
    return DONE;
}

void lt_request_make_form(lt_exchange *x)
{
    apr_table_setn(x->r->headers_in, "Content-Type", LT_FORM_TYPE);
    hold_body(x, lt_form_of_query(x->pool, x->protocol.query, NULL));
}
