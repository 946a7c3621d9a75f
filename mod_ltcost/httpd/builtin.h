/* Runs the traversal engine for a request, with its section's settings, cache and caps. */
#ifndef LT_HTTPD_BUILTIN_H
#define LT_HTTPD_BUILTIN_H

#include "endpoint/habits.h"
#include "httpd/exchange.h"

/* What a front end knows of its endpoint. It tells a proxy backend in X-LT-Traversal, so that
 * another httpd can stand in for the endpoint as exactly as the built-in backend does. */
typedef struct {
    const lt_profile *profile;
    lt_habits habits;
    bool endpoint_down; /* it fails its check, so dear queries are tried too */
    bool unreachable;   /* it is down, and not just busy */
    bool unvouched;     /* this is the word of a client that LTCostTrustFrontEnd does not name */
} lt_situation;

/* The whole header line; and what a request's header says. */
const char *lt_situation_header(apr_pool_t *pool, lt_situation situation);
lt_situation lt_situation_of(request_rec *r);

/* For a prediction: changes a decision if lt_builtin_run is known to give no answer. */
void lt_builtin_foresee(lt_decision *decision, const lt_exchange *x, lt_situation situation);

/* Answers the exchange's query in its format, or says why not. */
lt_reason lt_builtin_run(lt_exchange *x, lt_situation situation, lt_str *answer);

#endif
