/* A pack: a whole graph in one read-only file, which every process maps. It has a dictionary that
 * numbers the terms, and for each term its outgoing and incoming links. docs/formats.md describes
 * the layout.
 *
 * Reading takes no lock and no memory, and never goes outside the file, whatever that holds. A
 * read that meets damage finds nothing, and makes the pack unsound for good. So a reader asks
 * lt_pack_is_sound once, before it trusts what it has read. */
#ifndef LT_PACK_PACK_H
#define LT_PACK_PACK_H

#include "base/error.h"
#include "rdf/term.h"

typedef struct lt_pack lt_pack;

/* A term's number. */
typedef uint64_t lt_pack_id;
#define LT_NOT_IN_PACK UINT64_MAX

/* A stretch of terms, or of the links of one direction. */
typedef struct {
    uint64_t first;
    uint64_t count;
} lt_pack_range;

typedef struct {
    lt_pack_id predicate;
    lt_pack_id far; /* the object of an outgoing link, the subject of an incoming one */
} lt_pack_link;

typedef struct {
    const char *name;  /* the file's, for messages */
    uint64_t identity; /* a hash of the contents */
    uint64_t terms;
    uint64_t triples;
    bool has_gaps;     /* lines of a dump were skipped; see lt_pack_is_incomplete */
    lt_str statistics; /* an image for lt_stats_open */
} lt_pack_summary;

/* Maps a file until the pool ends. It reads the header and the statistics, and no more. */
apr_status_t lt_pack_open(const lt_pack **pack, apr_pool_t *pool, const char *path,
                          lt_error *error);

const lt_pack_summary *lt_pack_summary_of(const lt_pack *pack);

/* False once a read has met damage, or the file has been changed in place. */
bool lt_pack_is_sound(const lt_pack *pack);

/* True for the first caller after the pack has become unsound, in whichever process. */
bool lt_pack_damage_is_news(const lt_pack *pack);

/* Until the pool ends, a pack that is truncated under its mapping reads as zeros and becomes
 * unsound, where the process would have died of SIGBUS. Any other SIGBUS goes to the handler that
 * was there before. Call it before threads start, and after whatever else sets that handler. */
void lt_pack_guard(apr_pool_t *pool);

/* The number of an IRI or a literal, as lt_term_equal compares them, or LT_NOT_IN_PACK. */
lt_pack_id lt_pack_find(const lt_pack *pack, const lt_term *term);

/* A short stretch of terms that holds all those with the lt_likeness_hash of this one. */
lt_pack_range lt_pack_find_alike(const lt_pack *pack, const lt_term *term);

/* A term by its number; its text is in the file. A blank node has no label. False for damage. */
bool lt_pack_term(const lt_pack *pack, lt_pack_id id, lt_term *term);

/* Whether a skipped line of a dump may have had this IRI or literal at one end. Blank nodes
 * are not told apart: it is true of all if a skipped line had any. */
bool lt_pack_is_incomplete(const lt_pack *pack, const lt_term *term);

/* A term's links in one direction, sorted by predicate and then by far end. `wanted` narrows them
 * to a predicate, and then to a far end; each is LT_NOT_IN_PACK for any. */
lt_pack_range lt_pack_find_links(const lt_pack *pack, lt_direction direction, lt_pack_id near,
                                 lt_pack_link wanted);

/* A link of such a range. For damage, both its terms are LT_NOT_IN_PACK. */
lt_pack_link lt_pack_link_at(const lt_pack *pack, lt_direction direction, uint64_t index);

#endif
