#include "httpd/socache.h"

#include <stdatomic.h>

#include <ap_provider.h>
#include <ap_socache.h>
#include <util_mutex.h>

#define MUTEX "ltcost-cache"
#define DEFAULT_SHMCB "shmcb:ltcost-cache(67108864)"

/* A remote store that takes this long is given a rest. */
#define TOO_SLOW apr_time_from_msec(250)
#define REST apr_time_from_sec(2)

/* shmcb is cut into rings that may be as small as 64 kB, and memcached takes items up to 1 MB. */
enum { LOCAL_ITEM_BYTES = 32 * 1024, REMOTE_ITEM_BYTES = 512 * 1024 };

struct lt_socache {
    const ap_socache_provider_t *provider;
    ap_socache_instance_t *instance;
    apr_global_mutex_t *mutex; /* for a provider that needs one, which is a local one */
    server_rec *server;
    /* In this child: since when a call has been waiting, and until when none is made. */
    _Atomic apr_time_t waiting_since, resting_until;
};

typedef struct {
    lt_socache *cache;
    apr_pool_t *pool;
    apr_time_t started;
} user;

static apr_hash_t *caches;
static lt_socache *default_cache;

int lt_socache_register_mutex(apr_pool_t *pool)
{
    return ap_mutex_register(pool, MUTEX, NULL, APR_LOCK_DEFAULT, 0) == APR_SUCCESS
               ? OK
               : HTTP_INTERNAL_SERVER_ERROR;
}

const char *lt_socache_register(lt_socache **result, apr_pool_t *pool, const char *setting)
{
    apr_hash_t *registered = lt_registry_of(pool)->caches;
    /* shmcb's own default of 500 kB would hold next to nothing. */
    if (strcmp(setting, "shmcb") == 0)
        setting = DEFAULT_SHMCB;
    if ((*result = apr_hash_get(registered, setting, APR_HASH_KEY_STRING)))
        return NULL;
    lt_str arguments = lt_str_of(setting);
    const char *name = lt_str_dup(pool, lt_str_cut(&arguments, ':'));
    lt_socache *cache = LT_NEW(pool, lt_socache);
    cache->provider =
        ap_lookup_provider(AP_SOCACHE_PROVIDER_GROUP, name, AP_SOCACHE_PROVIDER_VERSION);
    if (!cache->provider)
        return apr_pstrcat(pool, "there is no cache '", name, "'; load mod_socache_", name, NULL);
    const char *complaint =
        cache->provider->create(&cache->instance, arguments.len ? arguments.ptr : NULL, pool, pool);
    if (!complaint)
        apr_hash_set(registered, setting, APR_HASH_KEY_STRING, *result = cache);
    return complaint;
}

static apr_status_t destroy(void *data)
{
    const lt_socache *cache = data;
    cache->provider->destroy(cache->instance, cache->server);
    return APR_SUCCESS;
}

static apr_status_t start(lt_socache *cache, const char *name, apr_pool_t *pool, server_rec *server)
{
    static const struct ap_socache_hints hints = {sizeof(lt_cache_key), 2048,
                                                  APR_USEC_PER_SEC * 60};
    cache->server = server;
    if (cache->provider->flags & AP_SOCACHE_FLAG_NOTMPSAFE)
        LT_TRY(ap_global_mutex_create(&cache->mutex, NULL, MUTEX, name, server, pool, 0));
    LT_TRY(cache->provider->init(cache->instance, "ltcost", &hints, server, pool));
    apr_pool_cleanup_register(pool, cache, destroy, apr_pool_cleanup_null);
    return APR_SUCCESS;
}

