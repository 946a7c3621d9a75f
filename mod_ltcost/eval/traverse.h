/* Answers a query by link traversal: wholly, or not at all.
 *
 * The evaluator follows the plan a step at a time, each step on all the solutions so far, so joins
 * and filters prune before the next wave of look-ups. It is our own because it must stop at a
 * budget, keep to a pool, and decline wherever it cannot vouch for the endpoint's answer. */
#ifndef LT_EVAL_TRAVERSE_H
#define LT_EVAL_TRAVERSE_H

#include "http/client.h"
#include "plan/plan.h"
#include "documents/cache.h"
#include "documents/access.h"
#include "documents/block.h"
#include "results/formats.h"

typedef struct {
    size_t lookups, document_bytes, bytes, memory, steps, rows;
    apr_interval_time_t time;
} lt_budget;

/* How a traversal gets on the network. */
typedef struct {
    /* Called before the first fetch; NULL means that too many traversals are under way. */
    lt_http_client *(*enter)(void *context, apr_time_t deadline);
    /* Asks for one more connection to a host, of which the traversal has `held`. */
    bool (*connect)(void *context, lt_str host, int held);
    /* Gives back all connections, at the end of a wave. */
    void (*disconnect)(void *context);
    /* Whether connections to a host must not be kept; may be NULL. */
    bool (*closes)(void *context, const char *url);
    void *context;
} lt_gate;

/* Whose answer a traversal gives. */
typedef enum {
    LT_OWN_ANSWER,      /* any that the standard allows */
    LT_STRICT_ANSWER,   /* one that every conforming endpoint gives */
    LT_VIRTUOSO_ANSWER, /* Virtuoso's, in its spelling */
} lt_stand_in;

typedef struct {
    lt_access access;
    lt_cache_options cache;
    lt_budget budget;
    lt_gate gate;
    lt_stand_in stand_in;
    bool outside_is_empty; /* IRIs outside the mappings are the subject of nothing */
    bool trust_not_found;  /* a 404 needs no proof that its mapping works */
    bool any_slice;        /* LIMIT and OFFSET may cut through rows whose order is open */
    bool ask_by_row;       /* ASK is answered as Virtuoso's __ASK_RETVAL */
    bool patient;          /* there is no endpoint to overflow to, so wait for connections */
    const lt_block *only_document; /* if set, it answers every look-up */
} lt_traversal;

enum { LT_CACHE_HIT, LT_CACHE_MISS, LT_CACHE_REVALIDATED, LT_CACHE_STALE, LT_CACHE_RESULT_COUNT };

typedef struct {
    uint64_t results[LT_CACHE_RESULT_COUNT];
} lt_cache_counts;

typedef struct {
    lt_reason reason; /* LT_REASON_NONE, and only then is there a body */
    lt_error error;   /* the particulars of any other reason */
    lt_str body;
    int lookups, waves;
    lt_cache_counts cache;
} lt_outcome;

enum { LT_DEFAULT_OUTAGE_FACTOR = 10 };

/* The default budget under a threshold; and that budget while the endpoint is down. */
lt_budget lt_budget_default(double threshold);
lt_budget lt_budget_scale(lt_budget budget, size_t factor);

/* Why no data could make the evaluator answer this plan, or LT_REASON_NONE. */
lt_reason lt_traverse_check(const lt_plan *plan, lt_stand_in stand_in);

/* Of those reasons, only the forms on which Virtuoso departs from the standard. */
bool lt_virtuoso_departs(const lt_plan *plan);

/* Runs an answerable plan. The body is in `pool`; all else is freed before it returns. */
void lt_traverse(lt_outcome *outcome, apr_pool_t *pool, const lt_plan *plan,
                 const lt_format *format, const lt_traversal *traversal);

#endif
