/* Turns the solutions into the answer of the query's form, in the run's format and the
 * endpoint's spelling. Private to eval/. */
#ifndef LT_EVAL_ANSWER_H
#define LT_EVAL_ANSWER_H

#include "eval/rows.h"

void lt_run_answer(lt_run *run, lt_buf *out, const lt_rows *solutions);

#endif
