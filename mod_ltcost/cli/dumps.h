/* Reads the dumps that a command line names, with a progress bar on a terminal. */
#ifndef LT_CLI_DUMPS_H
#define LT_CLI_DUMPS_H

#include "cli/cli.h"
#include "rdf/term.h"

extern const lt_option lt_dump_options[];

/* Takes a triple of the dump with this number. */
typedef apr_status_t lt_dump_sink(void *context, const lt_term triple[3], unsigned dump,
                                  lt_error *error);

/* Reads all the operands. Fails if they hold no triple. */
apr_status_t lt_call_read_dumps(const lt_call *call, lt_dump_sink *sink, void *context,
                                lt_error *error);

#endif
