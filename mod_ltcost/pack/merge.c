/* Three passes over the terms in their order, each beside the triples sorted by one end. The first
 * numbers the subjects, the second the objects, and the third writes what needs both. */
#include <assert.h>
#include <stdlib.h>
#include <unistd.h>

#include <apr_portable.h>

#include "pack/builder.h"

enum { PASSES = 3, PROGRESS_STEP = 1 << 16 };

/* What is known of a triple, for the observer. */
enum { SUBJECT_IS_IRI = 1, OBJECT_IS_IRI = 2, LEADS = 4 };

/* A term, as the first pass leaves it for the others. */
typedef struct {
    lt_term_key key;
    uint32_t form;
    uint32_t text_bytes;
} numbered_term;

typedef struct __attribute__((packed)) {
    lt_term_key object;
    uint32_t rank; /* the predicate's */
    uint64_t subject;
    uint8_t flags;
} incoming_record;

typedef struct __attribute__((packed)) {
    uint64_t subject; /* shifted to the top, where the sorter is fastest */
    uint32_t rank;
    uint64_t object;
    uint8_t flags;
    uint64_t class_key; /* left off but for rdf:type */
} outgoing_record;

/* An incoming link, as the second pass leaves it for the third. */
typedef struct __attribute__((packed)) {
    uint32_t rank; /* plus one; zero ends the links of a term */
    uint8_t flags;
} incoming_note;

typedef struct {
    lt_pack_builder *builder;
    lt_pack_counts *counts;
    lt_pack_layout layout; /* after the first pass, and only up to the directory */
    apr_file_t *term_file; /* numbered_term */
    apr_file_t *note_file; /* incoming_note */
    lt_sorter *incoming;
    lt_sorter *outgoing;
    int subject_shift;

    int pass;
    lt_sorter *source; /* of this pass's triples */
    lt_str next;       /* the triple that waits for its term; empty after the last */
    uint64_t taken;    /* from the source */
} merger;

static apr_status_t take_triple(merger *m, lt_error *error)
{
    const lt_pack_recipe *recipe = &m->builder->recipe;
    if (++m->taken % PROGRESS_STEP == 0 && recipe->progress) {
        double all = (double)(m->pass ? m->counts->triples : m->builder->added);
        recipe->progress((m->pass + (double)m->taken / all) / PASSES, m->builder->added);
    }
    apr_status_t status = lt_sorter_next(m->source, &m->next, error);
    if (status != APR_EOF)
        return status;
    m->next.len = 0;
    return APR_SUCCESS;
}

static apr_status_t start_pass(merger *m, int pass, lt_sorter *source, lt_error *error)
{
    m->pass = pass;
    m->source = source;
    m->taken = 0;
    return take_triple(m, error);
}

static bool next_starts_with(const merger *m, const void *start, size_t size)
{
    return m->next.len && memcmp(m->next.ptr, start, size) == 0;
}

static apr_status_t check_scratch(apr_status_t status, lt_error *error)
{
    return status == APR_SUCCESS ? status : LT_FAIL_SCRATCH(error, status);
}

static lt_stream open_section(const merger *m, lt_pack_section section)
{
    return lt_stream_make(m->builder->pool, m->builder->file, m->layout.starts[section]);
}

static void write_link(const merger *m, lt_stream *links, uint32_t rank, uint64_t far)
{
    lt_stream_write_number(links, far, m->layout.far.width);
    lt_stream_write_number(links, rank, m->layout.predicate.width);
}

static int compare_predicates(const void *left, const void *right)
{
    const lt_listed_predicate *const *a = left;
    const lt_listed_predicate *const *b = right;
    return memcmp(&(*a)->key, &(*b)->key, sizeof(lt_term_key));
}

static void rank_predicates(lt_pack_builder *b)
{
    const lt_pack_observer *observer = &b->recipe.observer;
    uint32_t count = 0;
    b->ranked = LT_NEW_ARRAY(b->pool, lt_listed_predicate *, b->predicates->nelts);
    for (int i = 0; i < b->predicates->nelts; i++) {
        lt_listed_predicate *predicate = APR_ARRAY_IDX(b->predicates, i, lt_listed_predicate *);
        if (predicate->is_used) {
            predicate->observed = observer->predicate(observer->context, predicate->iri);
            b->ranked[count++] = predicate;
        }
    }
    qsort((void *)b->ranked, count, sizeof(lt_listed_predicate *), compare_predicates);
    for (uint32_t rank = 0; rank < count; rank++)
        b->ranked[rank]->rank = rank;
    b->header.counts.predicates = count;
}

