#include "httpd/web/remote_call.h"

#include <pthread.h>
#include <semaphore.h>
#include <signal.h>

/* So many threads may hang on one store before no more are risked. */
enum { MAX_ABANDONED = 4 };

typedef struct {
    apr_pool_t *pool; /* its own, which whoever leaves last destroys */
    lt_provider *provider;
    lt_cache_key key;
    unsigned char *item;
    unsigned len;
    apr_time_t expiry; /* 0 for a retrieval */
    apr_status_t status;
    sem_t ended;
    atomic_bool settled;      /* it has ended, or been given up */
    atomic_bool one_has_left; /* of the caller and the thread */
} call;

static void leave(call *c)
{
    if (!atomic_exchange(&c->one_has_left, true))
        return;
    sem_destroy(&c->ended);
    apr_pool_destroy(c->pool);
}

static void *run(void *data)
{
    call *c = data;
    lt_provider *p = c->provider;
    const unsigned char *key = (const unsigned char *)&c->key;
    c->status = c->expiry ? p->provider->store(p->instance, p->server, key, sizeof c->key,
                                               c->expiry, c->item, c->len, c->pool)
                          : p->provider->retrieve(p->instance, p->server, key, sizeof c->key,
                                                  c->item, &c->len, c->pool);
    if (atomic_exchange(&c->settled, true))
        p->abandoned--;
    sem_post(&c->ended);
    leave(c);
    return NULL;
}

static call *make_call(lt_provider *provider, const lt_cache_key *key, unsigned len)
{
    apr_pool_t *pool;
    if (provider->abandoned >= MAX_ABANDONED || apr_pool_create_unmanaged(&pool) != APR_SUCCESS)
        return NULL;
    call *c = LT_NEW(pool, call);
    c->pool = pool;
    c->provider = provider;
    c->key = *key;
    c->item = apr_palloc(pool, len);
    c->len = len;
    sem_init(&c->ended, 0, 0);
    return c;
}

/* httpd's signals must reach its own threads. */
static apr_status_t start_thread(call *c)
{
    sigset_t all;
    sigset_t before;
    pthread_t thread;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    int failure = pthread_create(&thread, NULL, run, c);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    if (failure)
        c->one_has_left = true;
    else
        pthread_detach(thread);
    return APR_FROM_OS_ERROR(failure);
}

static apr_status_t await(call *c, apr_interval_time_t patience)
{
    LT_TRY(start_thread(c));
    apr_time_t deadline = apr_time_now() + patience;
    struct timespec until = {apr_time_sec(deadline), apr_time_usec(deadline) * 1000};
    while (sem_timedwait(&c->ended, &until) != 0 && errno == EINTR)
        continue;
    if (atomic_exchange(&c->settled, true))
        return c->status;
    c->provider->abandoned++;
    return APR_TIMEUP;
}

apr_status_t lt_remote_get(lt_provider *provider, const lt_cache_key *key, void *to, unsigned *len,
                           apr_interval_time_t patience)
{
    call *c = make_call(provider, key, *len);
    if (!c)
        return APR_TIMEUP;
    apr_status_t status = await(c, patience);
    if (status == APR_SUCCESS) {
        *len = c->len;
        memcpy(to, c->item, c->len);
    }
    leave(c);
    return status;
}

apr_status_t lt_remote_put(lt_provider *provider, const lt_cache_key *key, lt_str item,
                           apr_time_t expiry, apr_interval_time_t patience)
{
    call *c = make_call(provider, key, (unsigned)item.len);
    if (!c)
        return APR_TIMEUP;
    memcpy(c->item, item.ptr, item.len);
    c->expiry = expiry;
    apr_status_t status = await(c, patience);
    leave(c);
    return status;
}
