/* An endpoint, as the status page and ltcost-explain know it: a section that has LTCostEngine On
 * or LTCostPolicy, with the sections inside it. Its counters are in shared memory, and last through
 * restarts for as long as its name does. */
#ifndef LT_HTTPD_ENDPOINT_H
#define LT_HTTPD_ENDPOINT_H

#include <stdatomic.h>

#include "httpd/exchange.h"
#include "httpd/status/latency.h"

/* Who answered. LT_REFUSED is nobody: mod_proxy had no answer from the endpoint. */
typedef enum { LT_BY_ENDPOINT, LT_BY_TRAVERSAL, LT_REFUSED, LT_ANSWERER_COUNT } lt_answerer;

/* The upper bounds of the histograms; the last bucket has none. */
enum { LT_BUCKET_COUNT = 12 };
extern const double lt_bucket_bounds[LT_BUCKET_COUNT - 1];

typedef _Atomic uint64_t lt_counter;

typedef struct {
    lt_counter agreements;
    lt_counter differences;
    lt_counter not_compared;
    lt_counter dropped;        /* those not compared since the child could not keep up */
    lt_counter endpoint_time;  /* in microseconds, for the answers that were compared */
    lt_counter traversal_time; /* likewise */
} lt_audit_counters;

typedef struct {
    apr_time_t since;
    lt_counter statuses[LT_STATUS_COUNT];
    lt_counter reasons[LT_ANSWERER_COUNT][LT_REASON_COUNT];
    lt_latency latency[LT_ANSWERER_COUNT];
    lt_counter costs[LT_BUCKET_COUNT];
    _Atomic double cost_sum;
    lt_counter accuracy[LT_BUCKET_COUNT][LT_BUCKET_COUNT]; /* by estimate, then by actual cost */
    lt_counter lookups;
    lt_counter cache[LT_CACHE_RESULT_COUNT];
    lt_audit_counters audit;
} lt_counters;

struct lt_endpoint {
    server_rec *server;
    const char *path;        /* of its section; NULL for a whole server */
    const lt_config *config; /* its section's own; once started, with what that inherits */
    const char *name;        /* NULL if it is not to be listed */
    lt_counters *counters;
    lt_shape_table *shapes;
    uint64_t secret; /* of the keys in that table */
};

/* Makes the section of a directive an endpoint, if it is not one yet. */
void lt_endpoint_register(const cmd_parms *cmd, lt_config *config);

/* For the post_config hook. */
int lt_endpoints_start(apr_pool_t *configuration_pool, server_rec *server);

/* All of them, as lt_endpoint *. */
const apr_array_header_t *lt_endpoints(void);

/* A virtual host with endpoints of its own does not show another's. One that has none is the
 * operator's, and shows all, as the main server does. */
bool lt_endpoint_is_shown_on(const lt_endpoint *endpoint, const server_rec *server);

/* Counts an exchange, once. Its latency is counted when the request ends. */
void lt_endpoint_count(const lt_exchange *x, lt_answerer answerer);

#endif
