#include "httpd/refusal.h"

#include <mod_proxy.h>

#include "endpoint/updates.h"
#include "http/form.h"
#include "httpd/health.h"
#include "httpd/clients.h"

/* The response waits for the answer, which takes a healthy store a millisecond. */
#define PATIENCE apr_time_from_sec(2)

lt_rights lt_rights_ask(lt_http_client *client, const lt_http_request *model,
                        apr_interval_time_t timeout)
{
    static const char *const updates[] = {LT_EMPTY_INSERT, LT_EMPTY_DELETE};
    for (size_t i = 0; i < LT_COUNT(updates); i++) {
        lt_http_request request = *model;
        request.form = lt_form_of_query(model->pool, lt_str_of(updates[i]), NULL);
        request.max_bytes = 1 << 16;
        /* A connection that is kept open holds one of Virtuoso's few threads. */
        request.close = true;
        lt_http_run(client, &request, timeout);
        if (request.outcome != LT_HTTP_DONE || request.status > HTTP_NOT_IMPLEMENTED)
            return LT_RIGHTS_UNKNOWN;
        if (!lt_response_refuses_update(request.status, lt_buf_str(&request.body)))
            return LT_RIGHTS_MAY_UPDATE;
    }
    return LT_RIGHTS_READ_ONLY;
}

/* The URL to which mod_proxy sent a request, without its query string; NULL if there is none. */
static const char *target_of(const request_rec *r)
{
    const lt_str balancer = LT_STR("balancer://");
    lt_str name = lt_proxy_target(r);
    if (!name.len || apr_table_get(r->notes, "uds_path"))
        return NULL;
    const char *url = lt_str_dup(r->pool, lt_str_cut(&name, '?'));
    const char *member = apr_table_get(r->subprocess_env, "BALANCER_WORKER_NAME");
    if (member && lt_str_starts(lt_str_of(url), balancer))
        url = apr_pstrcat(r->pool, member, strchr(url + balancer.len, '/'), NULL);
    lt_error error;
    return lt_http_check_url(url, &error) == APR_SUCCESS ? url : NULL;
}

static bool preserves_host(const request_rec *r)
{
    const module *proxy = ap_find_linked_module("mod_proxy.c");
    const proxy_dir_conf *settings = proxy ? ap_get_module_config(r->per_dir_config, proxy) : NULL;
    return settings && settings->preserve_host;
}

/* False if the request has no such header. */
static bool copy_header(lt_http_request *to, const request_rec *r, const char *name)
{
    const char *value = apr_table_get(r->headers_in, name);
    const char **place = to->headers;
    while (*place)
        place++;
    if (value)
        *place = apr_pstrcat(r->pool, name, ": ", value, NULL);
    return value != NULL;
}

bool lt_endpoint_refuses_updates(const lt_exchange *x)
{
    const request_rec *r = x->r;
    const char *target = target_of(r);
    if (!target || !lt_dialect_tells_refusal(x->config->policy.dialect))
        return false;
    lt_http_request model = {.pool = r->pool,
                             .url = lt_sparql_url_beside(r->pool, target),
                             .headers = {LT_LOOP_HEADER ": rights"}};
    bool has_password = copy_header(&model, r, "Authorization");
    bool has_cookie = copy_header(&model, r, "Cookie");
    if (preserves_host(r))
        copy_header(&model, r, "Host");

    /* A store that hangs cannot be asked, but the check has asked it before. */
    bool was_read_only =
        !has_password && !has_cookie && lt_check_found_read_only(x->config->check, model.url);
    if (was_read_only && lt_check_health(x->config->check) == LT_HEALTH_DOWN)
        return true;
    lt_http_client *client = lt_clients_borrow();
    if (!client)
        return false;
    lt_rights rights = lt_rights_ask(client, &model, PATIENCE);
    lt_clients_return(client);
    return rights == LT_RIGHTS_READ_ONLY || (rights == LT_RIGHTS_UNKNOWN && was_read_only);
}
