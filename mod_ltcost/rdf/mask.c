#include "rdf/mask.h"

#include <apr_lib.h>

typedef enum {
    BETWEEN_TOKENS,
    IN_COMMENT,
    IN_IRI,
    IN_OPENING_QUOTES,
    IN_STRING,
    IN_LONG_STRING,
    IN_NAME,
    IN_TAG, /* a language tag or a directive */
    IN_NUMBER,
    AFTER_NUMBER_DOT, /* the dot is held back */
    AFTER_UNDERSCORE,
    BEFORE_LABEL
} place;

enum { LONG_QUOTES = 3 };

/* The bytes that mean nothing special in an IRI or a string, and so can be copied in runs. */
static bool is_plain(char c)
{
    static const bool special[256] = {
        [0 ... ' '] = true, ['"'] = true,  ['\''] = true, ['<'] = true,
        ['>'] = true,       ['\\'] = true, ['^'] = true,  ['`'] = true,
        ['{'] = true,       ['|'] = true,  ['}'] = true,  [LT_MASK] = true};
    return !special[(unsigned char)c];
}

static bool is_line_end(char c)
{
    return c == '\n' || c == '\r';
}

static bool starts_name(char c)
{
    return (unsigned char)c >= 0x80 || apr_isalpha(c) || c == ':';
}

static void add_masked(lt_buf *out, char c)
{
    static const char digits[] = "0123456789ABCDEF";
    const char masked[] = {LT_MASK, digits[(unsigned char)c >> 4], digits[c & 15]};
    lt_buf_add_bytes(out, masked, sizeof masked);
}

static void start_token(lt_masker *m, lt_buf *out, char c)
{
    m->is_local = c == ':';
    m->is_label = c == '_';
    m->last = c;
    switch (c) {
    case '#': m->state = IN_COMMENT; break;
    case '<': m->state = IN_IRI; break;
    case '@': m->state = IN_TAG; break;
    case '_': m->state = AFTER_UNDERSCORE; break;
    case '"':
    case '\'':
        m->state = IN_OPENING_QUOTES;
        m->quote = c;
        m->quotes = 1;
        m->escaped = false;
        break;
    default:
        if (apr_isdigit(c))
            m->state = IN_NUMBER;
        else
            m->state = starts_name(c) ? IN_NAME : BETWEEN_TOKENS;
    }
    lt_buf_putc(out, c);
}

static void in_iri(lt_masker *m, lt_buf *out, char c)
{
    bool ends = is_line_end(c) || (c == '>' && !m->escaped);
    m->escaped = c == '\\' && !m->escaped;
    if (ends)
        m->state = BETWEEN_TOKENS;
    if (ends || is_plain(c))
        lt_buf_putc(out, c);
    else
        add_masked(out, c);
}

static void in_string(lt_masker *m, lt_buf *out, char c)
{
    if (c == '\\' || c == '\0' || c == LT_MASK || (m->escaped && c == m->quote))
        add_masked(out, c);
    else
        lt_buf_putc(out, c);
    m->quotes = c == m->quote && !m->escaped ? m->quotes + 1 : 0;
    m->escaped = c == '\\' && !m->escaped;
    if (m->quotes == (m->state == IN_STRING ? 1 : LONG_QUOTES))
        m->state = BETWEEN_TOKENS;
}

static void in_opening_quotes(lt_masker *m, lt_buf *out, char c)
{
    if (c == m->quote) {
        lt_buf_putc(out, c);
        if (++m->quotes == LONG_QUOTES) {
            m->state = IN_LONG_STRING;
            m->quotes = 0;
        }
    }
    else if (m->quotes == 1) {
        m->state = IN_STRING;
        in_string(m, out, c);
    }
    else
        start_token(m, out, c); /* the string was empty */
}

