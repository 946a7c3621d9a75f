#include "audit/compare.h"

#include <stdlib.h>

#include "audit/renaming.h"
#include "base/utf8.h"
#include "base/workspace.h"
#include "http/media_type.h"

/* Two rows must fit in a message. */
enum { SHOWN_ROW_BYTES = 200, SHOWN_TERM_BYTES = 90 };

/* Appends text for a message: on one line, and cut between characters. */
static void show_text(lt_buf *out, lt_str text, size_t most)
{
    size_t len = lt_utf8_span((lt_str){text.ptr, LT_MIN(text.len, most)});
    for (size_t i = 0; i < len; i++)
        lt_buf_add(out, (unsigned char)text.ptr[i] < ' ' ? LT_STR("?") : (lt_str){text.ptr + i, 1});
    if (len < text.len)
        lt_buf_puts(out, "...");
}

static const char *shown(apr_pool_t *pool, lt_str text)
{
    lt_buf out = lt_buf_make(pool, LT_NO_LIMIT);
    show_text(&out, text, SHOWN_ROW_BYTES);
    return lt_buf_str(&out).ptr;
}

/* A row; or for NULL, the names of the columns. */
static const char *show_row(const lt_answer *answer, const lt_cell *row)
{
    lt_buf out = lt_buf_make(answer->reading->pool, LT_NO_LIMIT);
    for (size_t i = 0; i < answer->width && out.len <= SHOWN_ROW_BYTES; i++) {
        lt_buf_puts(&out, i ? " " : "");
        show_text(&out,
                  row ? lt_cell_text(answer->reading, row[i])
                      : APR_ARRAY_IDX(answer->columns, i, lt_str),
                  answer->width == 1 ? SHOWN_ROW_BYTES : SHOWN_TERM_BYTES);
    }
    return shown(out.pool, lt_buf_str(&out));
}

static int compare_exactly(const void *a, const void *b, void *width)
{
    return memcmp(a, b, *(const size_t *)width * sizeof(lt_cell));
}

/* Takes all blank nodes for one. */
static int compare_masked(const void *left, const void *right, void *width)
{
    for (size_t i = 0; i < *(const size_t *)width; i++) {
        lt_cell a = LT_MIN(((const lt_cell *)left)[i], LT_CELL_BLANK);
        lt_cell b = LT_MIN(((const lt_cell *)right)[i], LT_CELL_BLANK);
        if (a != b)
            return a < b ? -1 : 1;
    }
    return 0;
}

typedef int row_order(const void *a, const void *b, void *width);

static void sort_rows(lt_answer *answer, size_t start, size_t end, row_order *order)
{
    if (end - start > 1 && answer->width)
        qsort_r(lt_answer_row(answer, start), end - start, answer->width * sizeof(lt_cell), order,
                &answer->width);
}

static void drop_repeats(lt_answer *graph)
{
    sort_rows(graph, 0, graph->height, compare_exactly);
    size_t kept = 0;
    for (size_t i = 0; i < graph->height; i++) {
        const lt_cell *row = lt_answer_row(graph, i);
        if (!kept || compare_exactly(row, lt_answer_row(graph, kept - 1), &graph->width) != 0)
            memmove(lt_answer_row(graph, kept++), row, graph->width * sizeof *row);
    }
    graph->height = kept;
}

static bool have_same_columns(const lt_answer *ours, const lt_answer *theirs)
{
    bool same = ours->width == theirs->width;
    for (int i = 0; same && i < ours->columns->nelts; i++)
        same = lt_str_equal(APR_ARRAY_IDX(ours->columns, i, lt_str),
                            APR_ARRAY_IDX(theirs->columns, i, lt_str));
    return same;
}

/* Sorts each run of tied rows, and returns the first place where the answers then differ, or their
 * height. They are of one height. */
static size_t first_misplaced(lt_answer *ours, lt_answer *theirs, const uint32_t *ranks)
{
    for (size_t start = 0, end = 0; start < ours->height; start = end) {
        while (end < ours->height && (!ranks || ranks[end] == ranks[start]))
            end++;
        sort_rows(ours, start, end, compare_masked);
        sort_rows(theirs, start, end, compare_masked);
        for (size_t i = start; i < end; i++)
            if (compare_masked(lt_answer_row(ours, i), lt_answer_row(theirs, i), &ours->width))
                return i;
    }
    return ours->height;
}

