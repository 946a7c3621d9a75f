/* Sorts more records than fit in memory, bytewise, and drops duplicates. Sorted runs go to a
 * temporary file under $TMPDIR that has no name, so nothing is left behind. */
#ifndef LT_IO_SORTER_H
#define LT_IO_SORTER_H

#include <apr_file_io.h>

#include "base/error.h"
#include "base/str.h"

typedef struct lt_sorter lt_sorter;

/* `memory` is about what it will use. A record may take up to half of that. */
lt_sorter *lt_sorter_make(apr_pool_t *pool, size_t memory);

/* Adds a record of at least eight bytes. Sorting is fastest when those are a hash. */
apr_status_t lt_sorter_add(lt_sorter *sorter, lt_str record, lt_error *error);

/* Gives the next record, valid until the next call, or APR_EOF. Ends the adding. */
apr_status_t lt_sorter_next(lt_sorter *sorter, lt_str *record, lt_error *error);

/* Opens a buffered temporary file that has no name. */
apr_status_t lt_scratch_open(apr_file_t **file, apr_pool_t *pool, lt_error *error);

/* Words the failure of a read or write on such a file. */
#define LT_FAIL_SCRATCH(error, status)                                                             \
    LT_FAIL_SYSTEM((error), (status), "use", "a temporary file (TMPDIR sets their place)")

static inline apr_status_t lt_scratch_check(apr_status_t status, lt_error *error)
{
    return status == APR_SUCCESS ? status : LT_FAIL_SCRATCH(error, status);
}

#endif