/* ---- The first pass ---- */

static apr_status_t number_subject(merger *m, const numbered_term *term, uint64_t id,
                                   lt_error *error)
{
    lt_term_key last_object = {0};
    for (bool first = true; next_starts_with(m, &term->key, sizeof term->key); first = false) {
        lt_triple_record triple;
        memcpy(&triple, m->next.ptr, sizeof triple);
        const lt_listed_predicate *predicate = APR_ARRAY_IDX(
            m->builder->predicates, ~be32toh(triple.predicate), lt_listed_predicate *);
        incoming_record record = {triple.object, htobe32(predicate->rank), htobe64(id), 0};
        if (term->form == LT_FORM_IRI)
            record.flags |= SUBJECT_IS_IRI;
        if (first || !lt_term_key_equal(triple.object, last_object))
            record.flags |= LEADS;
        last_object = triple.object;
        m->counts->triples++;
        LT_TRY(lt_sorter_add(m->incoming, (lt_str){(const char *)&record, sizeof record}, error));
        LT_TRY(take_triple(m, error));
    }
    return APR_SUCCESS;
}

/* Exchanges an lt_long_text for the text that it stands for. */
static apr_status_t fetch_long_text(const lt_pack_builder *b, lt_buf *space, lt_str *text,
                                    lt_error *error)
{
    lt_long_text place;
    int descriptor;
    memcpy(&place, text->ptr, sizeof place);
    apr_os_file_get(&descriptor, b->long_texts);
    lt_buf_reserve(space, place.len);
    ssize_t got = pread(descriptor, space->data, place.len, (off_t)place.at);
    if (got != (ssize_t)place.len)
        return LT_FAIL_SCRATCH(error, got < 0 ? errno : EIO);
    *text = (lt_str){space->data, place.len};
    return APR_SUCCESS;
}

/* Records with one key differ in where their long text is, or in the letter case of a language. */
static apr_status_t check_same_term(const lt_pack_builder *b, uint32_t form, lt_str text,
                                    uint32_t other_form, lt_str other_text, lt_error *error)
{
    lt_str language = lt_pack_builder_form(b, form)->language;
    lt_str other_language = lt_pack_builder_form(b, other_form)->language;
    bool same_form =
        form == other_form || (language.len && lt_str_equal_nocase(language, other_language));
    if (same_form && lt_str_equal(text, other_text))
        return APR_SUCCESS;
    return LT_FAIL(error, "two terms have the same 128-bit hash, so a pack cannot hold both: %.*s",
                   LT_STR_ARG(text));
}

static apr_status_t number_terms(merger *m, lt_error *error)
{
    lt_pack_builder *b = m->builder;
    lt_stream texts = lt_stream_make(b->pool, b->file, LT_PACK_BLOCK);
    lt_stream terms = lt_stream_make(b->pool, m->term_file, 0);
    lt_buf *last_text = &b->record;
    lt_buf long_text = lt_buf_make(b->collecting, LT_NO_LIMIT);
    numbered_term term = {0};
    uint64_t rank = 0;
    lt_str record;
    LT_TRY(start_pass(m, 0, b->triples, error));
    for (apr_status_t status; (status = lt_sorter_next(b->terms, &record, error)) != APR_EOF;) {
        LT_TRY(status);
        lt_term_record head;
        memcpy(&head, record.ptr, sizeof head);
        uint32_t form = be32toh(head.form);
        lt_str text = lt_str_after(record, sizeof head);
        if (head.is_long)
            LT_TRY(fetch_long_text(b, &long_text, &text, error));
        if (m->counts->terms && lt_term_key_equal(head.key, term.key)) {
            LT_TRY(check_same_term(b, form, text, term.form, lt_buf_str(last_text), error));
            continue;
        }
        last_text->len = 0;
        lt_buf_add(last_text, text);
        term = (numbered_term){head.key, form, form == LT_FORM_BLANK ? 0 : (uint32_t)text.len};
        lt_stream_write(&terms, &term, sizeof term);
        lt_stream_write(&texts, text.ptr, term.text_bytes);
        m->counts->text_bytes += term.text_bytes;
        uint64_t id = m->counts->terms++;
        if (rank < m->counts->predicates && lt_term_key_equal(b->ranked[rank]->key, term.key))
            b->ranked[rank++]->id = id;
        LT_TRY(number_subject(m, &term, id, error));
    }
    assert(!m->next.len && rank == m->counts->predicates);
    LT_TRY(check_scratch(lt_stream_flush(&terms), error));
    return lt_pack_builder_flush(b, &texts, error);
}

