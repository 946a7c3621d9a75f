/* One attempt at a plan, and the passes that make it. Private to plan/.
 *
 * plan.c makes a draft of each step, cheapest.c may change the order in which they are tried,
 * schedule.c runs through them to settle the steps, and survey.c sums the result up. plan.c then
 * keeps the attempt or makes another. */
#ifndef LT_PLAN_PLANNER_H
#define LT_PLAN_PLANNER_H

#include <assert.h>

#include "plan/plan.h"

/* What the planner notes about a step while it works. The step keeps only the outcome: a group's
 * draft has the order in which to try its members, and its step the order in which they ran. */
typedef struct {
    const lt_operation **members; /* GROUP: filters first */
    int member_count, filter_count;
    bool prefers_subject;      /* MATCH: as its source, where either end would do */
    bool starts_at_predicate;  /* ... and that it need not wait for either */
    bool misread;              /* it sees a variable that it would not see as written */
    const lt_operation *stuck; /* the match inside that nothing reached, when it was last tried */
} lt_draft;

/* A node, with the tallies from which survey.c sets its flags. */
typedef struct {
    lt_node node;
    int arms;                      /* the further matches on it */
    int first_filter, last_lookup; /* ids of operations, or 0 */
} lt_node_draft;

typedef struct {
    lt_plan *plan;
    apr_pool_t *pool;
    const lt_plan_options *options;
    lt_step *steps;   /* the plan's, which only the planner may write */
    lt_draft *drafts; /* by the same ids */
} lt_planner;

static inline lt_step *lt_step_of(const lt_planner *p, const lt_operation *op)
{
    assert(p->steps[op->id].op == op);
    return &p->steps[op->id];
}

static inline lt_draft *lt_draft_of(const lt_planner *p, const lt_operation *op)
{
    return &p->drafts[op->id];
}

/* Each node is made as the start of a draft. */
static inline lt_node_draft *lt_node_draft_of(const lt_node *node)
{
    return (lt_node_draft *)node;
}

/* place.c: whether a match could be answered from its predicate, once that is known. */
bool lt_plan_may_scan(const lt_planner *p, const lt_operation *match);

/* cheapest.c: changes the order in which the scheduler tries the members of each group. False if
 * the written order is as good. */
bool lt_plan_reorder(const lt_planner *p);

/* schedule.c: orders each group, picks each match's source and makes the nodes. With `incoming`
 * false, no match is answered from its object. With `scans`, a match that nothing else reaches is
 * answered from its predicate. False if the work ran past its limit; otherwise
 * the root's `stuck` tells how it went. */
bool lt_plan_schedule(const lt_planner *p, bool incoming, bool scans);

/* survey.c: numbers the nodes and gathers what holds of the whole plan. */
void lt_plan_survey(const lt_planner *p);

#endif
