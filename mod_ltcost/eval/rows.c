#include "eval/rows.h"

#include "eval/terms.h"

/* The cells that count as one step, to copy and to hash. */
enum { CELLS_COPIED = 64, CELLS_HASHED = 16 };

/* A table starts with room for this many rows, unless they are wide. */
enum { FIRST_ROWS = 16, WIDE_ROW_BYTES = 256, FIRST_SLOTS = 8 };

#define GOLDEN_RATIO 0x9E3779B97F4A7C15U

lt_rows *lt_rows_make(lt_run *run, size_t width)
{
    lt_rows *rows = lt_run_alloc(run, 1, sizeof *rows);
    rows->width = width;
    return rows;
}

static void grow(lt_run *run, lt_rows *rows)
{
    size_t bytes = rows->width * sizeof(lt_id);
    rows->capacity = LT_MAX(2 * rows->capacity, bytes > WIDE_ROW_BYTES ? 1 : FIRST_ROWS);
    lt_run_charge(run, rows->capacity * bytes);
    lt_id *cells = apr_palloc(run->pool, rows->capacity * bytes);
    if (rows->count)
        memcpy(cells, rows->cells, rows->count * bytes);
    rows->cells = cells;
}

lt_id *lt_rows_add(lt_run *run, lt_rows *rows, const lt_id *row)
{
    size_t bytes = rows->width * sizeof(lt_id);
    lt_run_work(run, 1 + rows->width / CELLS_COPIED);
    if (rows->count == rows->capacity)
        grow(run, rows);
    rows->count++;
    lt_id *added = lt_rows_at(rows, rows->count - 1);
    return row ? memcpy(added, row, bytes) : memset(added, 0, bytes);
}

static bool same_rows(lt_run *run, const lt_id *a, const lt_id *b, size_t width)
{
    for (size_t i = 0; i < width; i++)
        if (lt_run_class(run, a[i]) != lt_run_class(run, b[i]))
            return false;
    /* Only now do two forms of one value matter, and the profile may decline them. */
    for (size_t i = 0; i < width; i++)
        lt_run_same(run, a[i], b[i]);
    return true;
}

/* The slot that holds this row, or the empty one where it belongs. */
static uint32_t *find_slot(lt_run *run, const lt_row_set *set, const lt_id *row)
{
    size_t width = set->rows->width;
    uint64_t hash = 0;
    for (size_t i = 0; i < width; i++)
        hash = (hash + lt_run_class(run, row[i])) * GOLDEN_RATIO;
    for (uint64_t at = hash >> 32;; at++) {
        uint32_t *slot = &set->slots[at & (set->slot_count - 1)];
        lt_run_work(run, 1 + width / CELLS_HASHED);
        if (!*slot || same_rows(run, lt_rows_at(set->rows, *slot - 1), row, width))
            return slot;
    }
}

size_t lt_row_set_put(lt_run *run, lt_row_set *set, const lt_id *row)
{
    if (2 * set->rows->count >= set->slot_count) {
        set->slot_count = LT_MAX(4 * set->slot_count, FIRST_SLOTS);
        set->slots = lt_run_alloc(run, set->slot_count, sizeof(uint32_t));
        for (size_t i = 0; i < set->rows->count; i++)
            *find_slot(run, set, lt_rows_at(set->rows, i)) = (uint32_t)i + 1;
    }
    uint32_t *slot = find_slot(run, set, row);
    if (!*slot) {
        lt_rows_add(run, set->rows, row);
        *slot = (uint32_t)set->rows->count;
    }
    return *slot - 1;
}
