/* An open pack, and checked access to its bytes. Private to pack/.
 *
 * A term's id is its number in the file plus one. Every number from the file is checked before it
 * is used as a place, even in a block whose checksum was right: the file can change after that. */
#ifndef LT_PACK_FILE_H
#define LT_PACK_FILE_H

#include <stdatomic.h>
#include <sys/stat.h>

#include "pack/format.h"
#include "pack/pack.h"

/* What the processes that share a pack have found out about it. */
typedef struct {
    atomic_bool unsound;
    atomic_bool told;           /* someone has taken it upon themselves to report that */
    _Atomic int64_t changed;    /* the file's ctime, in nanoseconds, when it was last found whole */
    _Atomic uint64_t checked[]; /* a bit for each block whose checksum was right */
} lt_pack_findings;

typedef struct lt_pack lt_pack;

/* The small tables are copies, so that what was checked at the start stays true. */
struct lt_pack {
    lt_store store;
    const char *bytes;
    lt_pack_findings *findings;
    lt_pack_layout layout;
    lt_pack_counts counts;
    const lt_id *predicates;    /* ascending */
    const uint64_t *first_uses; /* for each of those, and one more: where in LT_PACK_USES */
    lt_id only_graph;           /* of every quad, if links have no field for it */
    const lt_term *forms;       /* terms that lack only their text */
    uint32_t gap_flags;
    lt_pack_summary summary;
    int descriptor;
    struct stat opened;    /* the file as it was then */
    lt_pack *_Atomic next; /* among those that are guarded */
};

static inline const lt_pack *lt_pack_of(const lt_store *store)
{
    return (const lt_pack *)store;
}

/* The store's methods: file.c */
bool lt_pack_is_sound(const lt_store *store);
bool lt_pack_damage_is_news(const lt_store *store);

/* lookup.c */
extern const lt_store_methods lt_pack_methods;
lt_listed lt_pack_listed(const lt_store *store, lt_list list, uint64_t index);

/* cursor.c */
void lt_pack_open_cursor(lt_cursor *cursor, const lt_quad_pattern *pattern);
size_t lt_pack_read_quads(lt_cursor *cursor, lt_quad *quads, size_t most);

/* Makes the pack unsound. Always false. */
bool lt_pack_note_damage(const lt_pack *pack) __attribute__((cold));

/* Checks those of the blocks from `first` to `last` that have not been checked. */
bool lt_pack_check_blocks(const lt_pack *pack, uint64_t first, uint64_t last);

/* Bytes that the caller knows to be within a part, or NULL if they are damaged. */
static inline const char *lt_pack_bytes(const lt_pack *pack, lt_pack_part part, uint64_t offset,
                                        uint64_t size)
{
    uint64_t at = pack->layout.starts[part] + offset;
    uint64_t first = at / LT_PACK_BLOCK;
    uint64_t last = (at + size - 1) / LT_PACK_BLOCK;
    uint64_t bits =
        atomic_load_explicit(&pack->findings->checked[first / 64], memory_order_relaxed);
    bool known = first == last && (bits >> first % 64 & 1);
    return known || lt_pack_check_blocks(pack, first, last) ? pack->bytes + at : NULL;
}

typedef struct {
    uint64_t first;
    uint64_t count;
} lt_pack_range;

/* A term's row, which the next row follows; or NULL. */
static inline const char *lt_pack_row(const lt_pack *pack, lt_id id)
{
    uint64_t size = pack->layout.row_size;
    uint64_t number = id - 1;
    return number < pack->counts.terms ? lt_pack_bytes(pack, LT_PACK_ROWS, number * size, 2 * size)
                                       : NULL;
}

/* The range from a record's field to that of the next record, which must end by `limit`. It is
 * empty without a record. */
static inline lt_pack_range lt_pack_range_of(const lt_pack *pack, const char *record, unsigned size,
                                             lt_pack_field field, uint64_t limit)
{
    uint64_t first = record ? lt_pack_field_of(record, field) : 0;
    uint64_t end = record ? lt_pack_field_of(record + size, field) : 0;
    if (first <= end && end <= limit)
        return (lt_pack_range){first, end - first};
    lt_pack_note_damage(pack);
    return (lt_pack_range){0, 0};
}

/* NULL for damage, which an index beyond the list shows too. */
static inline const char *lt_pack_listed_entry(const lt_pack *pack, lt_list list, uint64_t index)
{
    lt_pack_part part = LT_PACK_GRAPHS + list;
    uint64_t size = pack->layout.listed_size;
    if (index >> LT_PACK_MAX_BITS == 0 && index * size < pack->layout.sizes[part])
        return lt_pack_bytes(pack, part, index * size, size);
    lt_pack_note_damage(pack);
    return NULL;
}

/* The term that a use or an entry of a list starts with. LT_NO_ID for damage, or for no record. */
static inline lt_id lt_pack_id_in(const lt_pack *pack, const char *record)
{
    if (!record)
        return LT_NO_ID;
    uint64_t number = lt_pack_field_of(record, pack->layout.id);
    return number < pack->counts.terms || lt_pack_note_damage(pack) ? number + 1 : LT_NO_ID;
}

/* Has lt_pack_guard know of a pack's mapping until the pool ends. */
void lt_pack_watch(lt_pack *pack, apr_pool_t *pool);

#endif
