/* Numbers as terms. Private to eval/. */
#ifndef LT_EVAL_FUNCTIONS_ARITHMETIC_H
#define LT_EVAL_FUNCTIONS_ARITHMETIC_H

#include "eval/run.h"

lt_id lt_run_integer(lt_run *run, int64_t value);

/* One of + - * / on two bound values. */
lt_id lt_run_arithmetic(lt_run *run, char sign, lt_id a, lt_id b);

#endif
