/* Runs a query both at an endpoint and by traversal, and compares the answers. It asks as a client
 * does, and adds no parameter that would make the endpoint's answer more like ours. */
#ifndef LT_CLI_VERIFY_H
#define LT_CLI_VERIFY_H

#include "audit/compare.h"
#include "cli/cli.h"
#include "http/client.h"
#include "route/protocol.h"

typedef enum {
    LT_SAME,
    LT_DIFFERENT,
    LT_DECLINED /* by traversal */,
    LT_UNCHECKED /* the endpoint failed, or the answers could not be compared */,
    LT_VERDICT_COUNT
} lt_verdict;

typedef struct {
    const char *url;
    const char *graph; /* to ask as a client that names this in default-graph-uri; or NULL */
    lt_http_client *client;
    lt_traversal traversal;
} lt_verifier;

/* Asks the endpoint for its habits. What it does not show stays unknown. */
void lt_verifier_learn(lt_verifier *verifier, apr_pool_t *pool);

/* The value of --seed, or else a fresh one, so that each run draws another sample. */
apr_status_t lt_call_seed(const lt_call *call, size_t *seed, lt_error *error);

/* The format in which answers are compared, unless a request names another. */
const lt_format *lt_verifier_format(lt_query_form form);

/* Sends a query, and fails unless the status is 200. */
apr_status_t lt_verifier_send(const lt_verifier *verifier, apr_pool_t *pool, lt_str query,
                              const char *accept, lt_http_request *request, lt_error *error);

/* The same, but it also fails for an answer that is marked as partial, except by the row limit. */
apr_status_t lt_verifier_ask(const lt_verifier *verifier, apr_pool_t *pool, lt_str query,
                             const lt_format *format, lt_endpoint_answer *answer, lt_error *error);

/* Compares two answers in the verifier's format. */
lt_comparison lt_verifier_compare(apr_pool_t *pool, const lt_plan *plan, const lt_outcome *ours,
                                  const lt_endpoint_answer *theirs);

/* Traverses a request's query, sends the request with all its parameters, and compares. `form` is
 * what `protocol` was read from. But for LT_SAME, `detail` says more. */
lt_verdict lt_verify(const lt_verifier *verifier, apr_pool_t *pool, lt_str form,
                     const lt_protocol *protocol, const lt_plan *plan, lt_error *detail);

#endif
