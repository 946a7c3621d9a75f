/* The terms of a run. Private to eval/.
 *
 * A row holds the store's ids, and a join compares those without reading a term. A term is decoded
 * only for an expression, a sort or the output, and then once: equal terms have the same lt_ref. A
 * constant or a computed value goes into a row under an id of the run's own, and is sought in the
 * store only if it comes to a join.
 *
 * Two different terms may still be one to the endpoint, as 5 and 5.0 are. They are in one class. */
#ifndef LT_EVAL_TERMS_H
#define LT_EVAL_TERMS_H

#include "eval/run.h"

struct lt_decoded {
    lt_operand operand;
    size_t number;  /* from 1, in the order of the run */
    lt_id identity; /* see lt_run_identity; LT_NO_ID until that is needed */
    lt_id class;    /* likewise for lt_run_class */
    bool stored;    /* the data has given it */
    bool computed;  /* a function has given it */
    bool vetted;    /* no rule applies to reading its value */
};

/* A term with its value, for a rule; NULL for LT_UNBOUND. */
static inline const lt_operand *lt_ref_operand(lt_ref ref)
{
    return ref ? &ref->operand : NULL;
}

/* Each by itself. LT_UNBOUND passes for a blank node. */
extern const lt_operand lt_no_operand;

static inline const lt_term *lt_ref_term(lt_ref ref)
{
    return ref ? &ref->operand.term : &lt_no_operand.term;
}

static inline const lt_value *lt_ref_value(lt_ref ref)
{
    return ref ? &ref->operand.value : &lt_no_operand.value;
}

static inline bool lt_ref_is_kind(lt_ref ref, lt_term_kind kind)
{
    return ref && ref->operand.term.kind == kind;
}

/* The id under which it goes into a row. */
static inline lt_id lt_ref_id(lt_ref ref)
{
    return ref ? LT_FIRST_FREE_ID + ref->number : LT_NO_ID;
}

static inline bool lt_id_is_in_store(lt_id id)
{
    return id && id < LT_FIRST_FREE_ID;
}

static inline lt_ref lt_run_boolean(const lt_run *run, bool truth)
{
    return run->terms.booleans[truth];
}

void lt_run_init_terms(lt_run *run);

/* An IRI or a literal, whose text must outlive the run. */
lt_ref lt_run_intern(lt_run *run, const lt_term *term);

/* The same for a term of the query, which is quicker if it comes again. */
lt_ref lt_run_constant(lt_run *run, const lt_term *term);

/* A blank node that is not in the store. */
lt_ref lt_run_new_blank(lt_run *run);

/* The term in a cell of a row. */
lt_ref lt_run_decode_stored(lt_run *run, lt_id id);

static inline lt_ref lt_run_decode(lt_run *run, lt_id id)
{
    if (id >= LT_FIRST_FREE_ID)
        return run->terms.by_number[id - LT_FIRST_FREE_ID];
    return id ? lt_run_decode_stored(run, id) : LT_UNBOUND;
}

/* Its kind, datatype and language, which takes no decoding. */
lt_term lt_run_type(lt_run *run, lt_id id);

static inline bool lt_run_is_kind(lt_run *run, lt_id id, lt_term_kind kind)
{
    return id && lt_run_type(run, id).kind == kind;
}

/* The one id of a term that may be in rows under two: the store's, if the store has the term. */
lt_id lt_run_find_identity(lt_run *run, lt_ref ref);

static inline lt_id lt_run_identity(lt_run *run, lt_id id)
{
    if (id < LT_FIRST_FREE_ID)
        return id;
    lt_ref ref = lt_run_decode(run, id);
    return ref->identity ? ref->identity : lt_run_find_identity(run, ref);
}

/* The id that stands for all the terms of its class. */
lt_id lt_run_class(lt_run *run, lt_id id);

/* Whether two ids are one term. It gives up where the endpoint has its own view of that. */
bool lt_run_same(lt_run *run, lt_id a, lt_id b);

/* A constant's id, or a variable's in the row. */
static inline lt_id lt_run_resolve(lt_run *run, const lt_term *term, const lt_id *row)
{
    return term->kind == LT_VARIABLE ? row[term->variable] : lt_ref_id(lt_run_constant(run, term));
}

#endif
