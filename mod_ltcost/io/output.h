/* Files that are written whole or not at all. */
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

/* Fails if `path` cannot be written or is one of the inputs: for use before long work. */
apr_status_t lt_output_check(apr_pool_t *pool, const char *path, const char *const *inputs,
                             int count, lt_error *error);

#endif
