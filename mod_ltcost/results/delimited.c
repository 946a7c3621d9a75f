/* SPARQL 1.1 Query Results CSV and TSV Formats. */
#include "results/writer.h"

#include "base/escape.h"
#include "rdf/value.h"

typedef struct {
    char delimiter;
    const char *line_end;
    const char *before_name; /* in the header */
    const char *after_name;
    lt_cell_writer *write_cell;
} layout;

static void write_csv_cell(lt_buf *out, const lt_term *term, const lt_result_style *style LT_UNUSED)
{
    lt_str text = term->text;
    if (term->kind == LT_BLANK)
        lt_term_write(out, term);
    else if (lt_str_has(text, '"') || lt_str_has(text, ',') || lt_str_has(text, '\n') ||
             lt_str_has(text, '\r'))
        lt_escape_csv(out, text);
    else
        lt_buf_add(out, text);
}

static void write_tsv_cell(lt_buf *out, const lt_term *term, const lt_result_style *style)
{
    lt_value value = style->bare_numbers ? lt_value_of(term) : (lt_value){0};
    if (lt_value_is_number(&value) || value.type == LT_BOOLEAN)
        lt_buf_add(out, term->text);
    else
        lt_write_term(out, term, style);
}

static void write_styled_cell(lt_buf *out, const lt_term *term, const lt_result_style *style)
{
    if (style->quotes(term))
        lt_escape_csv(out, term->text);
    else
        lt_buf_add(out, term->text);
}

static void write_table(lt_buf *out, const lt_result_rows *rows, const lt_result_style *style,
                        layout form)
{
    if (style->quotes)
        form = (layout){form.delimiter, "\n", "\"", "\"", write_styled_cell};

    for (size_t column = 0; column < rows->width; column++) {
        if (column)
            lt_buf_putc(out, form.delimiter);
        lt_buf_puts(out, form.before_name);
        lt_buf_add(out, rows->names[column]);
        lt_buf_puts(out, form.after_name);
    }
    lt_buf_puts(out, form.line_end);

    for (size_t i = 0; i < rows->height && !out->overflow; i++) {
        const lt_term *row = rows->row(rows, i);
        for (size_t column = 0; column < rows->width; column++) {
            if (column)
                lt_buf_putc(out, form.delimiter);
            if (lt_cell_is_bound(&row[column]))
                form.write_cell(out, &row[column], style);
        }
        lt_buf_puts(out, form.line_end);
    }
}

void lt_write_csv(lt_buf *out, const lt_result_rows *rows, const lt_result_style *style)
{
    write_table(out, rows, style, (layout){',', "\r\n", "", "", write_csv_cell});
}

void lt_write_tsv(lt_buf *out, const lt_result_rows *rows, const lt_result_style *style)
{
    write_table(out, rows, style, (layout){'\t', "\n", "?", "", write_tsv_cell});
}
