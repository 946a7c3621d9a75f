/* Writes the results of SELECT and ASK: by the standard, or with Virtuoso's departures from it. */
#include "eval/run.h"

#include "base/escape.h"

#define XML_START                                                                                  \
    "<?xml version=\"1.0\"?>\n<sparql xmlns=\"http://www.w3.org/2005/sparql-results#\">\n"

typedef struct {
    lt_run *run;
    lt_buf *out;
    const lt_item *columns;
    const lt_rows *rows;
    lt_writer writer;
} table;

static const char *const kind_names[] = {"bnode", "uri", "literal"};

static void write_json_term(const table *t, const lt_term *term)
{
    lt_buf_puts(t->out, ": {\"type\": \"");
    lt_buf_puts(t->out,
                t->run->virtuoso && term->datatype.len ? "typed-literal" : kind_names[term->kind]);
    lt_buf_puts(t->out, term->language.len   ? "\", \"xml:lang\": "
                        : term->datatype.len ? "\", \"datatype\": "
                                             : "\"");
    if (term->language.len || term->datatype.len)
        lt_escape_quoted(t->out, term->language.len ? term->language : term->datatype);
    lt_buf_puts(t->out, ", \"value\": ");
    lt_escape_quoted(t->out, term->text);
    lt_buf_putc(t->out, '}');
}

static void write_json(const table *t)
{
    lt_buf *out = t->out;
    lt_buf_puts(out, t->run->virtuoso ? "{\"head\": {\"link\": [], \"vars\": ["
                                      : "{\"head\": {\"vars\": [");
    for (const lt_item *column = t->columns; column; column = column->next) {
        lt_escape_quoted(out, column->term->text);
        lt_buf_puts(out, column->next ? ", " : "");
    }
    lt_buf_puts(out,
                t->run->virtuoso
                    ? "]},\n \"results\": {\"distinct\": false, \"ordered\": true, \"bindings\": ["
                    : "]},\n \"results\": {\"bindings\": [");
    for (size_t i = 0; i < t->rows->count && !out->overflow; i++) {
        const char *separator = "";
        lt_buf_puts(out, i ? ",\n  {" : "\n  {");
        for (const lt_item *column = t->columns; column; column = column->next) {
            lt_id id = lt_rows_at(t->rows, i)[column->term->variable];
            if (!id)
                continue;
            lt_term term = lt_run_spell(t->run, id, t->writer);
            lt_buf_puts(out, separator);
            lt_escape_quoted(out, column->term->text);
            write_json_term(t, &term);
            separator = ", ";
        }
        lt_buf_putc(out, '}');
    }
    lt_buf_puts(out, "]}}\n");
}

static void write_xml_binding(const table *t, lt_str name, const lt_term *term)
{
    lt_buf *out = t->out;
    lt_buf_puts(out, "<binding name=\"");
    lt_buf_add(out, name);
    lt_buf_puts(out, "\"><");
    lt_buf_puts(out, kind_names[term->kind]);
    if (term->language.len || term->datatype.len) {
        lt_buf_puts(out, term->language.len ? " xml:lang=\"" : " datatype=\"");
        lt_escape_xml(out, term->language.len ? term->language : term->datatype, true);
        lt_buf_putc(out, '"');
    }
    lt_buf_putc(out, '>');
    lt_escape_xml(out, term->text, false);
    lt_buf_puts(out, "</");
    lt_buf_puts(out, kind_names[term->kind]);
    lt_buf_puts(out, "></binding>");
}

static void write_xml(const table *t)
{
    lt_buf *out = t->out;
    lt_buf_puts(out, XML_START " <head>");
    for (const lt_item *column = t->columns; column; column = column->next) {
        lt_buf_puts(out, "<variable name=\"");
        lt_buf_add(out, column->term->text);
        lt_buf_puts(out, "\"/>");
    }
    lt_buf_puts(out, "</head>\n <results>\n");
    for (size_t i = 0; i < t->rows->count && !out->overflow; i++) {
        lt_buf_puts(out, "  <result>");
        for (const lt_item *column = t->columns; column; column = column->next) {
            lt_id id = lt_rows_at(t->rows, i)[column->term->variable];
            if (id) {
                lt_term term = lt_run_spell(t->run, id, t->writer);
                write_xml_binding(t, column->term->text, &term);
            }
        }
        lt_buf_puts(out, "</result>\n");
    }
    lt_buf_puts(out, " </results>\n</sparql>\n");
}

