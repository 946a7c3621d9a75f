/* A pack as a store. A term's id is its number plus one, which also turns LT_NOT_IN_PACK into
 * LT_NO_ID. */
#include <assert.h>

#include "pack/file.h"

_Static_assert(LT_NOT_IN_PACK + 1 == LT_NO_ID, "ids are numbers plus one");

const lt_store *lt_pack_store(const lt_pack *pack)
{
    return &pack->store;
}

const lt_pack *lt_pack_of(const lt_store *store)
{
    return (const lt_pack *)store;
}

static lt_id find(const lt_store *store, const lt_term *term)
{
    return lt_pack_find(lt_pack_of(store), term) + 1;
}

static bool read_term(const lt_store *store, lt_id id, bool with_text, lt_term *term)
{
    if (with_text)
        return lt_pack_term(lt_pack_of(store), id - 1, term);
    const lt_term *type = lt_pack_type(lt_pack_of(store), id - 1);
    if (type)
        *term = *type;
    return type != NULL;
}

static lt_id_range find_alike(const lt_store *store, const lt_term *term)
{
    lt_pack_range alike = lt_pack_find_alike(lt_pack_of(store), term);
    return (lt_id_range){alike.first + 1, alike.count};
}

static bool is_alone(const lt_store *store, lt_id id)
{
    return lt_pack_is_alone(lt_pack_of(store), id - 1);
}

static bool is_incomplete(const lt_store *store, const lt_term *term)
{
    return lt_pack_is_incomplete(lt_pack_of(store), term);
}

static bool damage_is_news(const lt_store *store)
{
    return lt_pack_damage_is_news(lt_pack_of(store));
}

static bool is_sound(const lt_store *store)
{
    return lt_pack_is_sound(lt_pack_of(store));
}

/* With both ends known, a subject has the fewer links to search. */
static void open_cursor(lt_cursor *cursor, const lt_quad_pattern *pattern)
{
    const lt_id *ids = pattern->quad.ids;
    assert(ids[LT_SUBJECT] || ids[LT_OBJECT]);
    lt_direction direction = ids[LT_SUBJECT] ? LT_OUTGOING : LT_INCOMING;
    lt_pack_link wanted = {ids[LT_PREDICATE] - 1, ids[lt_far_place(direction)] - 1};
    lt_pack_range links = lt_pack_find_links(lt_pack_of(cursor->store), direction,
                                             ids[lt_near_place(direction)] - 1, wanted);
    cursor->direction = direction;
    cursor->next = links.first;
    cursor->end = links.first + links.count;
}

static size_t read_quads(lt_cursor *cursor, lt_quad *quads, size_t most)
{
    lt_place far = lt_far_place(cursor->direction);
    lt_id wanted = cursor->wanted.ids[far];
    size_t count = 0;
    for (size_t i = 0; i < most; i++) {
        lt_pack_link link =
            lt_pack_link_at(lt_pack_of(cursor->store), cursor->direction, cursor->next++);
        if (link.far == LT_NOT_IN_PACK || (wanted && link.far + 1 != wanted))
            continue;
        quads[count] = cursor->wanted;
        quads[count].ids[LT_PREDICATE] = link.predicate + 1;
        quads[count++].ids[far] = link.far + 1;
    }
    return count;
}

const lt_store_methods lt_pack_store_methods = {.find = find,
                                                .term = read_term,
                                                .open = open_cursor,
                                                .read = read_quads,
                                                .find_alike = find_alike,
                                                .is_alone = is_alone,
                                                .is_incomplete = is_incomplete,
                                                .is_sound = is_sound,
                                                .damage_is_news = damage_is_news};
