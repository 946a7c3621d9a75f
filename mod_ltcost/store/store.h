/* A store holds quads. It has a dictionary that gives each of its terms an id, and a cursor over
 * the quads that fit a pattern of ids. The planner, the estimator, the evaluator and `ltcost check`
 * read data in no other way.
 *
 * A pack has all its quads at hand, and any number of threads may share it. The Web has them in
 * documents, and serves one traversal at a time: a look-up asks for a term's document, and
 * lt_store_wait fetches all that have been asked for, as one wave.
 *
 * A read that meets damage finds nothing. So a reader asks lt_store_is_sound once, before it trusts
 * what it has read. */
#ifndef LT_STORE_STORE_H
#define LT_STORE_STORE_H

#include "base/error.h"
#include "base/reason.h"
#include "rdf/term.h"
#include "store/budget.h"

/* A term's number in a store, from 1 to below 2^62. Larger numbers are left to readers. */
typedef uint64_t lt_id;
#define LT_NO_ID ((lt_id)0)
#define LT_FIRST_FREE_ID ((lt_id)1 << 62)

typedef struct {
    lt_id first;
    uint64_t count;
} lt_id_range;

/* A predicate's document is its triples, and so many of them count as one look-up. */
enum { LT_TRIPLES_PER_LOOK_UP = 100 };

/* A quad's graph follows the places of its triple. It is LT_NO_ID if the graph has no name. */
enum { LT_IN_GRAPH = LT_PLACE_COUNT, LT_QUAD_PLACES };

typedef struct {
    lt_id ids[LT_QUAD_PLACES];
} lt_quad;

/* What a cursor is to find. */
typedef struct {
    lt_quad quad;           /* LT_NO_ID stands for any term */
    lt_id document;         /* for the Web: whose document answers, which must be ready */
    lt_direction direction; /* ... for its links in this direction */
    bool named_document;    /* ... or for any triples, since SERVICE names it */
} lt_quad_pattern;

typedef struct lt_store lt_store;

/* The terms that a store can list. A class is an object of rdf:type. */
typedef enum { LT_GRAPHS, LT_PREDICATES_USED, LT_CLASSES, LT_LIST_COUNT } lt_list;

typedef struct {
    lt_id id;
    uint64_t quads; /* in that graph, with that predicate, or that give that class */
    bool has_twins; /* some of them may differ only in the form of a literal, as 5 and 5.0 do */
} lt_listed;

/* How much is known of the graphs of the endpoint whose data a store has. */
typedef enum {
    LT_GRAPHS_UNKNOWN,  /* the store keeps no names: it is the Web, or a pack of version 1 */
    LT_GRAPHS_CHOSEN,   /* some were left out */
    LT_GRAPHS_OF_DUMPS, /* it has all that its dumps had */
    LT_GRAPHS_ALL,      /* it has all that the endpoint shows, so any other is empty */
} lt_graph_coverage;

/* A stretch of one of a store's indexes. It holds no resource, and may be copied. */
typedef struct {
    const lt_store *store;
    uint64_t next, end;

    /* The rest is the store's own. */
    lt_quad wanted;
    lt_direction direction; /* the index: by subject, or by object */
    const void *part;       /* where that is */
    const void *document;   /* that it is in, and the direction in which that has all links */
    lt_direction whole_for;
} lt_cursor;

/* What a look-up finds. */
typedef enum {
    LT_INDEXED,         /* the term's links, which need no document */
    LT_DOCUMENT_READY,  /* its document, which may say anything of any term */
    LT_DOCUMENT_COMING, /* ... and comes with the next wave */
    LT_UNDESCRIBED,     /* no document, and it is known to be the subject of nothing */
    LT_OUT_OF_REACH,    /* no document that may be fetched */
} lt_finding;

/* What a store shares with the evaluator during a traversal. */
typedef struct {
    apr_pool_t *pool; /* ends with the traversal */
    const lt_budget *budget;
    size_t memory_left;
    apr_time_t deadline;
    bool any_blanks;   /* no endpoint could know a blank node that two documents share */
    lt_reason failure; /* why the store cannot vouch for what a cursor has found */
    lt_error *error;   /* takes the particulars of a failure */
} lt_allowance;

/* For those who implement a store. Each is described at the function that calls it. */
typedef struct {
    lt_id (*find)(const lt_store *store, const lt_term *term);
    bool (*term)(const lt_store *store, lt_id id, bool with_text, lt_term *term);
    void (*open)(lt_cursor *cursor, const lt_quad_pattern *pattern);
    size_t (*read)(lt_cursor *cursor, lt_quad *quads, size_t most);

    /* Any of these may be NULL. */
    lt_id_range (*find_alike)(const lt_store *store, const lt_term *term);
    bool (*is_alone)(const lt_store *store, lt_id id);
    bool (*is_incomplete)(const lt_store *store, const lt_term *term);
    bool (*is_sound)(const lt_store *store);
    bool (*damage_is_news)(const lt_store *store);
    lt_listed (*listed)(const lt_store *store, lt_list list, uint64_t index);
    void (*begin)(const lt_store *store, lt_allowance *allowance);
    lt_finding (*look_up)(const lt_store *store, lt_id id);
    lt_reason (*wait)(const lt_store *store);
} lt_store_methods;

