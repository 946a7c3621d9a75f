/* The three passes of the planner. Private to plan/. */
#ifndef LT_PLAN_PLANNER_H
#define LT_PLAN_PLANNER_H

#include "plan/plan.h"

/* outline.c: makes the steps in written order. Sequence, inverse and alternative paths become
 * matches and unions, and a group that only joins is merged into the one around it. */
lt_step *lt_plan_outline(lt_plan *plan, apr_pool_t *pool, const lt_plan_options *options);

/* schedule.c: orders each group, picks each match's source and makes the nodes. With `incoming`
 * false, no match is answered from its object. False if the work ran past its limit; otherwise
 * root->stuck tells how it went. */
bool lt_plan_schedule(lt_plan *plan, apr_pool_t *pool, lt_step *root, bool prefer_subject,
                      bool incoming);

/* survey.c: numbers the nodes and gathers what holds of the whole plan. */
void lt_plan_survey(lt_plan *plan, apr_pool_t *pool, lt_step *root, const lt_plan_options *options);

#endif
