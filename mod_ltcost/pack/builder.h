/* What the steps of building share: collect.c takes the triples, merge.c numbers the terms and
 * writes the links, and seal.c completes the file. Private to pack/. */
#ifndef LT_PACK_BUILDER_H
#define LT_PACK_BUILDER_H

#include <apr_tables.h>

#include "base/map.h"
#include "io/sorter.h"
#include "io/stream.h"
#include "pack/build.h"
#include "pack/format.h"

/* Numbers in keys and in sorted records are big-endian, so that they sort as numbers. */
typedef struct __attribute__((packed)) {
    uint64_t likeness; /* lt_likeness_hash */
    uint64_t identity; /* tells apart the terms that share it */
} lt_term_key;

/* A term to be sorted. Its text follows, or an lt_long_text. */
typedef struct __attribute__((packed)) {
    lt_term_key key;
    uint32_t form;
    bool is_long;
} lt_term_record;

/* A long text waits in a file: a sorter holds one record of each run at once. */
typedef struct {
    uint64_t at;
    uint64_t len;
} lt_long_text;

typedef struct __attribute__((packed)) {
    lt_term_key subject;
    lt_term_key object;
    uint32_t predicate; /* the complement of its number, so that rdf:type comes last */
} lt_triple_record;

enum { LT_TYPE_PREDICATE = 0 };

typedef struct {
    lt_str iri;
    lt_term_key key;
    bool is_used;      /* false only of rdf:type, which is listed from the start */
    uint32_t number;   /* in the order of arrival */
    uint32_t rank;     /* in the order of keys, as in the file */
    uint32_t observed; /* the observer's number */
    uint64_t id;
} lt_listed_predicate;

typedef struct {
    uint32_t number;
    lt_str datatype;
    lt_str language;
    uint64_t seed; /* for the identity of its terms; blind to the language's letter case */
} lt_listed_form;

struct lt_pack_builder {
    apr_pool_t *pool;
    lt_pack_recipe recipe;
    lt_pack_header header;

    apr_pool_t *collecting; /* holds the next six */
    lt_sorter *terms;
    lt_sorter *triples;
    struct lt_recent_term *recent; /* spares the sorter most repeats */
    apr_file_t *long_texts;        /* NULL until there is one */
    uint64_t long_text_bytes;
    lt_buf record;
    lt_sorter *gaps;
    uint64_t added; /* triples, repeats included */

    lt_map listed;                  /* predicates and forms by their text */
    apr_array_header_t *predicates; /* lt_listed_predicate *, by number */
    apr_array_header_t *forms;      /* lt_listed_form *, by number */

    apr_file_t *file;
    lt_listed_predicate **ranked; /* the predicates that are used */
};

static inline bool lt_term_key_equal(lt_term_key a, lt_term_key b)
{
    return a.likeness == b.likeness && a.identity == b.identity;
}

static inline const lt_listed_form *lt_pack_builder_form(const lt_pack_builder *b, uint32_t number)
{
    return APR_ARRAY_IDX(b->forms, number, lt_listed_form *);
}

/* Flushes a stream on the pack's file, and words its failure. */
static inline apr_status_t lt_pack_builder_flush(const lt_pack_builder *b, lt_stream *stream,
                                                 lt_error *error)
{
    apr_status_t status = lt_stream_flush(stream);
    return status == APR_SUCCESS ? status : LT_FAIL_SYSTEM(error, status, "write", b->recipe.path);
}

/* Writes the sections up to the directory, and sets the counts that they depend on. */
apr_status_t lt_pack_builder_merge(lt_pack_builder *builder, lt_error *error);

#endif
