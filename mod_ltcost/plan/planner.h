/* The passes of the planner. Private to plan/. */
#ifndef LT_PLAN_PLANNER_H
#define LT_PLAN_PLANNER_H

#include "plan/plan.h"

/* outline.c: makes the steps in written order. Sequence, inverse and alternative paths become
 * matches and unions, and a group that only joins is merged into the one around it. */
lt_step *lt_plan_outline(lt_plan *plan, apr_pool_t *pool, const lt_plan_options *options);

/* Whether the step's result depends on all that is written before it. */
static inline bool lt_step_is_barrier(const lt_step *step)
{
    if (step->kind == LT_STEP_BIND)
        return step->pattern->expr->op != LT_OP_TERM ||
               step->pattern->expr->term->kind == LT_VARIABLE;
    return step->kind == LT_STEP_OPTIONAL || step->kind == LT_STEP_MINUS;
}

/* cheapest.c: changes the order in which the scheduler tries the members of each group. False if
 * the written order is as good. */
bool lt_plan_reorder(const lt_plan *plan, apr_pool_t *pool, lt_step *root,
                     const lt_plan_options *options);

/* schedule.c: orders each group, picks each match's source and makes the nodes. With `incoming`
 * false, no match is answered from its object. False if the work ran past its limit; otherwise
 * root->stuck tells how it went. */
bool lt_plan_schedule(lt_plan *plan, apr_pool_t *pool, lt_step *root,
                      const lt_plan_options *options, bool incoming);

/* survey.c: numbers the nodes and gathers what holds of the whole plan. */
void lt_plan_survey(lt_plan *plan, apr_pool_t *pool, lt_step *root, const lt_plan_options *options);

#endif
