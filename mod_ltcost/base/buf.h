/* A text buffer that grows in a pool, up to a limit. Writes past the limit are dropped and
 * remembered, so that a writer checks `overflow` once, at the end. */
#ifndef LT_BASE_BUF_H
#define LT_BASE_BUF_H

#include "base/str.h"

typedef struct {
    apr_pool_t *pool;
    char *data;
    size_t len, capacity, limit;
    bool overflow;
} lt_buf;

#define LT_NO_LIMIT (SIZE_MAX / 4)

static inline lt_buf lt_buf_make(apr_pool_t *pool, size_t limit)
{
    return (lt_buf){.pool = pool, .limit = limit};
}

/* Makes room for more bytes and a NUL; false past the limit. */
bool lt_buf_reserve(lt_buf *buf, size_t more);

static inline void lt_buf_add(lt_buf *buf, lt_str text)
{
    if (text.len && (buf->len + text.len < buf->capacity || lt_buf_reserve(buf, text.len))) {
        memcpy(buf->data + buf->len, text.ptr, text.len);
        buf->len += text.len;
    }
}

static inline void lt_buf_puts(lt_buf *buf, const char *text)
{
    lt_buf_add(buf, (lt_str){text, strlen(text)});
}

static inline void lt_buf_putc(lt_buf *buf, char c)
{
    lt_buf_add(buf, (lt_str){&c, 1});
}

static inline void lt_buf_add_bytes(lt_buf *buf, const void *bytes, size_t len)
{
    lt_buf_add(buf, (lt_str){bytes, len});
}

/* Appends at most 255 formatted bytes: it is for numbers, not for users' text. */
void lt_buf_printf(lt_buf *buf, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* The contents, which end in NUL. They stay valid until the buffer is cut back. */
lt_str lt_buf_str(lt_buf *buf);

#endif
