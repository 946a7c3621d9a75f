/* Matches the paths *, +, ? and !. Private to eval/. */
#ifndef LT_EVAL_PATHS_H
#define LT_EVAL_PATHS_H

#include "eval/join.h"

typedef struct lt_path_matcher lt_path_matcher;

lt_path_matcher *lt_path_matcher_make(lt_run *run, const lt_step *step);

/* Walks the path from where these rows start it, and gives the join of them with its solutions.
 * That lasts until the next call. NULL if documents are coming; the next call goes on from there.
 */
lt_join *lt_path_matcher_walk(lt_path_matcher *m, const lt_rows *input);

#endif
