/* Options that several subcommands share, each the twin of a directive. */
#ifndef LT_CLI_SETTINGS_H
#define LT_CLI_SETTINGS_H

#include "cli/cli.h"
#include "route/decide.h"

extern const lt_option lt_query_options[], lt_model_options[], lt_pack_options[],
    lt_policy_options[];

/* Reads the options on queries, the model and the pack. */
apr_status_t lt_call_assessor(const lt_call *call, lt_assessor *assessor, lt_error *error);

/* Reads the policy options, for a policy that routes to the built-in backend. */
apr_status_t lt_call_policy(const lt_call *call, const lt_model *model, lt_policy *policy,
                            lt_error *error);

/* What a section of the module would have. */
typedef struct {
    lt_assessor assessor;
    lt_policy policy;
    lt_web_options web; /* without mappings, any IRI counts as one that may be fetched */
} lt_settings;

/* The route that the module would choose, with a healthy endpoint and no audit. */
lt_obstacle lt_settings_predict(const lt_settings *settings, const lt_protocol *protocol,
                                const lt_assessment *assessment, apr_pool_t *pool);

/* Assesses the query in the file that is the operand, or on standard input. */
apr_status_t lt_call_assess(const lt_call *call, const lt_assessor *assessor,
                            lt_assessment *assessment, lt_error *error);

/* Fails with the message of a query that is not answerable, after the name of its file. */
apr_status_t lt_call_refuse(const lt_call *call, const lt_assessment *assessment, lt_error *error);

#endif
