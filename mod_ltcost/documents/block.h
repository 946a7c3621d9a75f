/* A parsed RDF document as one block without pointers, ready to be cached and searched: its terms
 * sorted by hash, and its distinct triples in two orders. block_store.h reads it. */
#ifndef LT_DOCUMENTS_BLOCK_H
#define LT_DOCUMENTS_BLOCK_H

#include "rdf/read.h"

/* Comments that ltcost publish puts on the first lines of a document. Turtle has no other way to
 * say that it lacks triples, or that a relative IRI is not to be resolved. */
#define LT_MARK_INCOMPLETE "# ltcost: incomplete\n"
#define LT_MARK_NO_BASE "# ltcost: no base\n"

/* Numbers of terms: subject, predicate, object going out; object, predicate, subject coming in. */
typedef struct {
    uint32_t terms[3];
} lt_row3;

/* By their first so many terms. */
static inline int lt_row3_compare(const lt_row3 *a, const lt_row3 *b, int known)
{
    for (int i = 0; i < known; i++)
        if (a->terms[i] != b->terms[i])
            return a->terms[i] < b->terms[i] ? -1 : 1;
    return 0;
}

/* A block has a header, the terms, the triples in each order, and the text. Caches hold all that.
 */
typedef struct {
    uint32_t term_count;
    uint32_t triple_count;
} lt_block_header;

enum { LT_STORED_BLANK, LT_STORED_IRI, LT_STORED_TYPED, LT_STORED_TAGGED, LT_STORED_KINDS };

typedef struct {
    uint64_t hash;
    uint32_t at;    /* where its text starts */
    uint32_t len;   /* of its text */
    uint32_t extra; /* the bytes of its datatype or language, which follow */
    uint32_t kind;
} lt_stored_term;

/* Parses text into a block, aligned to 8 bytes. APR_ENOMEM if that takes more than `memory`. */
apr_status_t lt_block_parse(lt_str *block, apr_pool_t *pool, const char *name, lt_str text,
                            lt_syntax syntax, lt_str base, size_t memory, lt_error *error);

typedef struct {
    lt_syntax syntax;
    lt_str base;
    lt_str about; /* if set, a text with no data about this IRI is a failure */
    lt_context_loader contexts;
    size_t memory;
    apr_time_t deadline; /* or 0 */
} lt_block_options;

/* The same, with more to choose. */
apr_status_t lt_block_parse_with(lt_str *block, apr_pool_t *pool, const char *name, lt_str text,
                                 const lt_block_options *options, lt_error *error);

#endif
