/* The third pass: it writes what needs the numbers of both ends, and shows it to the observer. */
#include <assert.h>

#include "pack/merge.h"

/* Each predicate's uses go to their place through a buffer of their own. */
enum { ALL_USE_BUFFERS = 32 * 1024 * 1024, LEAST_USE_BUFFER = 64 };

typedef struct {
    lt_stream notes;
    lt_stream links;
    lt_stream rows;
    lt_stream directory;
    lt_stream *uses;        /* by the predicate's rank */
    uint64_t buckets;       /* written so far */
    uint64_t text_bytes;    /* of the terms so far */
    uint64_t link_count[2]; /* the same, by direction */
} indexer;

static lt_stream *open_uses(const lt_merger *m)
{
    const lt_pack_builder *b = m->builder;
    lt_stream *uses = LT_NEW_ARRAY(b->pool, lt_stream, b->predicates.count);
    uint64_t at = m->layout.starts[LT_PACK_USES];
    for (uint32_t rank = 0; rank < b->predicates.count; rank++) {
        uint64_t size = b->predicates.ranked[rank]->quads * m->layout.use_size;
        size_t share = LT_MIN(ALL_USE_BUFFERS / b->predicates.count, LT_STREAM_BUFFER);
        size_t capacity = LT_MAX(LT_MIN(size, share), LEAST_USE_BUFFER);
        uses[rank] = lt_stream_make_sized(b->pool, b->file, at, capacity);
        at += size;
    }
    return uses;
}

static void observe(const lt_merger *m, lt_direction direction, uint32_t rank, uint8_t flags,
                    uint64_t class_key)
{
    if (flags & LT_REPEATS)
        return;
    const lt_pack_observer *observer = &m->builder->recipe.observer;
    lt_observed_link link = {
        .direction = direction,
        .predicate = lt_as_predicate(m->builder->predicates.ranked[rank])->observed,
        .far_is_iri = flags & (direction == LT_OUTGOING ? LT_OBJECT_IS_IRI : LT_SUBJECT_IS_IRI),
        .leads = flags & LT_LEADS,
        .class_key = class_key};
    observer->link(observer->context, &link);
}

/* `top` is as lt_pack_hash_top gives it. */
static void write_row(const lt_merger *m, indexer *x, uint64_t id, uint64_t top, uint32_t form)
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

static apr_status_t pass_links(lt_merger *m, indexer *x, const lt_numbered_term *term, uint64_t id,
                               lt_error *error)
{
    uint64_t before = x->link_count[LT_OUTGOING] + x->link_count[LT_INCOMING];
    uint64_t subject = htobe64(id << m->subject_shift);
    while (lt_merger_next_is(m, &subject, sizeof subject)) {
        lt_outgoing_record out = {0};
        memcpy(&out, m->next.ptr, m->next.len);
        uint32_t rank = be32toh(out.rank);
        lt_merger_write_link(m, &x->links, rank, be64toh(out.object), be32toh(out.graph));
        lt_stream_write_number(&x->uses[rank], id, m->layout.id.width);
        lt_stream_write_number(&x->uses[rank], x->link_count[LT_OUTGOING],
                               m->layout.used_link.width);
        observe(m, LT_OUTGOING, rank, out.flags, be64toh(out.class_key));
        x->link_count[LT_OUTGOING]++;
        LT_TRY(lt_merger_take(m, error));
    }
    for (lt_incoming_note note; lt_stream_read(&x->notes, &note, sizeof note), note.rank;) {
        observe(m, LT_INCOMING, note.rank - 1, note.flags, 0);
        x->link_count[LT_INCOMING]++;
    }
    LT_TRY(lt_scratch_check(x->notes.status, error));
    if (x->link_count[LT_OUTGOING] + x->link_count[LT_INCOMING] == before)
        return APR_SUCCESS;
    const lt_pack_observer *observer = &m->builder->recipe.observer;
    return observer->end_term(observer->context, be64toh(term->key.identity),
                              term->form == LT_FORM_IRI, error);
}

apr_status_t lt_merger_write_outgoing(lt_merger *m, lt_error *error)
{
    lt_stream terms = lt_stream_make(m->builder->pool, m->term_file, 0);
    indexer x = {.notes = lt_stream_make(m->builder->pool, m->note_file, 0),
                 .links = lt_merger_open_part(m, LT_PACK_OUTGOING),
                 .rows = lt_merger_open_part(m, LT_PACK_ROWS),
                 .directory = lt_merger_open_part(m, LT_PACK_DIRECTORY),
                 .uses = open_uses(m)};
    LT_TRY(lt_merger_start_pass(m, 2, m->outgoing, error));
    for (uint64_t id = 0; id < m->counts->terms; id++) {
        lt_numbered_term term;
        lt_stream_read(&terms, &term, sizeof term);
        LT_TRY(lt_scratch_check(terms.status, error));
        write_row(m, &x, id, lt_pack_hash_top(&m->layout, be64toh(term.key.likeness)), term.form);
        x.text_bytes += term.text_bytes;
        LT_TRY(pass_links(m, &x, &term, id, error));
    }
    assert(x.link_count[LT_OUTGOING] == m->counts->quads);
    assert(x.link_count[LT_INCOMING] == m->counts->quads);
    /* A last row and a last bucket say where the others end. */
    write_row(m, &x, m->counts->terms, lt_pack_hash_top(&m->layout, UINT64_MAX) + 1, 0);
    for (uint32_t rank = 0; rank < m->builder->predicates.count; rank++)
        LT_TRY(lt_pack_builder_flush(m->builder, &x.uses[rank], error));
    LT_TRY(lt_pack_builder_flush(m->builder, &x.links, error));
    LT_TRY(lt_pack_builder_flush(m->builder, &x.rows, error));
    return lt_pack_builder_flush(m->builder, &x.directory, error);
}
