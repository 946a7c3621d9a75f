#include "httpd/web/socache.h"

#include <stdatomic.h>

#include <ap_provider.h>
#include <ap_socache.h>
#include <util_mutex.h>

#include "httpd/web/remote_call.h"

#define MUTEX "ltcost-cache"
#define DEFAULT_SHMCB "shmcb:ltcost-cache(67108864)"

/* A remote store that takes this long is given up on, and given a rest. */
#define TOO_SLOW apr_time_from_msec(250)
#define REST apr_time_from_sec(2)

/* shmcb is cut into rings that may be as small as 64 kB, and memcached takes items up to 1 MB. */
enum { LOCAL_ITEM_BYTES = 32 * 1024, REMOTE_ITEM_BYTES = 512 * 1024 };

struct lt_socache {
    lt_provider store;
    apr_global_mutex_t *mutex;        /* for a provider that needs one, which is a local one */
    _Atomic apr_time_t resting_until; /* this child makes no call before then */
};

typedef struct {
    lt_socache *cache;
    apr_pool_t *pool;
    apr_time_t started;            /* of the current call */
    apr_interval_time_t time_left; /* that this request may wait for a remote store */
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
    cache->store.provider =
        ap_lookup_provider(AP_SOCACHE_PROVIDER_GROUP, name, AP_SOCACHE_PROVIDER_VERSION);
    if (!cache->store.provider)
        return apr_pstrcat(pool, "there is no cache '", name, "'; load mod_socache_", name, NULL);
    const char *complaint = cache->store.provider->create(
        &cache->store.instance, arguments.len ? arguments.ptr : NULL, pool, pool);
    if (!complaint)
        apr_hash_set(registered, setting, APR_HASH_KEY_STRING, *result = cache);
    return complaint;
}

static apr_status_t destroy(void *data)
{
    const lt_socache *cache = data;
    cache->store.provider->destroy(cache->store.instance, cache->store.server);
    return APR_SUCCESS;
}

static apr_status_t start(lt_socache *cache, const char *name, apr_pool_t *pool, server_rec *server)
{
    static const struct ap_socache_hints hints = {sizeof(lt_cache_key), 2048,
                                                  APR_USEC_PER_SEC * 60};
    cache->store.server = server;
    if (cache->store.provider->flags & AP_SOCACHE_FLAG_NOTMPSAFE)
        LT_TRY(ap_global_mutex_create(&cache->mutex, NULL, MUTEX, name, server, pool, 0));
    LT_TRY(cache->store.provider->init(cache->store.instance, "ltcost", &hints, server, pool));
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
    u->started = apr_time_now();
    if (u->started < atomic_load(&cache->resting_until))
        return false;
    return cache->mutex ? apr_global_mutex_lock(cache->mutex) == APR_SUCCESS : u->time_left > 0;
}

static apr_interval_time_t patience_of(const user *u)
{
    return LT_MIN(u->time_left, TOO_SLOW);
}

static void end(user *u, apr_status_t status)
{
    lt_socache *cache = u->cache;
    if (cache->mutex) {
        apr_global_mutex_unlock(cache->mutex);
        apr_pool_clear(u->pool);
        return;
    }
    apr_time_t now = apr_time_now();
    u->time_left -= now - u->started;
    if (status != APR_SUCCESS && status != APR_NOTFOUND)
        atomic_store(&cache->resting_until, now + REST);
}

static bool get(void *context, const lt_cache_key *key, void *to, size_t *len)
{
    user *u = context;
    lt_provider *store = &u->cache->store;
    unsigned size = (unsigned)LT_MIN(*len, REMOTE_ITEM_BYTES);
    if (!begin(u))
        return false;
    apr_status_t status =
        u->cache->mutex
            ? store->provider->retrieve(store->instance, store->server, (const unsigned char *)key,
                                        sizeof *key, to, &size, u->pool)
            : lt_remote_get(store, key, to, &size, patience_of(u));
    end(u, status);
    *len = size;
    return status == APR_SUCCESS;
}

static void put(void *context, const lt_cache_key *key, lt_str item, apr_time_t expiry)
{
    user *u = context;
    lt_provider *store = &u->cache->store;
    if (!begin(u))
        return;
    if (!u->cache->mutex) {
        end(u, lt_remote_put(store, key, item, expiry, patience_of(u)));
        return;
    }
    /* shmcb would keep the old item too, and find that first. */
    store->provider->remove(store->instance, store->server, (const unsigned char *)key, sizeof *key,
                            u->pool);
    end(u, store->provider->store(store->instance, store->server, (const unsigned char *)key,
                                  sizeof *key, expiry, (unsigned char *)item.ptr,
                                  (unsigned)item.len, u->pool));
}

const lt_cache_storage *lt_socache_store(apr_pool_t *pool, const lt_config *config)
{

    user *u = LT_NEW(pool, user);
    if (!(u->cache = lt_config_has(config, LT_SET_CACHE) ? config->cache : default_cache))
        return NULL;
    /* The other half is for fetching what the store does not give. */
    u->time_left = config->policy.budget.time / 2;
    apr_pool_create(&u->pool, pool);
    lt_cache_storage *store = LT_NEW(pool, lt_cache_storage);
    *store =
        (lt_cache_storage){get, put, u, u->cache->mutex ? LOCAL_ITEM_BYTES : REMOTE_ITEM_BYTES};
    return store;
}
