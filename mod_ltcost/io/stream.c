#include "io/stream.h"

#include <unistd.h>

#include <apr_portable.h>

lt_stream lt_stream_make(apr_pool_t *pool, apr_file_t *file, uint64_t offset)
{
    return lt_stream_make_sized(pool, file, offset, LT_STREAM_BUFFER);
}

lt_stream lt_stream_make_sized(apr_pool_t *pool, apr_file_t *file, uint64_t offset, size_t capacity)
{
    lt_stream stream = {.at = offset, .buffer = apr_palloc(pool, capacity), .capacity = capacity};
    apr_os_file_get(&stream.descriptor, file);
    return stream;
}

apr_status_t lt_stream_flush(lt_stream *stream)
{
    lt_str rest = {stream->buffer, stream->filled};
    while (rest.len && stream->status == APR_SUCCESS) {
        ssize_t written = pwrite(stream->descriptor, rest.ptr, rest.len, (off_t)stream->at);
        if (written < 0)
            stream->status = errno;
        else {
            stream->at += (uint64_t)written;
            rest = lt_str_after(rest, (size_t)written);
        }
    }
    stream->filled = 0;
    return stream->status;
}

void lt_stream_write_across(lt_stream *stream, lt_str bytes)
{
    while (bytes.len) {
        lt_stream_flush(stream);
        stream->filled = LT_MIN(bytes.len, stream->capacity);
        memcpy(stream->buffer, bytes.ptr, stream->filled);
        bytes = lt_str_after(bytes, stream->filled);
    }
}

static void refill(lt_stream *stream)
{
    ssize_t got = pread(stream->descriptor, stream->buffer, stream->capacity, (off_t)stream->at);
    if (got <= 0)
        stream->status = got ? errno : EIO;
    stream->taken = 0;
    stream->filled = (size_t)LT_MAX(got, 0);
    stream->at += stream->filled;
}

void lt_stream_read_across(lt_stream *stream, char *bytes, size_t size)
{
    while (size && stream->status == APR_SUCCESS) {
        if (stream->taken == stream->filled)
            refill(stream);
        size_t part = LT_MIN(size, stream->filled - stream->taken);
        memcpy(bytes, stream->buffer + stream->taken, part);
        stream->taken += part;
        bytes += part;
        size -= part;
    }
    memset(bytes, 0, size);
}
