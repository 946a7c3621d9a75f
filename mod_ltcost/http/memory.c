#include "http/memory.h"

#include <malloc.h>
#include <stdlib.h>
#include <string.h>

/* Larger blocks are rare, and glibc can often clear or grow them without touching them. */
enum { LARGEST_SMALL_BLOCK = 64 * 1024 };

void *lt_http_calloc(size_t count, size_t size)
{
    size_t bytes;
    if (__builtin_mul_overflow(count, size, &bytes) || bytes > LARGEST_SMALL_BLOCK)
        return calloc(count, size);
    void *block = malloc(bytes);
    /* With memset, the compiler would turn the two calls into calloc. */
    if (block)
        explicit_bzero(block, bytes);
    return block;
}

void *lt_http_realloc(void *block, size_t size)
{
    if (!block || size > LARGEST_SMALL_BLOCK)
        return realloc(block, size);
    size_t room = malloc_usable_size(block);
    if (size <= room)
        return block;
    void *moved = malloc(size);
    if (moved) {
        memcpy(moved, block, room);
        free(block);
    }
    return moved;
}
