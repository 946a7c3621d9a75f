/* What follows WHERE: grouping, HAVING, the SELECT expressions, ORDER BY, DISTINCT, OFFSET and
 * LIMIT. A sequence takes the solutions as they come, and keeps only those that may still be in
 * the answer. Private to eval/. */
#ifndef LT_EVAL_MODIFIERS_H
#define LT_EVAL_MODIFIERS_H

#include "eval/rows.h"

typedef struct lt_sequence lt_sequence;

/* `graph` is the one that a subquery under GRAPH with a variable is evaluated for. */
lt_sequence *lt_sequence_make(lt_run *run, const lt_step *select, lt_id graph);

/* False if no further solution could change the answer. */
bool lt_sequence_add(lt_sequence *s, const lt_rows *solutions);

/* In place of those: a group of which only the keys and the size are known. */
void lt_sequence_add_counted(lt_sequence *s, lt_id *keys, uint64_t count);

/* The answer, with a cell for each column; for CONSTRUCT, for each variable of the query. NULL
 * unless the solutions were `whole`, and no row of an EXISTS has had to wait. */
lt_rows *lt_sequence_end(lt_sequence *s, bool whole);

#endif