/* Virtuoso's TSV is its CSV with tabs, and it quotes all but the values that it stores as such. */
static void write_cell(const table *t, lt_id id)
{
    lt_term term = lt_run_spell(t->run, id, t->writer);
    lt_value_type type = lt_run_term(t->run, id)->value.type;
    bool needs_quotes = lt_str_has(term.text, '"') || lt_str_has(term.text, ',') ||
                        lt_str_has(term.text, '\n') || lt_str_has(term.text, '\r');
    if (!t->run->virtuoso && (t->writer == LT_AS_TSV || term.kind == LT_BLANK))
        lt_term_write(t->out, &term);
    else if (t->run->virtuoso ? type < LT_BOOLEAN || type > LT_DATE : needs_quotes)
        lt_escape_csv(t->out, term.text);
    else
        lt_buf_add(t->out, term.text);
}

static void write_delimited(const table *t)
{
    bool virtuoso = t->run->virtuoso, tabs = t->writer == LT_AS_TSV;
    const char *delimiter = tabs ? "\t" : ",", *line_end = virtuoso || tabs ? "\n" : "\r\n";
    for (const lt_item *column = t->columns; column; column = column->next) {
        lt_buf_puts(t->out, virtuoso ? "\"" : tabs ? "?" : "");
        lt_buf_add(t->out, column->term->text);
        lt_buf_puts(t->out, virtuoso ? "\"" : "");
        lt_buf_puts(t->out, column->next ? delimiter : "");
    }
    lt_buf_puts(t->out, line_end);
    for (size_t i = 0; i < t->rows->count && !t->out->overflow; i++) {
        for (const lt_item *column = t->columns; column; column = column->next) {
            lt_id id = lt_rows_at(t->rows, i)[column->term->variable];
            if (id)
                write_cell(t, id);
            lt_buf_puts(t->out, column->next ? delimiter : "");
        }
        lt_buf_puts(t->out, line_end);
    }
}

static void write_table(const table *t)
{
    for (const lt_item *column = t->columns; column; column = column->next)
        lt_run_work(t->run, t->rows->count / 8);
    if (t->writer == LT_AS_JSON)
        write_json(t);
    else if (t->writer == LT_AS_XML)
        write_xml(t);
    else
        write_delimited(t);
}

void lt_write_solutions(lt_run *run, lt_buf *out, const lt_rows *rows, lt_writer writer)
{
    write_table(&(table){run, out, run->plan->query->select.columns, rows, writer});
}

void lt_write_boolean(lt_run *run, lt_buf *out, bool answer, lt_writer writer)
{
    const char *word = answer ? "true" : "false";
    if (run->traversal->ask_by_row) {
        lt_term name = {.kind = LT_VARIABLE, .text = LT_STR("__ASK_RETVAL")};
        lt_id one = lt_run_integer(run, 1);
        write_table(
            &(table){run, out, &(lt_item){.term = &name}, &(lt_rows){&one, answer, 1, 1}, writer});
    }
    else if (writer == LT_AS_JSON)
        lt_buf_printf(out, "{\"head\": {%s}, \"boolean\": %s}\n",
                      run->virtuoso ? "\"link\": []" : "", word);
    else if (writer == LT_AS_XML)
        lt_buf_printf(out, XML_START " <head></head>\n <boolean>%s</boolean>\n</sparql>\n", word);
    else if (run->traversal->stand_in == LT_OWN_ANSWER)
        lt_buf_printf(out, "%s\n", word);
    else
        lt_run_stop(run, LT_REASON_FORMAT, "the standard has no CSV or TSV for ASK");
}
