/* Matches the paths *, +, ? and !. Private to eval/. */
#ifndef LT_EVAL_PATHS_H
#define LT_EVAL_PATHS_H

#include "eval/rows.h"

/* Extends each row by a step's path. NULL if that needs documents that are now asked for; the next
 * call goes on from there. */
lt_rows *lt_run_path(lt_run *run, const lt_step *step, const lt_rows *input);

#endif
