/* Where documents come from. This is all that the evaluator knows of them: it asks a source for the
 * document of a term, waits for the wave if that is not ready, and then reads links in place.
 *
 * A source may give the same document for many terms. So one that has a whole graph in memory needs
 * no copy, no URL and no wave. */
#ifndef LT_DOCUMENTS_SOURCE_H
#define LT_DOCUMENTS_SOURCE_H

#include "base/error.h"
#include "store/store.h"
#include "base/reason.h"
#include "rdf/term.h"

/* A document's own number for one of its terms. */
typedef uint64_t lt_key;
#define LT_NO_KEY UINT64_MAX

/* A triple as seen from one of its ends. */
typedef struct {
    lt_key near; /* the subject of an outgoing link, the object of an incoming one */
    lt_key predicate;
    lt_key far;
} lt_link;

/* A stretch of a document's links. They are distinct, and sorted by their three keys in turn. */
typedef struct {
    lt_direction direction;
    lt_key near;    /* the near end of them all, or LT_NO_KEY */
    uint64_t first; /* where the document has the first */
    uint64_t count;
} lt_links;

typedef struct {
    lt_key first;
    uint64_t count;
} lt_keys;

typedef struct lt_document lt_document;

typedef struct {
    /* The key of an IRI or a literal, or LT_NO_KEY. `hash` is its lt_term_hash. */
    lt_key (*find)(const lt_document *document, const lt_term *term, uint64_t hash);
    /* The term with a key, and its hash. Its text lasts as long as the traversal. False if there
     * is none, which means that the document is damaged. */
    bool (*term)(const lt_document *document, lt_key key, lt_term *term, uint64_t *hash);
    /* The links that agree with `start` in the keys before its first LT_NO_KEY. */
    lt_links (*links)(const lt_document *document, lt_direction direction, const lt_link *start);
    /* One of those links, counted from 0. */
    lt_link (*link)(const lt_document *document, const lt_links *links, uint64_t index);

    /* A few keys that include those of all the literals like this one; see rdf/likeness.h. It is
     * called only on the document of a literal. */
    lt_keys (*find_alike)(const lt_document *document, const lt_term *literal);
} lt_document_methods;

struct lt_document {
    const lt_document_methods *methods; /* only for a document that is ready */
    const char *name;                   /* for messages */
    bool ready;                         /* else it comes with the next wave */
    bool whole_graph;                   /* it has every triple, and so owns every blank node */
    bool stands_for_many;               /* the document of a term is only that term's links in it */
    bool incomplete;                    /* it lacks links of the term that it was given for */
    bool blanks_incomplete;             /* it may lack links of its blank nodes */
    bool doubts_long_iris;              /* the store may have shortened them */
};

typedef struct lt_source lt_source;

/* An implementation has this as its first field. It serves one traversal at a time. */
struct lt_source {
    /* Starts a traversal. */
    void (*begin)(lt_source *source, lt_allowance *allowance);
    /* The document of an IRI or a literal, ready or not; NULL if the source has none. */
    const lt_document *(*look_up)(lt_source *source, const lt_term *term);
    /* Makes ready all the documents that have been asked for, or says why not. It is not called
     * if they are always ready. */
    lt_reason (*wait)(lt_source *source);
    /* Whether an IRI that has no document is known to be the subject of nothing. It is not called
     * if every IRI has one. */
    bool (*is_undescribed)(const lt_source *source, lt_str iri);

    /* Ends a traversal that has an answer, and says if that cannot be trusted. May be NULL. */
    lt_reason (*finish)(lt_source *source);
};

#endif
