#include "documents/block.h"

#include <stdlib.h>

#include <apr_tables.h>

#include "base/map.h"
#include "base/utf8.h"

/* Caches hold these numbers. */
enum { BLANK = 0, IRI = 1, TYPED = 2, TAGGED = 3, KIND_COUNT = 4 };

/* The bytes charged while a block is built, beside two copies of each term's text. */
enum { TERM_CHARGE = 160, TRIPLE_CHARGE = 96 };

/* Its text is followed by its datatype or language, of `extra` bytes. */
struct lt_stored_term {
    uint64_t hash;
    uint32_t at;  /* where its text starts */
    uint32_t len; /* of its text */
    uint32_t extra;
    uint32_t kind; /* BLANK, IRI, TYPED or TAGGED */
};

typedef struct {
    uint32_t term_count;
    uint32_t triple_count;
} header;

typedef struct {
    struct lt_stored_term stored;
    const char *text;
    uint32_t number;
} entry;

typedef struct {
    apr_pool_t *pool;
    lt_map terms;
    lt_buf key;
    apr_array_header_t *entries; /* entry * */
    apr_array_header_t *triples; /* entry *, three at a time */
    size_t text_len;             /* of all the terms */
    size_t memory;               /* what is left to spend */
    lt_str about;                /* an IRI that no data has named yet, or empty */
} builder;

static apr_status_t spend(builder *b, size_t bytes, lt_error *error)
{
    if (bytes > b->memory) {
        lt_error_set(error, "the document takes too much memory");
        return APR_ENOMEM;
    }
    b->memory -= bytes;
    return APR_SUCCESS;
}

static uint32_t stored_kind(const lt_term *term)
{
    if (term->kind == LT_BLANK)
        return BLANK;
    if (term->kind == LT_IRI)
        return IRI;
    return term->language.len ? TAGGED : TYPED;
}

static lt_term_kind term_kind(uint32_t stored)
{
    if (stored == BLANK)
        return LT_BLANK;
    return stored == IRI ? LT_IRI : LT_LITERAL;
}

static apr_status_t add_term(builder *b, const lt_term *term, lt_error *error)
{
    uint32_t kind = stored_kind(term);
    lt_str extra = kind == TAGGED ? term->language : term->datatype;
    lt_str key = term->text;
    if (extra.len) {
        b->key.len = 0;
        lt_buf_add(&b->key, term->text);
        lt_buf_add(&b->key, extra);
        key = lt_buf_str(&b->key);
    }
    /* The tag tells apart terms whose joined text is the same. The mask keeps it within an int. */
    int tag = (int)(KIND_COUNT * (extra.len & 0xFFFFFFF) + kind);
    lt_map_entry *slot = lt_map_put(&b->terms, tag, key);
    if (!slot->value) {
        slot->key = lt_str_copy(b->pool, key);
        LT_TRY(spend(b, 2 * key.len + TERM_CHARGE, error));
        if (!lt_utf8_valid(key))
            return LT_FAIL(error, "the document has text that is not UTF-8");
        entry *e = LT_NEW(b->pool, entry);
        e->stored = (struct lt_stored_term){.hash = lt_term_hash(term),
                                            .len = (uint32_t)term->text.len,
                                            .extra = (uint32_t)extra.len,
                                            .kind = kind};
        e->text = slot->key.ptr;
        slot->value = e;
        APR_ARRAY_PUSH(b->entries, entry *) = e;
        b->text_len += key.len;
    }
    APR_ARRAY_PUSH(b->triples, entry *) = slot->value;
    return APR_SUCCESS;
}

/* RDFa gives triples for a page's style sheets, navigation and vocabulary, even an error page's. */
static bool is_data_about(const lt_term triple[3], lt_str iri)
{
    lt_term term = lt_term_iri(iri);
    lt_str predicate = triple[LT_PREDICATE].text;
    return (lt_term_equal(&triple[LT_SUBJECT], &term) ||
            lt_term_equal(&triple[LT_OBJECT], &term)) &&
           !lt_str_starts(predicate, LT_STR("http://www.w3.org/1999/xhtml/vocab#")) &&
           !lt_str_starts(predicate, LT_STR("http://www.w3.org/ns/rdfa#"));
}

