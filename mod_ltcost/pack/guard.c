/* Keeps a process alive when a mapped pack is truncated, or its disk fails. */
#include <pthread.h>
#include <signal.h>
#include <sys/mman.h>

#include "pack/file.h"

/* The handler reads the list without the lock. */
static lt_pack *_Atomic watched;
static pthread_mutex_t changing = PTHREAD_MUTEX_INITIALIZER;

static struct sigaction former;
static bool guarding;

static apr_status_t forget(void *data)
{
    const lt_pack *pack = data;
    pthread_mutex_lock(&changing);
    lt_pack *_Atomic *place = &watched;
    while (*place != pack)
        place = &atomic_load(place)->next;
    *place = pack->next;
    pthread_mutex_unlock(&changing);
    return APR_SUCCESS;
}

void lt_pack_watch(lt_pack *pack, apr_pool_t *pool)
{
    pthread_mutex_lock(&changing);
    pack->next = watched;
    watched = pack;
    pthread_mutex_unlock(&changing);
    apr_pool_cleanup_register(pool, pack, forget, apr_pool_cleanup_null);
}

/* The whole mapping becomes zeros: page by page could run out of mappings. */
static bool blank_pack_at(const void *address)
{
    for (const lt_pack *pack = watched; pack; pack = pack->next) {
        size_t size = pack->layout.file_size;
        if ((uintptr_t)address - (uintptr_t)pack->bytes >= size)
            continue;
        lt_pack_note_damage(pack);
        return mmap((void *)pack->bytes, size, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED,
                    -1, 0) != MAP_FAILED;
    }
    return false;
}

static void on_bus_error(int number, siginfo_t *info, void *context LT_UNUSED)
{
    int saved = errno;
    bool is_fault = info->si_code > 0; /* else a process sent it */
    if (!is_fault || !blank_pack_at(info->si_addr)) {
        /* A fault comes again when this returns, and then meets the former handler. */
        sigaction(number, &former, NULL);
        if (!is_fault)
            raise(number);
    }
    errno = saved;
}

static apr_status_t stop_guarding(void *data LT_UNUSED)
{
    sigaction(SIGBUS, &former, NULL);
    guarding = false;
    return APR_SUCCESS;
}

void lt_pack_guard(apr_pool_t *pool)
{
    if (guarding)
        return;
    struct sigaction action = {.sa_sigaction = on_bus_error, .sa_flags = SA_SIGINFO};
    sigemptyset(&action.sa_mask);
    sigaction(SIGBUS, &action, &former);
    guarding = true;
    apr_pool_cleanup_register(pool, NULL, stop_guarding, apr_pool_cleanup_null);
}
