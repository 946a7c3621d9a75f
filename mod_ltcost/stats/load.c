#include "stats/load.h"

#include <sys/mman.h>
#include <unistd.h>

#include <apr_shm.h>

#include "stats/csv.h"

static apr_status_t share(char **memory, size_t size, apr_pool_t *pool, const char *path,
                          lt_error *error)
{
    apr_shm_t *shm;
    apr_status_t status = apr_shm_create(&shm, size, NULL, pool);
    if (status != APR_SUCCESS)
        return LT_FAIL_SYSTEM(error, status, "get shared memory for", path);
    *memory = apr_shm_baseaddr_get(shm);
    return APR_SUCCESS;
}

static apr_status_t name_file(apr_status_t status, const char *path, lt_error *error)
{
    return status == APR_SUCCESS ? status : LT_FAIL(error, "%s: %s", path, error->message);
}

static apr_status_t load(lt_stats *stats, apr_pool_t *pool, apr_pool_t *scratch, const char *path,
                         lt_error *error)
{
    lt_input *input;
    lt_str head, image;
    char *memory;
    LT_TRY(lt_input_open(&input, scratch, path, error));
    LT_TRY(lt_input_peek(input, &head, error));
    if (lt_str_starts(head, LT_STR("LTPACK")))
        return LT_FAIL(
            error, "%s is a pack, not a statistics file; give it to LTCostPack or --pack", path);
    if (lt_str_starts(head, LT_STR("LTSTATS"))) {
        LT_TRY(name_file(lt_stats_check_header(head, &image.len, error), path, error));
        /* The byte to spare shows whether the file goes on. */
        LT_TRY(share(&memory, ++image.len, pool, path, error));
        LT_TRY(lt_input_read(input, memory, &image.len, error));
    }
    else {
        LT_TRY(lt_stats_read_csv(&image, scratch, input, error));
        LT_TRY(share(&memory, image.len, pool, path, error));
        memcpy(memory, image.ptr, image.len);
    }
    size_t into_page = (uintptr_t)memory % (size_t)sysconf(_SC_PAGESIZE);
    if (mprotect(memory - into_page, into_page + image.len, PROT_READ) != 0)
        return LT_FAIL_SYSTEM(error, errno, "protect the memory of", path);
    return name_file(lt_stats_open(stats, (lt_str){memory, image.len}, error), path, error);
}

apr_status_t lt_stats_load(const lt_stats **stats, apr_pool_t *pool, const char *path,
                           lt_error *error)
{
    apr_pool_t *scratch;
    apr_pool_create(&scratch, pool);
    lt_stats *loaded = LT_NEW(pool, lt_stats);
    apr_status_t status = load(loaded, pool, scratch, path, error);
    apr_pool_destroy(scratch);
    *stats = status == APR_SUCCESS ? loaded : NULL;
    return status;
}
