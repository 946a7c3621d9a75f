/* Tables of ids. A pool cannot free, so the room of a table that is done with is kept for later
 * ones. Private to eval/. */
#ifndef LT_EVAL_ROWS_H
#define LT_EVAL_ROWS_H

#include <assert.h>

#include "eval/run.h"

struct lt_rows {
    lt_id *cells; /* row by row */
    size_t width;
    size_t count;
    size_t capacity; /* in rows */
    int room;        /* the cells have 2 to the power of this in bytes */
};

/* An empty table; one of rows with nothing bound; and a copy. */
lt_rows *lt_rows_make(lt_run *run, size_t width);
lt_rows *lt_rows_make_blank(lt_run *run, size_t width, size_t count);
lt_rows *lt_rows_copy(lt_run *run, const lt_rows *rows);

/* Frees a table, unless it is NULL. */
void lt_rows_release(lt_run *run, lt_rows *rows);

static inline lt_id *lt_rows_at(const lt_rows *rows, size_t index)
{
    assert(index < rows->count);
    return rows->cells + index * rows->width;
}

/* Makes room for so many rows in all. */
void lt_rows_reserve(lt_run *run, lt_rows *rows, size_t count);

/* Appends a copy of a row, or for NULL one with nothing bound. Valid until the next is added. */
lt_id *lt_rows_add(lt_run *run, lt_rows *rows, const lt_id *row);

/* Appends all the rows of another table; and the same, releasing that. */
void lt_rows_add_all(lt_run *run, lt_rows *rows, const lt_rows *others);
void lt_rows_take(lt_run *run, lt_rows *rows, lt_rows *others);

/* Puts a row in the place of an earlier one, or leaves it where it is, and returns that place. */
static inline lt_id *lt_rows_move(lt_rows *rows, size_t from, size_t to)
{
    lt_id *place = lt_rows_at(rows, to);
    return from == to ? place : memcpy(place, lt_rows_at(rows, from), rows->width * sizeof *place);
}

/* Takes back the row that was added last. */
static inline void lt_rows_drop_last(lt_rows *rows)
{
    assert(rows->count > 0);
    rows->count--;
}

/* A set of rows, in the order in which they were first added. It compares as lt_run_same does. */
typedef struct {
    lt_rows *rows;
    lt_rows *slots; /* a hash table: the top of each row's hash, and below that 1 + its index */
} lt_row_set;

static inline lt_row_set lt_row_set_make(lt_run *run, size_t width)
{
    return (lt_row_set){.rows = lt_rows_make(run, width)};
}

void lt_row_set_release(lt_run *run, lt_row_set *set);

/* The index of the row in the set, or SIZE_MAX. */
size_t lt_row_set_find(lt_run *run, const lt_row_set *set, const lt_id *row);

/* The same, but the set gains the row if it is new. */
size_t lt_row_set_put(lt_run *run, lt_row_set *set, const lt_id *row);

/* Adds a row, and says whether it is new. */
static inline bool lt_row_set_add(lt_run *run, lt_row_set *set, const lt_id *row)
{
    size_t before = set->rows->count;
    return lt_row_set_put(run, set, row) == before;
}

#endif
