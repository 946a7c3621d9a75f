#include "base/workspace.h"

#include <stdatomic.h>
#include <stdlib.h>

enum { KEPT_ALLOCATORS = 4 };

/* Allocators that no pool is using. */
typedef struct {
    apr_size_t bytes_each; /* the most that one keeps */
    apr_allocator_t *_Atomic kept[KEPT_ALLOCATORS];
} reserve;

static reserve workspaces = {.bytes_each = 16 << 20};
static reserve handovers = {.bytes_each = 256 << 10};

static apr_allocator_t *take_allocator(reserve *from)
{
    apr_allocator_t *allocator = NULL;
    for (int i = 0; i < KEPT_ALLOCATORS && !allocator; i++)
        allocator = atomic_exchange(&from->kept[i], NULL);
    if (allocator)
        return allocator;
    if (apr_allocator_create(&allocator) != APR_SUCCESS)
        abort(); /* as httpd does when a pool runs out of memory */
    apr_allocator_max_free_set(allocator, from->bytes_each);
    return allocator;
}

static void close_pool(apr_pool_t *pool, reserve *to)
{
    apr_allocator_t *allocator = apr_pool_allocator_get(pool);
    apr_pool_destroy(pool);
    for (int i = 0; i < KEPT_ALLOCATORS; i++) {
        apr_allocator_t *none = NULL;
        if (atomic_compare_exchange_strong(&to->kept[i], &none, allocator))
            return;
    }
    apr_allocator_destroy(allocator);
}

apr_pool_t *lt_workspace_open(apr_pool_t *parent)
{
    apr_pool_t *workspace;
    apr_pool_create_ex(&workspace, parent, NULL, take_allocator(&workspaces));
    return workspace;
}

void lt_workspace_close(apr_pool_t *workspace)
{
    close_pool(workspace, &workspaces);
}

apr_pool_t *lt_handover_open(apr_abortfunc_t out_of_memory)
{
    apr_pool_t *handover;
    if (apr_pool_create_unmanaged_ex(&handover, out_of_memory, take_allocator(&handovers)) !=
        APR_SUCCESS)
        abort();
    return handover;
}

void lt_handover_close(apr_pool_t *handover)
{
    close_pool(handover, &handovers);
}
