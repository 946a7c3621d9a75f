/* GROUP BY and the aggregates. Private to eval/. */
#ifndef LT_EVAL_AGGREGATE_H
#define LT_EVAL_AGGREGATE_H

#include "eval/rows.h"

/* The rows that an aggregate ranges over. */
typedef struct {
    const lt_rows *rows; /* NULL if they have only been counted */
    uint32_t *members;   /* their indexes */
    size_t count;
} lt_group;

/* Returns a row for each group, with its keys bound, and in *groups the members of each. */
lt_rows *lt_run_group(lt_run *run, const lt_select *select, const lt_rows *rows, lt_group **groups);

lt_ref lt_run_aggregate(lt_run *run, const lt_expr *call, const lt_group *group);

#endif
