#include "rdf/escapes.h"

#include <apr_lib.h>

#include "base/utf8.h"

enum { HIGH_SURROGATE = 0xD800, LOW_SURROGATE = 0xDC00, SURROGATE_BITS = 0x3FF };

/* Takes a \u or \U escape. */
static bool take_number(lt_str *text, uint32_t *code)
{
    bool is_short = lt_str_starts(*text, LT_STR("\\u"));
    size_t len = is_short ? 6 : 10;
    if (text->len < len || !(is_short || lt_str_starts(*text, LT_STR("\\U"))))
        return false;
    *code = 0;
    for (size_t i = 2; i < len; i++) {
        int digit = lt_hex_value(text->ptr[i]);
        if (digit < 0)
            return false;
        *code = *code << 4 | (uint32_t)digit;
    }
    *text = lt_str_after(*text, len);
    return true;
}

static bool add_numbered(lt_buf *out, lt_str *text)
{
    uint32_t code;
    if (!take_number(text, &code))
        return false;
    if ((code & ~SURROGATE_BITS) == HIGH_SURROGATE) {
        uint32_t low;
        if (!take_number(text, &low) || (low & ~SURROGATE_BITS) != LOW_SURROGATE)
            return false;
        code = 0x10000 + ((code & SURROGATE_BITS) << 10 | (low & SURROGATE_BITS));
    }
    char bytes[4];
    size_t width = lt_utf8_encode(code, bytes);
    lt_buf_add_bytes(out, bytes, width);
    return width != 0;
}

bool lt_rdf_unescape(lt_buf *out, lt_str text, lt_term_kind kind)
{
    static const char letters[] = "tbnrf\"'\\>";
    static const char meanings[] = "\t\b\n\r\f\"'\\>";
    for (const char *slash; text.len && (slash = memchr(text.ptr, '\\', text.len));) {
        lt_buf_add(out, lt_str_between(text.ptr, slash));
        text = lt_str_after(text, (size_t)(slash - text.ptr));
        const char *letter = text.len > 1 ? memchr(letters, text.ptr[1], sizeof letters - 1) : NULL;
        if (letter && (*letter != '>' || kind == LT_IRI)) {
            lt_buf_putc(out, meanings[letter - letters]);
            text = lt_str_after(text, 2);
        }
        else if (!add_numbered(out, &text))
            return false;
    }
    lt_buf_add(out, text);
    return true;
}

bool lt_rdf_read_locale(lt_buf *space, lt_str *tag)
{
    lt_str region = *tag;
    lt_str language = lt_str_cut(&region, '_');
    bool valid = language.len && region.len;
    for (size_t i = 0; i < language.len; i++)
        valid = valid && apr_islower(language.ptr[i]);
    for (size_t i = 0; i < region.len; i++)
        valid = valid && apr_isalnum(region.ptr[i]);
    space->len = 0;
    lt_buf_add(space, language);
    lt_buf_putc(space, '-');
    lt_buf_add(space, region);
    *tag = lt_buf_str(space);
    return valid;
}
