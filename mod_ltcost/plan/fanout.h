/* How many links to expect from a term, for ordering patterns and where a sample runs out. */
#ifndef LT_PLAN_FANOUT_H
#define LT_PLAN_FANOUT_H

#include "store/store.h"
#include "stats/image.h"
#include "algebra/path.h"

/* What is known of the graph. Either may be NULL. */
typedef struct {
    const lt_store *pack;
    const lt_stats *stats;
} lt_graph_facts;

/* `near` is a constant, or a variable for any one of its values. `predicate` is an IRI, a variable,
 * or NULL for any. */
double lt_fanout_expect(const lt_graph_facts *facts, const lt_term *near, const lt_term *predicate,
                        lt_direction direction);

/* The same for the ends of a path. */
double lt_fanout_expect_path(const lt_graph_facts *facts, const lt_term *near, const lt_path *path,
                             lt_direction direction);

/* The triples that have a predicate; for a variable, the average. */
double lt_fanout_count_predicate(const lt_store *pack, const lt_term *predicate);

/* Whether most objects of a predicate are known to be literals. */
bool lt_fanout_leads_to_literals(const lt_graph_facts *facts, const lt_term *predicate);

#endif
