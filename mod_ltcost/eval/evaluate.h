/* Runs the steps of a plan as a pipeline. Private to eval/.
 *
 * Each step has a stream. It is given a table of rows, and is then asked for their solutions a
 * batch at a time, so a query that needs only a few rows stops early, and memory does not grow with
 * the rows that pass through. Whoever is given a table owns it, and releases it when done.
 *
 * Over the Web, a row whose document is still coming asks for it and is dropped, and the rest go
 * on. So one pass asks for all that the next wave can bring. Every row that gets through is a true
 * solution, but nothing is concluded from the absence of one until a pass has dropped none. */
#ifndef LT_EVAL_EVALUATE_H
#define LT_EVAL_EVALUATE_H

#include "eval/rows.h"

/* The query's solutions after its modifiers, as in modifiers.h. NULL if a row had to wait. */
lt_rows *lt_run_select(lt_run *run);

/* Whether the pattern of an EXISTS has a solution for a row. It stops at the first. */
bool lt_run_exists(lt_run *run, const lt_expr *exists, const lt_id *row);

#endif
