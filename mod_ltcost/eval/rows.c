#include "eval/rows.h"

#include "eval/terms.h"

/* The cells that count as one step, to copy and to hash. */
enum { CELLS_COPIED = 64, CELLS_HASHED = 16 };

/* A table starts with 2 to the power of SMALLEST_ROOM bytes. */
enum { SMALLEST_ROOM = 8, FIRST_SLOTS = 8 };

#define GOLDEN_RATIO 0x9E3779B97F4A7C15U

lt_rows *lt_rows_make(lt_run *run, size_t width)
{
    lt_rows *rows = lt_run_alloc(run, 1, sizeof *rows);
    rows->width = width;
    return rows;
}

/* Room for rows comes in powers of two, so that what one table has left serves another. */
static int size_class(size_t bytes)
{
    int class = SMALLEST_ROOM;
    while (((size_t)1 << class) < bytes)
        class ++;
    return class;
}

static void *take_room(lt_run *run, int class)
{
    assert(class < LT_ROOM_CLASSES);
    void **spare = run->spare_room[class];
    if (spare) {
        run->spare_room[class] = *spare;
        return spare;
    }
    lt_run_charge(run, (size_t)1 << class);
    return apr_palloc(run->pool, (size_t)1 << class);
}

static size_t row_bytes(const lt_rows *rows)
{
    return LT_MAX(rows->width, 1) * sizeof(lt_ref);
}

void lt_rows_release(lt_run *run, lt_rows *rows)
{
    if (!rows->cells)
        return;
    void **spare = (void *)rows->cells;
    *spare = run->spare_room[rows->room];
    run->spare_room[rows->room] = spare;
    rows->cells = NULL;
}

void lt_rows_reserve(lt_run *run, lt_rows *rows, size_t count)
{
    if (count <= rows->capacity)
        return;
    int class = size_class(count * row_bytes(rows));
    lt_ref *cells = take_room(run, class);
    if (rows->count)
        memcpy(cells, rows->cells, rows->count * rows->width * sizeof(lt_ref));
    lt_rows_release(run, rows);
    rows->cells = cells;
    rows->room = class;
    rows->capacity = ((size_t)1 << class) / row_bytes(rows);
}

lt_ref *lt_rows_add(lt_run *run, lt_rows *rows, const lt_ref *row)
{
    size_t bytes = rows->width * sizeof(lt_ref);
    lt_run_work(run, 1 + rows->width / CELLS_COPIED);
    if (rows->count == rows->capacity)
        lt_rows_reserve(run, rows, LT_MAX(2 * rows->count, 1));
    rows->count++;
    lt_ref *added = lt_rows_at(rows, rows->count - 1);
    return row ? memcpy(added, row, bytes) : memset(added, 0, bytes);
}

static bool same_rows(lt_run *run, const lt_ref *a, const lt_ref *b, size_t width)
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
static uint32_t *find_slot(lt_run *run, const lt_row_set *set, const lt_ref *row)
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

size_t lt_row_set_put(lt_run *run, lt_row_set *set, const lt_ref *row)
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
