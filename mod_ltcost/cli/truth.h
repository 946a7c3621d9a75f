/* Reads queries with their real costs: the paper's TSV, JSON Lines {"query", "cost"}, or an access
 * log with LTCOST_ACTUAL. The content tells which. */
#ifndef LT_CLI_TRUTH_H
#define LT_CLI_TRUTH_H

#include "cli/settings.h"
#include "cost/calibrate.h"

extern const lt_option lt_truth_options[];

/* Gives an array of lt_observation, which is not empty. */
apr_status_t lt_call_truth(const lt_call *call, const lt_assessor *assessor,
                           apr_array_header_t **observations, lt_error *error);

#endif
