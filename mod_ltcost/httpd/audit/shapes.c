#include "httpd/audit/shapes.h"

#include <apr_general.h>

#include "httpd/endpoint.h"
#include "httpd/shared.h"
#include "httpd/stale.h"

/* One for each endpoint's name. The table follows it in the same memory. */
typedef struct {
    uint64_t identity; /* of the data that the table's shapes were proved on */
    uint64_t secret;   /* 0 while the memory is fresh */
} table_header;

static apr_status_t find_table(lt_endpoint *endpoint, apr_pool_t *pool, const server_rec *server)
{
    const char *name = apr_pstrcat(pool, "the shapes of ", endpoint->name, NULL);
    size_t size = sizeof(table_header) + lt_shape_table_size();
    uint64_t identity = lt_stale_identity(endpoint->config);
    table_header *kept = lt_shared_keep(server, name, size);
    if (kept && kept->secret && kept->identity != identity)
        kept = lt_shared_renew(server, name, size);
    if (!kept)
        return APR_ENOMEM;
    kept->identity = identity;
    while (!kept->secret)
        LT_TRY(apr_generate_random_bytes((unsigned char *)&kept->secret, sizeof kept->secret));
    endpoint->shapes = (lt_shape_table *)(kept + 1);
    endpoint->secret = kept->secret;
    return APR_SUCCESS;
}

/* Sections of one name share their counters, and only one of them is listed. */
static void share_with_namesakes(const lt_endpoint *listed)
{
    for (int i = 0; i < lt_endpoints()->nelts; i++) {
        lt_endpoint *other = APR_ARRAY_IDX(lt_endpoints(), i, lt_endpoint *);
        if (other->counters == listed->counters) {
            other->shapes = listed->shapes;
            other->secret = listed->secret;
        }
    }
}

static void warn_of_backend(const lt_endpoint *endpoint)
{
    const lt_policy *policy = &endpoint->config->policy;
    if (policy->route && (policy->audit || policy->shadow) && !lt_policy_audits(policy))
        ap_log_error(APLOG_MARK, APLOG_WARNING, 0, endpoint->server,
                     "%s: only LTCostBackend builtin can be audited, so %s", endpoint->name,
                     policy->shadow ? "LTCostPolicy shadow only annotates"
                                    : "queries are rerouted as under LTCostAudit Off");
}

int lt_shapes_start(apr_pool_t *pool, server_rec *server)
{
    for (int i = 0; i < lt_endpoints()->nelts; i++) {
        lt_endpoint *endpoint = APR_ARRAY_IDX(lt_endpoints(), i, lt_endpoint *);
        if (!endpoint->name)
            continue;
        apr_status_t status = find_table(endpoint, pool, server);
        if (status != APR_SUCCESS) {
            ap_log_error(APLOG_MARK, APLOG_CRIT, status, server, "cannot set up the shapes of %s",
                         endpoint->name);
            return HTTP_INTERNAL_SERVER_ERROR;
        }
        share_with_namesakes(endpoint);
        warn_of_backend(endpoint);
    }
    return OK;
}

/* The sections inside an endpoint's may have other data, or lead to another store. */
static lt_str scope_of(const lt_exchange *x, const request_rec *target)
{
    lt_buf scope = lt_buf_make(x->pool, LT_NO_LIMIT);
    uint64_t identity = lt_stale_identity(x->config);
    lt_buf_add_bytes(&scope, &identity, sizeof identity);
    lt_buf_puts(&scope, x->config->policy.profile->name);
    lt_str url = lt_str_of(target->filename);
    if (lt_str_starts(url, LT_STR("proxy:")))
        lt_buf_add(&scope, lt_str_cut(&url, '?'));
    return lt_buf_str(&scope);
}

lt_shape lt_shapes_identify(const lt_exchange *x, const request_rec *target, const lt_rule *rule)
{
    const lt_query *query = x->assessment.plan->query;
    lt_shape_context context = {.format = x->format,
                                .wrapped = x->protocol.callback.len != 0,
                                .rule = rule,
                                .scope = scope_of(x, target),
                                .secret = x->config->endpoint->secret};
    if (!context.format)
        context.format = x->config->policy.profile->negotiate(
            query->form, x->protocol.format, apr_table_get(x->r->headers_in, "Accept"));
    return lt_shape_of(x->pool, query, &context);
}
