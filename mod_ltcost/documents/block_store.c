/* A term's id is its number in the block plus one. */
#include "documents/block_store.h"

static const lt_block *block_of(const lt_store *store)
{
    return &((const lt_block_store *)store)->block;
}

static lt_id find(const lt_store *store, const lt_term *term)
{
    uint32_t number = lt_block_find(block_of(store), term, lt_term_hash(term));
    return number == LT_NOT_IN_BLOCK ? LT_NO_ID : (lt_id)number + 1;
}

static bool read_term(const lt_store *store, lt_id id, bool with_text LT_UNUSED, lt_term *term)
{
    uint64_t hash;
    if (id - 1 >= store->last_id)
        return false;
    *term = lt_block_term(block_of(store), (uint32_t)(id - 1), &hash);
    return true;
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

    size_t count;
    cursor->part = lt_block_range(block_of(cursor->store), cursor->direction, &key, known, &count);
    cursor->end = count;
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
    if (!lt_block_open(&store->block, bytes))
        return false;
    store->store.methods = &methods;
    store->store.last_id = store->block.term_count;
    return true;
}

const lt_store *lt_block_store_make(apr_pool_t *pool, const char *name, lt_str bytes)
{
    lt_block_store *made = LT_NEW(pool, lt_block_store);
    made->store.name = name;
    return lt_block_store_open(made, bytes) ? &made->store : NULL;
}
