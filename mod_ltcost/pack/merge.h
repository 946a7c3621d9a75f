/* Three passes over the terms in their order, each beside the quads sorted by one end. The first
 * (number.c) numbers the terms and so the subjects. The second (merge.c) numbers the objects, and
 * writes the incoming links. The third (outgoing.c) writes what needs both. Private to pack/. */
#ifndef LT_PACK_MERGE_H
#define LT_PACK_MERGE_H

#include "pack/builder.h"

/* What is known of a quad, for the observer. It hears of none that LT_REPEATS a triple. */
enum { LT_SUBJECT_IS_IRI = 1, LT_OBJECT_IS_IRI = 2, LT_LEADS = 4, LT_REPEATS = 8 };

/* A term, as the first pass leaves it for the others. */
typedef struct {
    lt_term_key key;
    uint32_t form;
    uint32_t text_bytes;
} lt_numbered_term;

typedef struct __attribute__((packed)) {
    lt_term_key object;
    uint32_t rank; /* the predicate's */
    uint64_t subject;
    uint32_t graph; /* its rank */
    uint8_t flags;
} lt_incoming_record;

typedef struct __attribute__((packed)) {
    uint64_t subject; /* shifted to the top, where the sorter is fastest */
    uint32_t rank;
    uint64_t object;
    uint32_t graph;
    uint8_t flags;
    uint64_t class_key; /* left off but for rdf:type */
} lt_outgoing_record;

/* An incoming link, as the second pass leaves it for the third. */
typedef struct __attribute__((packed)) {
    uint32_t rank; /* plus one; zero ends the links of a term */
    uint8_t flags;
} lt_incoming_note;

typedef struct {
    lt_pack_builder *builder;
    lt_pack_counts *counts;
    lt_pack_layout layout; /* after the first pass, and only up to the start of the classes */
    apr_file_t *term_file; /* lt_numbered_term */
    apr_file_t *note_file; /* lt_incoming_note */
    lt_sorter *incoming;
    lt_sorter *outgoing;
    int subject_shift;

    int pass;
    lt_sorter *source; /* of this pass's quads */
    lt_str next;       /* the quad that waits for its term; empty after the last */
    uint64_t taken;    /* from the source */
} lt_merger;

/* Each of these two leaves a quad in `next`. */
apr_status_t lt_merger_start_pass(lt_merger *m, int pass, lt_sorter *source, lt_error *error);
apr_status_t lt_merger_take(lt_merger *m, lt_error *error);

/* Whether a quad waits whose record starts with these bytes. */
static inline bool lt_merger_next_is(const lt_merger *m, const void *start, size_t size)
{
    return m->next.len && memcmp(m->next.ptr, start, size) == 0;
}

static inline lt_stream lt_merger_open_part(const lt_merger *m, lt_pack_part part)
{
    return lt_stream_make(m->builder->pool, m->builder->file, m->layout.starts[part]);
}

static inline void lt_merger_write_link(const lt_merger *m, lt_stream *links, uint32_t rank,
                                        uint64_t far, uint32_t graph)
{
    lt_stream_write_number(links, far, m->layout.far.width);
    lt_stream_write_number(links, rank, m->layout.predicate.width);
    lt_stream_write_number(links, graph, m->layout.graph.width);
}

/* The first pass. It completes the lists of graphs and predicates. */
apr_status_t lt_merger_number_terms(lt_merger *m, lt_error *error);

/* The third: the outgoing links, the uses of predicates, the rows and the directory. */
apr_status_t lt_merger_write_outgoing(lt_merger *m, lt_error *error);

#endif
