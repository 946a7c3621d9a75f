/* calloc and realloc for libcurl, which uses both many times in each request.
 *
 * glibc's free puts a small block in a cache of the calling thread, up to seven of each size, and
 * only malloc takes one out again. calloc never does, and realloc frees scraps of sizes that nobody
 * asks for. So each of httpd's threads would slowly gather up to 240 kB that it never uses. These
 * two go through malloc, and their blocks are given back with free. */
#ifndef LT_HTTP_MEMORY_H
#define LT_HTTP_MEMORY_H

#include <stddef.h>

void *lt_http_calloc(size_t count, size_t size);

/* A block that already has room stays as it is, unless `size` is large. */
void *lt_http_realloc(void *block, size_t size);

#endif
