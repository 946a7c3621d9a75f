#include "httpd/audit/shapes.h"

#include <apr_general.h>
#include <apr_shm.h>

#include "base/version.h"
#include "httpd/endpoint.h"
#include "httpd/stale.h"

/* One for each endpoint's name, in the process's pool, which a restart does not clear. */
typedef struct {
    apr_shm_t *table;
    uint64_t identity; /* of the data that the table's shapes were proved on */
    uint64_t secret;
} lasting_table;

/* Children that a restart has left behind keep their own mapping of the old table. */
static apr_status_t renew(lasting_table *kept, uint64_t identity, apr_pool_t *lasting)
{
    if (kept->table)
        apr_shm_destroy(kept->table);
    *kept = (lasting_table){.identity = identity};
    LT_TRY(apr_generate_random_bytes((unsigned char *)&kept->secret, sizeof kept->secret));
    /* Anonymous memory starts as zeros, and takes room only where it is written. */
    return apr_shm_create(&kept->table, lt_shape_table_size(), NULL, lasting);
}

static apr_status_t find_table(lt_endpoint *endpoint, apr_pool_t *pool, apr_pool_t *lasting)
{
    /* The table holds reasons by number. */
    const char *key = apr_psprintf(pool, "ltcost shapes " LT_VERSION " %" APR_SIZE_T_FMT " %d %s",
                                   lt_shape_table_size(), LT_REASON_COUNT, endpoint->name);
    lasting_table *kept;
    apr_pool_userdata_get((void **)&kept, key, lasting);
    if (!kept) {
        kept = LT_NEW(lasting, lasting_table);
        apr_pool_userdata_set(kept, key, NULL, lasting);
    }
    uint64_t identity = lt_stale_identity(endpoint->config);
    if (!kept->table || kept->identity != identity)
        LT_TRY(renew(kept, identity, lasting));
    endpoint->shapes = apr_shm_baseaddr_get(kept->table);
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
        apr_status_t status = find_table(endpoint, pool, server->process->pool);
        if (status != APR_SUCCESS) {
            ap_log_error(APLOG_MARK, APLOG_CRIT, status, server,
                         "cannot get shared memory for the shapes of %s", endpoint->name);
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
