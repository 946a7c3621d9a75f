#include "eval/answer.h"

#include <stdlib.h>

#include "eval/functions/arithmetic.h"
#include "eval/decline.h"
#include "eval/graphs.h"

enum { EMPTY_CELLS_PER_STEP = 8, USUAL_CELL_BYTES = 96, MOST_RESERVED_BYTES = 1 << 20 };

/* Hands rows of ids to a writer, as terms. */
typedef struct {
    lt_run *run;
    const lt_rows *rows;
    lt_term *terms; /* the row at hand */
} speller;

/* Virtuoso reads nodeID://b10000 as one of its own nodes. A client that sends one of these labels
 * back must not get another node's rows. */
static lt_str label_blank(lt_run *run, lt_ref ref)
{
    const lt_dialect *dialect = run->outcome->dialect;
    const lt_format *format = run->format;
    bool as_turtle = (format->for_graphs && format->notation != LT_AS_CSV) ||
                     (format->notation == LT_AS_TSV && !dialect->style.quotes);
    const char *prefix = as_turtle ? NULL : dialect->blank_prefix;
    lt_run_charge(run, LT_SHORT_TEXT_BYTES);
    return lt_str_of(
        apr_psprintf(run->pool, "%st%" APR_SIZE_T_FMT, prefix ? prefix : "", ref->number));
}

/* Gives the outcome a dialect with the style of this very endpoint. It lasts as the body does. */
static const lt_result_style *settle_style(lt_run *run, apr_pool_t *pool)
{
    const lt_spelling *spelling = &run->traversal->habits.spelling;
    if (run->dialect->has_habits && lt_spelling_lacks(spelling, run->format, LT_TERMS))
        lt_run_lack_habit(run, LT_STR("terms"), run->format);
    lt_dialect *dialect = apr_pmemdup(pool, run->dialect, sizeof *dialect);
    lt_spelling_adapt(spelling, run->format, &dialect->style);
    run->outcome->dialect = dialect;
    return &dialect->style;
}

static lt_term spell_cell(lt_run *run, lt_ref ref, size_t column)
{
    if (!ref)
        return (lt_term){.kind = LT_VARIABLE};

    const lt_format *format = run->format;
    lt_term term = *lt_ref_term(ref);
    lt_run_work(run, 1 + term.text.len / LT_BYTES_SEARCHED);
    if (term.kind == LT_BLANK)
        term.text = label_blank(run, ref);
    else if (term.datatype.len)
        term.text = lt_run_spell(run, ref, format);

    if (format->can_hold) {
        lt_case c = {.first = lt_ref_operand(ref), .format = format, .position = (int)column};
        lt_run_consult(run, LT_ON_ESCAPING, &c);
        if (!format->can_hold(&term, column))
            lt_run_decline(run, LT_GAP_UNWRITABLE_TERM, ref);
    }
    return term;
}

static const lt_term *spell_row(const lt_result_rows *result, size_t index)
{
    const speller *s = result->context;
    const lt_id *row = lt_rows_at(s->rows, index);
    lt_run_work(s->run, result->width / EMPTY_CELLS_PER_STEP);
    for (size_t column = 0; column < result->width; column++)
        s->terms[column] = spell_cell(s->run, lt_run_decode(s->run, row[column]), column);
    return s->terms;
}

static void write_rows(lt_run *run, lt_buf *out, const lt_rows *rows, const lt_str *names)
{
    size_t width = rows->width;
    speller s = {run, rows, lt_run_alloc(run, width, sizeof(lt_term))};
    lt_result_rows result = {names, width, rows->count, spell_row, &s};
    /* A buffer that doubles leaves as much again behind it. */
    out->limit = run->allowance.memory_left / 2;
    size_t expected = LT_MIN((rows->count + 1) * width * USUAL_CELL_BYTES, MOST_RESERVED_BYTES);
    lt_buf_reserve(out, LT_MIN(expected, out->limit / 2));
    run->format->write_rows(out, &result, settle_style(run, out->pool));
}

static void check_length(lt_run *run, const lt_rows *rows)
{
    run->outcome->rows = rows->count;
    lt_run_check_length(run, rows->count);
}

/* One column, with the same integer in each row. */
static void write_constant(lt_run *run, lt_buf *out, const char *column, int integer, size_t count)
{
    lt_rows *rows = lt_rows_make(run, 1);
    lt_id id = lt_ref_id(lt_run_integer(run, integer));
    for (size_t i = 0; i < count; i++)
        lt_rows_add(run, rows, &id);
    lt_str name = lt_str_of(column);
    write_rows(run, out, rows, &name);
}

