#include "route/overrun.h"

#include <math.h>

/* How many times too high an estimate may be: one from a sample, and one that rests on guesses. */
#define SAMPLE_MARGIN 1.25
#define GUESS_MARGIN 10.0

/* The least that the evaluator spends on a solution of one step. */
enum { STEPS_PER_SOLUTION = 2, BYTES_PER_VARIABLE = 4 };

static double margin_of(const lt_estimate *estimate)
{
    if (estimate->guessed)
        return GUESS_MARGIN;
    return estimate->sampled ? SAMPLE_MARGIN : 1;
}

/* What OFFSET and LIMIT do to so many rows, none of which are merged. */
static lt_reason check_answer(const lt_select *select, double rows, const lt_budget *budget,
                              bool any_slice)
{
    double start = (double)LT_MAX(select->offset, 0);
    double end = select->limit < 0 ? INFINITY : start + (double)select->limit;
    bool cuts = start < end && (rows > end || (start > 0 && rows > start));
    if (cuts && !select->order_by && !any_slice)
        return LT_REASON_ORDER;
    return fmin(rows, end) - start > (double)budget->rows ? LT_REASON_ROWS : LT_REASON_NONE;
}

lt_reason lt_overrun_foresee(const lt_assessment *assessment, const lt_budget *budget,
                             bool any_slice)
{
    const lt_estimate *estimate = &assessment->estimate;
    const lt_plan *plan = assessment->plan;
    double margin = margin_of(estimate);
    double handled = estimate->handled / margin;
    if (handled * STEPS_PER_SOLUTION > (double)budget->steps)
        return LT_REASON_STEPS;
    if (handled * BYTES_PER_VARIABLE * plan->variable_count > (double)budget->memory)
        return LT_REASON_MEMORY;

    const lt_select *select = &plan->query->select;
    if (plan->query->form != LT_SELECT || select->distinct || select->reduced || select->grouped ||
        select->having)
        return LT_REASON_NONE;
    return check_answer(select, round(estimate->solutions / margin), budget, any_slice);
}
