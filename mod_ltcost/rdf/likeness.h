/* Which literals an endpoint that indexes by value may take to be one: 42, "042"^^xsd:int and
 * 42.0; true and 1; the year 2001 and its first day. Packs are ordered by this, so it cannot
 * change, and it does not lean on what rdf/value.c can read. */
#ifndef LT_RDF_LIKENESS_H
#define LT_RDF_LIKENESS_H

#include "rdf/term.h"

typedef enum { LT_LIKE_TEXT, LT_LIKE_NUMBER, LT_LIKE_TIME } lt_likeness_kind;

typedef struct {
    lt_likeness_kind kind;
    double value; /* the number, or seconds since 1970; 0 for text */
} lt_likeness;

lt_likeness lt_likeness_of(const lt_term *term);

/* The same for terms that are alike, and for all forms of one text: with any language or datatype.
 */
uint64_t lt_likeness_hash(const lt_term *term);

#endif
