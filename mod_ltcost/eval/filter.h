/* Tests rows against a FILTER's condition. Private to eval/. */
#ifndef LT_EVAL_FILTER_H
#define LT_EVAL_FILTER_H

#include "eval/run.h"

typedef struct lt_filter lt_filter;

lt_filter *lt_filter_make(lt_run *run, const lt_expr *condition);

bool lt_filter_passes(lt_filter *filter, const lt_id *row);

#endif
