/* Equality and order of terms. Private to eval/. */
#ifndef LT_EVAL_COMPARE_H
#define LT_EVAL_COMPARE_H

#include "eval/run.h"

/* One of = != < > <= >= on two bound values. */
lt_ref lt_run_compare(lt_run *run, lt_op op, lt_ref a, lt_ref b);

/* -1, 0 or 1, as ORDER BY has it. It gives up where the order is the engine's own choice. */
int lt_run_order(lt_run *run, lt_ref a, lt_ref b);

#endif
