/* A hash table from one 64-bit number to another. Unlike lt_map it has no record for each entry. */
#ifndef LT_BASE_NUMBER_MAP_H
#define LT_BASE_NUMBER_MAP_H

#include "base/str.h"

typedef struct {
    uint64_t key;
    uint64_t value; /* 0 in an empty slot */
} lt_number_slot;

typedef struct {
    apr_pool_t *pool;
    lt_number_slot *slots;
    size_t count, room;
    unsigned shift; /* takes a hash to its slot */
} lt_number_map;

/* The most memory that an entry takes, with its share of the tables that were outgrown. */
enum { LT_NUMBER_ENTRY_BYTES = 8 * sizeof(lt_number_slot) };

static inline lt_number_map lt_number_map_make(apr_pool_t *pool)
{
    return (lt_number_map){.pool = pool};
}

/* Where the key's value is, until the next call. If that is 0 the key is new, and the caller sets
 * it to something else. */
uint64_t *lt_number_map_put(lt_number_map *map, uint64_t key);

/* The value, or 0. */
uint64_t lt_number_map_get(const lt_number_map *map, uint64_t key);

#endif
