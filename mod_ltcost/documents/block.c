#include "documents/block.h"

#include <stdlib.h>

#include <apr_tables.h>

#include "base/map.h"
#include "base/utf8.h"

/* The bytes charged while a block is built, beside two copies of each term's text. */
enum { TERM_CHARGE = 160, TRIPLE_CHARGE = 96 };

typedef struct {
    lt_stored_term stored;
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
        return LT_STORED_BLANK;
    if (term->kind == LT_IRI)
        return LT_STORED_IRI;
    return term->language.len ? LT_STORED_TAGGED : LT_STORED_TYPED;
}

static apr_status_t add_term(builder *b, const lt_term *term, lt_error *error)
{
    uint32_t kind = stored_kind(term);
    lt_str extra = kind == LT_STORED_TAGGED ? term->language : term->datatype;
    lt_str key = term->text;
    if (extra.len) {
        b->key.len = 0;
        lt_buf_add(&b->key, term->text);
        lt_buf_add(&b->key, extra);
        key = lt_buf_str(&b->key);
    }
    /* The tag tells apart terms whose joined text is the same. The mask keeps it within an int. */
    int tag = (int)(LT_STORED_KINDS * (extra.len & 0xFFFFFFF) + kind);
    lt_map_entry *slot = lt_map_put(&b->terms, tag, key);
    if (!slot->value) {
        slot->key = lt_str_copy(b->pool, key);
        LT_TRY(spend(b, 2 * key.len + TERM_CHARGE, error));
        if (!lt_utf8_valid(key))
            return LT_FAIL(error, "the document has text that is not UTF-8");
        entry *e = LT_NEW(b->pool, entry);
        e->stored = (lt_stored_term){.hash = lt_term_hash(term),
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

static int compare_rows(const void *a, const void *b)
{
    return lt_row3_compare(a, b, 3);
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
    size_t terms_size = term_count * sizeof(lt_stored_term);
    size_t rows_size = (size_t)b->triples->nelts / 3 * sizeof(lt_row3);
    lt_block_header *head =
        apr_palloc(pool, sizeof(lt_block_header) + terms_size + 2 * rows_size + b->text_len);
    lt_stored_term *terms = (void *)(head + 1);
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
    *head = (lt_block_header){(uint32_t)term_count, (uint32_t)count};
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