int lt_socaches_start(apr_pool_t *pool, server_rec *server)
{
    const lt_registry *registry = lt_registry_of(pool);
    const char *complaint =
        registry->dereferences ? lt_socache_register(&default_cache, pool, "shmcb") : NULL;
    if (complaint || !registry->dereferences)
        default_cache = NULL;
    if (complaint && !apr_hash_count(registry->caches))
        ap_log_error(APLOG_MARK, APLOG_WARNING, 0, server, "documents will not be cached: %s",
                     complaint);
    caches = registry->caches;
    int number = 0;
    for (apr_hash_index_t *i = apr_hash_first(pool, caches); i; i = apr_hash_next(i)) {
        apr_status_t status = start(apr_hash_this_val(i), apr_itoa(pool, number++), pool, server);
        if (status != APR_SUCCESS) {
            ap_log_error(APLOG_MARK, APLOG_CRIT, status, server, "cannot start the cache %s",
                         (const char *)apr_hash_this_key(i));
            return HTTP_INTERNAL_SERVER_ERROR;
        }
    }
    return OK;
}

void lt_socaches_attach(apr_pool_t *pool, server_rec *server)
{
    for (apr_hash_index_t *i = caches ? apr_hash_first(pool, caches) : NULL; i;
         i = apr_hash_next(i)) {
        lt_socache *cache = apr_hash_this_val(i);
        apr_status_t status =
            cache->mutex ? apr_global_mutex_child_init(
                               &cache->mutex, apr_global_mutex_lockfile(cache->mutex), pool)
                         : APR_SUCCESS;
        if (status != APR_SUCCESS) {
            ap_log_error(APLOG_MARK, APLOG_ERR, status, server,
                         "this child cannot lock the cache, and will not use it");
            atomic_store(&cache->resting_until, INT64_MAX);
        }
    }
}

static bool begin(user *u)
{
    lt_socache *cache = u->cache;
    apr_time_t waiting = 0;
    u->started = apr_time_now();
    if (u->started < atomic_load(&cache->resting_until))
        return false;
    if (cache->mutex)
        return apr_global_mutex_lock(cache->mutex) == APR_SUCCESS;
    /* APR's memcached client has no timeout, so others must not follow a call that hangs. */
    return atomic_compare_exchange_strong(&cache->waiting_since, &waiting, u->started) ||
           u->started - waiting < TOO_SLOW;
}

static void end(const user *u, apr_status_t status)
{
    lt_socache *cache = u->cache;
    if (cache->mutex) {
        apr_global_mutex_unlock(cache->mutex);
        return;
    }
    apr_time_t now = apr_time_now();
    if ((status != APR_SUCCESS && status != APR_NOTFOUND) || now - u->started > TOO_SLOW)
        atomic_store(&cache->resting_until, now + LT_MAX(REST, 10 * (now - u->started)));
    atomic_store(&cache->waiting_since, 0);
}

static bool get(void *context, const lt_cache_key *key, void *to, size_t *len)
{
    user *u = context;
    unsigned size = (unsigned)LT_MIN(*len, REMOTE_ITEM_BYTES);
    if (!begin(u))
        return false;
    apr_status_t status =
        u->cache->provider->retrieve(u->cache->instance, u->cache->server,
                                     (const unsigned char *)key, sizeof *key, to, &size, u->pool);
    end(u, status);
    apr_pool_clear(u->pool);
    *len = size;
    return status == APR_SUCCESS;
}

static void put(void *context, const lt_cache_key *key, lt_str item, apr_time_t expiry)
{
    user *u = context;
    const lt_socache *cache = u->cache;
    if (!begin(u))
        return;
    /* shmcb would keep the old item too, and find that first. */
    if (cache->mutex)
        cache->provider->remove(cache->instance, cache->server, (const unsigned char *)key,
                                sizeof *key, u->pool);
    end(u, cache->provider->store(cache->instance, cache->server, (const unsigned char *)key,
                                  sizeof *key, expiry, (unsigned char *)item.ptr,
                                  (unsigned)item.len, u->pool));
    apr_pool_clear(u->pool);
}

const lt_store *lt_socache_store(request_rec *r)
{
    const lt_config *config = lt_config_of(r);
    user *u = LT_NEW(r->pool, user);
    if (!(u->cache = lt_config_has(config, LT_SET_CACHE) ? config->cache : default_cache))
        return NULL;
    apr_pool_create(&u->pool, r->pool);
    lt_store *store = LT_NEW(r->pool, lt_store);
    *store = (lt_store){get, put, u, u->cache->mutex ? LOCAL_ITEM_BYTES : REMOTE_ITEM_BYTES};
    return store;
}
