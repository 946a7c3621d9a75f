/* What one traversal may spend. */
#ifndef LT_STORE_BUDGET_H
#define LT_STORE_BUDGET_H

#include <stddef.h>

#include <apr_time.h>

typedef struct {
    size_t lookups;           /* distinct terms whose documents are asked for */
    size_t document_bytes;    /* of one fetched document, once expanded */
    size_t bytes;             /* of all fetched documents */
    size_t memory;            /* bytes, for documents, solutions and the answer */
    size_t steps;             /* of evaluation; a step is about one row or link handled */
    size_t rows;              /* of the answer */
    apr_interval_time_t time; /* from start to end */
} lt_budget;

enum { LT_DEFAULT_OUTAGE_FACTOR = 10 };

/* The default budget under a threshold. Only the look-ups follow it. */
lt_budget lt_budget_default(double threshold);

/* A budget for more work, in the same memory: for when the endpoint is down. */
lt_budget lt_budget_scale(lt_budget budget, size_t factor);

#endif
