/* Makes a statistics image from one pass over the nodes of a graph, each with all its links.
 * Private to stats/. */
#ifndef LT_STATS_SWEEP_H
#define LT_STATS_SWEEP_H

#include "stats/degrees.h"

/* rdf:type comes first in the catalog, after "any predicate". */
enum { LT_TYPE_ID = 1 };

typedef struct lt_sweep lt_sweep;

/* A distinct triple, seen from the node at hand. */
typedef struct {
    lt_direction direction;
    uint32_t predicate; /* its id in the catalog */
    uint64_t other;     /* the key of the other end; needed of classes, and for samples */
    bool other_is_iri;
    bool is_new_neighbour; /* true of one edge for each neighbour in a direction */
    bool is_new_untyped;   /* the same among the edges that are not rdf:type */
} lt_sweep_edge;

/* A catalog for a sweep, to which the graph's predicates are yet to be added. */
lt_catalog *lt_sweep_catalog(apr_pool_t *pool);

/* The catalog must be complete. Without a spool, the image has no degrees of single IRIs. */
lt_sweep *lt_sweep_make(apr_pool_t *pool, lt_catalog *catalog, lt_degree_spool *spool);

void lt_sweep_add(lt_sweep *sweep, const lt_sweep_edge *edge);

/* Follows a node's edges. With a spool, nodes come in the order of their keys. */
apr_status_t lt_sweep_end_node(lt_sweep *sweep, uint64_t key, bool is_iri, lt_error *error);

/* Makes the image, with at most `degree_bytes` from the spool. */
apr_status_t lt_sweep_finish(lt_sweep *sweep, size_t degree_bytes, lt_str *image, lt_error *error);

#endif
