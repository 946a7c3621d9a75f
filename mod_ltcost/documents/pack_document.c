#include "documents/pack_document.h"

#include <stdlib.h>

#include "base/iri.h"
#include "base/map.h"
#include "documents/block.h"

enum {
    MAX_BLANK_DEPTH = 64,
    LINKS_THAT_SHOW_SHARING = 2, /* into a blank node */
    LEAST_TRIPLE_BYTES = 16,     /* in any format */
    LABEL_BYTES = 24
};

typedef struct {
    lt_id terms[LT_PLACE_COUNT];
} triple;

/* A damaged term reads as an empty IRI; the pack is then unsound. */
static lt_term term_of(const lt_store *pack, lt_id id)
{
    lt_term term;
    return lt_store_term(pack, id, &term) ? term : lt_term_iri(LT_STR(""));
}

/* Adds up to `count` triples, each once however many graphs have it, and returns their number. */
static uint64_t add_links(lt_pack_document *document, lt_cursor *links, uint64_t count)
{
    /* A triple may be added from both of its ends. */
    uint64_t most = 2 * (document->max_bytes / LEAST_TRIPLE_BYTES);
    most = LT_MIN(most, INT32_MAX / (2 * sizeof(triple)));
    const lt_store *pack = document->pack;
    uint64_t graphs = pack->list_lengths[LT_GRAPHS] + (pack->unnamed_quads > 0);
    uint64_t at_least = LT_MIN(count, lt_cursor_count(links) / LT_MAX(graphs, 1));
    document->too_large |= (uint64_t)document->triples->nelts + at_least > most;
    uint64_t added = 0;
    const triple *last = NULL;
    for (lt_quad link; added < count && !document->too_large && lt_cursor_next(links, &link);) {
        if (last && memcmp(last, link.ids, sizeof *last) == 0)
            continue;
        last = memcpy(apr_array_push(document->triples), link.ids, sizeof *last);
        added++;
        document->too_large = (uint64_t)document->triples->nelts > most;
    }
    return added;
}

/* The IRIs, or the blank nodes at one depth below them. */
typedef struct {
    apr_array_header_t *next; /* lt_id: the blank nodes of the next depth */
    lt_map seen;              /* the blank nodes that have been queued */
} frontier;

static void queue_blank_objects(const lt_pack_document *document, int first, frontier *f)
{
    for (int i = first; i < document->triples->nelts; i++) {
        lt_id object = APR_ARRAY_IDX(document->triples, i, triple).terms[LT_OBJECT];
        if (term_of(document->pack, object).kind != LT_BLANK)
            continue;
        lt_str key = {apr_pmemdup(f->seen.pool, &object, sizeof object), sizeof object};
        lt_map_entry *entry = lt_map_put(&f->seen, 0, key);
        if (!entry->value)
            APR_ARRAY_PUSH(f->next, lt_id) = object;
        entry->value = entry;
    }
}

/* A blank node brings two of its incoming links, which show traversal whether it is shared. Past a
 * shared one the document goes no further. */
static void describe(lt_pack_document *document, lt_id id, frontier *f)
{
    lt_term term = term_of(document->pack, id);
    lt_cursor incoming = lt_cursor_open_links(document->pack, id, LT_INCOMING, LT_NO_ID);
    lt_cursor outgoing = lt_cursor_open_links(document->pack, id, LT_OUTGOING, LT_NO_ID);
    bool is_blank = term.kind == LT_BLANK;
    document->incomplete |= lt_store_is_incomplete(document->pack, &term);
    uint64_t ways_in =
        add_links(document, &incoming, is_blank ? LINKS_THAT_SHOW_SHARING : UINT64_MAX);

    int first = document->triples->nelts;
    add_links(document, &outgoing, UINT64_MAX);
    if (!is_blank || ways_in < LINKS_THAT_SHOW_SHARING)
        queue_blank_objects(document, first, f);
}

static int compare_triples(const void *a, const void *b)
{
    const lt_id *left = ((const triple *)a)->terms;
    const lt_id *right = ((const triple *)b)->terms;
    for (lt_place place = 0; place < LT_PLACE_COUNT; place++)
        if (left[place] != right[place])
            return left[place] < right[place] ? -1 : 1;
    return 0;
}

