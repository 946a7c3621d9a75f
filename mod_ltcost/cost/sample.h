/* A few solutions that stand for many, each with a weight. Private to cost/. */
#ifndef LT_COST_SAMPLE_H
#define LT_COST_SAMPLE_H

#include "store/store.h"

enum { LT_MAX_SAMPLE_ROWS = 32 };

/* The values of a variable besides the ids of a store's terms. */
#define LT_NO_VALUE LT_NO_ID
#define LT_SOME_VALUE LT_FIRST_FREE_ID         /* which is not known */
#define LT_ABSENT_VALUE (LT_FIRST_FREE_ID + 1) /* which no triple has */

/* A solution is a chain of these, which it shares with those that it came from. */
typedef struct lt_binding {
    int variable;
    lt_id value;
    const struct lt_binding *earlier;
} lt_binding;

typedef struct {
    const lt_binding *bindings;
    double weight;
} lt_sample_row;

typedef struct {
    lt_sample_row *rows;
    int count;
    bool whole; /* no solution is left out */
} lt_sample;

/* Gives the one with this index among the solutions that a row leads to. */
typedef const lt_binding *lt_extender(void *context, int row, uint64_t index);

lt_id lt_binding_find(const lt_binding *bindings, int variable);

const lt_binding *lt_binding_add(apr_pool_t *pool, const lt_binding *bindings, int variable,
                                 lt_id value);

/* The number of solutions that it stands for. */
double lt_sample_size(const lt_sample *sample);

/* The number of different values that they have for a variable. */
double lt_sample_distinct(const lt_sample *sample, int variable);

/* The solutions that follow if each row leads to `degrees[row]` of them: all, or `most` that are
 * evenly spread. Without `degrees` and `extend` each row leads to itself. */
lt_sample lt_sample_expand(apr_pool_t *pool, const lt_sample *sample, const double *degrees,
                           int most, lt_extender *extend, void *context);

/* The rows of both, with the second's weights multiplied by a share. There may be too many. */
lt_sample lt_sample_join(apr_pool_t *pool, const lt_sample *first, const lt_sample *second,
                         double share);

#endif
