/* Matches a triple pattern against the documents that its solutions lead to. Private to eval/. */
#ifndef LT_EVAL_MATCH_H
#define LT_EVAL_MATCH_H

#include "eval/rows.h"

/* Asks for a term's document, which may not be ready yet. NULL if it has none. */
const lt_document *lt_run_look_up(lt_run *run, lt_ref id);

/* Extends each row by a pattern. NULL if that needs documents that are now asked for. */
lt_rows *lt_run_match(lt_run *run, const lt_step *step, const lt_rows *input);

#endif
