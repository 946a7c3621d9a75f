/* An open pack, and checked access to its bytes. Private to pack/. */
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
    const uint64_t *predicates; /* ascending */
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

/* lookup.c, but for the two that follow */
extern const lt_store_methods lt_pack_methods;
bool lt_pack_is_sound(const lt_store *store);
bool lt_pack_damage_is_news(const lt_store *store);

/* Makes the pack unsound. Always false. */
bool lt_pack_note_damage(const lt_pack *pack) __attribute__((cold));

/* Checks those of the blocks from `first` to `last` that have not been checked. */
bool lt_pack_check_blocks(const lt_pack *pack, uint64_t first, uint64_t last);

/* Bytes that the caller knows to be within a section, or NULL if they are damaged. */
static inline const char *lt_pack_bytes(const lt_pack *pack, lt_pack_section section,
                                        uint64_t offset, uint64_t size)
{
    uint64_t at = pack->layout.starts[section] + offset;
    uint64_t first = at / LT_PACK_BLOCK;
    uint64_t last = (at + size - 1) / LT_PACK_BLOCK;
    uint64_t bits =
        atomic_load_explicit(&pack->findings->checked[first / 64], memory_order_relaxed);
    bool known = first == last && (bits >> first % 64 & 1);
    return known || lt_pack_check_blocks(pack, first, last) ? pack->bytes + at : NULL;
}

/* Has lt_pack_guard know of a pack's mapping until the pool ends. */
void lt_pack_watch(lt_pack *pack, apr_pool_t *pool);

#endif
