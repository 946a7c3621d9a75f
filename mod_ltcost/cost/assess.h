/* The way from a query's text to its estimate, for the module and the command alike. */
#ifndef LT_COST_ASSESS_H
#define LT_COST_ASSESS_H

#include "cost/estimate.h"
#include "sparql/parse.h"

/* The values of X-LT-Cost-Status. */
typedef enum {
    LT_ANSWERABLE,
    LT_UNANSWERABLE,
    LT_UNPARSED,
    LT_UPDATE,
    LT_TOO_LARGE,
    LT_STATUS_COUNT
} lt_status;

/* By default the order is the cheapest under `auto` with a pack, and else as written. */
typedef enum { LT_DEFAULT_ORDER, LT_WRITTEN_ORDER, LT_CHEAPEST_ORDER } lt_order;

typedef struct {
    lt_parse_options parse;
    lt_plan_options plan; /* but for `literals`, `order` and `facts`, which follow from the rest */
    lt_dataset_request dataset;
    lt_order order;
    bool iris_only; /* the plan is for a backend that cannot look literals up */
    lt_model model;
} lt_assessor;

typedef struct {
    lt_status status;
    const lt_plan *plan;  /* if answerable or unanswerable */
    lt_estimate estimate; /* if answerable */
    lt_error error;       /* for the other three */
} lt_assessment;

void lt_assess(lt_assessment *assessment, apr_pool_t *pool, lt_str text,
               const lt_assessor *assessor);

/* Why a query is not answerable, for people; NULL if it is. */
const char *lt_assessment_message(const lt_assessment *assessment, apr_pool_t *pool);

/* What keeps the query at the endpoint under any policy and backend, or LT_REASON_NONE. */
lt_reason lt_assessment_obstacle(const lt_assessment *assessment);

const char *lt_status_name(lt_status status);

#endif
