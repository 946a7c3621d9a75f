#include "httpd/web/fetch_limits.h"

#include <stdatomic.h>

#include <ap_listen.h>
#include <ap_mpm.h>

#include "httpd/clients.h"
#include "httpd/shared.h"

/* Hosts whose names hash alike share a cap. */
enum { HOST_TABLES = 61, DEFAULT_MOST_CONNECTIONS = 128 };
#define LEASE_MARGIN apr_time_from_sec(1)

/* When it ends; one that is past is free. */
typedef _Atomic apr_time_t lease;

typedef struct {
    lease traversals[LT_MAX_LEASES];
    lease connections[HOST_TABLES][LT_MAX_LEASES];
} lease_tables;

typedef struct {
    apr_pool_t *pool;
    const lt_config *config;
    apr_time_t until;
    lease *traversal;
    apr_array_header_t *connections; /* lease * */
    lt_http_client *client;
} holder;

static lease_tables *tables;
static size_t worker_share;
static bool
    idle_holds_worker; /* a kept-alive connection occupies one, as under worker and prefork */

int lt_fetch_limits_start(apr_pool_t *pool LT_UNUSED, server_rec *server)
{
    int children = 1, threads = 1, asynchronous = 0;
    ap_mpm_query(AP_MPMQ_MAX_DAEMONS, &children);
    ap_mpm_query(AP_MPMQ_MAX_THREADS, &threads);
    ap_mpm_query(AP_MPMQ_IS_ASYNC, &asynchronous);
    worker_share = (size_t)LT_MIN(LT_MAX(children * LT_MAX(threads, 1) / 4, 1), LT_MAX_LEASES);
    idle_holds_worker = !asynchronous;
    tables = lt_shared_make(server, "the limits on fetching", sizeof(lease_tables));
    return tables ? OK : HTTP_INTERNAL_SERVER_ERROR;
}

static lease *take(lease *table, size_t count, apr_time_t until)
{
    apr_time_t now = apr_time_now();
    for (lease *l = table; l < table + count; l++) {
        apr_time_t end = atomic_load(l);
        if (end < now && atomic_compare_exchange_strong(l, &end, until))
            return l;
    }
    return NULL;
}

static void give_back(lease *l, apr_time_t until)
{
    atomic_compare_exchange_strong(l, &until, 0);
}

static lt_http_client *enter(void *context, apr_time_t deadline)
{
    holder *h = context;
    size_t most = h->config->max_traversals;
    h->until = deadline + LEASE_MARGIN;
    h->traversal = take(tables->traversals, most ? most : worker_share, h->until);
    h->connections = apr_array_make(h->pool, 16, sizeof(lease *));
    return h->client = h->traversal ? lt_clients_borrow() : NULL;
}

static bool connect_to(void *context, lt_str host, int held)
{
    holder *h = context;
    size_t most = h->config->max_connections;
    if (!most)
        most = LT_MIN(worker_share, DEFAULT_MOST_CONNECTIONS);
    /* The last quarter is kept for traversals that have no connection yet. */
    lease *l = take(tables->connections[lt_str_hash(host, 0) % HOST_TABLES],
                    held ? most - most / 4 : most, h->until);
    if (l)
        APR_ARRAY_PUSH(h->connections, lease *) = l;
    return l != NULL;
}

static void disconnect(void *context)
{
    holder *h = context;
    for (lease **l; (l = apr_array_pop(h->connections));)
        give_back(*l, h->until);
}

/* Whether the URL may be this server's own, going by its port. */
static bool closes(void *context, const char *url)
{
    const holder *h = context;
    apr_uri_t parts;
    if (!idle_holds_worker || apr_uri_parse(h->pool, url, &parts) != APR_SUCCESS)
        return false;
    for (const ap_listen_rec *listener = ap_listeners; listener; listener = listener->next)
        if (listener->bind_addr->port ==
            (parts.port ? parts.port : apr_uri_port_of_scheme(parts.scheme)))
            return true;
    return false;
}

lt_fetch_limits lt_fetch_limits_open(apr_pool_t *pool, const lt_config *config)
{
    holder *h = LT_NEW(pool, holder);
    h->pool = pool;
    h->config = config;
    return (lt_fetch_limits){enter, connect_to, disconnect, closes, h};
}

void lt_fetch_limits_close(const lt_fetch_limits *limits)
{
    const holder *h = limits->context;
    if (h->client)
        lt_clients_return(h->client);
    if (h->traversal)
        give_back(h->traversal, h->until);
}

static int count_taken(lease *table, apr_time_t now)
{
    int count = 0;
    for (int i = 0; i < LT_MAX_LEASES; i++)
        count += atomic_load(&table[i]) >= now;
    return count;
}

void lt_fetch_limits_count(int *traversals, int *connections)
{
    apr_time_t now = apr_time_now();
    *traversals = count_taken(tables->traversals, now);
    *connections = 0;
    for (int i = 0; i < HOST_TABLES; i++)
        *connections += count_taken(tables->connections[i], now);
}
