/* A term's id is its number in the block plus one. */
#include "documents/block_store.h"

static const lt_block_store *block_of(const lt_store *store)
{
    return (const lt_block_store *)store;
}

static bool read_term(const lt_store *store, lt_id id, bool with_text LT_UNUSED, lt_term *term)
{
    const lt_block_store *block = block_of(store);
    const lt_stored_term *stored = id - 1 < store->last_id ? &block->terms[id - 1] : NULL;
    if (!stored || (size_t)stored->at + stored->len + stored->extra > block->text.len)
        return false;
    *term = (lt_term){.kind = LT_LITERAL, .text = {block->text.ptr + stored->at, stored->len}};
    if (stored->kind == LT_STORED_BLANK || stored->kind == LT_STORED_IRI)
        term->kind = stored->kind == LT_STORED_IRI ? LT_IRI : LT_BLANK;
    *(stored->kind == LT_STORED_TAGGED ? &term->language : &term->datatype) =
        (lt_str){term->text.ptr + stored->len, stored->extra};
    return true;
}

static lt_id find(const lt_store *store, const lt_term *term)
{
    const lt_stored_term *terms = block_of(store)->terms;
    uint64_t hash = lt_term_hash(term);
    size_t low = 0;
    for (size_t high = store->last_id; low < high;) {
        size_t middle = (low + high) / 2;
        if (terms[middle].hash < hash)
            low = middle + 1;
        else
            high = middle;
    }
    for (lt_term found; low < store->last_id && terms[low].hash == hash; low++)
        if (read_term(store, low + 1, true, &found) && lt_term_equal(&found, term))
            return low + 1;
    return LT_NO_ID;
}

/* The first row of a cursor that compares with the key at `least` or above. */
static uint64_t seek(lt_cursor cursor, const lt_row3 *key, int known, int least)
{
    while (cursor.next < cursor.end) {
        uint64_t middle = (cursor.next + cursor.end) / 2;
        if (lt_row3_compare(&block_of(cursor.store)->triples[middle], key, known) < least)
            cursor.next = middle + 1;
        else
            cursor.end = middle;
    }
    return cursor.next;
}

static void open_cursor(lt_cursor *cursor, const lt_quad_pattern *pattern)
{
    const lt_id *ids = pattern->quad.ids;
    cursor->direction = ids[LT_OBJECT] && !ids[LT_SUBJECT] ? LT_INCOMING : LT_OUTGOING;
    const lt_id start[] = {ids[lt_near_place(cursor->direction)], ids[LT_PREDICATE],
                           ids[lt_far_place(cursor->direction)]};
    lt_row3 key = {{0}};
    int known = 0;
    for (; known < LT_PLACE_COUNT && start[known]; known++)
        key.terms[known] = (uint32_t)(start[known] - 1);

    cursor->part = block_of(cursor->store)->triples;
    cursor->next = (uint64_t)cursor->direction * block_of(cursor->store)->triple_count;
    cursor->end = cursor->next + block_of(cursor->store)->triple_count;
    cursor->next = seek(*cursor, &key, known, 0);
    cursor->end = seek(*cursor, &key, known, 1);
}

static size_t read_quads(lt_cursor *cursor, lt_quad *quads, size_t most)
{
    const lt_place places[] = {lt_near_place(cursor->direction), LT_PREDICATE,
                               lt_far_place(cursor->direction)};
    size_t count = 0;
    for (size_t i = 0; i < most; i++) {
        const lt_row3 *row = (const lt_row3 *)cursor->part + cursor->next++;
        lt_quad quad = {0};
        bool fits = true;
        for (int k = 0; k < LT_PLACE_COUNT; k++) {
            lt_id wanted = cursor->wanted.ids[places[k]];
            quad.ids[places[k]] = (lt_id)row->terms[k] + 1;
            fits = fits && (!wanted || wanted == quad.ids[places[k]]);
        }
        if (fits)
            quads[count++] = quad;
    }
    return count;
}

/* It is the document of every term. */
static lt_finding look_up(const lt_store *store LT_UNUSED, lt_id id LT_UNUSED)
{
    return LT_DOCUMENT_READY;
}

bool lt_block_store_open(lt_block_store *store, lt_str bytes)
{
    static const lt_store_methods methods = {.find = find,
                                             .term = read_term,
                                             .open = open_cursor,
                                             .read = read_quads,
                                             .look_up = look_up};
    *store = (lt_block_store){.store = {.methods = &methods, .name = store->store.name}};
    if (bytes.len < sizeof(lt_block_header))
        return bytes.len == 0;
    const lt_block_header *head = (const void *)bytes.ptr;
    size_t text_at = sizeof *head + head->term_count * sizeof(lt_stored_term) +
                     sizeof(lt_row3) * 2 * head->triple_count;
    if (text_at > bytes.len)
        return false;
    store->store.last_id = head->term_count;
    store->terms = (const void *)(head + 1);
    store->triples = (const void *)(store->terms + head->term_count);
    store->triple_count = head->triple_count;
    store->text = lt_str_after(bytes, text_at);
    return true;
}

const lt_store *lt_block_store_make(apr_pool_t *pool, const char *name, lt_str bytes)
{
    lt_block_store *made = LT_NEW(pool, lt_block_store);
    made->store.name = name;
    return lt_block_store_open(made, bytes) ? &made->store : NULL;
}
