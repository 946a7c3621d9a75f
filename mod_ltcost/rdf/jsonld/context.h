/* Active contexts, which say what the keys and strings of a document stand for. One never changes
 * once it is made. It holds only its own definitions, and finds the rest in the one under it. */
#ifndef LT_RDF_JSONLD_CONTEXT_H
#define LT_RDF_JSONLD_CONTEXT_H

#include "rdf/jsonld/run.h"

/* What a term's @container may hold. */
enum {
    LT_IN_GRAPH = 1,
    LT_IN_ID = 2,
    LT_IN_INDEX = 4,
    LT_IN_LANGUAGE = 8,
    LT_IN_LIST = 16,
    LT_IN_SET = 32,
    LT_IN_TYPE = 64
};

typedef struct {
    const char *iri;      /* or a keyword, or a blank node; NULL if the term is to be dropped */
    const char *type;     /* of its values, or NULL */
    const char *language; /* counts only with has_language; NULL for none */
    const char *index;    /* the property that the keys of its index map go to, or NULL */
    const char *nest;     /* only compared, when a protected term is defined again */
    json_t *direction;    /* likewise */
    json_t *context;      /* its scoped context, or NULL */
    const char *source;   /* the IRI of the document that has that */
    unsigned container;   /* LT_IN_... */
    bool has_language;
    bool is_prefix;
    bool is_protected;
    bool is_reverse;
} lt_jsonld_term;

typedef struct lt_jsonld_context {
    lt_map terms;                             /* lt_jsonld_term */
    const struct lt_jsonld_context *under;    /* has the terms that are not here; or NULL */
    const struct lt_jsonld_context *previous; /* comes back in the next node; or NULL */
    const char *base;                         /* each of these three may be NULL */
    const char *vocabulary;
    const char *language;
    size_t protected_count; /* of the terms in force */
} lt_jsonld_context;

/* Where a local context stands, which decides what it may do. */
typedef enum {
    LT_EMBEDDED,        /* in an @context of the document */
    LT_PROPERTY_SCOPED, /* it may redefine protected terms */
    LT_TYPE_SCOPED      /* it does not reach into other nodes */
} lt_jsonld_scope;

/* The remote contexts that have led to a local one, the latest first. */
typedef struct lt_jsonld_trail {
    const char *iri;
    const struct lt_jsonld_trail *next;
} lt_jsonld_trail;

/* How a local context is being applied. */
typedef struct {
    const char *source; /* the IRI of the document that has it, or NULL */
    const lt_jsonld_trail *trail;
    lt_jsonld_scope scope;
    bool trial; /* only to find its errors */
} lt_jsonld_origin;

/* One object of a local context, while its terms are being defined. */
typedef struct {
    lt_jsonld_context *context; /* takes them */
    json_t *entries;
    lt_jsonld_origin origin;
    lt_map progress; /* of the terms that have been started */
    bool protects;   /* what its @protected says */
} lt_jsonld_definer;

/* context.c: the outcome of applying a local context. */
const lt_jsonld_context *lt_jsonld_apply(lt_jsonld *run, const lt_jsonld_context *active,
                                         json_t *local, lt_jsonld_origin origin);

/* Goes one level into a context or a definition; the caller takes context_depth back down. */
void lt_jsonld_descend(lt_jsonld *run);

/* Fails unless the value is absent, null, "ltr" or "rtl". */
void lt_jsonld_check_direction(lt_jsonld *run, const json_t *value);

/* terms.c: defines a term of the definer's entries, unless that has been done. */
void lt_jsonld_define(lt_jsonld *run, lt_jsonld_definer *definer, const char *name);

/* A term's definition. One that has none gets lt_jsonld_undefined, in which nothing is set. */
const lt_jsonld_term *lt_jsonld_find(lt_jsonld *run, const lt_jsonld_context *context, lt_str name);
extern const lt_jsonld_term lt_jsonld_undefined;

/* names.c: what a relative name is relative to. */
enum { LT_TO_VOCABULARY = 1, LT_TO_BASE = 2 };

/* Expands a name to an IRI, a blank node or a keyword; NULL if it stands for nothing. */
const char *lt_jsonld_iri(lt_jsonld *run, const lt_jsonld_context *context, const char *name,
                          unsigned relative);

/* The same against the vocabulary, defining first the terms that the name needs. */
const char *lt_jsonld_iri_defining(lt_jsonld *run, lt_jsonld_definer *definer, const char *name);

/* Each of these is false of NULL. */
bool lt_jsonld_is_keyword(const char *name);
bool lt_jsonld_looks_like_keyword(const char *name);
bool lt_jsonld_is_blank(const char *name);
bool lt_jsonld_is_iri(const char *name); /* absolute and well formed */

#endif
