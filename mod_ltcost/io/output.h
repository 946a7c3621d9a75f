/* Files that are written whole or not at all. One that replaces another gets its owner and its
 * permissions, and a symbolic link stays and leads to the new one. */
#ifndef LT_IO_OUTPUT_H
#define LT_IO_OUTPUT_H

#include <apr_file_io.h>

#include "base/error.h"
#include "base/str.h"

/* Writes beside `path` and renames, so that a reader finds the old file or the new one. "-" is
 * standard output; a device or a pipe is written in place. */
apr_status_t lt_output_replace(apr_pool_t *pool, const char *path, lt_str contents,
                               lt_error *error);

/* The same for contents too large for memory. They are written to a draft, which has no name, so
 * that nothing is left behind however the process ends. */
apr_status_t lt_output_draft(apr_file_t **draft, apr_pool_t *pool, const char *path,
                             lt_error *error);
apr_status_t lt_output_commit(apr_file_t *draft, apr_pool_t *pool, const char *path,
                              lt_error *error);

/* Gives an open file or folder the owner, group, mode and access list of the one at `old`, if there
 * is one. Where the group cannot be kept, the new group gets no more than others have. */
apr_status_t lt_output_inherit(int fresh, apr_pool_t *pool, const char *old);

/* Whether what is at `path` has an owner or a group that this process cannot give to a new file. */
bool lt_output_changes_hands(const char *path);

/* Fails if `path` cannot be written or is one of the inputs: for use before long work. */
apr_status_t lt_output_check(apr_pool_t *pool, const char *path, const char *const *inputs,
                             int count, lt_error *error);

#endif
