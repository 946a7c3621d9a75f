/* Gathers what route/decide.h wants to know from a request, its section and shared memory. */
#ifndef LT_HTTPD_FACTS_H
#define LT_HTTPD_FACTS_H

#include "httpd/exchange.h"
#include "route/decide.h"

/* An assessed exchange and its section's settings, which is all that lt_route_prepare needs. */
lt_route_facts lt_facts_in(const lt_exchange *x, const lt_situation *situation);

/* All but what the headers show. `target` is the request that mod_proxy would serve. */
lt_route_facts lt_facts_gather(const lt_exchange *x, const request_rec *target);

lt_request_facts lt_facts_of_request(request_rec *r);

/* The line of X-LT-Traversal that tells a proxy backend; and what a request's header says. */
const char *lt_situation_header(apr_pool_t *pool, const lt_situation *situation);
lt_situation lt_situation_of(request_rec *r);

#endif