static void write_solutions(lt_run *run, lt_buf *out, const lt_rows *solutions)
{
    const lt_item *column = run->plan->query->select.columns;
    size_t width = lt_item_count(column);
    if (!width && run->dialect->star_column) {
        write_constant(run, out, run->dialect->star_column, 1, solutions->count);
        return;
    }
    lt_str *names = lt_run_alloc(run, width, sizeof *names);
    for (size_t i = 0; column; column = column->next, i++) {
        names[i] = column->term->text;
        lt_operand name = {.term = *column->term};
        lt_run_consult(run, LT_ON_ESCAPING, &(lt_case){.first = &name, .format = run->format});
    }
    write_rows(run, out, solutions, names);
}

static int compare_subjects_and_predicates(const void *first, const void *second)
{
    return memcmp(first, second, LT_OBJECT * sizeof(lt_id));
}

/* Brings together the triples of each subject, and among them those of each predicate. */
static const lt_rows *nest(lt_run *run, const lt_rows *triples)
{
    lt_id(*sorted)[LT_PLACE_COUNT] = lt_run_alloc(run, triples->count + 1, sizeof *sorted);
    for (size_t i = 0; i < triples->count; i++)
        memcpy(sorted[i], lt_rows_at(triples, i), sizeof *sorted);
    lt_run_work(run, triples->count);
    qsort(sorted, triples->count, sizeof *sorted, compare_subjects_and_predicates);
    lt_rows *nested = lt_rows_make(run, LT_PLACE_COUNT);
    bool any_bare = false;
    for (size_t i = 0; i < triples->count; i++) {
        lt_rows_add(run, nested, sorted[i]);
        any_bare =
            any_bare || lt_jsonld_is_bare(lt_ref_term(lt_run_decode(run, sorted[i][LT_OBJECT])));
    }

    for (size_t i = 0; i < nested->count; i++) {
        lt_case c = {.first = lt_ref_operand(lt_run_decode(run, sorted[i][LT_OBJECT])),
                     .second = lt_ref_operand(lt_run_decode(run, sorted[i][LT_PREDICATE])),
                     .beside_bare = any_bare,
                     .format = run->format};
        lt_run_consult(run, LT_ON_NESTING, &c);
    }
    return nested;
}

static void write_graph(lt_run *run, lt_buf *out, const lt_rows *triples)
{
    check_length(run, triples);
    if (lt_format_nests(run->format))
        triples = nest(run, triples);
    write_rows(run, out, triples, run->format->columns);
}

static void write_ask_row(lt_run *run, lt_buf *out, bool answer)
{
    lt_way denial = lt_spelling_way(&run->traversal->habits.spelling, run->format, LT_DENIALS);
    if (!answer && !denial)
        lt_run_lack_habit(run, LT_STR("no to ASK"), run->format);
    write_constant(run, out, LT_ASK_COLUMN, answer, answer || denial == LT_ROW_OF_ZERO);
}

static void write_boolean(lt_run *run, lt_buf *out, bool answer)
{
    out->limit = run->allowance.memory_left / 2;
    if (run->traversal->habits.ask_by_row)
        write_ask_row(run, out, answer);
    else if (run->format->write_boolean)
        run->format->write_boolean(out, answer, &run->dialect->style);
    else if (run->dialect->own_answers)
        lt_buf_puts(out, answer ? "true\n" : "false\n");
    else
        lt_run_stop(run, LT_REASON_FORMAT, "the standard has no CSV or TSV for ASK");
}

void lt_run_answer(lt_run *run, lt_buf *out, const lt_rows *solutions)
{
    lt_query_form form = run->plan->query->form;
    if (form == LT_ASK)
        run->outcome->rows = solutions->count != 0;
    else
        check_length(run, solutions);
    switch (form) {
    case LT_ASK: write_boolean(run, out, solutions->count != 0); break;
    case LT_SELECT: write_solutions(run, out, solutions); break;
    case LT_CONSTRUCT: write_graph(run, out, lt_run_construct(run, solutions)); break;
    case LT_DESCRIBE: write_graph(run, out, lt_run_describe(run, solutions)); break;
    }
    if (out->overflow)
        lt_run_charge(run, SIZE_MAX);
}
