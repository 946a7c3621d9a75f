/* The order of the passes, and the second of them. */
#include "pack/merge.h"

#include <assert.h>

enum { PASSES = 3, PROGRESS_STEP = 1 << 16 };

apr_status_t lt_merger_take(lt_merger *m, lt_error *error)
{
    const lt_pack_recipe *recipe = &m->builder->recipe;
    if (++m->taken % PROGRESS_STEP == 0 && recipe->progress) {
        double all = (double)(m->pass ? m->counts->quads : m->builder->added);
        recipe->progress((m->pass + (double)m->taken / all) / PASSES, m->builder->added);
    }
    apr_status_t status = lt_sorter_next(m->source, &m->next, error);
    if (status != APR_EOF)
        return status;
    m->next.len = 0;
    return APR_SUCCESS;
}

apr_status_t lt_merger_start_pass(lt_merger *m, int pass, lt_sorter *source, lt_error *error)
{
    m->pass = pass;
    m->source = source;
    m->taken = 0;
    return lt_merger_take(m, error);
}

static void write_listed(const lt_merger *m, lt_stream *list, const lt_listed_term *term)
{
    lt_stream_write_number(list, term->id, m->layout.id.width);
    lt_stream_write_number(list, term->quads, m->layout.listed_quads.width);
    lt_stream_write_number(list, term->has_twins, m->layout.has_twins.width);
}

static apr_status_t write_list(const lt_merger *m, lt_pack_part part, const lt_term_list *list,
                               lt_error *error)
{
    lt_stream out = lt_merger_open_part(m, part);
    for (uint32_t i = 0; i < list->count; i++)
        write_listed(m, &out, list->ranked[i]);
    return lt_pack_builder_flush(m->builder, &out, error);
}

/* What the second pass writes to. */
typedef struct {
    lt_stream links;
    lt_stream notes;
    lt_stream classes;
} incoming_streams;

static apr_status_t number_object(lt_merger *m, const lt_numbered_term *term, uint64_t id,
                                  incoming_streams *to, lt_error *error)
{
    const lt_listed_term *type = lt_term_list_at(&m->builder->predicates, LT_TYPE_PREDICATE);
    lt_listed_term as_class = {.id = id,
                               .has_twins = type->has_twins && term->form >= LT_FORM_SIMPLE};
    while (lt_merger_next_is(m, &term->key, sizeof term->key)) {
        lt_incoming_record in;
        memcpy(&in, m->next.ptr, sizeof in);
        uint32_t rank = be32toh(in.rank);
        uint64_t subject = be64toh(in.subject);
        lt_merger_write_link(m, &to->links, rank, subject, be32toh(in.graph));
        lt_stream_write(&to->notes, &(lt_incoming_note){rank + 1, in.flags},
                        sizeof(lt_incoming_note));

        lt_outgoing_record out = {htobe64(subject << m->subject_shift),
                                  in.rank,
                                  htobe64(id),
                                  in.graph,
                                  in.flags,
                                  term->key.identity};
        if (term->form == LT_FORM_IRI)
            out.flags |= LT_OBJECT_IS_IRI;
        bool is_type = type->is_ranked && rank == type->rank;
        as_class.quads += is_type;
        size_t size = is_type ? sizeof out : offsetof(lt_outgoing_record, class_key);
        LT_TRY(lt_sorter_add(m->outgoing, (lt_str){(const char *)&out, size}, error));
        LT_TRY(lt_merger_take(m, error));
    }
    lt_stream_write(&to->notes, &(lt_incoming_note){0}, sizeof(lt_incoming_note));
    if (as_class.quads) {
        write_listed(m, &to->classes, &as_class);
        m->counts->classes++;
    }
    return APR_SUCCESS;
}

static apr_status_t write_incoming(lt_merger *m, lt_error *error)
{
    lt_stream terms = lt_stream_make(m->builder->pool, m->term_file, 0);
    incoming_streams to = {.links = lt_merger_open_part(m, LT_PACK_INCOMING),
                           .notes = lt_stream_make(m->builder->pool, m->note_file, 0),
                           .classes = lt_merger_open_part(m, LT_PACK_CLASSES)};
    LT_TRY(lt_merger_start_pass(m, 1, m->incoming, error));
    for (uint64_t id = 0; id < m->counts->terms; id++) {
        lt_numbered_term term;
        lt_stream_read(&terms, &term, sizeof term);
        LT_TRY(lt_scratch_check(terms.status, error));
        LT_TRY(number_object(m, &term, id, &to, error));
    }
    assert(!m->next.len);
    LT_TRY(lt_scratch_check(lt_stream_flush(&to.notes), error));
    LT_TRY(lt_pack_builder_flush(m->builder, &to.classes, error));
    return lt_pack_builder_flush(m->builder, &to.links, error);
}

/* Each sorter's memory and file are given up as soon as it has been read. */
apr_status_t lt_pack_builder_merge(lt_pack_builder *b, lt_error *error)
{
    lt_merger m = {.builder = b, .counts = &b->header.counts};
    apr_pool_t *incoming_pool;
    apr_pool_t *outgoing_pool;
    apr_pool_create(&incoming_pool, b->pool);
    apr_pool_create(&outgoing_pool, b->pool);
    LT_TRY(lt_scratch_open(&m.term_file, outgoing_pool, error));
    LT_TRY(lt_scratch_open(&m.note_file, outgoing_pool, error));

    m.incoming = lt_sorter_make(incoming_pool, b->recipe.sort_bytes);
    LT_TRY(lt_merger_number_terms(&m, error));
    apr_pool_destroy(b->collecting);
    m.layout = lt_pack_lay_out(&b->header);
    m.subject_shift = __builtin_clzll(m.counts->terms | 1);
    LT_TRY(write_list(&m, LT_PACK_GRAPHS, &b->graphs, error));
    LT_TRY(write_list(&m, LT_PACK_PREDICATES, &b->predicates, error));

    m.outgoing = lt_sorter_make(outgoing_pool, b->recipe.sort_bytes);
    LT_TRY(write_incoming(&m, error));
    apr_pool_destroy(incoming_pool);

    LT_TRY(lt_merger_write_outgoing(&m, error));
    apr_pool_destroy(outgoing_pool);
    return APR_SUCCESS;
}
