#include "http/form.h"

#include "base/escape.h"

lt_form lt_form_make(apr_pool_t *pool, lt_str text)
{
    return (lt_form){text, lt_buf_make(pool, LT_NO_LIMIT), lt_buf_make(pool, LT_NO_LIMIT), false};
}

static lt_str decode(lt_form *form, lt_buf *space, lt_str text)
{
    space->len = 0;
    form->malformed |= !lt_unescape_url(space, text, true);
    return lt_buf_str(space);
}

bool lt_form_next(lt_form *form, lt_str *name, lt_str *value)
{
    while (form->rest.len) {
        lt_str field = lt_str_cut(&form->rest, '&');
        if (field.len) {
            *name = decode(form, &form->name, lt_str_cut(&field, '='));
            *value = decode(form, &form->value, field);
            return true;
        }
    }
    return false;
}

void lt_form_add(lt_buf *out, const char *name, lt_str value)
{
    if (out->len && out->data[out->len - 1] != '?' && out->data[out->len - 1] != '&')
        lt_buf_putc(out, '&');
    lt_buf_puts(out, name);
    lt_buf_putc(out, '=');
    lt_escape_url(out, value);
}

lt_str lt_form_of_query(apr_pool_t *pool, lt_str query, const char *graph)
{
    lt_buf form = lt_buf_make(pool, LT_NO_LIMIT);
    lt_form_add(&form, "query", query);
    if (graph)
        lt_form_add(&form, "default-graph-uri", lt_str_of(graph));
    return lt_buf_str(&form);
}

lt_buf lt_form_url(apr_pool_t *pool, const char *url)
{
    lt_buf out = lt_buf_make(pool, LT_NO_LIMIT);
    lt_buf_puts(&out, url);
    lt_buf_puts(&out, strchr(url, '?') ? "" : "?");
    return out;
}