static apr_status_t add_triple(void *context, const lt_term triple[3], lt_error *error)
{
    builder *b = context;
    if (b->about.len && is_data_about(triple, b->about))
        b->about.len = 0;
    for (int i = 0; i < 3; i++)
        LT_TRY(add_term(b, &triple[i], error));
    return spend(b, TRIPLE_CHARGE, error);
}

static int compare_entries(const void *left, const void *right)
{
    uint64_t a = (*(entry *const *)left)->stored.hash, b = (*(entry *const *)right)->stored.hash;
    return (a > b) - (a < b);
}

static int compare_start(const lt_row3 *a, const lt_row3 *b, int known)
{
    for (int i = 0; i < known; i++)
        if (a->terms[i] != b->terms[i])
            return a->terms[i] < b->terms[i] ? -1 : 1;
    return 0;
}

static int compare_rows(const void *a, const void *b)
{
    return compare_start(a, b, 3);
}

static size_t list_triples(const builder *b, lt_row3 *rows)
{
    entry *const *terms = (entry *const *)(const void *)b->triples->elts;
    size_t count = (size_t)b->triples->nelts / 3, distinct = 0;
    for (size_t i = 0; i < count; i++, terms += 3)
        rows[i] = (lt_row3){{terms[0]->number, terms[1]->number, terms[2]->number}};
    qsort(rows, count, sizeof *rows, compare_rows);
    for (size_t i = 0; i < count; i++)
        if (!distinct || compare_rows(&rows[distinct - 1], &rows[i]) != 0)
            rows[distinct++] = rows[i];
    return distinct;
}

static lt_str lay_out(const builder *b, apr_pool_t *pool)
{
    entry **entries = (entry **)(void *)b->entries->elts;
    size_t term_count = (size_t)b->entries->nelts;
    qsort(entries, term_count, sizeof(entry *), compare_entries);
    for (size_t i = 0; i < term_count; i++)
        entries[i]->number = (uint32_t)i;
    size_t terms_size = term_count * sizeof(struct lt_stored_term);
    size_t rows_size = (size_t)b->triples->nelts / 3 * sizeof(lt_row3);
    header *head = apr_palloc(pool, sizeof(header) + terms_size + 2 * rows_size + b->text_len);
    struct lt_stored_term *terms = (void *)(head + 1);
    lt_row3 *outgoing = (void *)(terms + term_count);
    size_t count = list_triples(b, outgoing);
    lt_row3 *incoming = outgoing + count;
    for (size_t i = 0; i < count; i++)
        incoming[i] = (lt_row3){{outgoing[i].terms[2], outgoing[i].terms[1], outgoing[i].terms[0]}};
    qsort(incoming, count, sizeof *incoming, compare_rows);
    char *text = (char *)(incoming + count);
    uint32_t at = 0;
    for (size_t i = 0; i < term_count; i++) {
        terms[i] = entries[i]->stored;
        terms[i].at = at;
        memcpy(text + at, entries[i]->text, terms[i].len + terms[i].extra);
        at += terms[i].len + terms[i].extra;
    }
    *head = (header){(uint32_t)term_count, (uint32_t)count};
    return lt_str_between((const char *)head, text + at);
}

static bool has_mark(lt_str text, lt_str mark)
{
    while (lt_str_starts(text, LT_STR("# ltcost: "))) {
        if (lt_str_starts(text, mark))
            return true;
        lt_str_cut(&text, '\n');
    }
    return false;
}

apr_status_t lt_block_parse(lt_str *block, apr_pool_t *pool, const char *name, lt_str text,
                            lt_syntax syntax, lt_str base, size_t memory, lt_error *error)
{
    lt_block_options options = {.syntax = syntax, .base = base, .memory = memory};
    return lt_block_parse_with(block, pool, name, text, &options, error);
}

