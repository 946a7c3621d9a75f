/* The options of a traversal that the command runs itself. */
#ifndef LT_CLI_TRAVERSAL_H
#define LT_CLI_TRAVERSAL_H

#include "cli/cli.h"
#include "documents/web.h"
#include "eval/traverse.h"
#include "cost/estimate.h"

extern const lt_option lt_traversal_options[];

/* Sets up libcurl, with the authorities of --ca-file. */
apr_status_t lt_call_http_init(const lt_call *call, lt_error *error);

/* Reads those that say what may be fetched. */
apr_status_t lt_call_access(const lt_call *call, lt_access *access, lt_error *error);

/* Reads them all over the given budget, and sets up the network. The model has the pack, if any. */
apr_status_t lt_call_traversal(const lt_call *call, const lt_model *model, lt_budget budget,
                               lt_traversal *traversal, lt_error *error);

#endif
