#include "httpd/exchange.h"

#include <http_protocol.h>

lt_exchange *lt_exchange_make(request_rec *r, const lt_config *config)
{
    lt_exchange *x = LT_NEW(r->pool, lt_exchange);
    x->r = r;
    x->pool = r->pool;
    x->config = config;
    x->protocol.dialect = x->config->policy.dialect;
    x->actual = -1;
    ap_set_module_config(r->request_config, &ltcost_module, x);
    return x;
}

lt_exchange *lt_exchange_of(const request_rec *r)
{
    lt_exchange *x = NULL;
    for (; r && !x; r = r->prev)
        x = r->request_config ? ap_get_module_config(r->request_config, &ltcost_module) : NULL;
    return x;
}

lt_str lt_proxy_target(const request_rec *r)
{
    const lt_str prefix = LT_STR("proxy:");
    lt_str name = lt_str_of(r->filename);
    return lt_str_starts(name, prefix) ? lt_str_after(name, prefix.len) : LT_STR("");
}

int lt_respond(request_rec *r, int status, const char *content_type, lt_str body)
{
    apr_bucket_alloc_t *allocator = r->connection->bucket_alloc;
    apr_bucket_brigade *brigade = apr_brigade_create(r->pool, allocator);
    r->status = status;
    r->proxyreq = PROXYREQ_NONE;
    ap_set_content_type(r, content_type);
    ap_set_content_length(r, (apr_off_t)body.len);
    apr_table_setn(r->headers_out, "X-Content-Type-Options", "nosniff");
    APR_BRIGADE_INSERT_TAIL(brigade,
                            apr_bucket_pool_create(body.ptr, body.len, r->pool, allocator));
    APR_BRIGADE_INSERT_TAIL(brigade, apr_bucket_eos_create(allocator));
    return ap_pass_brigade_fchk(r, brigade, NULL);
}

int lt_respond_text(request_rec *r, int status, const char *text)
{
    apr_table_setn(r->headers_out, "Cache-Control", "no-store");
    return lt_respond(r, status, "text/plain; charset=UTF-8",
                      lt_str_of(apr_pstrcat(r->pool, text, "\n", NULL)));
}
