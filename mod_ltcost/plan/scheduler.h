/* The scheduler's state. schedule.c picks the next step of a group, and place.c tries to run one.
 * Private to plan/.
 *
 * A step may be tried many times, as the variables around it come to be reached. Each try
 * overwrites the step and its draft, so they describe the last one. */
#ifndef LT_PLAN_SCHEDULER_H
#define LT_PLAN_SCHEDULER_H

#include "plan/planner.h"
#include "plan/scope.h"

typedef struct lt_watcher lt_watcher;
typedef struct lt_merger lt_merger;

typedef struct {
    const lt_planner *planner;
    apr_pool_t *pool;
    lt_scope scope;
    bool scans;     /* as a last resort, a match may be answered from its predicate */
    bool incoming;  /* a match may be answered from its object */
    bool may_part;  /* a group may run apart where handing bindings to it would change it */
    long work_left; /* trying a nested group again and again must not grow without bound */
    /* For each variable: who waits for it to be reached, and who for it to be certain. */
    lt_watcher **watchers;
    lt_merger *mergers; /* scratch for each variable, while a union is merged */
} lt_scheduler;

/* Orders a group. Its filters see the enclosing variables if it is `open`, as in OPTIONAL. */
bool lt_schedule_group(lt_scheduler *s, const lt_operation *group, bool open);

/* The same for a group that runs on its own, and is joined afterwards. */
bool lt_schedule_apart(lt_scheduler *s, const lt_operation *group, bool open);

/* Runs a member of `group` if it can start. If not, it sets `stuck` and changes no fact. */
bool lt_place_step(lt_scheduler *s, const lt_operation *op, const lt_operation *group);

/* Runs the query's own SELECT, with the look-ups of DESCRIBE. */
void lt_place_root(lt_scheduler *s);

#endif