/* The first row that one sorted answer has more often than another, or NULL. */
static const lt_cell *first_surplus(lt_answer *answer, const lt_answer *other)
{
    for (size_t i = 0, j = 0; i < answer->height; j++) {
        const lt_cell *row = lt_answer_row(answer, i);
        int order =
            j < other->height ? compare_masked(row, lt_answer_row(other, j), &answer->width) : -1;
        if (order < 0)
            return row;
        i += order == 0;
    }
    return NULL;
}

/* Names the rows that only one answer has. Leaves `detail` alone if there are none. */
static void name_surplus(lt_answer *ours, lt_answer *theirs, lt_error *detail)
{
    sort_rows(ours, 0, ours->height, compare_masked);
    sort_rows(theirs, 0, theirs->height, compare_masked);
    const lt_cell *our_row = first_surplus(ours, theirs);
    const lt_cell *their_row = first_surplus(theirs, ours);
    if (our_row || their_row)
        lt_error_set(detail, "%zu rows at the endpoint and %zu by traversal", theirs->height,
                     ours->height);
    if (their_row)
        lt_error_set(detail, "%s; only the endpoint has %s", detail->message,
                     show_row(theirs, their_row));
    if (our_row)
        lt_error_set(detail, "%s; only traversal has %s", detail->message, show_row(ours, our_row));
}

static lt_agreement compare_rows(lt_answer *ours, lt_answer *theirs, const uint32_t *ranks,
                                 lt_error *detail)
{
    if (ours->height != theirs->height) {
        name_surplus(ours, theirs, detail);
        return LT_DIFFERS;
    }
    size_t place = first_misplaced(ours, theirs, ranks);
    if (place < ours->height) {
        lt_error_set(detail, "the order differs: row %zu is %s at the endpoint and %s by traversal",
                     place + 1, show_row(theirs, lt_answer_row(theirs, place)),
                     show_row(ours, lt_answer_row(ours, place)));
        name_surplus(ours, theirs, detail);
        return LT_DIFFERS;
    }
    bool exists;
    if (lt_renaming_exists(ours, theirs, ranks, &exists, detail) != APR_SUCCESS) {
        lt_error_set(detail, "the blank nodes could not be paired: %s", detail->message);
        return LT_NOT_COMPARED;
    }
    if (!exists)
        lt_error_set(detail, "the rows are alike, but share their blank nodes in another way");
    return exists ? LT_AGREES : LT_DIFFERS;
}

static lt_agreement compare_read(lt_answer *ours, lt_answer *theirs, const lt_outcome *outcome,
                                 lt_error *detail)
{
    apr_pool_t *pool = ours->reading->pool;
    if (!lt_str_equal(ours->callback, theirs->callback)) {
        lt_error_set(detail, "the callback is \"%s\" at the endpoint and \"%s\" by traversal",
                     shown(pool, theirs->callback), shown(pool, ours->callback));
        return LT_DIFFERS;
    }
    if (!have_same_columns(ours, theirs)) {
        lt_error_set(detail, "the columns are %s at the endpoint and %s by traversal",
                     show_row(theirs, NULL), show_row(ours, NULL));
        return LT_DIFFERS;
    }
    if (outcome->openness == LT_SETTLED)
        return compare_rows(ours, theirs, outcome->ranks, detail);
    if (ours->height == theirs->height)
        return LT_AGREES;
    lt_error_set(detail, "%zu rows at the endpoint and %zu by traversal", theirs->height,
                 ours->height);
    return LT_DIFFERS;
}

static apr_status_t read_one(lt_answer *answer, lt_reading *reading, lt_str body,
                             const lt_format *format, const lt_dialect *dialect, lt_error *error)
{
    LT_TRY(lt_answer_read(answer, reading, body, format, &dialect->style, dialect->blank_prefix,
                          error));
    /* qsort may make a copy. */
    LT_TRY(lt_reading_charge(reading, answer->height * answer->width * sizeof(lt_cell), error));
    if (format->for_graphs)
        drop_repeats(answer);
    return APR_SUCCESS;
}

