/* The graphs of CONSTRUCT and DESCRIBE, as distinct rows of three. Private to eval/. */
#ifndef LT_EVAL_GRAPHS_H
#define LT_EVAL_GRAPHS_H

#include "eval/rows.h"

const lt_rows *lt_run_construct(lt_run *run, const lt_rows *solutions);

/* All the triples that a described resource is the subject or the object of. */
const lt_rows *lt_run_describe(lt_run *run, const lt_rows *solutions);

#endif
