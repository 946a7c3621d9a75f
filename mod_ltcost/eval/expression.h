/* Evaluates expressions. Private to eval/. */
#ifndef LT_EVAL_EXPRESSION_H
#define LT_EVAL_EXPRESSION_H

#include "eval/aggregate.h"

/* The value, or LT_UNBOUND for an error. `group` is NULL outside grouped queries. */
lt_ref lt_run_evaluate(lt_run *run, const lt_expr *expr, const lt_id *row, const lt_group *group);

/* The same for a cell of a row. A variable by itself is not decoded. */
lt_id lt_run_evaluate_to_id(lt_run *run, const lt_expr *expr, const lt_id *row,
                            const lt_group *group);

/* Whether an expression passes as a condition. */
bool lt_run_holds(lt_run *run, const lt_expr *expr, const lt_id *row, const lt_group *group);

#endif
