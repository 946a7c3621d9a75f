/* A parsed RDF document as one block without pointers, ready to be cached and searched: its terms
 * sorted by hash, and its distinct triples in two orders. */
#ifndef LT_DOCUMENTS_BLOCK_H
#define LT_DOCUMENTS_BLOCK_H

#include "rdf/read.h"

#define LT_NOT_IN_BLOCK UINT32_MAX

/* Comments that ltcost publish puts on the first lines of a document. Turtle has no other way to
 * say that it lacks triples, or that a relative IRI is not to be resolved. */
#define LT_MARK_INCOMPLETE "# ltcost: incomplete\n"
#define LT_MARK_NO_BASE "# ltcost: no base\n"

/* Numbers of terms: subject, predicate, object going out; object, predicate, subject coming in. */
typedef struct {
    uint32_t terms[3];
} lt_row3;

typedef struct {
    uint32_t term_count, triple_count;
    const struct lt_stored_term *terms;
    const lt_row3 *triples[2]; /* by lt_direction */
    lt_str text;
} lt_block;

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

/* Makes a view of a block; an empty block is an empty document. Whatever the block holds, no use
 * of the view reads outside it. */
bool lt_block_open(lt_block *document, lt_str block);

/* A term by its number, which must be below term_count. */
lt_term lt_block_term(const lt_block *document, uint32_t number, uint64_t *hash);

/* The number of a term, or LT_NOT_IN_BLOCK. */
uint32_t lt_block_find(const lt_block *document, const lt_term *term, uint64_t hash);

/* The triples of one order that start with the first `known` terms of the key. */
const lt_row3 *lt_block_range(const lt_block *document, lt_direction order, const lt_row3 *key,
                              int known, size_t *count);

#endif
