#include "httpd/shared.h"

#include <apr_shm.h>

#include "base/version.h"

static apr_shm_t *make_segment(apr_pool_t *pool, const server_rec *server, const char *name,
                               size_t size)
{
    apr_shm_t *segment;
    apr_status_t status = apr_shm_create(&segment, size, NULL, pool);
    if (status == APR_SUCCESS)
        return segment;
    ap_log_error(APLOG_MARK, APLOG_CRIT, status, server, "cannot get shared memory for %s", name);
    return NULL;
}

static void *memory_of(const apr_shm_t *segment)
{
    return segment ? apr_shm_baseaddr_get(segment) : NULL;
}

void *lt_shared_make(const server_rec *server, const char *name, size_t size)
{
    return memory_of(make_segment(server->process->pconf, server, name, size));
}

/* A restart does not clear the process's pool. Reasons are kept by number, so their count is part
 * of the layout. */
static void *keep(const server_rec *server, const char *name, size_t size, bool anew)
{
    apr_pool_t *lasting = server->process->pool;
    const char *key = apr_psprintf(server->process->pconf,
                                   "ltcost segment " LT_VERSION " %d %" APR_SIZE_T_FMT " %s",
                                   LT_REASON_COUNT, size, name);
    void *segment;
    apr_pool_userdata_get(&segment, key, lasting);
    if (segment && !anew)
        return memory_of(segment);
    if (segment)
        apr_shm_destroy(segment);
    segment = make_segment(lasting, server, name, size);
    apr_pool_userdata_set(segment, key, NULL, lasting);
    return memory_of(segment);
}

void *lt_shared_keep(const server_rec *server, const char *name, size_t size)
{
    return keep(server, name, size, false);
}

void *lt_shared_renew(const server_rec *server, const char *name, size_t size)
{
    return keep(server, name, size, true);
}

/* Every release looks for the memory's own address under the bare name. */
void *lt_shared_keep_across_releases(const server_rec *server, const char *name, size_t size)
{
    void *memory;
    apr_pool_userdata_get(&memory, name, server->process->pool);
    if (!memory) {
        memory = lt_shared_keep(server, name, size);
        apr_pool_userdata_set(memory, name, NULL, server->process->pool);
    }
    return memory;
}