/* ---- The second pass ---- */

static apr_status_t number_object(merger *m, const numbered_term *term, uint64_t id,
                                  lt_stream *links, lt_stream *notes, lt_error *error)
{
    while (next_starts_with(m, &term->key, sizeof term->key)) {
        incoming_record in;
        memcpy(&in, m->next.ptr, sizeof in);
        uint32_t rank = be32toh(in.rank);
        uint64_t subject = be64toh(in.subject);
        write_link(m, links, rank, subject);
        lt_stream_write(notes, &(incoming_note){rank + 1, in.flags}, sizeof(incoming_note));

        outgoing_record out = {htobe64(subject << m->subject_shift), in.rank, htobe64(id), in.flags,
                               term->key.identity};
        if (term->form == LT_FORM_IRI)
            out.flags |= OBJECT_IS_IRI;
        bool is_type = m->builder->ranked[rank]->number == LT_TYPE_PREDICATE;
        size_t size = is_type ? sizeof out : offsetof(outgoing_record, class_key);
        LT_TRY(lt_sorter_add(m->outgoing, (lt_str){(const char *)&out, size}, error));
        LT_TRY(take_triple(m, error));
    }
    lt_stream_write(notes, &(incoming_note){0}, sizeof(incoming_note));
    return APR_SUCCESS;
}

static apr_status_t write_incoming(merger *m, lt_error *error)
{
    lt_stream terms = lt_stream_make(m->builder->pool, m->term_file, 0);
    lt_stream notes = lt_stream_make(m->builder->pool, m->note_file, 0);
    lt_stream links = open_section(m, LT_PACK_INCOMING);
    LT_TRY(start_pass(m, 1, m->incoming, error));
    for (uint64_t id = 0; id < m->counts->terms; id++) {
        numbered_term term;
        lt_stream_read(&terms, &term, sizeof term);
        LT_TRY(check_scratch(terms.status, error));
        LT_TRY(number_object(m, &term, id, &links, &notes, error));
    }
    assert(!m->next.len);
    LT_TRY(check_scratch(lt_stream_flush(&notes), error));
    return lt_pack_builder_flush(m->builder, &links, error);
}

/* ---- The third pass ---- */

typedef struct {
    lt_stream notes;
    lt_stream links;
    lt_stream rows;
    lt_stream directory;
    uint64_t buckets;       /* written so far */
    uint64_t text_bytes;    /* of the terms so far */
    uint64_t link_count[2]; /* the same, by direction */
} indexer;

static void observe(const merger *m, lt_direction direction, uint32_t rank, uint8_t flags,
                    uint64_t class_key)
{
    const lt_pack_observer *observer = &m->builder->recipe.observer;
    lt_observed_link link = {
        .direction = direction,
        .predicate = m->builder->ranked[rank]->observed,
        .far_is_iri = flags & (direction == LT_OUTGOING ? OBJECT_IS_IRI : SUBJECT_IS_IRI),
        .leads = flags & LEADS,
        .class_key = class_key};
    observer->link(observer->context, &link);
}

/* `top` is as lt_pack_hash_top gives it. */
static void write_row(const merger *m, indexer *x, uint64_t id, uint64_t top, uint32_t form)
{
    const lt_pack_layout *layout = &m->layout;
    for (; x->buckets <= top >> 8; x->buckets++)
        lt_stream_write_number(&x->directory, id, layout->id.width);
    lt_stream_write_number(&x->rows, top, layout->fingerprint.width);
    lt_stream_write_number(&x->rows, form, layout->form.width);
    lt_stream_write_number(&x->rows, x->text_bytes, layout->text.width);
    for (lt_direction direction = LT_OUTGOING; direction <= LT_INCOMING; direction++)
        lt_stream_write_number(&x->rows, x->link_count[direction], layout->links[direction].width);
}

