#include "base/buf.h"

#include <stdarg.h>
#include <stdio.h>

bool lt_buf_reserve(lt_buf *buf, size_t more)
{
    size_t wanted = buf->len + more;
    if (wanted > buf->limit) {
        buf->overflow = true;
        return false;
    }
    if (wanted >= buf->capacity) {
        size_t doubled = LT_MAX(buf->capacity * 2, 128);
        size_t capacity = LT_MIN(LT_MAX(doubled, wanted), buf->limit) + 1;
        char *data = apr_palloc(buf->pool, capacity);
        if (buf->len)
            memcpy(data, buf->data, buf->len);
        buf->data = data;
        buf->capacity = capacity;
    }
    return true;
}

void lt_buf_printf(lt_buf *buf, const char *format, ...)
{
    char text[256];
    va_list args;
    va_start(args, format);
    vsnprintf(text, sizeof text, format, args);
    va_end(args);
    lt_buf_puts(buf, text);
}

lt_str lt_buf_str(lt_buf *buf)
{
    if (!buf->data)
        return LT_STR("");
    buf->data[buf->len] = '\0';
    return (lt_str){buf->data, buf->len};
}
