/* Answers a count from the store's lists; see plan/census.h. Private to eval/. */
#ifndef LT_EVAL_CENSUS_H
#define LT_EVAL_CENSUS_H

#include "eval/modifiers.h"

void lt_run_census(lt_run *run, lt_sequence *sequence);

#endif
