/* Follows a path in a store for a bounded while, to learn how far it leads. */
#ifndef LT_PLAN_WALK_H
#define LT_PLAN_WALK_H

#include "store/store.h"
#include "algebra/path.h"

/* The terms that a set lists, and the work that suits the walks for one pattern. */
enum { LT_WALK_TERMS = 256, LT_WALK_WORK = 2048 };

/* The terms that a walk has come to, or the first of them. */
typedef struct {
    lt_id ids[LT_WALK_TERMS];
    int count;
    double unlisted; /* how many more there seem to be */
} lt_reached;

typedef struct {
    const lt_store *store;
    long work_left; /* in seeks and links; what is not read for lack of it counts as unlisted */
} lt_walk;

/* Finds where a path leads from one term. */
void lt_walk_from(lt_walk *walk, const lt_path *path, lt_direction direction, lt_id start,
                  lt_reached *reached);

#endif
