/* Runs a query both at an endpoint and by traversal, and compares the answers. */
#ifndef LT_CLI_VERIFY_H
#define LT_CLI_VERIFY_H

#include "eval/traverse.h"
#include "http/client.h"

typedef enum {
    LT_SAME,
    LT_DIFFERENT,
    LT_DECLINED /* by traversal */,
    LT_UNCHECKED /* the endpoint failed */,
    LT_VERDICT_COUNT
} lt_verdict;

typedef struct {
    const char *url, *default_graph;
    lt_http_client *client;
    lt_traversal traversal;
} lt_verifier;

/* Asks the endpoint for its habits. What it does not show stays unknown. */
void lt_verifier_learn(lt_verifier *verifier, apr_pool_t *pool);

/* The order of rows and the labels of blank nodes do not count. But for LT_SAME, `detail` says
 * more; and for LT_DECLINED, *reason does. */
lt_verdict lt_verify(const lt_verifier *verifier, apr_pool_t *pool, const lt_plan *plan,
                     lt_reason *reason, lt_error *detail);

#endif
