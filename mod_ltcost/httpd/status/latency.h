/* How long the requests of one route took: since counting began, and in each minute of the last
 * hour. It has a fixed size and no pointers, so it may be in shared memory, and it takes no locks.
 * All zeros is an empty record. */
#ifndef LT_HTTPD_STATUS_LATENCY_H
#define LT_HTTPD_STATUS_LATENCY_H

#include <apr_time.h>
#include <stdatomic.h>

#include "io/json.h"

enum { LT_LATENCY_BUCKETS = 18, LT_LATENCY_MINUTES = 60 };

/* The upper bounds of the buckets, in microseconds; the last bucket has none. */
extern const apr_interval_time_t lt_latency_bounds[LT_LATENCY_BUCKETS - 1];

typedef struct {
    _Atomic uint64_t counts[LT_LATENCY_BUCKETS];
    _Atomic uint64_t sum;                                             /* in microseconds */
    _Atomic uint64_t minutes[LT_LATENCY_MINUTES][LT_LATENCY_BUCKETS]; /* a ring of dated counts */
} lt_latency;

/* Counts a request in the minute of its end. */
void lt_latency_add(lt_latency *latency, apr_time_t start, apr_time_t end);

/* A new object with `counts` and `sum`, and `requests`, `median` and `p95` for each minute up to
 * that of `now`. Times are in microseconds, and null for a minute without requests. */
json_t *lt_latency_describe(const lt_latency *latency, apr_time_t now);

/* When the first of those minutes began. */
apr_time_t lt_latency_hour_start(apr_time_t now);

#endif