static void drop_repeats(apr_array_header_t *array)
{
    triple *triples = (triple *)array->elts;
    qsort(triples, (size_t)array->nelts, sizeof *triples, compare_triples);
    int kept = 0;
    for (int i = 0; i < array->nelts; i++)
        if (!kept || compare_triples(&triples[kept - 1], &triples[i]) != 0)
            triples[kept++] = triples[i];
    array->nelts = kept;
}

static lt_term term_at(const lt_pack_document *document, size_t row, lt_place place)
{
    return term_of(document->pack, APR_ARRAY_IDX(document->triples, row, triple).terms[place]);
}

static bool has_relative(const lt_pack_document *document)
{
    for (size_t row = 0; row < (size_t)document->triples->nelts; row++)
        for (lt_place place = 0; place < LT_PLACE_COUNT; place++) {
            lt_term term = term_at(document, row, place);
            lt_str iri;
            if (lt_term_names_iri(&term, &iri) && !lt_iri_is_absolute(iri))
                return true;
        }
    return false;
}

lt_pack_document lt_pack_document_collect(apr_pool_t *pool, const lt_store *pack,
                                          const apr_array_header_t *iris, size_t max_bytes)
{
    lt_pack_document document = {
        .pack = pack, .triples = apr_array_make(pool, 64, sizeof(triple)), .max_bytes = max_bytes};
    frontier f = {.seen = lt_map_make(pool)};
    const apr_array_header_t *terms = iris;
    for (int depth = 0; depth < MAX_BLANK_DEPTH && terms->nelts; depth++, terms = f.next) {
        f.next = apr_array_make(pool, 4, sizeof(lt_id));
        for (int i = 0; i < terms->nelts && !document.too_large; i++)
            describe(&document, APR_ARRAY_IDX(terms, i, lt_id), &f);
    }
    if (!document.too_large) {
        drop_repeats(document.triples);
        document.has_relative = has_relative(&document);
    }
    return document;
}

bool lt_pack_document_suits(const lt_pack_document *document, const lt_format *format)
{
    /* The marks are comments of Turtle and N-Triples. */
    if (format->notation == LT_AS_RDFXML && (document->incomplete || document->has_relative))
        return false;
    for (size_t row = 0; format->can_hold && row < (size_t)document->triples->nelts; row++)
        for (lt_place place = 0; place < LT_PLACE_COUNT; place++) {
            lt_term term = term_at(document, row, place);
            if (!format->can_hold(&term, place))
                return false;
        }
    return true;
}

typedef struct {
    const lt_pack_document *document;
    lt_term terms[LT_PLACE_COUNT];
    char labels[LT_PLACE_COUNT][LABEL_BYTES];
} row_reader;

static const lt_term *read_row(const lt_result_rows *rows, size_t index)
{
    row_reader *reader = rows->context;
    const triple *ids = &APR_ARRAY_IDX(reader->document->triples, index, triple);
    for (lt_place place = 0; place < LT_PLACE_COUNT; place++) {
        reader->terms[place] = term_of(reader->document->pack, ids->terms[place]);
        if (reader->terms[place].kind == LT_BLANK) {
            apr_snprintf(reader->labels[place], LABEL_BYTES, "n%" APR_UINT64_T_HEX_FMT,
                         ids->terms[place] - 1);
            reader->terms[place].text = lt_str_of(reader->labels[place]);
        }
    }
    return reader->terms;
}

bool lt_pack_document_write(const lt_pack_document *document, const lt_format *format, lt_str *text)
{
    if (document->too_large)
        return false;
    lt_buf out = lt_buf_make(document->triples->pool, document->max_bytes);
    if (document->incomplete)
        lt_buf_puts(&out, LT_MARK_INCOMPLETE);
    if (document->has_relative)
        lt_buf_puts(&out, LT_MARK_NO_BASE);
    lt_result_rows rows = {.width = LT_PLACE_COUNT,
                           .height = (size_t)document->triples->nelts,
                           .row = read_row,
                           .context = &(row_reader){.document = document}};
    format->write_rows(&out, &rows, &(lt_result_style){0});
    *text = lt_buf_str(&out);
    return !out.overflow;
}
