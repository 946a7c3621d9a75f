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
