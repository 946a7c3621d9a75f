/* Lets AddressSanitizer see the edges of what a pool hands out. `make test-asan` links this with
 * --wrap, so that each piece lies between two poisoned zones until its pool is cleared. */
#include <string.h>

#include <apr_pools.h>
#include <sanitizer/asan_interface.h>

enum { ZONE_BYTES = 32 };

/* NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp): the linker's names */
#pragma GCC visibility push(default)
void *__real_apr_palloc(apr_pool_t *pool, apr_size_t size);
void *__wrap_apr_palloc(apr_pool_t *pool, apr_size_t size);
void *__wrap_apr_pmemdup(apr_pool_t *pool, const void *bytes, apr_size_t size);
char *__wrap_apr_pstrmemdup(apr_pool_t *pool, const char *text, apr_size_t size);
#pragma GCC visibility pop

/* A block is its own size, a zone, the piece, and another zone. */
static apr_status_t lift_zones(void *block)
{
    ASAN_UNPOISON_MEMORY_REGION(block, *(apr_size_t *)block);
    return APR_SUCCESS;
}

void *__wrap_apr_palloc(apr_pool_t *pool, apr_size_t size)
{
    apr_size_t whole = ZONE_BYTES + APR_ALIGN_DEFAULT(size) + ZONE_BYTES;
    char *block = __real_apr_palloc(pool, whole < size ? size : whole);
    if (!block)
        return NULL;
    memcpy(block, &whole, sizeof whole);
    ASAN_POISON_MEMORY_REGION(block + sizeof whole, whole - sizeof whole);
    ASAN_UNPOISON_MEMORY_REGION(block + ZONE_BYTES, size);
    apr_pool_cleanup_register(pool, block, lift_zones, apr_pool_cleanup_null);
    return block + ZONE_BYTES;
}

/* APR's own calls of apr_palloc are out of the linker's reach. */
void *__wrap_apr_pmemdup(apr_pool_t *pool, const void *bytes, apr_size_t size)
{
    return bytes ? memcpy(__wrap_apr_palloc(pool, size), bytes, size) : NULL;
}

char *__wrap_apr_pstrmemdup(apr_pool_t *pool, const char *text, apr_size_t size)
{
    if (!text)
        return NULL;
    char *copy = memcpy(__wrap_apr_palloc(pool, size + 1), text, size);
    copy[size] = '\0';
    return copy;
}
/* NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */
