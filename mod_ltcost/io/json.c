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
