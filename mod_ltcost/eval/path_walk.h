/* Where a path leads from one term. Private to path_walk.c and paths.c. */
#ifndef LT_EVAL_PATH_WALK_H
#define LT_EVAL_PATH_WALK_H

#include "eval/rows.h"

/* The columns of a walk's key, and of the table that is joined to the rows. DOCUMENT is the term
 * that SERVICE names, if any, and GRAPH the value of the variable of a GRAPH. A single link is
 * matched with all five as variables. */
enum { START, DOCUMENT, GRAPH, KEY_WIDTH, END = KEY_WIDTH, PREDICATE, LINK_WIDTH };

/* What a walk keeps to; each may be LT_NO_ID. */
typedef struct {
    lt_id document;
    lt_id graph;
} lt_path_scope;

typedef struct lt_path_part lt_path_part;

/* Prepares a path to be walked from its subject, or for LT_INCOMING from its object. */
lt_path_part *lt_path_part_make(lt_run *run, const lt_operation *match, const lt_path *path,
                                lt_direction direction);

/* The terms at its other end, in one column. NULL if that needs documents that are now asked for.
 */
const lt_rows *lt_path_follow(lt_run *run, lt_path_part *p, lt_id start, lt_path_scope scope);

/* A term's links by the part's predicate, or by any if it has none, in all five columns. NULL
 * likewise. The caller releases them. */
lt_rows *lt_path_match_links(lt_run *run, lt_path_part *p, lt_direction direction, lt_id start,
                             lt_path_scope scope);

#endif
