/* Runs the traversal engine for a request, with its section's settings, cache and caps. */
#ifndef LT_HTTPD_BUILTIN_H
#define LT_HTTPD_BUILTIN_H

#include "httpd/facts.h"

/* Answers the exchange's query in its format, with the means of a decision, or says why not. */
lt_reason lt_builtin_traverse(lt_exchange *x, const lt_decision *decision, lt_str *answer);

/* The same for a query that has no route to be chosen: a service's, or the audit's. */
lt_reason lt_builtin_run(lt_exchange *x, const lt_situation *situation, lt_str *answer);

#endif
