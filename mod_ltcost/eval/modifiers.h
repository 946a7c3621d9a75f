/* What follows WHERE: HAVING, the SELECT expressions, ORDER BY, DISTINCT, OFFSET and LIMIT.
 * Private to eval/. */
#ifndef LT_EVAL_MODIFIERS_H
#define LT_EVAL_MODIFIERS_H

#include "eval/aggregate.h"

/* Applies them all. The rows keep their width. */
lt_rows *lt_run_modify(lt_run *run, const lt_step *step, lt_rows *rows, const lt_group *groups);

#endif