static void in_name(lt_masker *m, lt_buf *out, char c)
{
    bool goes_on =
        m->escaped || starts_name(c) || apr_isdigit(c) || lt_str_has(LT_STR("_-.%\\"), c);
    bool is_inside = m->is_local && !m->escaped && m->last != '.';
    if (is_inside && c == '#' && !m->hash_line)
        m->hash_line = m->lines + 1;
    if (is_inside && lt_str_has(LT_STR("+/?&=@*"), c)) {
        lt_buf_putc(out, '\\');
        goes_on = true;
    }
    m->state = IN_NAME;
    m->escaped = c == '\\' && !m->escaped;
    m->is_local |= c == ':' && !m->is_label;
    m->last = c;
    if (m->escaped && m->is_local)
        lt_buf_puts(out, "\\%");
    if (goes_on)
        lt_buf_putc(out, c);
    else
        start_token(m, out, c);
}

static void in_number(lt_masker *m, lt_buf *out, char c)
{
    bool goes_on = apr_isdigit(c) || c == 'e' || c == 'E';
    if (m->state == AFTER_NUMBER_DOT)
        lt_buf_puts(out, goes_on ? "." : " .");
    m->state = c == '.' ? AFTER_NUMBER_DOT : IN_NUMBER;
    if (goes_on)
        lt_buf_putc(out, c);
    else if (c != '.')
        start_token(m, out, c);
}

/* Copies a byte, which leads to a state if it fits, and else starts a token. */
static void expect(lt_masker *m, lt_buf *out, char c, bool fits, int state)
{
    m->state = state;
    if (fits)
        lt_buf_putc(out, c);
    else
        start_token(m, out, c);
}

static void add_byte(lt_masker *m, lt_buf *out, char c)
{
    switch ((place)m->state) {
    case IN_COMMENT: expect(m, out, c, !is_line_end(c), IN_COMMENT); break;
    case IN_TAG:
        if (c == '_')
            lt_buf_puts(out, LT_MASKED_UNDERSCORE);
        else
            expect(m, out, c, apr_isalnum(c) || c == '-', IN_TAG);
        break;
    case AFTER_UNDERSCORE: expect(m, out, c, c == ':', BEFORE_LABEL); break;
    case IN_IRI: in_iri(m, out, c); break;
    case IN_OPENING_QUOTES: in_opening_quotes(m, out, c); break;
    case IN_STRING:
    case IN_LONG_STRING: in_string(m, out, c); break;
    case IN_NUMBER:
    case AFTER_NUMBER_DOT: in_number(m, out, c); break;
    case IN_NAME: in_name(m, out, c); break;
    case BEFORE_LABEL:
        if (lt_label_needs_mask(c))
            lt_buf_putc(out, 'B');
        in_name(m, out, c);
        break;
    case BETWEEN_TOKENS: start_token(m, out, c); break;
    }
    m->lines += c == '\n';
}

void lt_mask_turtle(lt_masker *m, lt_buf *out, lt_str piece)
{
    if (!piece.len && m->state == AFTER_NUMBER_DOT)
        add_byte(m, out, ' ');
    while (piece.len) {
        size_t run = 0;
        bool in_text = m->state == IN_IRI || m->state == IN_STRING || m->state == IN_LONG_STRING;
        if (in_text && !m->escaped && (m->state == IN_IRI || !m->quotes))
            while (run < piece.len && is_plain(piece.ptr[run]))
                run++;
        if (run)
            lt_buf_add_bytes(out, piece.ptr, run);
        else
            add_byte(m, out, piece.ptr[run++]);
        piece = lt_str_after(piece, run);
    }
}

void lt_unmask(lt_buf *out, lt_str text)
{
    for (lt_buf_add(out, lt_str_cut(&text, LT_MASK)); text.len >= 2;) {
        lt_buf_putc(out, (char)(lt_hex_value(text.ptr[0]) * 16 + lt_hex_value(text.ptr[1])));
        text = lt_str_after(text, 2);
        lt_buf_add(out, lt_str_cut(&text, LT_MASK));
    }
}
