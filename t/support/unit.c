#include "support/unit.h"

#include <apr_general.h>

apr_pool_t *test_pool;

int open_test_pool(void **state __attribute__((unused)))
{
    apr_initialize();
    return apr_pool_create(&test_pool, NULL);
}

int close_test_pool(void **state __attribute__((unused)))
{
    apr_terminate();
    return 0;
}

const char *repeated(const char *head, const char *part, int count, const char *tail)
{
    lt_buf text = lt_buf_make(test_pool, LT_NO_LIMIT);
    lt_buf_puts(&text, head);
    for (int i = 0; i < count; i++)
        for (const char *c = part; *c; c++)
            if (*c == '#' || *c == '@')
                lt_buf_printf(&text, "%d", i + (*c == '@'));
            else
                lt_buf_putc(&text, *c);
    lt_buf_puts(&text, tail);
    return lt_buf_str(&text).ptr;
}
