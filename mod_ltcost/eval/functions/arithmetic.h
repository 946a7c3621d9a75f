/* Numbers as terms. Private to eval/. */
#ifndef LT_EVAL_FUNCTIONS_ARITHMETIC_H
#define LT_EVAL_FUNCTIONS_ARITHMETIC_H

#include "eval/run.h"
#include "rdf/value.h"

/* What is charged for finding the decimal digits of a float. */
enum { LT_CONVERTING_STEPS = 64 };

/* A number in its canonical form. */
lt_ref lt_run_number(lt_run *run, const lt_value *number);
lt_ref lt_run_integer(lt_run *run, int64_t value);

/* One of + - * / on two bound values. */
lt_ref lt_run_arithmetic(lt_run *run, char sign, lt_ref a, lt_ref b);

#endif
