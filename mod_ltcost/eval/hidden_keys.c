#include "eval/hidden_keys.h"

#include "algebra/walk.h"
#include "eval/decline.h"

struct lt_hidden_keys {
    lt_run *run;
    lt_row_set keyed;   /* the rows with their keys */
    lt_row_set shown;   /* ... and without */
    lt_row_set several; /* those of `shown` that came with different keys */
};

lt_hidden_keys *lt_hidden_keys_make(lt_run *run, const lt_select *select, size_t width)
{
    if (!lt_run_has_rules(run, LT_ON_SEVERAL_KEYS) || !lt_select_hides_sort_key(select))
        return NULL;
    lt_hidden_keys *keys = lt_run_alloc(run, 1, sizeof *keys);
    *keys = (lt_hidden_keys){.run = run,
                             .keyed = lt_row_set_make(run, width + lt_item_count(select->order_by)),
                             .shown = lt_row_set_make(run, width),
                             .several = lt_row_set_make(run, width)};
    return keys;
}

void lt_hidden_keys_note(lt_hidden_keys *keys, const lt_id *row)
{
    if (keys && lt_row_set_add(keys->run, &keys->keyed, row) &&
        !lt_row_set_add(keys->run, &keys->shown, row))
        lt_row_set_put(keys->run, &keys->several, row);
}

void lt_hidden_keys_check(lt_hidden_keys *keys, const lt_rows *sorted, size_t count)
{
    if (!keys || keys->shown.rows->count == 1)
        return;
    for (size_t i = 0; i < count; i++)
        if (lt_row_set_find(keys->run, &keys->several, lt_rows_at(sorted, i)) != SIZE_MAX)
            lt_run_consult_on(keys->run, LT_ON_SEVERAL_KEYS, LT_UNBOUND);
}

void lt_hidden_keys_release(lt_hidden_keys *keys)
{
    if (!keys)
        return;
    lt_row_set_release(keys->run, &keys->keyed);
    lt_row_set_release(keys->run, &keys->shown);
    lt_row_set_release(keys->run, &keys->several);
}
