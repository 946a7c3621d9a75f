/* RDF terms, and the variables that stand for them in queries. */
#ifndef LT_RDF_TERM_H
#define LT_RDF_TERM_H

#include "base/buf.h"

#define LT_RDF "http://www.w3.org/1999/02/22-rdf-syntax-ns#"
#define LT_XSD "http://www.w3.org/2001/XMLSchema#"

typedef enum { LT_BLANK, LT_IRI, LT_LITERAL, LT_VARIABLE } lt_term_kind;

/* Virtuoso stores a longer IRI under a shorter name. */
enum { LT_LONGEST_SURE_IRI = 1870 };

/* The places of a triple. */
typedef enum { LT_SUBJECT, LT_PREDICATE, LT_OBJECT, LT_PLACE_COUNT } lt_place;

/* A triple as seen from its subject, or from its object. */
typedef enum { LT_OUTGOING, LT_INCOMING } lt_direction;

typedef struct {
    lt_term_kind kind;
    int variable;    /* its number in the query, for LT_VARIABLE */
    lt_str text;     /* label, IRI, lexical form or name; a query's blank nodes have no name */
    lt_str datatype; /* empty for a simple or a language-tagged literal */
    lt_str language;
} lt_term;

static inline lt_term lt_term_iri(lt_str iri)
{
    return (lt_term){.kind = LT_IRI, .text = iri};
}

static inline lt_term lt_term_literal(lt_str text, lt_str datatype)
{
    return (lt_term){.kind = LT_LITERAL, .text = text, .datatype = datatype};
}

/* Finds the IRI that a term is, or has as its datatype. */
static inline bool lt_term_names_iri(const lt_term *term, lt_str *iri)
{
    *iri = term->kind == LT_IRI ? term->text : term->datatype;
    return term->kind == LT_IRI || term->datatype.len;
}

/* Whether another term could be another form of its value, as 5.0 is of 5. */
static inline bool lt_term_may_have_twins(const lt_term *term)
{
    return term->kind == LT_LITERAL && !term->language.len;
}

/* The same term, or the same variable. Language tags match in any letter case. */
bool lt_term_equal(const lt_term *a, const lt_term *b);

/* The hash by which terms are found. Language tags do not count towards it. Cached documents hold
 * its values, so it cannot change. */
uint64_t lt_term_hash(const lt_term *term);

/* A hash of all that lt_term_equal compares, for tables in memory. */
uint64_t lt_term_whole_hash(const lt_term *term);

/* Writes the term as N-Triples and SPARQL do. A variable without a name is a blank node. */
void lt_term_write(lt_buf *out, const lt_term *term);

/* Writes a line of N-Triples. */
void lt_triple_write(lt_buf *out, const lt_term triple[3]);

#endif
