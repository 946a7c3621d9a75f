/* SPARQL Query Results XML Format. */
#include "results/writer.h"

#include "base/escape.h"

#define START "<?xml version=\"1.0\"?>\n<sparql xmlns=\"http://www.w3.org/2005/sparql-results#\">\n"

bool lt_xml_can_hold(const lt_term *term, size_t column LT_UNUSED)
{
    for (size_t i = 0; i < term->text.len; i++) {
        unsigned char c = (unsigned char)term->text.ptr[i];
        if (c < ' ' && c != '\n' && c != '\t' && c != '\r')
            return false;
    }
    return true;
}

static void write_binding(lt_buf *out, lt_str name, const lt_term *term)
{
    lt_buf_puts(out, "<binding name=\"");
    lt_buf_add(out, name);
    lt_buf_puts(out, "\"><");
    lt_buf_puts(out, lt_result_kind(term));
    if (term->language.len || term->datatype.len) {
        lt_buf_puts(out, term->language.len ? " xml:lang=\"" : " datatype=\"");
        lt_escape_xml(out, term->language.len ? term->language : term->datatype, true);
        lt_buf_putc(out, '"');
    }
    lt_buf_putc(out, '>');
    lt_escape_xml(out, term->text, false);
    lt_buf_puts(out, "</");
    lt_buf_puts(out, lt_result_kind(term));
    lt_buf_puts(out, "></binding>");
}

void lt_write_xml(lt_buf *out, const lt_result_rows *rows, const lt_result_style *style LT_UNUSED)
{
    lt_buf_puts(out, START " <head>");
    for (size_t column = 0; column < rows->width; column++) {
        lt_buf_puts(out, "<variable name=\"");
        lt_buf_add(out, rows->names[column]);
        lt_buf_puts(out, "\"/>");
    }
    lt_buf_puts(out, "</head>\n <results>\n");
    for (size_t i = 0; i < rows->height && !out->overflow; i++) {
        const lt_term *row = rows->row(rows, i);
        lt_buf_puts(out, "  <result>");
        for (size_t column = 0; column < rows->width; column++)
            if (lt_cell_is_bound(&row[column]))
                write_binding(out, rows->names[column], &row[column]);
        lt_buf_puts(out, "</result>\n");
    }
    lt_buf_puts(out, " </results>\n</sparql>\n");
}

void lt_write_xml_boolean(lt_buf *out, bool answer, const lt_result_style *style LT_UNUSED)
{
    lt_buf_printf(out, START " <head></head>\n <boolean>%s</boolean>\n</sparql>\n",
                  answer ? "true" : "false");
}
