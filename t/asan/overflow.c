/* Writes one byte past a piece of a pool. `make test-asan` fails unless that is reported. */
#include <apr_general.h>
#include <apr_pools.h>

int main(void)
{
    volatile apr_size_t size = 5; /* unknown to the compiler, or UBSan would speak first */
    apr_pool_t *pool;
    apr_initialize();
    apr_pool_create(&pool, NULL);
    volatile char *volatile piece = apr_palloc(pool, size);
    piece[size] = 1;
    apr_terminate();
    return 0;
}
