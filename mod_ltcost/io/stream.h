/* Buffered writing or reading from a place in a file. Several streams can share one file. A failure
 * is remembered and later calls do nothing, so that a user checks `status` when it suits. */
#ifndef LT_IO_STREAM_H
#define LT_IO_STREAM_H

#include <endian.h>

#include <apr_file_io.h>

#include "base/str.h"

enum { LT_STREAM_BUFFER = 256 * 1024 };

typedef struct {
    int descriptor;
    uint64_t at; /* the file's offset for the next transfer */
    char *buffer;
    size_t capacity;
    size_t filled;
    size_t taken; /* of those, when reading */
    apr_status_t status;
} lt_stream;

lt_stream lt_stream_make(apr_pool_t *pool, apr_file_t *file, uint64_t offset);

/* The same with a buffer of another size, which is at least eight bytes. */
lt_stream lt_stream_make_sized(apr_pool_t *pool, apr_file_t *file, uint64_t offset,
                               size_t capacity);

/* Writes what is buffered, and returns the stream's status. */
apr_status_t lt_stream_flush(lt_stream *stream);

/* The slow halves of the two functions that follow. */
void lt_stream_write_across(lt_stream *stream, lt_str bytes);
void lt_stream_read_across(lt_stream *stream, char *bytes, size_t size);

static inline void lt_stream_write(lt_stream *stream, const void *bytes, size_t size)
{
    if (size > stream->capacity - stream->filled)
        lt_stream_write_across(stream, (lt_str){bytes, size});
    else if (size) {
        memcpy(stream->buffer + stream->filled, bytes, size);
        stream->filled += size;
    }
}

/* The end of the file is a failure. What cannot be read is zeros. */
static inline void lt_stream_read(lt_stream *stream, void *bytes, size_t size)
{
    if (size > stream->filled - stream->taken)
        lt_stream_read_across(stream, bytes, size);
    else {
        memcpy(bytes, stream->buffer + stream->taken, size);
        stream->taken += size;
    }
}

/* Writes the low `width` bytes of a number, the lowest first. */
static inline void lt_stream_write_number(lt_stream *stream, uint64_t number, unsigned width)
{
    if (sizeof number > stream->capacity - stream->filled)
        lt_stream_flush(stream);
    number = htole64(number);
    memcpy(stream->buffer + stream->filled, &number, sizeof number);
    stream->filled += width;
}

#endif
