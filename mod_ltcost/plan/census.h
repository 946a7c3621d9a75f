/* The queries that a store's lists answer without reading a triple: a count of one pattern, counts
 * by class or by predicate, and the distinct classes or predicates. */
#ifndef LT_PLAN_CENSUS_H
#define LT_PLAN_CENSUS_H

#include "store/dataset.h"

typedef struct {
    const lt_operation *match; /* the query's one pattern; NULL if it is no such query */
    lt_list list;
    const lt_term *key; /* the variable that takes each entry; NULL for one count */
    uint64_t total;     /* that count */
} lt_census;

lt_census lt_census_of(const lt_store *store, const lt_algebra *algebra, const lt_dataset *dataset);

#endif
