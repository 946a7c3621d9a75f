#include "httpd/status/latency.h"

#include <assert.h>

#define MINUTE apr_time_from_sec(60)

const apr_interval_time_t lt_latency_bounds[LT_LATENCY_BUCKETS - 1] = {
    100,    250,    500,    1000,    2500,    5000,    10000,    25000,   50000,
    100000, 250000, 500000, 1000000, 2500000, 5000000, 10000000, 30000000};

/* A dated count has its minute in the upper half and the count in the lower. So one atomic step
 * both counts and clears what is left from an hour ago, and no child's request is lost between. */
enum { COUNT_BITS = 32 };

static uint32_t count_in(uint64_t dated, uint64_t minute)
{
    return dated >> COUNT_BITS == minute ? (uint32_t)dated : 0;
}

void lt_latency_add(lt_latency *latency, apr_time_t start, apr_time_t end)
{
    /* The clock may have been set back. */
    apr_interval_time_t taken = LT_MAX(end - start, 0);
    int bucket = 0;
    while (bucket < LT_LATENCY_BUCKETS - 1 && taken > lt_latency_bounds[bucket])
        bucket++;
    atomic_fetch_add_explicit(&latency->counts[bucket], 1, memory_order_relaxed);
    atomic_fetch_add_explicit(&latency->sum, (uint64_t)taken, memory_order_relaxed);

    uint64_t minute = (uint64_t)(end / MINUTE);
    _Atomic uint64_t *cell = &latency->minutes[minute % LT_LATENCY_MINUTES][bucket];
    uint64_t seen = atomic_load(cell);
    while (!atomic_compare_exchange_weak(cell, &seen,
                                         (minute << COUNT_BITS) + count_in(seen, minute) + 1))
        continue;
}

/* As Prometheus's histogram_quantile does, it takes a bucket's times to be evenly spread. */
static json_t *quantile_of(const uint32_t counts[LT_LATENCY_BUCKETS], json_int_t total,
                           double fraction)
{
    assert(fraction > 0 && fraction < 1);
    if (!total)
        return json_null();
    double rank = fraction * (double)total;
    apr_interval_time_t low = 0;
    for (int bucket = 0; bucket < LT_LATENCY_BUCKETS - 1; bucket++) {
        apr_interval_time_t high = lt_latency_bounds[bucket];
        if (rank <= counts[bucket])
            return json_integer(low + (json_int_t)((double)(high - low) * rank / counts[bucket]));
        rank -= counts[bucket];
        low = high;
    }
    return json_integer(low);
}

apr_time_t lt_latency_hour_start(apr_time_t now)
{
    return (now / MINUTE - (LT_LATENCY_MINUTES - 1)) * MINUTE;
}

json_t *lt_latency_describe(const lt_latency *latency, apr_time_t now)
{
    json_t *counts = json_array(), *requests = json_array();
    json_t *medians = json_array(), *slow = json_array();
    for (int bucket = 0; bucket < LT_LATENCY_BUCKETS; bucket++)
        json_array_append_new(counts, json_integer((json_int_t)latency->counts[bucket]));
    uint64_t first = (uint64_t)(lt_latency_hour_start(now) / MINUTE);
    for (uint64_t minute = first; minute < first + LT_LATENCY_MINUTES; minute++) {
        uint32_t row[LT_LATENCY_BUCKETS];
        json_int_t total = 0;
        for (int bucket = 0; bucket < LT_LATENCY_BUCKETS; bucket++) {
            row[bucket] = count_in(latency->minutes[minute % LT_LATENCY_MINUTES][bucket], minute);
            total += row[bucket];
        }
        json_array_append_new(requests, json_integer(total));
        json_array_append_new(medians, quantile_of(row, total, 0.5));
        json_array_append_new(slow, quantile_of(row, total, 0.95));
    }
    return json_pack("{s:o, s:I, s:o, s:o, s:o}", "counts", counts, "sum", (json_int_t)latency->sum,
                     "requests", requests, "median", medians, "p95", slow);
}