/* An implementation has this as its first field. */
struct lt_store {
    const lt_store_methods *methods;
    const char *name;  /* for messages */
    uint64_t identity; /* a hash of the terms and quads that are at hand, or 0 */
    lt_id last_id;     /* of the terms that are at hand; each id up to it has one */
    bool has_gaps;     /* lt_store_is_incomplete is true of some terms */
    lt_graph_coverage coverage;
    uint64_t list_lengths[LT_LIST_COUNT]; /* all 0 if its coverage is LT_GRAPHS_UNKNOWN */
    uint64_t unnamed_quads;               /* likewise; those in the graph without a name */
};

/* The dictionary */

/* The id of an IRI or a literal, as lt_term_equal compares them, or LT_NO_ID. */
static inline lt_id lt_store_find(const lt_store *store, const lt_term *term)
{
    return store->methods->find(store, term);
}

/* A term by its id. A blank node has no label. False for damage. */
static inline bool lt_store_term(const lt_store *store, lt_id id, lt_term *term)
{
    return store->methods->term(store, id, true, term);
}

/* The same, but only its kind, datatype and language are set, which may spare a read. */
static inline bool lt_store_type(const lt_store *store, lt_id id, lt_term *term)
{
    return store->methods->term(store, id, false, term);
}

/* A few ids that include those of all the terms at hand that are like this one; see
 * rdf/likeness.h. None where literals cannot be looked up. */
lt_id_range lt_store_find_alike(const lt_store *store, const lt_term *term);

/* Whether it is sure that no other term of the store is another form of this one's value. */
bool lt_store_is_alone(const lt_store *store, lt_id id);

/* Whether links of a term may be missing, since lines of a dump were skipped. */
bool lt_store_is_incomplete(const lt_store *store, const lt_term *term);

/* False once a read has met damage. */
bool lt_store_is_sound(const lt_store *store);

/* True for the first caller after that, in whichever process. */
bool lt_store_damage_is_news(const lt_store *store);

/* An entry of a list, which is in the order of ids. Its id is LT_NO_ID for damage. */
static inline lt_listed lt_store_listed(const lt_store *store, lt_list list, uint64_t index)
{
    return store->methods->listed(store, list, index);
}

/* The entry of a term, or one of all zeros. */
lt_listed lt_store_find_listed(const lt_store *store, lt_list list, lt_id id);

/* Cursors */

/* The pattern must name a subject or an object, unless a document is to answer it or the store
 * lists its predicates. */
static inline lt_cursor lt_cursor_open(const lt_store *store, const lt_quad_pattern *pattern)
{
    lt_cursor cursor = {.store = store, .wanted = pattern->quad};
    store->methods->open(&cursor, pattern);
    return cursor;
}

/* A term's links in one direction, by one predicate or for LT_NO_ID by any. */
lt_cursor lt_cursor_open_links(const lt_store *store, lt_id near, lt_direction direction,
                               lt_id predicate);

/* The quads that are left. It is only an upper bound if the pattern names a graph, both ends and no
 * predicate, or no end in a document. */
static inline uint64_t lt_cursor_count(const lt_cursor *cursor)
{
    return cursor->end - cursor->next;
}

/* Passes over `most` of those, or all, and gives the ones that fit. They are distinct, and those
 * of one triple come together. So do those of one subject and predicate, unless only the object is
 * named. */
static inline size_t lt_cursor_read(lt_cursor *cursor, lt_quad *quads, size_t most)
{
    most = LT_MIN(most, lt_cursor_count(cursor));
    return most ? cursor->store->methods->read(cursor, quads, most) : 0;
}

/* The next that fits. False if there is none. */
bool lt_cursor_next(lt_cursor *cursor, lt_quad *quad);

/* One of those that are left, counted from 0. False if it does not fit. */
bool lt_cursor_sample(const lt_cursor *cursor, uint64_t index, lt_quad *quad);

/* The end of a triple that a link in this direction starts at, and the one that it leads to. */
static inline lt_place lt_near_place(lt_direction direction)
{
    return direction == LT_OUTGOING ? LT_SUBJECT : LT_OBJECT;
}

static inline lt_place lt_far_place(lt_direction direction)
{
    return direction == LT_OUTGOING ? LT_OBJECT : LT_SUBJECT;
}

/* Traversals */

/* Starts one. The allowance must last until it ends. */
void lt_store_begin(const lt_store *store, lt_allowance *allowance);

/* Asks for the document of a term, if it needs one. LT_NO_ID is a term that it lacks. */
static inline lt_finding lt_store_look_up(const lt_store *store, lt_id id)
{
    return store->methods->look_up ? store->methods->look_up(store, id) : LT_INDEXED;
}

/* Makes ready the documents that are coming, or says why not. */
static inline lt_reason lt_store_wait(const lt_store *store)
{
    return store->methods->wait(store);
}

#endif
