#include "store/store.h"

lt_id_range lt_store_find_alike(const lt_store *store, const lt_term *term)
{
    return store->methods->find_alike ? store->methods->find_alike(store, term) : (lt_id_range){0};
}

bool lt_store_is_alone(const lt_store *store, lt_id id)
{
    if (store->methods->is_alone)
        return store->methods->is_alone(store, id);
    lt_term type;
    return lt_store_type(store, id, &type) && !lt_term_may_have_twins(&type);
}

bool lt_store_is_incomplete(const lt_store *store, const lt_term *term)
{
    return store->has_gaps && store->methods->is_incomplete(store, term);
}

bool lt_store_is_sound(const lt_store *store)
{
    return !store->methods->is_sound || store->methods->is_sound(store);
}

bool lt_store_damage_is_news(const lt_store *store)
{
    return store->methods->damage_is_news && store->methods->damage_is_news(store);
}

lt_listed lt_store_find_listed(const lt_store *store, lt_list list, lt_id id)
{
    for (uint64_t low = 0, high = store->list_lengths[list]; id && low < high;) {
        uint64_t middle = low + (high - low) / 2;
        lt_listed entry = lt_store_listed(store, list, middle);
        if (entry.id == id)
            return entry;
        if (entry.id < id)
            low = middle + 1;
        else
            high = middle;
    }
    return (lt_listed){0};
}

lt_cursor lt_cursor_open_links(const lt_store *store, lt_id near, lt_direction direction,
                               lt_id predicate)
{
    if (!near)
        return (lt_cursor){.store = store};
    lt_quad_pattern pattern = {.document = near, .direction = direction};
    pattern.quad.ids[lt_near_place(direction)] = near;
    pattern.quad.ids[LT_PREDICATE] = predicate;
    return lt_cursor_open(store, &pattern);
}

bool lt_cursor_next(lt_cursor *cursor, lt_quad *quad)
{
    while (lt_cursor_count(cursor))
        if (lt_cursor_read(cursor, quad, 1))
            return true;
    return false;
}

bool lt_cursor_sample(const lt_cursor *cursor, uint64_t index, lt_quad *quad)
{
    lt_cursor moved = *cursor;
    moved.next += LT_MIN(index, lt_cursor_count(cursor));
    return lt_cursor_read(&moved, quad, 1) != 0;
}

void lt_store_begin(const lt_store *store, lt_allowance *allowance)
{
    if (store->methods->begin)
        store->methods->begin(store, allowance);
}
