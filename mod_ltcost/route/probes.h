/* Learns an endpoint's habits by queries that read no data.
 *
 * Each probe of endpoint/habits.h is sent once for each of its outputs. Traversal answers the same
 * query in each way that it could, and the audit's comparison says which of those is the
 * endpoint's. So nothing is learnt that the writers do not reproduce. */
#ifndef LT_ROUTE_PROBES_H
#define LT_ROUTE_PROBES_H

#include "endpoint/habits.h"
#include "http/client.h"

/* The rows that the probe for the limit asks for, as many as traversal gives by default. */
enum { LT_PROBED_ROWS = 10000 };

/* Sends a query to the endpoint, and leaves the outcome in *request. */
typedef void lt_probe_sender(const void *context, apr_pool_t *pool, const char *query,
                             const char *accept, lt_http_request *request);

/* Brings the spelling and the limit on rows up to date. A habit stays as it was if its probe gets a
 * 5xx. False if one got no response at all, after which no more are sent. The languages, which
 * must not be NULL, are learnt anew in place, and are unknown if their probe fails. */
bool lt_habits_probe(lt_habits *habits, apr_pool_t *pool, lt_probe_sender *send,
                     const void *context);

#endif
