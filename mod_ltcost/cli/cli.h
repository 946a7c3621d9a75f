/* The frame of the ltcost command: subcommands, their options and their help, all from tables. */
#ifndef LT_CLI_CLI_H
#define LT_CLI_CLI_H

#include <apr_tables.h>

#include "base/error.h"
#include "base/str.h"
#include "io/members.h"

/* The status for bad usage, which exits with 2. Any other failure exits with 1. */
#define LT_USAGE(error, ...) (lt_error_set((error), __VA_ARGS__), APR_BADARG)

typedef struct {
    const char *name;
    const char *argument; /* its name in the help, or NULL for a flag */
    const char *help;     /* only if it has "repeat" in it may the option have several values */
    char letter;
} lt_option;

/* A command line, taken apart. */
typedef struct {
    apr_pool_t *pool;
    apr_table_t *options; /* by name, in order; a flag has the empty value */
    const char **operands;
    int operand_count;
} lt_call;

typedef struct {
    const char *name; /* one word or two */
    const char *operands, *summary, *description;
    int most_operands;           /* -1 for any number */
    const lt_option *options[8]; /* tables that each end with an empty row */
    apr_status_t (*run)(const lt_call *call, lt_error *error);
    const char *example; /* a command line, without "ltcost" and the name */
} lt_command;

extern const lt_command lt_pack_command, lt_estimate_command, lt_rewrite_command,
    lt_stats_build_command, lt_stats_show_command, lt_traverse_command, lt_publish_command,
    lt_calibrate_command, lt_evaluate_command, lt_replay_command, lt_check_command;

/* The value of an option, or NULL. */
const char *lt_call_text(const lt_call *call, const char *name);

/* All the values given for an option, as const char *. */
const apr_array_header_t *lt_call_list(const lt_call *call, const char *name);

/* The value of an option that must be there. */
apr_status_t lt_call_required(const lt_call *call, const char *name, const char **value,
                              lt_error *error);

/* These leave *value alone where the option is absent. A size may end in K, M or G. */
apr_status_t lt_call_size(const lt_call *call, const char *name, size_t *value, lt_error *error);
apr_status_t lt_call_number(const lt_call *call, const char *name, double *value, lt_error *error);

/* Writes to standard output. */
void lt_call_print(lt_str text);

/* Writes "ltcost: " and a line to standard error. */
void lt_call_note(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* Notes that a file in a folder or an archive is not read, and what it is. */
void lt_call_pass_over(const char *name, const char *nature);

/* Visits each file that a path stands for; see io/members.h. */
apr_status_t lt_call_each_file(apr_pool_t *pool, const char *path,
                               apr_status_t (*visit)(void *context, const lt_member *member,
                                                     lt_error *error),
                               void *context, lt_error *error);

#endif
