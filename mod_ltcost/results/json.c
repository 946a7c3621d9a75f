/* SPARQL 1.1 Query Results JSON Format. */
#include "results/writer.h"

#include "base/escape.h"

static void write_term(lt_buf *out, const lt_term *term, const lt_result_style *style)
{
    lt_buf_puts(out, "{\"type\": \"");
    lt_buf_puts(out, style->typed_literals && term->datatype.len ? "typed-literal"
                                                                 : lt_result_kind(term));
    lt_buf_putc(out, '"');
    if (term->language.len) {
        lt_buf_puts(out, ", \"xml:lang\": ");
        lt_escape_quoted(out, term->language);
    }
    else if (term->datatype.len) {
        lt_buf_puts(out, ", \"datatype\": ");
        lt_escape_quoted(out, term->datatype);
    }
    lt_buf_puts(out, ", \"value\": ");
    lt_escape_quoted(out, term->text);
    lt_buf_putc(out, '}');
}

static void write_solution(lt_buf *out, const lt_result_rows *rows, const lt_term *row,
                           const lt_result_style *style, lt_cell_writer *write_cell)
{
    bool first = true;
    lt_buf_putc(out, '{');
    for (size_t column = 0; column < rows->width; column++) {
        if (!lt_cell_is_bound(&row[column]))
            continue;
        if (!first)
            lt_buf_puts(out, ", ");
        first = false;
        lt_escape_quoted(out, rows->names[column]);
        lt_buf_puts(out, ": ");
        write_cell(out, &row[column], style);
    }
    lt_buf_putc(out, '}');
}

void lt_write_json_with(lt_buf *out, const lt_result_rows *rows, const lt_result_style *style,
                        lt_cell_writer *write_cell)
{
    lt_buf_puts(out, "{\"head\": {");
    if (style->early_json)
        lt_buf_puts(out, "\"link\": [], ");
    lt_buf_puts(out, "\"vars\": [");
    for (size_t column = 0; column < rows->width; column++) {
        lt_buf_puts(out, column ? ", " : "");
        lt_escape_quoted(out, rows->names[column]);
    }

    lt_buf_puts(out, "]},\n \"results\": {");
    if (style->early_json)
        lt_buf_puts(out, "\"distinct\": false, \"ordered\": true, ");
    lt_buf_puts(out, "\"bindings\": [");
    for (size_t i = 0; i < rows->height && !out->overflow; i++) {
        lt_buf_puts(out, i ? ",\n  " : "\n  ");
        write_solution(out, rows, rows->row(rows, i), style, write_cell);
    }
    lt_buf_puts(out, "]}}\n");
}

void lt_write_json(lt_buf *out, const lt_result_rows *rows, const lt_result_style *style)
{
    lt_write_json_with(out, rows, style, write_term);
}

void lt_write_json_boolean(lt_buf *out, bool answer, const lt_result_style *style)
{
    lt_buf_printf(out, "{\"head\": {%s}, \"boolean\": %s}\n",
                  style->early_json ? "\"link\": []" : "", answer ? "true" : "false");
}
