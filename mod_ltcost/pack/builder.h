/* What the steps of building share: collect.c takes the quads, the passes of merge.h number the
 * terms and write the links, and seal.c completes the file. Private to pack/. */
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
    uint32_t graph;     /* its number */
    bool may_be_twin;   /* lt_term_may_have_twins of the object */
} lt_quad_record;

/* These two are listed from the start. */
enum { LT_TYPE_PREDICATE = 0, LT_UNNAMED_GRAPH = 0 };

/* A graph or a predicate. */
typedef struct {
    lt_term_key key;
    uint64_t id;
    uint64_t quads;
    uint32_t number; /* in the order of arrival */
    uint32_t rank;   /* as links give it */
    bool is_ranked;  /* false of the graph without a name, and of an unused rdf:type */
    bool has_twins;
} lt_listed_term;

typedef struct {
    apr_array_header_t *numbered; /* lt_listed_term *, by number */
    lt_listed_term **ranked;      /* in the order of keys, as in the file */
    uint32_t count;               /* of those */
    uint32_t met;                 /* how many of those have their id */
} lt_term_list;

typedef struct {
    lt_listed_term listed;
    lt_str iri;
    uint32_t observed;  /* the observer's number */
    uint64_t subject;   /* the last with an object that may be a twin, plus one */
    lt_term_key object; /* the first of that subject's that is like that one */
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
    lt_sorter *quads;
    struct lt_recent_term *recent; /* spares the sorter most repeats */
    apr_file_t *long_texts;        /* NULL until there is one */
    uint64_t long_text_bytes;
    lt_buf record;
    lt_sorter *gaps;
    uint64_t added;   /* quads, repeats included */
    bool has_unnamed; /* some are in the graph without a name */

    lt_map listed;           /* predicates and forms by their text, and graphs by their key */
    lt_term_list predicates; /* each is an lt_listed_predicate */
    lt_term_list graphs;
    const lt_listed_term *last_graph; /* with a name; the next quad is likely to be in it too */
    apr_array_header_t *forms;        /* lt_listed_form *, by number */

    apr_file_t *file;
};

static inline bool lt_term_key_equal(lt_term_key a, lt_term_key b)
{
    return a.likeness == b.likeness && a.identity == b.identity;
}

static inline lt_listed_term *lt_term_list_at(const lt_term_list *list, uint32_t number)
{
    return APR_ARRAY_IDX(list->numbered, number, lt_listed_term *);
}

static inline lt_listed_predicate *lt_as_predicate(lt_listed_term *listed)
{
    return (lt_listed_predicate *)listed;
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

/* Writes the parts up to the classes, and sets the counts that they depend on. */
apr_status_t lt_pack_builder_merge(lt_pack_builder *builder, lt_error *error);

#endif
