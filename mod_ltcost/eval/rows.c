#include "eval/rows.h"

#include "eval/terms.h"

/* The cells that count as one step, to copy and to hash. */
enum { CELLS_COPIED = 64, CELLS_HASHED = 16 };

/* A table's own record, and its first cells, have 2 to the power of these in bytes. */
enum { RECORD_ROOM = 6, SMALLEST_ROOM = 8 };
_Static_assert(sizeof(lt_rows) <= 1 << RECORD_ROOM, "a record fits its room");

enum { FIRST_SLOTS = 32, INDEX_BITS = 32 };

#define GOLDEN_RATIO 0x9E3779B97F4A7C15U

/* Room comes in powers of two, so that what one table has left serves another. */
static void *take_room(lt_run *run, int room)
{
    assert(room < LT_ROOM_CLASSES);
    void **spare = run->spare_room[room];
    if (spare) {
        run->spare_room[room] = *spare;
        return spare;
    }
    lt_run_charge(run, (size_t)1 << room);
    return apr_palloc(run->pool, (size_t)1 << room);
}

static void give_back(lt_run *run, void *space, int room)
{
    if (!space)
        return;
    *(void **)space = run->spare_room[room];
    run->spare_room[room] = space;
}

lt_rows *lt_rows_make(lt_run *run, size_t width)
{
    lt_rows *rows = take_room(run, RECORD_ROOM);
    *rows = (lt_rows){.width = width};
    return rows;
}

void lt_rows_release(lt_run *run, lt_rows *rows)
{
    if (rows)
        give_back(run, rows->cells, rows->room);
    give_back(run, rows, RECORD_ROOM);
}

void lt_rows_reserve(lt_run *run, lt_rows *rows, size_t count)
{
    assert(count >= rows->count);
    size_t row_bytes = LT_MAX(rows->width, 1) * sizeof(lt_id);
    int room = SMALLEST_ROOM;
    while (((size_t)1 << room) < count * row_bytes)
        room++;
    lt_id *cells = take_room(run, room);
    if (rows->count)
        memcpy(cells, rows->cells, rows->count * rows->width * sizeof(lt_id));
    give_back(run, rows->cells, rows->room);
    rows->cells = cells;
    rows->room = room;
    rows->capacity = ((size_t)1 << room) / row_bytes;
}

/* Appends copies of so many rows, or for NULL blank ones. */
static inline lt_id *append(lt_run *run, lt_rows *rows, const lt_id *cells, size_t count)
{
    size_t bytes = count * rows->width * sizeof(lt_id);
    lt_run_work(run, 1 + count * rows->width / CELLS_COPIED);
    if (!rows->cells || rows->count + count > rows->capacity)
        lt_rows_reserve(run, rows, rows->count + count);
    lt_id *added = rows->cells + rows->count * rows->width;
    rows->count += count;
    return cells ? memcpy(added, cells, bytes) : memset(added, 0, bytes);
}

lt_id *lt_rows_add(lt_run *run, lt_rows *rows, const lt_id *row)
{
    return append(run, rows, row, 1);
}

void lt_rows_add_all(lt_run *run, lt_rows *rows, const lt_rows *others)
{
    assert(rows->width == others->width);
    lt_run_work(run, others->count);
    append(run, rows, others->cells, others->count);
}

void lt_rows_take(lt_run *run, lt_rows *rows, lt_rows *others)
{
    lt_rows_add_all(run, rows, others);
    lt_rows_release(run, others);
}

lt_rows *lt_rows_make_blank(lt_run *run, size_t width, size_t count)
{
    lt_rows *rows = lt_rows_make(run, width);
    append(run, rows, NULL, count);
    return rows;
}

lt_rows *lt_rows_copy(lt_run *run, const lt_rows *rows)
{
    lt_rows *copy = lt_rows_make(run, rows->width);
    lt_rows_add_all(run, copy, rows);
    return copy;
}

void lt_row_set_release(lt_run *run, lt_row_set *set)
{
    lt_rows_release(run, set->rows);
    lt_rows_release(run, set->slots);
    *set = (lt_row_set){0};
}

static bool same_rows(lt_run *run, const lt_id *a, const lt_id *b, size_t width)
{
    for (size_t i = 0; i < width; i++)
        if (a[i] != b[i] && lt_run_class(run, a[i]) != lt_run_class(run, b[i]))
            return false;
    /* Only now do two forms of one value matter, and the dialect may decline them. */
    for (size_t i = 0; i < width; i++)
        lt_run_same(run, a[i], b[i]);
    return true;
}

static uint64_t hash_of(lt_run *run, const lt_id *row, size_t width)
{
    uint64_t hash = 0;
    for (size_t i = 0; i < width; i++)
        hash = (hash + (hash >> INDEX_BITS) + lt_run_class(run, row[i])) * GOLDEN_RATIO;
    return hash >> INDEX_BITS;
}

/* The slot that holds this row, or the empty one where it belongs. NULL is a row that is new. */
static lt_id *find_slot(lt_run *run, const lt_row_set *set, const lt_id *row, uint64_t hash)
{
    size_t width = set->rows->width;
    for (uint64_t at = hash;; at++) {
        lt_id *slot = lt_rows_at(set->slots, at & (set->slots->count - 1));
        lt_run_work(run, 1 + width / CELLS_HASHED);
        if (!*slot || (row && *slot >> INDEX_BITS == hash &&
                       same_rows(run, lt_rows_at(set->rows, (uint32_t)*slot - 1), row, width)))
            return slot;
    }
}

size_t lt_row_set_find(lt_run *run, const lt_row_set *set, const lt_id *row)
{
    lt_id slot = set->slots ? *find_slot(run, set, row, hash_of(run, row, set->rows->width)) : 0;
    return slot ? (uint32_t)slot - 1 : SIZE_MAX;
}

size_t lt_row_set_put(lt_run *run, lt_row_set *set, const lt_id *row)
{
    lt_rows *old = set->slots;
    if (!old || 2 * set->rows->count >= old->count) {
        set->slots = lt_rows_make_blank(run, 1, old ? 4 * old->count : FIRST_SLOTS);
        for (size_t i = 0; old && i < old->count; i++)
            if (old->cells[i])
                *find_slot(run, set, NULL, old->cells[i] >> INDEX_BITS) = old->cells[i];
        lt_rows_release(run, old);
    }
    uint64_t hash = hash_of(run, row, set->rows->width);
    lt_id *slot = find_slot(run, set, row, hash);
    if (!*slot) {
        lt_rows_add(run, set->rows, row);
        *slot = hash << INDEX_BITS | set->rows->count;
    }
    return (uint32_t)*slot - 1;
}
