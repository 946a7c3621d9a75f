/* Where a path leads from one term. Private to path_walk.c and paths.c. */
#ifndef LT_EVAL_PATH_WALK_H
#define LT_EVAL_PATH_WALK_H

#include "eval/rows.h"

/* The columns of a walk's key, and of the table that is joined to the rows. DOCUMENT is the term
 * that SERVICE names, if any. A single link is matched with all four as variables. */
enum { START, DOCUMENT, KEY_WIDTH, END = KEY_WIDTH, PREDICATE, LINK_WIDTH };

typedef struct lt_path_part lt_path_part;

/* Prepares a path to be walked from its subject, or for LT_INCOMING from its object. */
lt_path_part *lt_path_part_make(lt_run *run, const lt_path *path, lt_direction direction);

/* The terms at its other end, in one column. NULL if that needs documents that are now asked for.
 */
const lt_rows *lt_path_follow(lt_run *run, lt_path_part *p, lt_id start, lt_id document);

/* A term's links by the part's predicate, or by any if it has none, in all four columns. NULL
 * likewise. The caller releases them. */
lt_rows *lt_path_match_links(lt_run *run, lt_path_part *p, lt_direction direction, lt_id start,
                             lt_id document);

#endif
