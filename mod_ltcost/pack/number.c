/* The first pass: it numbers the terms, writes their text, and counts the quads. */
#include <assert.h>
#include <stdlib.h>
#include <unistd.h>

#include <apr_portable.h>

#include "pack/merge.h"

static int compare_keys(const void *left, const void *right)
{
    const lt_listed_term *const *a = left;
    const lt_listed_term *const *b = right;
    return memcmp(&(*a)->key, &(*b)->key, sizeof(lt_term_key));
}

static void rank_list(apr_pool_t *pool, lt_term_list *list, uint32_t first_rank)
{
    list->ranked = LT_NEW_ARRAY(pool, lt_listed_term *, list->numbered->nelts);
    for (uint32_t number = 0; number < (uint32_t)list->numbered->nelts; number++)
        if (lt_term_list_at(list, number)->is_ranked)
            list->ranked[list->count++] = lt_term_list_at(list, number);
    qsort((void *)list->ranked, list->count, sizeof(lt_listed_term *), compare_keys);
    for (uint32_t i = 0; i < list->count; i++)
        list->ranked[i]->rank = first_rank + i;
}

static void rank_lists(lt_pack_builder *b)
{
    const lt_pack_observer *observer = &b->recipe.observer;
    for (uint32_t number = 0; number < (uint32_t)b->predicates.numbered->nelts; number++) {
        lt_listed_predicate *predicate = lt_as_predicate(lt_term_list_at(&b->predicates, number));
        if (predicate->listed.is_ranked)
            predicate->observed = observer->predicate(observer->context, predicate->iri);
    }
    rank_list(b->pool, &b->predicates, 0);
    rank_list(b->pool, &b->graphs, b->has_unnamed);
    b->header.counts.predicates = b->predicates.count;
    b->header.counts.graphs = b->graphs.count;
}

static void number_if_listed(lt_term_list *list, lt_term_key key, uint64_t id)
{
    if (list->met < list->count && lt_term_key_equal(list->ranked[list->met]->key, key))
        list->ranked[list->met++]->id = id;
}

/* Whether the subject has had another form of this object through the predicate, in any graph. Its
 * objects that are alike come together. */
static bool follows_twin(lt_listed_predicate *predicate, uint64_t subject, lt_term_key object)
{
    if (predicate->subject != subject + 1 || predicate->object.likeness != object.likeness) {
        predicate->subject = subject + 1;
        predicate->object = object;
    }
    return predicate->object.identity != object.identity;
}

/* `last` is the subject's quad before this one, or NULL. */
static uint8_t flags_of(const lt_quad_record *quad, const lt_quad_record *last)
{
    if (!last || !lt_term_key_equal(quad->object, last->object))
        return LT_LEADS;
    return quad->predicate == last->predicate ? LT_REPEATS : 0;
}

static apr_status_t number_subject(lt_merger *m, const lt_numbered_term *term, uint64_t id,
                                   lt_error *error)
{
    const lt_pack_builder *b = m->builder;
    lt_quad_record last;
    for (bool first = true; lt_merger_next_is(m, &term->key, sizeof term->key); first = false) {
        lt_quad_record quad;
        memcpy(&quad, m->next.ptr, sizeof quad);
        lt_listed_term *predicate = lt_term_list_at(&b->predicates, ~be32toh(quad.predicate));
        lt_listed_term *graph = lt_term_list_at(&b->graphs, be32toh(quad.graph));
        lt_incoming_record record = {quad.object, htobe32(predicate->rank), htobe64(id),
                                     htobe32(graph->rank), flags_of(&quad, first ? NULL : &last)};
        if (term->form == LT_FORM_IRI)
            record.flags |= LT_SUBJECT_IS_IRI;
        if (quad.may_be_twin && follows_twin(lt_as_predicate(predicate), id, quad.object))
            predicate->has_twins = graph->has_twins = true;
        last = quad;
        predicate->quads++;
        graph->quads++;
        m->counts->quads++;
        m->counts->triples += !(record.flags & LT_REPEATS);
        LT_TRY(lt_sorter_add(m->incoming, (lt_str){(const char *)&record, sizeof record}, error));
        LT_TRY(lt_merger_take(m, error));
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

apr_status_t lt_merger_number_terms(lt_merger *m, lt_error *error)
{
    lt_pack_builder *b = m->builder;
    lt_stream texts = lt_stream_make(b->pool, b->file, LT_PACK_BLOCK);
    lt_stream terms = lt_stream_make(b->pool, m->term_file, 0);
    lt_buf *last_text = &b->record;
    lt_buf long_text = lt_buf_make(b->collecting, LT_NO_LIMIT);
    lt_numbered_term term = {0};
    lt_str record;
    rank_lists(b);
    LT_TRY(lt_merger_start_pass(m, 0, b->quads, error));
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
        term = (lt_numbered_term){head.key, form, form == LT_FORM_BLANK ? 0 : (uint32_t)text.len};
        lt_stream_write(&terms, &term, sizeof term);
        lt_stream_write(&texts, text.ptr, term.text_bytes);
        m->counts->text_bytes += term.text_bytes;
        uint64_t id = m->counts->terms++;
        number_if_listed(&b->predicates, term.key, id);
        number_if_listed(&b->graphs, term.key, id);
        LT_TRY(number_subject(m, &term, id, error));
    }
    assert(!m->next.len && b->predicates.met == b->predicates.count &&
           b->graphs.met == b->graphs.count);
    m->counts->unnamed_quads = lt_term_list_at(&b->graphs, LT_UNNAMED_GRAPH)->quads;
    m->counts->forms = (uint64_t)b->forms->nelts;
    LT_TRY(lt_scratch_check(lt_stream_flush(&terms), error));
    return lt_pack_builder_flush(b, &texts, error);
}