apr_status_t lt_block_parse_with(lt_str *block, apr_pool_t *pool, const char *name, lt_str text,
                                 const lt_block_options *options, lt_error *error)
{
    /* The reader would unpack it, past every limit on bytes. */
    if (lt_input_is_compressed(text))
        return LT_FAIL(error, "%s is compressed, and its Content-Encoding does not say so", name);
    if (has_mark(text, LT_STR(LT_MARK_INCOMPLETE)))
        return LT_FAIL(error, "%s is marked incomplete, for a bad line or a doubt in its dump",
                       name);
    lt_str base = has_mark(text, LT_STR(LT_MARK_NO_BASE)) ? LT_STR("") : options->base;
    apr_pool_t *scratch;
    apr_pool_create(&scratch, pool);
    builder b = {.pool = scratch,
                 .terms = lt_map_make(scratch),
                 .key = lt_buf_make(scratch, LT_NO_LIMIT),
                 .entries = apr_array_make(scratch, 64, sizeof(entry *)),
                 .triples = apr_array_make(scratch, 192, sizeof(entry *)),
                 .memory = LT_MIN(options->memory, INT32_MAX),
                 .about = options->about};
    lt_rdf_reader reader = {.syntax = options->syntax,
                            .base = base,
                            .sink = add_triple,
                            .context = &b,
                            .rough_lines = true,
                            .contexts = options->contexts,
                            .memory_left = &b.memory,
                            .deadline = options->deadline};
    apr_status_t status =
        lt_rdf_read(&reader, scratch, lt_input_from_memory(scratch, name, text), error);
    if (status == APR_SUCCESS && b.about.len)
        status = LT_FAIL(error, "%s has no data about <%.*s>", name, LT_STR_ARG(b.about));
    if (status == APR_SUCCESS)
        *block = lay_out(&b, pool);
    apr_pool_destroy(scratch);
    return status;
}

bool lt_block_open(lt_block *document, lt_str block)
{
    *document = (lt_block){0};
    if (block.len < sizeof(header))
        return block.len == 0;
    const header *head = (const void *)block.ptr;
    size_t text_at = sizeof(header) + head->term_count * sizeof(struct lt_stored_term) +
                     sizeof(lt_row3) * 2 * head->triple_count;
    if (text_at > block.len)
        return false;
    const struct lt_stored_term *terms = (const void *)(head + 1);
    const lt_row3 *triples = (const void *)(terms + head->term_count);
    *document = (lt_block){head->term_count,
                           head->triple_count,
                           terms,
                           {triples, triples + head->triple_count},
                           lt_str_after(block, text_at)};
    return true;
}

lt_term lt_block_term(const lt_block *document, uint32_t number, uint64_t *hash)
{
    const struct lt_stored_term *stored = &document->terms[number];
    lt_term term = {.kind = term_kind(stored->kind), .text = LT_STR("")};
    *hash = stored->hash;
    if ((size_t)stored->at + stored->len + stored->extra <= document->text.len) {
        term.text = (lt_str){document->text.ptr + stored->at, stored->len};
        lt_str extra = {term.text.ptr + stored->len, stored->extra};
        if (stored->kind == TAGGED)
            term.language = extra;
        else
            term.datatype = extra;
    }
    return term;
}

uint32_t lt_block_find(const lt_block *document, const lt_term *term, uint64_t hash)
{
    uint32_t low = 0;
    for (uint32_t high = document->term_count; low < high;) {
        uint32_t middle = low + (high - low) / 2;
        if (document->terms[middle].hash < hash)
            low = middle + 1;
        else
            high = middle;
    }
    for (; low < document->term_count && document->terms[low].hash == hash; low++) {
        lt_term found = lt_block_term(document, low, &hash);
        if (lt_term_equal(&found, term))
            return low;
    }
    return LT_NOT_IN_BLOCK;
}

/* The first row that compares with the key at `least` or above. */
static size_t bound(const lt_row3 *rows, size_t count, const lt_row3 *key, int known, int least)
{
    size_t low = 0;
    while (low < count) {
        size_t middle = (low + count) / 2;
        if (compare_start(&rows[middle], key, known) < least)
            low = middle + 1;
        else
            count = middle;
    }
    return low;
}

const lt_row3 *lt_block_range(const lt_block *document, lt_direction order, const lt_row3 *key,
                              int known, size_t *count)
{
    const lt_row3 *rows = document->triples[order];
    *count = 0;
    if (!document->triple_count)
        return rows;
    size_t first = bound(rows, document->triple_count, key, known, 0);
    *count = bound(rows + first, document->triple_count - first, key, known, 1);
    return rows + first;
}
