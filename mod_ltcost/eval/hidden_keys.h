/* DISTINCT with a sort key that is no column. The standard sorts first, and so places a row by the
 * first of its keys. Virtuoso drops the repeats first, and places it by whichever it happened to
 * keep. The two agree on the rows that come with just one key. Private to eval/. */
#ifndef LT_EVAL_HIDDEN_KEYS_H
#define LT_EVAL_HIDDEN_KEYS_H

#include "eval/rows.h"

typedef struct lt_hidden_keys lt_hidden_keys;

/* NULL unless the modifiers have such a key and the dialect a rule for it. The other functions do
 * nothing with NULL. Their rows have `width` columns, and then the sort keys. */
lt_hidden_keys *lt_hidden_keys_make(lt_run *run, const lt_select *select, size_t width);

/* Must see every row, also those that will not be shown. */
void lt_hidden_keys_note(lt_hidden_keys *keys, const lt_id *row);

/* Consults the rule if one of the first `count` sorted rows came with several keys. Another key
 * can only move a row further back, so the rows behind those do not matter. */
void lt_hidden_keys_check(lt_hidden_keys *keys, const lt_rows *sorted, size_t count);

void lt_hidden_keys_release(lt_hidden_keys *keys);

#endif
