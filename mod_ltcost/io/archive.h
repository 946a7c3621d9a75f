/* libarchive, as a series of inputs. Only the command links it: the module opens no archive. */
#ifndef LT_IO_ARCHIVE_H
#define LT_IO_ARCHIVE_H

#include "io/input.h"
#include "io/wrapper.h"

typedef struct lt_archive lt_archive;

typedef struct {
    const char *name;   /* the archive's, a slash and the member's; for a compression, its own */
    lt_input *input;    /* valid until the next member; NULL for what has no contents */
    const char *nature; /* what it is, if it has no contents */
} lt_archive_member;

/* Opens the wrapper that an input starts with. `path` is NULL, or a file with the same bytes, in
 * which the list at the end of an archive can be reached. The pool closes it. */
apr_status_t lt_archive_open(lt_archive **archive, apr_pool_t *pool, lt_input *input,
                             const lt_wrapper *wrapper, const char *path, lt_error *error);

/* Goes to the next member that is no folder. Returns APR_EOF after the last one. */
apr_status_t lt_archive_next(lt_archive *archive, apr_pool_t *pool, lt_archive_member *member,
                             lt_error *error);

#endif
