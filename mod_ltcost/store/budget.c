#include "store/budget.h"

#include <math.h>

/* Estimates are rough, so a traversal may take several times the look-ups that count as cheap. */
enum { LOOKUPS_PER_COST = 4, LEAST_LOOKUPS = 200, MOST_LOOKUPS = 1000000 };

lt_budget lt_budget_default(double threshold)
{
    double lookups = fmin(fmax(LOOKUPS_PER_COST * threshold, LEAST_LOOKUPS), MOST_LOOKUPS);
    return (lt_budget){.lookups = (size_t)lookups,
                       .document_bytes = 4 << 20,
                       .bytes = 16 << 20,
                       .memory = 64 << 20,
                       .steps = 10000000,
                       .rows = 10000,
                       .time = apr_time_from_sec(3)};
}

lt_budget lt_budget_scale(lt_budget budget, size_t factor)
{
    budget.lookups *= factor;
    budget.bytes *= factor;
    budget.steps *= factor;
    budget.rows *= factor;
    budget.time *= (apr_interval_time_t)factor;
    return budget;
}
