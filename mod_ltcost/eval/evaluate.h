/* Runs the steps of a plan. Each takes all the solutions so far and runs once. One that lacks
 * documents asks for them and returns NULL; after the wave, the run starts again from the top and
 * passes quickly over the steps that have finished. So branches of a union share their waves.
 * Private to eval/. */
#ifndef LT_EVAL_EVALUATE_H
#define LT_EVAL_EVALUATE_H

#include "eval/rows.h"

/* The solutions of a SELECT step, after its modifiers; or NULL. */
lt_rows *lt_run_select(lt_run *run, const lt_step *step);

#endif
