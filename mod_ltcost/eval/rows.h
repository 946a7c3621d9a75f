/* Tables of solutions. Private to eval/. */
#ifndef LT_EVAL_ROWS_H
#define LT_EVAL_ROWS_H

#include <assert.h>

#include "eval/run.h"

struct lt_rows {
    lt_ref *cells; /* row by row */
    size_t width;
    size_t count;
    size_t capacity; /* in rows */
    int room;        /* the cells have 2 to the power of this in bytes */
};

lt_rows *lt_rows_make(lt_run *run, size_t width);

static inline lt_ref *lt_rows_at(const lt_rows *rows, size_t index)
{
    assert(index < rows->count);
    return rows->cells + index * rows->width;
}

/* Appends a copy of a row, or for NULL one with nothing bound. Valid until the next is added. */
lt_ref *lt_rows_add(lt_run *run, lt_rows *rows, const lt_ref *row);

/* Makes room for so many rows in all. */
void lt_rows_reserve(lt_run *run, lt_rows *rows, size_t count);

/* Gives the room to later tables. Only the number of rows may be read afterwards. */
void lt_rows_release(lt_run *run, lt_rows *rows);

/* Takes back the row that was added last. */
static inline void lt_rows_drop_last(lt_rows *rows)
{
    assert(rows->count > 0);
    rows->count--;
}

/* A set of rows, in the order in which they were first added. */
typedef struct {
    lt_rows *rows;
    uint32_t *slots; /* a hash table of 1 + the index of each row */
    size_t slot_count;
} lt_row_set;

static inline lt_row_set lt_row_set_make(lt_run *run, size_t width)
{
    return (lt_row_set){.rows = lt_rows_make(run, width)};
}

/* The index of the row in the set, which gains it if it is new. */
size_t lt_row_set_put(lt_run *run, lt_row_set *set, const lt_ref *row);

/* Adds a row, and says whether it is new. */
static inline bool lt_row_set_add(lt_run *run, lt_row_set *set, const lt_ref *row)
{
    size_t before = set->rows->count;
    return lt_row_set_put(run, set, row) == before;
}

#endif
