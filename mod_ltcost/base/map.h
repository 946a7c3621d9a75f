/* A hash table from (scope, text) to a pointer. It stands in for apr_hash where keys come from
 * clients: its hash has a secret seed, and an empty map costs nothing to make. */
#ifndef LT_BASE_MAP_H
#define LT_BASE_MAP_H

#include "base/str.h"

typedef struct lt_map_entry {
    struct lt_map_entry *next;
    lt_str key;
    uint32_t hash;
    int scope;
    void *value;
} lt_map_entry;

typedef struct {
    apr_pool_t *pool;
    lt_map_entry **buckets;
    uint32_t bucket_count, count;
} lt_map;

static inline lt_map lt_map_make(apr_pool_t *pool)
{
    return (lt_map){.pool = pool};
}

/* Finds the entry, or adds one whose value is NULL. The key is not copied; a caller whose key is
 * short-lived replaces the new entry's key with a copy. */
lt_map_entry *lt_map_put(lt_map *map, int scope, lt_str key);

/* The value, or NULL. */
void *lt_map_get(const lt_map *map, int scope, lt_str key);

#endif
