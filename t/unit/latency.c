/* The status page's record of latency, on a clock of the test's own. */
#include <pthread.h>

#include "httpd/status/latency.h"
#include "support/unit.h"

#define MINUTE apr_time_from_sec(60)
#define NOON apr_time_from_sec(1800014400)

enum { LAST = LT_LATENCY_MINUTES - 1, THREADS = 4, ADDS = 20000 };

static void add(lt_latency *latency, int count, apr_interval_time_t taken, apr_time_t end)
{
    for (int i = 0; i < count; i++)
        lt_latency_add(latency, end - taken, end);
}

/* -1 for null. */
static json_int_t read_at(const lt_latency *latency, apr_time_t now, const char *field, int index)
{
    const json_t *object = lt_json_own(test_pool, lt_latency_describe(latency, now));
    const json_t *value = json_array_get(json_object_get(object, field), (size_t)index);
    assert_non_null(value);
    return json_is_null(value) ? -1 : json_integer_value(value);
}

TEST(minutes_move_left_and_drop_out)
{
    lt_latency *latency = LT_NEW(test_pool, lt_latency);
    add(latency, 3, 200, NOON + MINUTE - 1);
    add(latency, 2, 200, NOON + MINUTE);
    assert_int_equal(lt_latency_hour_start(NOON + MINUTE - 1), NOON - LAST * MINUTE);
    assert_int_equal(read_at(latency, NOON + MINUTE, "requests", LAST), 2);
    assert_int_equal(read_at(latency, NOON + MINUTE, "requests", LAST - 1), 3);
    assert_int_equal(read_at(latency, NOON + LAST * MINUTE, "requests", 0), 3);

    apr_time_t later = NOON + LT_LATENCY_MINUTES * MINUTE;
    assert_int_equal(read_at(latency, later, "requests", LAST), 0);
    assert_int_equal(read_at(latency, later, "median", LAST), -1);
    add(latency, 1, 200, later);
    assert_int_equal(read_at(latency, later, "requests", LAST), 1);
    assert_int_equal(read_at(latency, later, "counts", 1), 6);
    assert_int_equal(latency->sum, 1200);
}

TEST(quantiles_lie_in_their_buckets)
{
    lt_latency *latency = LT_NEW(test_pool, lt_latency);
    add(latency, 80, 1000, NOON);
    add(latency, 20, 70000, NOON);
    assert_int_equal(read_at(latency, NOON, "median", LAST), 812);
    assert_int_equal(read_at(latency, NOON, "p95", LAST), 87500);
    add(latency, 100, 5 * MINUTE, NOON);
    assert_int_equal(read_at(latency, NOON, "p95", LAST), apr_time_from_sec(30));
}

TEST(a_clock_set_back_takes_no_time)
{
    lt_latency *latency = LT_NEW(test_pool, lt_latency);
    add(latency, 1, -MINUTE, NOON);
    assert_int_equal(read_at(latency, NOON, "counts", 0), 1);
    assert_int_equal(latency->sum, 0);
}

static void *add_many(void *latency)
{
    add(latency, ADDS, 200, NOON);
    return NULL;
}

TEST(writers_that_reuse_a_minute_lose_nothing)
{
    lt_latency *latency = LT_NEW(test_pool, lt_latency);
    add(latency, 7, 200, NOON - LT_LATENCY_MINUTES * MINUTE);
    pthread_t threads[THREADS];
    for (int i = 0; i < THREADS; i++)
        assert_int_equal(pthread_create(&threads[i], NULL, add_many, latency), 0);
    for (int i = 0; i < THREADS; i++)
        pthread_join(threads[i], NULL);
    assert_int_equal(read_at(latency, NOON, "requests", LAST), THREADS * ADDS);
}

RUN_CASES(CASE(minutes_move_left_and_drop_out), CASE(quantiles_lie_in_their_buckets),
          CASE(a_clock_set_back_takes_no_time), CASE(writers_that_reuse_a_minute_lose_nothing))
