#include "io/json.h"

#include <math.h>

#include "base/utf8.h"

static apr_status_t drop(void *value)
{
    json_decref(value);
    return APR_SUCCESS;
}

json_t *lt_json_own(apr_pool_t *pool, json_t *value)
{
    apr_pool_cleanup_register(pool, value, drop, apr_pool_cleanup_null);
    return value;
}

json_t *lt_json_string(apr_pool_t *pool, lt_str text)
{
    char *copy = lt_str_dup(pool, text);
    for (size_t at = 0; (at += lt_utf8_span((lt_str){copy + at, text.len - at})) < text.len;)
        copy[at] = '?';
    return json_stringn_nocheck(copy, text.len);
}

json_t *lt_json_number(double value)
{
    value = round(value * 100) / 100;
    if (!isfinite(value))
        return json_null();
    return value == floor(value) && fabs(value) < 1e18 ? json_integer((json_int_t)value)
                                                       : json_real(value);
}

lt_str lt_json_text(const json_t *value)
{
    return (lt_str){json_string_value(value), json_string_length(value)};
}

size_t lt_json_measure(lt_str text, long *deepest)
{
    /* With the allocator's share. An object and an array are values too, and so is a key. */
    enum { OBJECT_BYTES = 256, ARRAY_BYTES = 144, VALUE_BYTES = 96 };
    size_t bytes = 0;
    long depth = *deepest = 0;
    bool quoted = false;
    for (size_t i = 0; i < text.len; i++) {
        char c = text.ptr[i];
        if (c == '"')
            quoted = !quoted;
        else if (quoted)
            i += c == '\\';
        else if (c == '{' || c == '[') {
            bytes += VALUE_BYTES + (c == '{' ? OBJECT_BYTES : ARRAY_BYTES);
            depth++;
            *deepest = LT_MAX(*deepest, depth);
        }
        else if (c == '}' || c == ']')
            depth--;
        else if (c == ',' || c == ':')
            bytes += VALUE_BYTES;
    }
    return bytes;
}

static int append(const char *bytes, size_t len, void *out)
{
    lt_buf_add_bytes(out, bytes, len);
    return 0;
}

lt_str lt_json_write(apr_pool_t *pool, const json_t *value)
{
    lt_buf out = lt_buf_make(pool, LT_NO_LIMIT);
    json_dump_callback(value, append, &out, JSON_ENCODE_ANY | JSON_REAL_PRECISION(15));
    lt_buf_putc(&out, '\n');
    return lt_buf_str(&out);
}