static lt_agreement compare_bodies(lt_reading *reading, const lt_format *format,
                                   const lt_outcome *outcome, const lt_endpoint_answer *response,
                                   lt_comparison *comparison)
{
    lt_error *detail = &comparison->detail;
    lt_answer ours;
    lt_answer theirs;
    lt_str body = response->body;
    if (lt_reading_decode(reading, &body, response->content_encoding, detail) != APR_SUCCESS ||
        read_one(&theirs, reading, body, format, outcome->dialect, detail) != APR_SUCCESS) {
        lt_error_set(detail, "the endpoint's answer was not read: %s", detail->message);
        return LT_NOT_COMPARED;
    }
    comparison->their_rows = theirs.height;
    if (read_one(&ours, reading, outcome->body, format, outcome->dialect, detail) != APR_SUCCESS) {
        lt_error_set(detail, "the traversal's answer was not read: %s", detail->message);
        return LT_NOT_COMPARED;
    }
    if (!ours.callback.len)
        ours.callback = response->callback;
    if (outcome->ranks && ours.height != outcome->rows) {
        lt_error_set(detail, "the traversal's answer reads back with another number of rows");
        return LT_NOT_COMPARED;
    }
    return compare_read(&ours, &theirs, outcome, detail);
}

static bool names_other_charset(const char *content_type)
{
    const char *charset = strcasestr(content_type, "charset=");
    return charset && !strcasestr(charset, "utf-8");
}

bool lt_endpoint_answer_read_marks(lt_endpoint_answer *answer, apr_pool_t *pool,
                                   const apr_table_t *headers)
{
    apr_table_t *others = apr_table_copy(pool, headers);
    uint64_t limit;
    if (lt_str_to_size(lt_str_of(apr_table_get(headers, LT_MAX_ROWS_HEADER)), &limit) && limit) {
        answer->row_limit = limit;
        apr_table_unset(others, LT_MAX_ROWS_HEADER);
    }
    return !lt_response_is_partial(others);
}

void lt_answers_compare(lt_comparison *comparison, apr_pool_t *pool, const lt_plan *plan,
                        const lt_format *format, const lt_outcome *ours,
                        const lt_endpoint_answer *theirs, size_t memory)
{
    *comparison = (lt_comparison){.agreement = LT_NOT_COMPARED};
    lt_error *detail = &comparison->detail;
    lt_str our_type = lt_media_type_of(format->content_type);
    lt_str their_type = lt_media_type_of(theirs->content_type);
    if (theirs->refused) {
        comparison->agreement = LT_DIFFERS;
        lt_error_set(detail, "the endpoint refuses with status 400 what traversal answers");
    }
    else if (!lt_str_equal_nocase(our_type, their_type)) {
        comparison->agreement = LT_DIFFERS;
        lt_error_set(detail, "the media type is \"%s\" at the endpoint and \"%s\" by traversal",
                     shown(pool, their_type), shown(pool, our_type));
    }
    else if (plan->query->form == LT_SELECT && lt_is_past_row_limit(ours, theirs)) {
        comparison->agreement = LT_DIFFERS;
        comparison->their_rows = theirs->row_limit;
        lt_error_set(detail,
                     "the endpoint stops at its limit of %zu rows, and traversal has %zu; "
                     "LTCostMaxRows %zu leaves such answers to the endpoint",
                     theirs->row_limit, ours->rows, theirs->row_limit);
    }
    else if (names_other_charset(theirs->content_type))
        lt_error_set(detail, "the endpoint's answer is not in UTF-8");
    else if (ours->openness == LT_OPEN_VALUES ||
             (ours->openness == LT_OPEN_SLICE && plan->query->form != LT_SELECT))
        lt_error_set(detail, "the answer depends on an order that the query leaves open");
    else {
        apr_pool_t *workspace = lt_workspace_open(pool);
        comparison->agreement =
            compare_bodies(lt_reading_make(workspace, memory), format, ours, theirs, comparison);
        comparison->empty = comparison->agreement == LT_AGREES && ours->rows == 0;
        lt_workspace_close(workspace);
    }
}
