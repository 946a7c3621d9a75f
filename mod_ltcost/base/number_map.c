#include "base/number_map.h"

enum { FIRST_BITS = 5, KEY_BITS = 64 };

#define GOLDEN_RATIO 0x9E3779B97F4A7C15U

/* As in map.c, the address of a static keeps clients from choosing keys that collide. */
static lt_number_slot *find(const lt_number_map *map, uint64_t key)
{
    static const char anchor = 0;
    uint64_t hash = (key ^ (uintptr_t)&anchor) * GOLDEN_RATIO;
    size_t at = (hash ^ hash >> KEY_BITS / 2) * GOLDEN_RATIO >> map->shift;
    while (map->slots[at].value && map->slots[at].key != key)
        at = (at + 1) & (map->room - 1);
    return &map->slots[at];
}

static void grow(lt_number_map *map)
{
    lt_number_map old = *map;
    map->shift = old.room ? old.shift - 1 : KEY_BITS - FIRST_BITS;
    map->room = (size_t)1 << (KEY_BITS - map->shift);
    map->slots = LT_NEW_ARRAY(map->pool, lt_number_slot, map->room);
    for (size_t i = 0; i < old.room; i++)
        if (old.slots[i].value)
            *find(map, old.slots[i].key) = old.slots[i];
}

uint64_t *lt_number_map_put(lt_number_map *map, uint64_t key)
{
    if (2 * map->count >= map->room)
        grow(map);
    lt_number_slot *slot = find(map, key);
    map->count += !slot->value;
    slot->key = key;
    return &slot->value;
}

uint64_t lt_number_map_get(const lt_number_map *map, uint64_t key)
{
    return map->count ? find(map, key)->value : 0;
}
