/* What a command finds out about the file that it is to write, before the long work. */
#ifndef LT_CLI_OUTPUT_H
#define LT_CLI_OUTPUT_H

#include "cli/cli.h"
#include "io/output.h"

/* Fails if `path` cannot be written, or is a file that the call reads: an operand, or the value of
 * one of `options`, a list that ends in NULL. Notes if it cannot keep its owner. */
apr_status_t lt_call_check_output(const lt_call *call, const char *path, const char *const *options,
                                  lt_error *error);

/* That note alone. */
void lt_call_note_new_owner(const char *path);

#endif
