/* The dictionary and the links of a pack, by the file's own numbers. Private to pack/ and its
 * tests. */
#ifndef LT_PACK_LOOKUP_H
#define LT_PACK_LOOKUP_H

#include "pack/pack.h"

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

/* The number of an IRI or a literal, as lt_term_equal compares them, or LT_NOT_IN_PACK. */
lt_pack_id lt_pack_find(const lt_pack *pack, const lt_term *term);

/* A short stretch of terms that holds all those with the lt_likeness_hash of this one. */
lt_pack_range lt_pack_find_alike(const lt_pack *pack, const lt_term *term);

/* A term by its number; its text is in the file. A blank node has no label. False for damage. */
bool lt_pack_term(const lt_pack *pack, lt_pack_id id, lt_term *term);

/* All of a term but its text, or NULL for damage. */
const lt_term *lt_pack_type(const lt_pack *pack, lt_pack_id id);

/* Whether a term can have no twin, or lt_pack_find_alike would find nothing beside it. */
bool lt_pack_is_alone(const lt_pack *pack, lt_pack_id id);

/* Whether a skipped line of a dump may have had this IRI or literal at one end. Blank nodes
 * are not told apart: it is true of all if a skipped line had any. */
bool lt_pack_is_incomplete(const lt_pack *pack, const lt_term *term);

/* A term's links in one direction, sorted by predicate and then by far end. `wanted` narrows them
 * to a predicate, and then to a far end; each is LT_NOT_IN_PACK for any. */
lt_pack_range lt_pack_find_links(const lt_pack *pack, lt_direction direction, lt_pack_id near,
                                 lt_pack_link wanted);

/* A link of such a range. For damage, both its terms are LT_NOT_IN_PACK. */
lt_pack_link lt_pack_link_at(const lt_pack *pack, lt_direction direction, uint64_t index);

/* store.c */
extern const lt_store_methods lt_pack_store_methods;

#endif
