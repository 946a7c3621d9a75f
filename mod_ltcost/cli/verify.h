/* Runs a query both at an endpoint and by traversal, and compares the answers. */
#ifndef LT_CLI_VERIFY_H
#define LT_CLI_VERIFY_H

#include "audit/compare.h"
#include "http/client.h"

typedef enum {
    LT_SAME,
    LT_DIFFERENT,
    LT_DECLINED /* by traversal */,
    LT_UNCHECKED /* the endpoint failed, or the answers could not be compared */,
    LT_VERDICT_COUNT
} lt_verdict;

typedef struct {
    const char *url, *default_graph;
    lt_http_client *client;
    lt_traversal traversal;
} lt_verifier;

/* Asks the endpoint for its habits. What it does not show stays unknown. */
void lt_verifier_learn(lt_verifier *verifier, apr_pool_t *pool);

/* The format in which answers are compared. */
const lt_format *lt_verifier_format(lt_query_form form);

/* Sends a query, and fails unless the status is 200. */
apr_status_t lt_verifier_send(const lt_verifier *verifier, apr_pool_t *pool, lt_str query,
                              const char *accept, lt_http_request *request, lt_error *error);

/* The same, but it also fails for an answer that is marked as partial. */
apr_status_t lt_verifier_ask(const lt_verifier *verifier, apr_pool_t *pool, lt_str query,
                             const lt_format *format, lt_endpoint_answer *answer, lt_error *error);

/* Compares two answers in the verifier's format. */
lt_comparison lt_verifier_compare(apr_pool_t *pool, const lt_plan *plan, const lt_outcome *ours,
                                  const lt_endpoint_answer *theirs);

/* Traverses, asks and compares. But for LT_SAME, `detail` says more; and for LT_DECLINED, *reason
 * does. */
lt_verdict lt_verify(const lt_verifier *verifier, apr_pool_t *pool, const lt_plan *plan,
                     lt_reason *reason, lt_error *detail);

#endif
