/* Reads the SPARQL requests out of access logs. */
#ifndef LT_CLI_LOGS_H
#define LT_CLI_LOGS_H

#include "cli/cli.h"
#include "io/access_log.h"
#include "io/input.h"
#include "route/protocol.h"

typedef struct {
    const lt_dialect *dialect;
    const char *path; /* if set, only requests for it count */
    /* Takes a request with a query or an update. The pool is cleared after each. */
    void (*take)(void *context, apr_pool_t *pool, const lt_log_entry *entry,
                 const lt_protocol *protocol);
    void *context;
    bool among_others; /* the file is from a folder or an archive, and may be no log */
    unsigned long lines, malformed, unlogged_posts;
} lt_log_reader;

/* Lines in another format are counted and passed over; it fails if all are. A log may be empty. */
apr_status_t lt_log_read(lt_log_reader *reader, apr_pool_t *pool, lt_input *input, lt_error *error);

#endif
