#include "base/workspace.h"

#include <stdatomic.h>
#include <stdlib.h>

static apr_allocator_t *_Atomic kept[LT_KEPT_WORKSPACES];

static apr_allocator_t *take_allocator(void)
{
    apr_allocator_t *allocator = NULL;
    for (int i = 0; i < LT_KEPT_WORKSPACES && !allocator; i++)
        allocator = atomic_exchange(&kept[i], NULL);
    if (allocator)
        return allocator;
    if (apr_allocator_create(&allocator) != APR_SUCCESS)
        abort(); /* as httpd does when a pool runs out of memory */
    apr_allocator_max_free_set(allocator, LT_KEPT_WORKSPACE_BYTES);
    return allocator;
}

apr_pool_t *lt_workspace_open(apr_pool_t *parent)
{
    apr_pool_t *workspace;
    apr_pool_create_ex(&workspace, parent, NULL, take_allocator());
    return workspace;
}

void lt_workspace_close(apr_pool_t *workspace)
{
    apr_allocator_t *allocator = apr_pool_allocator_get(workspace);
    apr_pool_destroy(workspace);
    for (int i = 0; i < LT_KEPT_WORKSPACES; i++) {
        apr_allocator_t *none = NULL;
        if (atomic_compare_exchange_strong(&kept[i], &none, allocator))
            return;
    }
    apr_allocator_destroy(allocator);
}
