/* The calloc and realloc that libcurl is given. */
#include "support/unit.h"

#include <malloc.h>
#include <stdlib.h>

#include "http/memory.h"

TEST(a_reused_block_is_cleared)
{
    static const char zeros[600];
    for (int i = 0; i < 3; i++) {
        char *block = lt_http_calloc(3, 200);
        assert_memory_equal(block, zeros, sizeof zeros);
        for (volatile char *byte = block; byte < block + sizeof zeros; byte++)
            *byte = 'x';
        free(block);
    }
}

TEST(a_block_keeps_its_bytes_as_it_grows_and_shrinks)
{
    unsigned char *block = NULL;
    size_t filled = 0;
    for (size_t size = 1; size < 300000; size = size * 3 / 2 + 1) {
        block = lt_http_realloc(block, size);
        for (; filled < size; filled++)
            block[filled] = filled % 251;
    }
    for (size_t size = filled; size; size /= 2) {
        block = lt_http_realloc(block, size);
        for (size_t i = 0; i < size; i++)
            assert_int_equal(block[i], i % 251);
    }
    free(block);
}

/* With glibc's own calloc, the thread's cache would gather seven. */
TEST(freed_blocks_are_used_again)
{
    size_t before = mallinfo2().uordblks;
    size_t one_of_each = 0;
    for (size_t size = 24; size < 1024; size += 16) {
        one_of_each += size;
        for (int i = 0; i < 10; i++)
            free(lt_http_calloc(1, size));
    }
    assert_true(mallinfo2().uordblks < before + 2 * one_of_each);
}

RUN_CASES(CASE(a_reused_block_is_cleared), CASE(a_block_keeps_its_bytes_as_it_grows_and_shrinks),
          CASE(freed_blocks_are_used_again))
