/* Gives each term a number, so that joins compare numbers. Private to eval/. */
#ifndef LT_EVAL_TERMS_H
#define LT_EVAL_TERMS_H

#include <assert.h>

#include "eval/run.h"

struct lt_interned {
    lt_operand operand;
    uint64_t hash;
    lt_ref class;                /* shared by the terms that the endpoint takes to be one */
    uint32_t stamp;              /* the run's, when match.c last met its class */
    const lt_document *origin;   /* a document that it is known to be in, or NULL */
    lt_key key;                  /* in that one */
    const lt_document *document; /* its own, once it is looked up; a blank node's origin */
    bool looked_up;
    bool imported; /* the data has given it */
    bool computed; /* a function has given it */
    bool vetted;   /* no rule applies to reading its value */
};

static inline lt_interned *lt_run_interned(const lt_run *run, lt_ref id)
{
    assert(id < run->terms.count);
    return run->terms.by_id[id];
}

/* A term, and its value. LT_UNBOUND passes for a blank node. */
static inline const lt_term *lt_run_term(const lt_run *run, lt_ref id)
{
    return &lt_run_interned(run, id)->operand.term;
}

static inline const lt_value *lt_run_value(const lt_run *run, lt_ref id)
{
    return &lt_run_interned(run, id)->operand.value;
}

/* Both, for a rule; NULL for LT_UNBOUND. */
static inline const lt_operand *lt_run_operand(const lt_run *run, lt_ref id)
{
    return id ? &lt_run_interned(run, id)->operand : NULL;
}

static inline bool lt_run_is_kind(const lt_run *run, lt_ref id, lt_term_kind kind)
{
    return id && lt_run_term(run, id)->kind == kind;
}

static inline lt_ref lt_run_class(const lt_run *run, lt_ref id)
{
    return lt_run_interned(run, id)->class;
}

static inline lt_ref lt_run_boolean(const lt_run *run, bool truth)
{
    return run->terms.booleans[truth];
}

void lt_run_init_terms(lt_run *run);

/* The id of an IRI or a literal, whose text must outlive the run. */
lt_ref lt_run_intern(lt_run *run, const lt_term *term);

/* The id of a document's term. Blank nodes of different documents get different ones. */
lt_ref lt_run_import(lt_run *run, const lt_document *document, lt_key key);

/* A term's key in a document, or LT_NO_KEY. */
lt_key lt_run_key_in(const lt_run *run, const lt_document *document, lt_ref id);

/* A blank node that is in no document. */
lt_ref lt_run_new_blank(lt_run *run);

/* Whether two ids are one term. It gives up where the endpoint has its own view of that. */
bool lt_run_same(lt_run *run, lt_ref a, lt_ref b);

/* A constant's id, or a variable's in the row. */
static inline lt_ref lt_run_resolve(lt_run *run, const lt_term *term, const lt_ref *row)
{
    return term->kind == LT_VARIABLE ? row[term->variable] : lt_run_intern(run, term);
}

#endif
