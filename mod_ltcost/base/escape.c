#include "base/escape.h"

#include <apr_lib.h>

/* Returns the text that stands for a byte, which it may write to `space`, or NULL to keep it. */
typedef const char *replacer(unsigned char c, char space[8]);

static inline void replace_bytes(lt_buf *out, lt_str text, replacer *replace)
{
    size_t kept = 0;
    for (size_t i = 0; i < text.len; i++) {
        char space[8];
        const char *replacement = replace((unsigned char)text.ptr[i], space);
        if (replacement) {
            lt_buf_add(out, (lt_str){text.ptr + kept, i - kept});
            lt_buf_puts(out, replacement);
            kept = i + 1;
        }
    }
    lt_buf_add(out, lt_str_after(text, kept));
}

static const char *in_hex(const char *prefix, unsigned char c, char space[8])
{
    char *at = stpcpy(space, prefix);
    at[0] = "0123456789ABCDEF"[c >> 4];
    at[1] = "0123456789ABCDEF"[c & 15];
    at[2] = '\0';
    return space;
}

static const char *for_quoted(unsigned char c, char space[8])
{
    if (c > '"' && c != '\\')
        return NULL;
    switch (c) {
    case '"': return "\\\"";
    case '\\': return "\\\\";
    case '\n': return "\\n";
    case '\r': return "\\r";
    case '\t': return "\\t";
    default: return c < ' ' ? in_hex("\\u00", c, space) : NULL;
    }
}

static const char *for_iri(unsigned char c, char space[8])
{
    bool banned = c <= ' ' || c == '<' || c == '>' || c == '"' || c == '{' || c == '}' ||
                  c == '|' || c == '^' || c == '`' || c == '\\';
    return banned ? in_hex("\\u00", c, space) : NULL;
}

static const char *for_xml(unsigned char c, char space[8] LT_UNUSED)
{
    switch (c) {
    case '<': return "&lt;";
    case '>': return "&gt;";
    case '&': return "&amp;";
    case '"': return "&quot;";
    case '\r': return "&#13;";
    default: return NULL;
    }
}

static const char *for_attribute(unsigned char c, char space[8])
{
    return c == '\n' ? "&#10;" : c == '\t' ? "&#9;" : for_xml(c, space);
}

static const char *for_csv(unsigned char c, char space[8] LT_UNUSED)
{
    return c == '"' ? "\"\"" : NULL;
}

static const char *for_url(unsigned char c, char space[8])
{
    bool unreserved = (c < 0x80 && apr_isalnum(c)) || c == '-' || c == '.' || c == '_' || c == '~';
    return unreserved ? NULL : in_hex("%", c, space);
}

/* How many bytes at the start surely stand for themselves in quotes. It tests eight at a time:
 * taking n from each byte of a word borrows from the top bit of those that are below n. */
static size_t span_plain_words(lt_str text)
{
    const uint64_t ones = UINT64_MAX / UINT8_MAX;
    size_t at = 0;
    for (uint64_t word; at + sizeof word <= text.len; at += sizeof word) {
        memcpy(&word, text.ptr + at, sizeof word);
        uint64_t controls = word - ones * ' ';
        uint64_t quotes = (word ^ (ones * '"')) - ones;
        uint64_t backslashes = (word ^ (ones * '\\')) - ones;
        if ((controls | quotes | backslashes) & ~word & (ones << 7))
            break;
    }
    return at;
}

void lt_escape_quoted(lt_buf *out, lt_str text)
{
    size_t plain = span_plain_words(text);
    lt_buf_putc(out, '"');
    lt_buf_add(out, (lt_str){text.ptr, plain});
    replace_bytes(out, lt_str_after(text, plain), for_quoted);
    lt_buf_putc(out, '"');
}

void lt_escape_iri(lt_buf *out, lt_str iri)
{
    lt_buf_putc(out, '<');
    replace_bytes(out, iri, for_iri);
    lt_buf_putc(out, '>');
}

void lt_escape_xml(lt_buf *out, lt_str text, bool attribute)
{
    if (attribute)
        replace_bytes(out, text, for_attribute);
    else
        replace_bytes(out, text, for_xml);
}

void lt_escape_csv(lt_buf *out, lt_str text)
{
    lt_buf_putc(out, '"');
    replace_bytes(out, text, for_csv);
    lt_buf_putc(out, '"');
}

void lt_escape_url(lt_buf *out, lt_str text)
{
    replace_bytes(out, text, for_url);
}

bool lt_unescape_url(lt_buf *out, lt_str text, bool plus)
{
    if (!lt_buf_reserve(out, text.len))
        return false;
    bool clean = true;
    char *to = out->data + out->len;
    for (size_t i = 0; i < text.len; i++) {
        char c = text.ptr[i];
        if (c == '%') {
            int high = i + 2 < text.len ? lt_hex_value(text.ptr[i + 1]) : -1;
            int low = high >= 0 ? lt_hex_value(text.ptr[i + 2]) : -1;
            if (low >= 0) {
                c = (char)(high * 16 + low);
                i += 2;
            }
            else
                clean = false;
        }
        else if (c == '+' && plus)
            c = ' ';
        *to++ = c;
    }
    out->len = (size_t)(to - out->data);
    return clean;
}
