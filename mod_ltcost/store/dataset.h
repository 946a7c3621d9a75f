/* Which graphs of a store a query reads, from its FROM clauses, the request's parameters and the
 * endpoint's default graph. Where the store may not have what the endpoint would read, the dataset
 * says so, and the query stays there. docs/graphs.md has the rules. */
#ifndef LT_STORE_DATASET_H
#define LT_STORE_DATASET_H

#include <apr_tables.h>

#include "algebra/algebra.h"
#include "endpoint/dialect.h"
#include "store/store.h"

/* What is said of graphs outside the query. */
typedef struct {
    const lt_dialect *dialect; /* NULL for the standard's way, over all the store's graphs */
    const char *default_graph; /* LTCostDefaultGraph, or NULL */
    const apr_array_header_t *defaults; /* lt_str: the values of default-graph-uri; may be NULL */
    const apr_array_header_t *named;    /* those of named-graph-uri, likewise */
} lt_dataset_request;

typedef struct {
    bool all;
    const lt_id *ids; /* unless it is all: ascending, with LT_NO_ID for the graph without a name */
    size_t count;
    bool merges;   /* they are read as one graph, so a triple counts once however many have it */
    bool has_more; /* the endpoint also reads graphs of its own, which the store lacks */
} lt_graph_set;

typedef struct {
    lt_graph_set defaults;  /* what a pattern outside GRAPH reads */
    lt_graph_set named;     /* what GRAPH with a variable ranges over */
    lt_graph_set described; /* what DESCRIBE reads; if it is all, the dialect may choose */
    const lt_graph_set **by_operation; /* by id, for one in a GRAPH with an IRI; NULL without any */
    const lt_dialect *dialect;
    bool has_names;       /* the store's names of graphs are taken for the endpoint's */
    bool is_plain;        /* it is all of the store as one graph, as documents are */
    const char *obstacle; /* why the endpoint may read other data, or NULL */
} lt_dataset;

/* `store` is NULL for the Web. */
const lt_dataset *lt_dataset_resolve(apr_pool_t *pool, const lt_store *store,
                                     const lt_algebra *algebra, const lt_dataset_request *request);

/* The graphs that an operation reads. */
const lt_graph_set *lt_dataset_graphs(const lt_dataset *dataset, const lt_operation *op);

/* Whether the store has all the triples with this IRI that the endpoint has in a set. An empty
 * one stands for any. */
bool lt_dataset_has_all_of(const lt_dataset *dataset, const lt_graph_set *set, lt_str iri);

/* The set of these distinct graphs, which it sorts in place. */
lt_graph_set lt_graph_set_of(lt_id *ids, size_t count);

bool lt_graph_set_lists(const lt_graph_set *set, lt_id graph);

static inline bool lt_graph_set_has(const lt_graph_set *set, lt_id graph)
{
    return set->all || lt_graph_set_lists(set, graph);
}

/* The graphs with a name that it has, in turn from 0; LT_NO_ID after the last. */
lt_id lt_graph_set_at(const lt_graph_set *set, const lt_store *store, uint64_t index);
uint64_t lt_graph_set_size(const lt_graph_set *set, const lt_store *store);

#endif
