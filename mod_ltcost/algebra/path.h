/* What can be told of a property path without any data. */
#ifndef LT_ALGEBRA_PATH_H
#define LT_ALGEBRA_PATH_H

#include "sparql/tree.h"

static inline lt_direction lt_direction_reverse(lt_direction direction)
{
    return direction == LT_OUTGOING ? LT_INCOMING : LT_OUTGOING;
}

/* Whether a path that is walked in one direction reads any links in the direction `read`. */
bool lt_path_reads(const lt_path *path, lt_direction walked, lt_direction read);

/* Whether it matches without any link. */
bool lt_path_may_be_empty(const lt_path *path);

/* Whether it can be more than one link long, and so looks up terms on its way. */
bool lt_path_may_be_long(const lt_path *path);

/* The links that each round of a repeat passes: more than one if it repeats a sequence. */
int lt_path_links_per_round(const lt_path *repeat);

#endif
