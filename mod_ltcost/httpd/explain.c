#include "httpd/explain.h"

#include <http_request.h>

#include "http/form.h"
#include "httpd/access.h"
#include "httpd/endpoint.h"
#include "httpd/facts.h"
#include "httpd/report.h"
#include "httpd/request.h"
#include "route/explain.h"

/* The path of the endpoint that is meant: the parameter's; else none, if this location has settings
 * of its own; else that of this server's first endpoint. */
static const char *find_endpoint(request_rec *r)
{
    lt_form form = lt_form_make(r->pool, lt_str_of(r->args));
    for (lt_str name, value; lt_form_next(&form, &name, &value);)
        if (lt_str_is(name, "endpoint"))
            return value.ptr;
    const lt_config *own = lt_config_of(r);
    const apr_array_header_t *endpoints = lt_endpoints();
    for (int i = 0; i < endpoints->nelts && !own->in_section; i++) {
        const lt_endpoint *endpoint = APR_ARRAY_IDX(endpoints, i, lt_endpoint *);
        if (endpoint->path && *endpoint->path == '/' &&
            (endpoint->server == r->server || !endpoint->server->is_virtual))
            return endpoint->path;
    }
    return NULL;
}

/* What is left are the parameters that the endpoint would get. */
static void drop_own_parameter(request_rec *r)
{
    lt_buf kept = lt_buf_make(r->pool, LT_NO_LIMIT);
    for (lt_str rest = lt_str_of(r->args); rest.len;) {
        lt_str field = lt_str_cut(&rest, '&');
        if (lt_str_starts(field, LT_STR("endpoint=")))
            continue;
        lt_buf_puts(&kept, kept.len ? "&" : "");
        lt_buf_add(&kept, field);
    }
    r->args = lt_str_dup(r->pool, lt_buf_str(&kept));
}

static int explain(lt_exchange *x, const char *path, const request_rec *target)
{
    request_rec *r = x->r;
    const lt_config *config = x->config;
    lt_protocol_assess(&x->protocol, &x->assessment, r->pool, &config->assessor);
    lt_route_facts facts = lt_facts_gather(x, target);
    facts.is_prediction = true;
    /* The other headers are those of whoever asks, and say nothing of the endpoint's clients. */
    facts.request.accept = apr_table_get(r->headers_in, "Accept");
    lt_decision decision = lt_route_decide(&facts, r->pool);

    json_t *object = lt_json_own(r->pool, json_object());
    lt_explain_verdict(object, r->pool, &x->assessment, &decision.why);
    json_object_set_new(object, "endpoint",
                        path ? lt_json_string(r->pool, lt_str_of(path)) : json_null());
    json_object_set_new(object, "threshold", lt_json_number(config->policy.threshold));
    if (decision.shape.key && lt_policy_audits(&config->policy))
        json_object_set_new(object, "audit", json_string(lt_shape_state_name(decision.trust)));
    lt_explain_reasoning(object, r->pool, &x->assessment, &config->assessor);
    lt_report_origin(x);
    apr_table_setn(r->headers_out, "Cache-Control", "no-store");
    return lt_respond(r, HTTP_OK, "application/json", lt_json_write(r->pool, object));
}

int lt_explain_handler(request_rec *r)
{
    if (strcmp(r->handler, "ltcost-explain") != 0)
        return DECLINED;
    if (!lt_access_is_meant(r))
        return HTTP_FORBIDDEN;
    const char *path = find_endpoint(r);
    const lt_config *config = lt_config_of(r);
    const request_rec *target = r;
    if (path) {
        /* Looking the path up merges its settings and applies its access control. The subrequest
         * is not run, and ends with this request. */
        const request_rec *sub = *path == '/' ? ap_sub_req_lookup_uri(path, r, NULL) : NULL;
        if (sub && (sub->status == HTTP_FORBIDDEN || sub->status == HTTP_UNAUTHORIZED))
            return lt_respond_text(r, HTTP_FORBIDDEN, "That endpoint does not admit this client.");
        if (!sub || sub->status != HTTP_OK || !lt_config_of(sub)->engine)
            return lt_respond_text(
                r, HTTP_NOT_FOUND,
                "No location with LTCostEngine On has the path in the parameter 'endpoint'.");
        config = lt_config_of(sub);
        target = sub;
    }
    drop_own_parameter(r);
    lt_exchange *x = lt_exchange_make(r, config);
    int status = lt_request_require(x);
    return status == OK ? explain(x, path, target) : status;
}
