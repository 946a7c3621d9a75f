/* Makes a pack from a stream of quads. Memory is bounded, but for the lists of predicates, graphs,
 * datatypes and languages.
 *
 * A term is known by a key that sorts as its number will. The terms are sorted once, and the quads
 * three times: by subject and then by object, to exchange each key for a number, and by subject
 * again for the outgoing links. */
#ifndef LT_PACK_BUILD_H
#define LT_PACK_BUILD_H

#include "pack/pack.h"
#include "rdf/read.h"

enum { LT_PACK_SORT_BYTES = 96 * 1024 * 1024 };

typedef struct lt_pack_builder lt_pack_builder;

/* A link, as an observer hears of it. */
typedef struct {
    lt_direction direction;
    uint32_t predicate; /* the observer's own number for it */
    bool far_is_iri;
    bool leads;         /* true of one link from a subject to an object; rdf:type's if no other */
    uint64_t class_key; /* for an outgoing rdf:type: of an IRI, its lt_str_hash with seed 0 */
} lt_observed_link;

/* Sees each triple as it is written, once for all its graphs, and makes the statistics. */
typedef struct {
    /* Numbers each predicate, before any link. */
    uint32_t (*predicate)(void *context, lt_str iri);
    void (*link)(void *context, const lt_observed_link *link);
    /* Follows all the links of a term that has any. `key` is a hash of it. */
    apr_status_t (*end_term)(void *context, uint64_t key, bool is_iri, lt_error *error);
    apr_status_t (*finish)(void *context, lt_str *statistics, lt_error *error);
    void *context;
} lt_pack_observer;

/* Hears what share of lt_pack_builder_finish is done, and how many quads were added. */
typedef void lt_pack_progress(double share, uint64_t quads);

typedef struct {
    const char *path;
    size_t sort_bytes;   /* for each of three sorters */
    bool is_whole_store; /* it gets all that the endpoint shows, for LT_GRAPHS_ALL */
    lt_pack_observer observer;
    lt_pack_progress *progress; /* may be NULL */
} lt_pack_recipe;

lt_pack_builder *lt_pack_builder_make(apr_pool_t *pool, const lt_pack_recipe *recipe);

/* Adds a triple to a graph, or for NULL to the one without a name. Blank nodes with the same label
 * are one only within the same `dump`. */
apr_status_t lt_pack_builder_add(lt_pack_builder *builder, const lt_term triple[3],
                                 const lt_term *graph, unsigned dump, lt_error *error);

/* Notes that some graph is not added, for LT_GRAPHS_CHOSEN. */
void lt_pack_builder_leave_out(lt_pack_builder *builder);

/* Notes what a skipped line may have been about. */
apr_status_t lt_pack_builder_touch(lt_pack_builder *builder, lt_touch_kind kind,
                                   const lt_term *term, lt_error *error);

/* Writes the file, whole or not at all. The summary's statistics live in the builder's pool. */
apr_status_t lt_pack_builder_finish(lt_pack_builder *builder, lt_pack_summary *summary,
                                    lt_error *error);

#endif
