/* Compares syntax trees, for the tests of the printer. */
#ifndef LT_TEST_SAME_TREE_H
#define LT_TEST_SAME_TREE_H

#include "sparql/tree.h"

/* Whether two queries are the same but for the numbers of their variables. */
bool same_tree(apr_pool_t *pool, const lt_query *a, const lt_query *b);

#endif
