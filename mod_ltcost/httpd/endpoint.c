#include "httpd/endpoint.h"

#include "httpd/shared.h"

const double lt_bucket_bounds[LT_BUCKET_COUNT - 1] = {1,   2,   5,   10,   20,   50,
                                                      100, 200, 500, 1000, 10000};

static const apr_array_header_t *endpoints;

void lt_endpoint_register(const cmd_parms *cmd, lt_config *config)
{
    if (config->endpoint)
        return;
    lt_endpoint *endpoint = LT_NEW(cmd->pool, lt_endpoint);
    *endpoint = (lt_endpoint){.server = cmd->server, .path = cmd->path, .config = config};
    *(lt_endpoint **)lt_config_set(config, LT_SET_ENDPOINT) = endpoint;
    APR_ARRAY_PUSH(lt_registry_of(cmd->pool)->endpoints, lt_endpoint *) = endpoint;
}

static const char *name_of(apr_pool_t *pool, const lt_endpoint *endpoint)
{
    const server_rec *server = endpoint->server;
    const char *path = endpoint->path ? endpoint->path : "/";
    int port =
        server->is_virtual && server->addrs->host_port ? server->addrs->host_port : server->port;
    if (!server->is_virtual)
        return path;
    return port ? apr_psprintf(pool, "%s:%d%s", server->server_hostname, port, path)
                : apr_pstrcat(pool, server->server_hostname, path, NULL);
}

/* The settings of its server, and of the endpoints around it, as a request would merge them. */
static const lt_config *inherit(apr_pool_t *pool, int index)
{
    const lt_endpoint *endpoint = APR_ARRAY_IDX(endpoints, index, lt_endpoint *);
    void *config = ap_get_module_config(endpoint->server->lookup_defaults, &ltcost_module);
    for (int i = 0; i <= index && endpoint->path; i++) {
        const lt_endpoint *outer = APR_ARRAY_IDX(endpoints, i, lt_endpoint *);
        if (outer->path && (outer->server == endpoint->server || !outer->server->is_virtual) &&
            lt_str_starts(lt_str_of(endpoint->path), lt_str_of(outer->path)))
            config = lt_config_merge(pool, config, (void *)outer->config);
    }
    return config;
}

int lt_endpoints_start(apr_pool_t *pool, server_rec *server)
{
    apr_hash_t *names = apr_hash_make(pool);
    endpoints = lt_registry_of(pool)->endpoints;
    /* Backwards, so that each inherits the sections' own settings. */
    for (int i = endpoints->nelts - 1; i >= 0; i--) {
        lt_endpoint *endpoint = APR_ARRAY_IDX(endpoints, i, lt_endpoint *);
        const char *name = name_of(pool, endpoint);
        endpoint->config = inherit(pool, i);
        endpoint->name = apr_hash_get(names, name, APR_HASH_KEY_STRING) ? NULL : name;
        apr_hash_set(names, name, APR_HASH_KEY_STRING, endpoint);
        endpoint->counters = lt_shared_keep(
            server, apr_pstrcat(pool, "the counters of ", name, NULL), sizeof(lt_counters));
        if (!endpoint->counters)
            return HTTP_INTERNAL_SERVER_ERROR;
        if (!endpoint->counters->since)
            endpoint->counters->since = apr_time_now();
    }
    return OK;
}

const apr_array_header_t *lt_endpoints(void)
{
    return endpoints;
}

bool lt_endpoint_is_shown_on(const lt_endpoint *endpoint, const server_rec *server)
{
    if (!endpoint->name)
        return false;
    if (!server->is_virtual || !endpoint->server->is_virtual || endpoint->server == server)
        return true;
    for (int i = 0; i < endpoints->nelts; i++)
        if (APR_ARRAY_IDX(endpoints, i, lt_endpoint *)->server == server)
            return false;
    return true;
}

static int bucket_of(double cost)
{
    int bucket = 0;
    while (bucket < LT_BUCKET_COUNT - 1 && cost > lt_bucket_bounds[bucket])
        bucket++;
    return bucket;
}

static void add(lt_counter *counter, uint64_t amount)
{
    if (amount)
        atomic_fetch_add_explicit(counter, amount, memory_order_relaxed);
}

typedef struct {
    lt_latency *latency;
    apr_time_t start;
} stopwatch;

static apr_status_t count_latency(void *data)
{
    const stopwatch *watch = data;
    lt_latency_add(watch->latency, watch->start, apr_time_now());
    return APR_SUCCESS;
}

/* A request's pool ends once the response is written, so this is the time of LogFormat's %D. */
static void time_request(const request_rec *r, lt_latency *latency)
{
    stopwatch *watch = LT_NEW(r->pool, stopwatch);
    *watch = (stopwatch){.latency = latency, .start = r->request_time};
    apr_pool_cleanup_register(r->pool, watch, count_latency, apr_pool_cleanup_null);
}

void lt_endpoint_count(const lt_exchange *x, lt_answerer answerer)
{
    lt_counters *counters = x->config->endpoint->counters;
    double cost = x->assessment.estimate.cost;
    time_request(x->r, &counters->latency[answerer]);
    add(&counters->statuses[x->assessment.status], 1);
    add(&counters->reasons[answerer][x->reason], 1);
    if (x->shape.key)
        lt_shapes_count(x->config->endpoint->shapes, x->shape.key, answerer == LT_BY_TRAVERSAL,
                        x->reason);
    if (x->assessment.status != LT_ANSWERABLE)
        return;
    add(&counters->costs[bucket_of(cost)], 1);
    for (double sum = counters->cost_sum;
         !atomic_compare_exchange_weak(&counters->cost_sum, &sum, sum + cost);)
        continue;
    for (int i = 0; i < LT_CACHE_RESULT_COUNT; i++)
        add(&counters->cache[i], x->cache.results[i]);
    if (x->actual >= 0) {
        add(&counters->accuracy[bucket_of(cost)][bucket_of(x->actual)], 1);
        add(&counters->lookups, (uint64_t)x->actual);
    }
}
