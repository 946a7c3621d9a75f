/* The methods behind lt_estimate_plan. Each fills in the estimate's nodes. Private to cost/. */
#ifndef LT_COST_METHODS_H
#define LT_COST_METHODS_H

#include "cost/estimate.h"

/* Keeps a number between 0 and LT_MAX_COST, whatever a file or an overflow made of it. */
static inline double lt_saturate(double value)
{
    return value > 0 ? LT_MIN(value, LT_MAX_COST) : 0;
}

/* paper.c: the paper's four methods. */
void lt_estimate_by_paper(lt_estimate *estimate, const lt_plan *plan, const lt_model *model);

/* The paper's fan-out of a link or predicate node: from the predicate's averages if `aware` and
 * they are known, else from the constants. */
double lt_paper_fanout(const lt_model *model, bool aware, const lt_node *node, lt_basis *basis);

#endif
