/* The scheduler's state. schedule.c picks the next step of a group, and place.c tries to run one.
 * Private to plan/. */
#ifndef LT_PLAN_SCHEDULER_H
#define LT_PLAN_SCHEDULER_H

#include "plan/scope.h"

typedef struct lt_watcher lt_watcher;

typedef struct {
    lt_plan *plan;
    apr_pool_t *pool;
    lt_scope scope;
    bool prefer_subject; /* where either end would do */
    bool incoming;       /* a match may be answered from its object */
    bool literals;       /* a literal can be looked up */
    bool may_part;       /* a group may run apart where handing bindings to it would change it */
    long work_left;      /* trying a nested group again and again must not grow without bound */
    lt_watcher *
        *watchers; /* for each variable: who waits for it to be reached, and to be certain */
    void *mergers; /* scratch for each variable, while a union is merged */
} lt_scheduler;

/* Orders a group. Its filters see the enclosing variables if it is `open`, as in OPTIONAL. */
bool lt_schedule_group(lt_scheduler *s, lt_step *group, bool open);

/* The same for a group that runs on its own, and is joined afterwards. */
bool lt_schedule_apart(lt_scheduler *s, lt_step *group, bool open);

/* Runs a step of `group` if it can start. If not, it sets step->stuck and changes no fact. */
bool lt_place_step(lt_scheduler *s, lt_step *step, const lt_step *group);

/* Runs the query's own SELECT step, with the look-ups of DESCRIBE. */
void lt_place_root(lt_scheduler *s, lt_step *root);

#endif
