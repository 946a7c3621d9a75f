/* The layout of a pack, which docs/formats.md describes. Any change to it, or to the hashes that it
 * is ordered by, takes a new version and a reader for the old one. Private to pack/ and its tests.
 */
#ifndef LT_PACK_FORMAT_H
#define LT_PACK_FORMAT_H

#include <endian.h>

#include "rdf/term.h"

#define LT_PACK_MAGIC "LTPACK\r\n"

enum {
    LT_PACK_VERSION = 1,
    LT_PACK_BLOCK = 4096,        /* bytes under one checksum; the header fills block 0 */
    LT_PACK_MAX_BITS = 48,       /* of any count, so that no product with a width overflows */
    LT_PACK_TERMS_PER_BUCKET = 8 /* at most, on average */
};

/* A term's form is its kind, with its datatype or language. The first three are not listed. */
enum { LT_FORM_BLANK, LT_FORM_IRI, LT_FORM_SIMPLE, LT_FIRST_LISTED_FORM };

/* What skipped lines may have touched, beyond the terms that LT_PACK_GAPS lists. */
enum { LT_GAP_ANY_TERM = 1, LT_GAP_ANY_LITERAL = 2, LT_GAP_ANY_BLANK = 4 };

/* In the order of the file, with nothing between them. */
typedef enum {
    LT_PACK_TEXT,
    LT_PACK_OUTGOING, /* plus an lt_direction gives that direction's links */
    LT_PACK_INCOMING,
    LT_PACK_ROWS,
    LT_PACK_DIRECTORY,
    LT_PACK_PREDICATES,
    LT_PACK_FORMS,
    LT_PACK_GAPS,
    LT_PACK_STATISTICS,
    LT_PACK_CHECKSUMS,
    LT_PACK_END
} lt_pack_section;

typedef struct {
    uint64_t terms;
    uint64_t triples;
    uint64_t predicates;
    uint64_t forms; /* the unlisted ones included */
    uint64_t gaps;  /* terms that skipped lines name */
    uint64_t text_bytes;
    uint64_t form_bytes;
    uint64_t statistics_bytes;
} lt_pack_counts;

typedef struct {
    char magic[8];
    uint32_t version;
    uint32_t gap_flags;
    uint64_t identity; /* a hash of all else but the checksums */
    lt_pack_counts counts;
    char reserved[LT_PACK_BLOCK - 96];
    uint64_t checksum; /* of the rest of the header */
} lt_pack_header;

_Static_assert(sizeof(lt_pack_header) == LT_PACK_BLOCK, "the layout is fixed");
_Static_assert(BYTE_ORDER == LITTLE_ENDIAN, "numbers are read in place");

/* A number in a record. It has as few bytes as the file's counts allow. */
typedef struct {
    unsigned at;
    unsigned width;
    uint64_t mask;
} lt_pack_field;

/* All that follows from the counts. A term's row says where its text and links start; they end
 * where those of the next row start. */
typedef struct {
    uint64_t starts[LT_PACK_END + 1]; /* by section */
    unsigned directory_bits;
    lt_pack_field id; /* an entry of the directory, or of the predicates */

    lt_pack_field fingerprint; /* the byte of the hash that follows the directory's bits */
    lt_pack_field form;
    lt_pack_field text;
    lt_pack_field links[2]; /* by direction */
    unsigned row_size;

    lt_pack_field far;
    lt_pack_field predicate; /* an index into LT_PACK_PREDICATES */
    unsigned link_size;
} lt_pack_layout;

lt_pack_layout lt_pack_lay_out(const lt_pack_counts *counts);

/* The directory's bits of a hash, followed by the fingerprint's eight. */
static inline uint64_t lt_pack_hash_top(const lt_pack_layout *layout, uint64_t hash)
{
    return hash >> (56 - layout->directory_bits);
}

/* Reads eight bytes whatever the width; the checksums at the end of the file leave room for it. */
static inline uint64_t lt_pack_field_of(const char *record, lt_pack_field field)
{
    uint64_t value;
    memcpy(&value, record + field.at, sizeof value);
    return value & field.mask;
}

/* The seed makes a block fail in any other place, and in any other pack. */
static inline uint64_t lt_pack_block_checksum(lt_str bytes, uint64_t block, uint64_t identity)
{
    return lt_str_hash(bytes, identity + block);
}

static inline uint64_t lt_pack_header_checksum(const lt_pack_header *header)
{
    return lt_str_hash((lt_str){(const char *)header, offsetof(lt_pack_header, checksum)}, 0);
}

#endif
