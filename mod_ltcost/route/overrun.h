/* Spares a query the work of a traversal that cannot end in an answer. */
#ifndef LT_ROUTE_OVERRUN_H
#define LT_ROUTE_OVERRUN_H

#include "cost/assess.h"
#include "store/budget.h"

/* The reason with which the estimate of an answerable query expects its traversal to end, or
 * LT_REASON_NONE. `any_slice` is as in lt_traversal. Only an estimate from a pack can tell. */
lt_reason lt_overrun_foresee(const lt_assessment *assessment, const lt_budget *budget,
                             bool any_slice);

#endif
