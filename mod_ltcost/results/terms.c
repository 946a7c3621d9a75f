/* Terms as N-Triples has them, for that format, Turtle and TSV. */
#include "results/writer.h"

#include "base/utf8.h"

static bool needs_escape(unsigned char c, bool in_iri)
{
    return c < ' ' || c >= 0x80 || c == '"' || c == '\\' ||
           (in_iri && (c == ' ' || c == '\'' || c == '<' || c == '>'));
}

static const char *short_escape(uint32_t code)
{
    switch (code) {
    case '"': return "\\\"";
    case '\\': return "\\\\";
    case '\n': return "\\n";
    case '\r': return "\\r";
    case '\t': return "\\t";
    default: return NULL;
    }
}

/* Writes the first character of a text as an escape, and returns how many bytes it had. */
static size_t write_escape(lt_buf *out, lt_str text, bool in_iri)
{
    uint32_t code;
    size_t width = lt_utf8_decode(text, &code);
    if (!width)
        lt_buf_putc(out, text.ptr[0]);
    else if (!in_iri && short_escape(code))
        lt_buf_puts(out, short_escape(code));
    else if (code > UINT16_MAX)
        lt_buf_printf(out, "\\U%08X", code);
    else
        lt_buf_printf(out, "\\u%04X", code);
    return width ? width : 1;
}

static void write_ascii(lt_buf *out, lt_str text, bool is_iri)
{
    lt_buf_putc(out, is_iri ? '<' : '"');
    while (text.len) {
        size_t plain = 0;
        while (plain < text.len && !needs_escape((unsigned char)text.ptr[plain], is_iri))
            plain++;
        lt_buf_add(out, (lt_str){text.ptr, plain});
        text = lt_str_after(text, plain);
        if (text.len)
            text = lt_str_after(text, write_escape(out, text, is_iri));
    }
    lt_buf_putc(out, is_iri ? '>' : '"');
}

void lt_write_term(lt_buf *out, const lt_term *term, const lt_result_style *style)
{
    if (!style->ascii_terms || term->kind == LT_BLANK) {
        lt_term_write(out, term);
        return;
    }
    write_ascii(out, term->text, term->kind == LT_IRI);
    if (term->language.len) {
        lt_buf_putc(out, '@');
        lt_buf_add(out, term->language);
    }
    else if (term->datatype.len) {
        lt_buf_puts(out, "^^");
        write_ascii(out, term->datatype, true);
    }
}
