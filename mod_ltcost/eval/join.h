/* Joins solutions with a table that was made apart from them. Private to eval/. */
#ifndef LT_EVAL_JOIN_H
#define LT_EVAL_JOIN_H

#include "eval/rows.h"

typedef struct lt_join lt_join;

/* Binds a cell of a row. False if it has another value. */
bool lt_run_unify(lt_run *run, lt_id *cell, lt_id value);

/* `variables` has the variable of each of the table's columns, or is NULL if it has them all. */
lt_join *lt_join_make(lt_run *run, const lt_rows *table, const int *variables);
lt_join *lt_join_make_of_values(lt_run *run, const lt_values *values);

/* Says that the table's rows have been replaced. */
void lt_join_renew(lt_join *join);

/* Turns to other solutions, which must stay as they are until they have been joined. */
void lt_join_start(lt_join *join, const lt_rows *input);

/* Adds joined rows until the output has `most`. False if none is left. */
bool lt_join_extend(lt_join *join, lt_rows *output, size_t most);

/* Whether a row of `right` agrees with this one, and shares one of the variables of a MINUS. */
bool lt_run_is_subtracted(lt_run *run, const lt_id *row, const lt_rows *right,
                          const lt_operation *minus);

#endif
