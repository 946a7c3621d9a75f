/* The frame of the unit tests: cmocka, and a pool that each test gets fresh. */
#ifndef LT_TEST_UNIT_H
#define LT_TEST_UNIT_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "base/buf.h"

extern apr_pool_t *test_pool;

int open_test_pool(void **state);
int close_test_pool(void **state);

/* `head`, then `count` copies of `part` with each # as the copy's number and each @ as the next,
 * then `tail`. */
const char *repeated(const char *head, const char *part, int count, const char *tail);

#define TEST(name) static void name(void **state __attribute__((unused)))
#define CASE(name) cmocka_unit_test_setup_teardown(name, open_test_pool, close_test_pool)
#define RUN_CASES(...)                                                                             \
    int main(void)                                                                                 \
    {                                                                                              \
        const struct CMUnitTest cases[] = {__VA_ARGS__};                                           \
        return cmocka_run_group_tests_name(__FILE__, cases, NULL, NULL);                           \
    }

#define assert_text(slice, expected) assert_string_equal(lt_str_dup(test_pool, (slice)), (expected))
#define assert_contains(text, part)                                                                \
    do {                                                                                           \
        if (!strstr((text), (part)))                                                               \
            fail_msg("'%s' lacks '%s'", (text), (part));                                           \
    } while (0)

#endif
