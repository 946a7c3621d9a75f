#include "eval/run.h"

#include <stdarg.h>
#include <stdio.h>

enum { STEPS_BETWEEN_CLOCKS = 8192 };

void lt_run_stop(lt_run *run, lt_reason reason, const char *format, ...)
{
    char message[sizeof(lt_error)];
    va_list args;
    va_start(args, format);
    vsnprintf(message, sizeof message, format, args);
    va_end(args);
    lt_error_set(&run->outcome->error, "%s", message);
    run->outcome->reason = reason;
    longjmp(run->escape, 1);
}

void lt_run_doubt(lt_run *run, const char *what, lt_id id)
{
    lt_buf text = lt_buf_make(run->pool, 300);
    if (id)
        lt_term_write(&text, &lt_run_term(run, id)->term);
    lt_run_stop(run, LT_REASON_VALUE, "engines differ on %s %s", what,
                id ? lt_buf_str(&text).ptr : "an unbound value");
}

void lt_run_charge(lt_run *run, size_t bytes)
{
    if (bytes > run->memory_left)
        lt_run_stop(run, LT_REASON_MEMORY, "it takes more than %zu bytes of memory",
                    run->traversal->budget.memory);
    run->memory_left -= bytes;
}

void *lt_run_alloc(lt_run *run, size_t count, size_t size)
{
    lt_run_charge(run, count * size);
    return apr_pcalloc(run->pool, count * size);
}

void lt_run_check_budget(lt_run *run)
{
    if (run->steps_left < 0)
        lt_run_stop(run, LT_REASON_STEPS, "it takes more than %zu steps",
                    run->traversal->budget.steps);
    if (apr_time_now() > run->library.deadline)
        lt_run_stop(run, LT_REASON_TIME, "the evaluation does not end in time");
    run->next_clock = LT_MAX(run->steps_left - STEPS_BETWEEN_CLOCKS, 0);
}

lt_rows *lt_rows_make(lt_run *run, size_t width)
{
    lt_rows *rows = lt_run_alloc(run, 1, sizeof *rows);
    rows->width = width;
    return rows;
}

lt_id *lt_rows_add(lt_run *run, lt_rows *rows, const lt_id *row)
{
    size_t bytes = rows->width * sizeof(lt_id);
    lt_run_work(run, 1 + rows->width / 64);
    if (rows->count == rows->capacity) {
        rows->capacity = LT_MAX(2 * rows->capacity, bytes > 256 ? 1 : 16);
        lt_run_charge(run, rows->capacity * bytes);
        lt_id *cells = apr_palloc(run->pool, rows->capacity * bytes);
        if (rows->count)
            memcpy(cells, rows->cells, rows->count * bytes);
        rows->cells = cells;
    }
    lt_id *added = lt_rows_at(rows, rows->count++);
    return row ? memcpy(added, row, bytes) : memset(added, 0, bytes);
}

static bool same_rows(lt_run *run, const lt_id *a, const lt_id *b, size_t width)
{
    for (size_t i = 0; i < width; i++)
        if (lt_run_term(run, a[i])->class != lt_run_term(run, b[i])->class)
            return false;
    for (size_t i = 0; i < width; i++)
        lt_run_same(run, a[i], b[i]);
    return true;
}

/* The slot that holds 1 + the index of this row, or the empty one where it belongs. */
static uint32_t *find_slot(lt_run *run, const lt_row_set *set, const lt_id *row)
{
    uint64_t hash = 0;
    for (size_t i = 0; i < set->rows->width; i++)
        hash = (hash + lt_run_term(run, row[i])->class) * 0x9E3779B97F4A7C15U;
    for (hash >>= 32;; hash++) {
        uint32_t *slot = &set->slots[hash & (set->slot_count - 1)];
        lt_run_work(run, 1 + set->rows->width / 16);
        if (!*slot || same_rows(run, lt_rows_at(set->rows, *slot - 1), row, set->rows->width))
            return slot;
    }
}

size_t lt_row_set_put(lt_run *run, lt_row_set *set, const lt_id *row)
{
    if (2 * set->rows->count >= set->slot_count) {
        set->slot_count = LT_MAX(4 * set->slot_count, 8);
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
