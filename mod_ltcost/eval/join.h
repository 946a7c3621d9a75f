/* Joins solutions with a table that was made apart from them. Private to eval/. */
#ifndef LT_EVAL_JOIN_H
#define LT_EVAL_JOIN_H

#include "eval/rows.h"

/* Binds a cell of a row. False if it has another value. */
bool lt_run_unify(lt_run *run, lt_ref *cell, lt_ref value);

/* `variables` has the variable of each of the table's columns. */
lt_rows *lt_run_join(lt_run *run, const lt_rows *input, const lt_rows *table, const int *variables);

/* MINUS: the rows that no row of `right` agrees with and shares one of these variables with. */
lt_rows *lt_run_subtract(lt_run *run, const lt_rows *input, const lt_rows *right,
                         const int *variables, int variable_count);

#endif