static apr_status_t pass_links(merger *m, indexer *x, const numbered_term *term, uint64_t id,
                               lt_error *error)
{
    uint64_t before = x->link_count[LT_OUTGOING] + x->link_count[LT_INCOMING];
    uint64_t subject = htobe64(id << m->subject_shift);
    while (next_starts_with(m, &subject, sizeof subject)) {
        outgoing_record out = {0};
        memcpy(&out, m->next.ptr, m->next.len);
        write_link(m, &x->links, be32toh(out.rank), be64toh(out.object));
        observe(m, LT_OUTGOING, be32toh(out.rank), out.flags, be64toh(out.class_key));
        x->link_count[LT_OUTGOING]++;
        LT_TRY(take_triple(m, error));
    }
    for (incoming_note note; lt_stream_read(&x->notes, &note, sizeof note), note.rank;) {
        observe(m, LT_INCOMING, note.rank - 1, note.flags, 0);
        x->link_count[LT_INCOMING]++;
    }
    LT_TRY(check_scratch(x->notes.status, error));
    if (x->link_count[LT_OUTGOING] + x->link_count[LT_INCOMING] == before)
        return APR_SUCCESS;
    const lt_pack_observer *observer = &m->builder->recipe.observer;
    return observer->end_term(observer->context, be64toh(term->key.identity),
                              term->form == LT_FORM_IRI, error);
}

static apr_status_t write_outgoing_and_rows(merger *m, lt_error *error)
{
    lt_stream terms = lt_stream_make(m->builder->pool, m->term_file, 0);
    indexer x = {.notes = lt_stream_make(m->builder->pool, m->note_file, 0),
                 .links = open_section(m, LT_PACK_OUTGOING),
                 .rows = open_section(m, LT_PACK_ROWS),
                 .directory = open_section(m, LT_PACK_DIRECTORY)};
    LT_TRY(start_pass(m, 2, m->outgoing, error));
    for (uint64_t id = 0; id < m->counts->terms; id++) {
        numbered_term term;
        lt_stream_read(&terms, &term, sizeof term);
        LT_TRY(check_scratch(terms.status, error));
        write_row(m, &x, id, lt_pack_hash_top(&m->layout, be64toh(term.key.likeness)), term.form);
        x.text_bytes += term.text_bytes;
        LT_TRY(pass_links(m, &x, &term, id, error));
    }
    assert(x.link_count[LT_OUTGOING] == m->counts->triples);
    assert(x.link_count[LT_INCOMING] == m->counts->triples);
    /* A last row and a last bucket say where the others end. */
    write_row(m, &x, m->counts->terms, lt_pack_hash_top(&m->layout, UINT64_MAX) + 1, 0);
    LT_TRY(lt_pack_builder_flush(m->builder, &x.links, error));
    LT_TRY(lt_pack_builder_flush(m->builder, &x.rows, error));
    return lt_pack_builder_flush(m->builder, &x.directory, error);
}

/* Each sorter's memory and file are given up as soon as it has been read. */
apr_status_t lt_pack_builder_merge(lt_pack_builder *b, lt_error *error)
{
    merger m = {.builder = b, .counts = &b->header.counts};
    apr_pool_t *incoming_pool;
    apr_pool_t *outgoing_pool;
    apr_pool_create(&incoming_pool, b->pool);
    apr_pool_create(&outgoing_pool, b->pool);
    LT_TRY(lt_scratch_open(&m.term_file, outgoing_pool, error));
    LT_TRY(lt_scratch_open(&m.note_file, outgoing_pool, error));
    rank_predicates(b);
    m.counts->forms = (uint64_t)b->forms->nelts;

    m.incoming = lt_sorter_make(incoming_pool, b->recipe.sort_bytes);
    LT_TRY(number_terms(&m, error));
    apr_pool_destroy(b->collecting);
    m.layout = lt_pack_lay_out(m.counts);
    m.subject_shift = __builtin_clzll(m.counts->terms | 1);

    m.outgoing = lt_sorter_make(outgoing_pool, b->recipe.sort_bytes);
    LT_TRY(write_incoming(&m, error));
    apr_pool_destroy(incoming_pool);

    LT_TRY(write_outgoing_and_rows(&m, error));
    apr_pool_destroy(outgoing_pool);
    return APR_SUCCESS;
}
