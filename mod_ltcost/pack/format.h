/* The layout of a pack, which docs/formats.md describes. A new part needs no new version, since a
 * reader passes over those that it does not know. Any change to the present ones, or to the hashes
 * that they are ordered by, takes a new version and a reader for the old one. Private to pack/ and
 * its tests. */
#ifndef LT_PACK_FORMAT_H
#define LT_PACK_FORMAT_H

#include <endian.h>

#include "pack/pack.h"

#define LT_PACK_MAGIC "LTPACK\r\n"

enum {
    LT_PACK_VERSION = 2,
    LT_PACK_MAX_PARTS = 128,
    LT_PACK_BLOCK = 4096,        /* bytes under one checksum; the header fills block 0 */
    LT_PACK_MAX_BITS = 48,       /* of any count, so that no product with a width overflows */
    LT_PACK_TERMS_PER_BUCKET = 8 /* at most, on average */
};

/* A term's form is its kind, with its datatype or language. The first three are not listed. */
enum { LT_FORM_BLANK, LT_FORM_IRI, LT_FORM_SIMPLE, LT_FIRST_LISTED_FORM };

/* What skipped lines may have touched, beyond the terms that LT_PACK_GAPS lists. */
enum { LT_GAP_ANY_TERM = 1, LT_GAP_ANY_LITERAL = 2, LT_GAP_ANY_BLANK = 4 };

/* In the order in which they are written. */
typedef enum {
    LT_PACK_TEXT,
    LT_PACK_OUTGOING, /* plus an lt_direction gives that direction's links */
    LT_PACK_INCOMING,
    LT_PACK_ROWS,
    LT_PACK_DIRECTORY,
    LT_PACK_USES,   /* the index by predicate */
    LT_PACK_GRAPHS, /* plus an lt_list gives that list */
    LT_PACK_PREDICATES,
    LT_PACK_CLASSES,
    LT_PACK_FORMS,
    LT_PACK_GAPS,
    LT_PACK_STATISTICS,
    LT_PACK_CHECKSUMS, /* ends the file */
    LT_PACK_PART_COUNT
} lt_pack_part;

_Static_assert(LT_PACK_GRAPHS + LT_PREDICATES_USED == LT_PACK_PREDICATES &&
                   LT_PACK_GRAPHS + LT_CLASSES == LT_PACK_CLASSES,
               "the lists are in the store's order");

typedef struct {
    uint64_t terms;
    uint64_t quads;
    uint64_t predicates;
    uint64_t forms; /* the unlisted ones included */
    uint64_t gaps;  /* terms that skipped lines name */
    uint64_t text_bytes;
    uint64_t form_bytes;
    uint64_t statistics_bytes;

    /* Version 1 has zeros from here to the header's checksum. */
    uint64_t triples;
    uint64_t graphs; /* those with a name */
    uint64_t classes;
    uint64_t unnamed_quads;
} lt_pack_counts;

/* A line of the table of contents. */
typedef struct {
    char id[8];
    uint64_t start;
    uint64_t size;
} lt_pack_place;

typedef struct {
    char magic[8];
    uint32_t version;
    uint32_t gap_flags;
    uint64_t identity; /* a hash of all else but the checksums */
    lt_pack_counts counts;
    uint32_t coverage; /* an lt_graph_coverage */
    uint32_t part_count;
    lt_pack_place contents[LT_PACK_MAX_PARTS];
    char reserved[888];
    uint64_t checksum; /* of the rest of the header */
} lt_pack_header;

_Static_assert(sizeof(lt_pack_header) == LT_PACK_BLOCK, "the layout is fixed");
_Static_assert(LT_GRAPHS_CHOSEN == 1 && LT_GRAPHS_ALL == 3, "files hold these numbers");
_Static_assert(BYTE_ORDER == LITTLE_ENDIAN, "numbers are read in place");

/* A number in a record. It has as few bytes as the file's counts allow. With none it is 0. */
typedef struct {
    unsigned at;
    unsigned width;
    uint64_t mask;
} lt_pack_field;

/* Where all is. A term's row says where its text and links start; they end where those of the next
 * row start. */
typedef struct {
    uint64_t starts[LT_PACK_PART_COUNT];
    uint64_t sizes[LT_PACK_PART_COUNT];
    uint64_t file_size;
    unsigned directory_bits;
    lt_pack_field id; /* an entry of the directory; it also starts a use, and an entry of a list */

    lt_pack_field fingerprint; /* the byte of the hash that follows the directory's bits */
    lt_pack_field form;
    lt_pack_field text;
    lt_pack_field links[2]; /* by direction */
    unsigned row_size;

    lt_pack_field far;
    lt_pack_field predicate; /* an index into LT_PACK_PREDICATES */
    lt_pack_field graph;     /* one into LT_PACK_GRAPHS, plus first_named */
    unsigned first_named;    /* 1 if 0 stands for the graph without a name */
    unsigned link_size;

    lt_pack_field used_link; /* after the subject: an index into LT_PACK_OUTGOING */
    unsigned use_size;

    lt_pack_field listed_quads;
    lt_pack_field has_twins;
    unsigned listed_size;
} lt_pack_layout;

/* The layout that follows from a header's version and counts, with the parts end to end. Version 1
 * has no other. */
lt_pack_layout lt_pack_lay_out(const lt_pack_header *header);

/* Fills in the table of contents for that layout. */
void lt_pack_write_contents(lt_pack_header *header);

/* The layout of the file that has this header. False if no file can. */
bool lt_pack_read_layout(const lt_pack_header *header, lt_pack_layout *layout);

/* All of a summary but the statistics. */
lt_pack_summary lt_pack_summarise(const lt_pack_header *header, const char *name);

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
