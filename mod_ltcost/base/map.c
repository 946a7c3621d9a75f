#include "base/map.h"

/* Address space randomisation makes the address of a static a free secret. */
static uint32_t hash_of(int scope, lt_str key)
{
    static const char anchor = 0;
    return (uint32_t)lt_str_hash(key, (uintptr_t)&anchor + (uint64_t)scope);
}

static lt_map_entry *find(const lt_map *map, uint32_t hash, int scope, lt_str key)
{
    lt_map_entry *entry = map->count ? map->buckets[hash & (map->bucket_count - 1)] : NULL;
    while (entry &&
           (entry->hash != hash || entry->scope != scope || !lt_str_equal(entry->key, key)))
        entry = entry->next;
    return entry;
}

static void attach(lt_map *map, lt_map_entry *entry)
{
    lt_map_entry **bucket = &map->buckets[entry->hash & (map->bucket_count - 1)];
    entry->next = *bucket;
    *bucket = entry;
}

static void grow(lt_map *map)
{
    lt_map old = *map;
    map->bucket_count = old.bucket_count ? old.bucket_count * 4 : 32;
    map->buckets = LT_NEW_ARRAY(map->pool, lt_map_entry *, map->bucket_count);
    for (uint32_t i = 0; i < old.bucket_count; i++)
        for (lt_map_entry *entry = old.buckets[i], *next; entry; entry = next) {
            next = entry->next;
            attach(map, entry);
        }
}

lt_map_entry *lt_map_put(lt_map *map, int scope, lt_str key)
{
    uint32_t hash = hash_of(scope, key);
    lt_map_entry *entry = find(map, hash, scope, key);
    if (!entry) {
        if (map->count == map->bucket_count)
            grow(map);
        entry = apr_palloc(map->pool, sizeof *entry);
        *entry = (lt_map_entry){.key = key, .hash = hash, .scope = scope};
        attach(map, entry);
        map->count++;
    }
    return entry;
}

void *lt_map_get(const lt_map *map, int scope, lt_str key)
{
    const lt_map_entry *entry = find(map, hash_of(scope, key), scope, key);
    return entry ? entry->value : NULL;
}
