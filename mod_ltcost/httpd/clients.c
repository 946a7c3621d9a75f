#include "httpd/clients.h"

#include <apr_reslist.h>

/* A client that has been idle this long is closed, with its connections. */
#define IDLE_TIME apr_time_from_sec(30)

static apr_reslist_t *clients;

static apr_status_t make_client(void **client, void *context LT_UNUSED,
                                apr_pool_t *parent LT_UNUSED)
{
    /* A pool without a parent has an allocator of its own, so any thread may use it. */
    apr_pool_t *pool;
    LT_TRY(apr_pool_create_unmanaged(&pool));
    *client = lt_http_client_make(pool);
    return APR_SUCCESS;
}

static apr_status_t free_client(void *client, void *context LT_UNUSED, apr_pool_t *parent LT_UNUSED)
{
    apr_pool_destroy(lt_http_client_pool(client));
    return APR_SUCCESS;
}

void lt_clients_init(apr_pool_t *child_pool, server_rec *server)
{
    lt_error error;
    const char *ca_file = lt_registry_of(server->process->pconf)->ca_file;
    if (lt_http_init(child_pool, ca_file, &error) != APR_SUCCESS)
        ap_log_error(APLOG_MARK, APLOG_ERR, 0, server, "%s; no query will be rerouted",
                     error.message);
    else if (apr_reslist_create(&clients, 0, 1, INT_MAX, IDLE_TIME, make_client, free_client, NULL,
                                child_pool) != APR_SUCCESS)
        clients = NULL;
}

lt_http_client *lt_clients_borrow(void)
{
    void *client;
    return clients && apr_reslist_acquire(clients, &client) == APR_SUCCESS ? client : NULL;
}

void lt_clients_return(lt_http_client *client)
{
    apr_reslist_release(clients, client);
}
