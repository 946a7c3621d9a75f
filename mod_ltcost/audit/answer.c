#include "audit/answer.h"

#include <assert.h>

#include "base/escape.h"

/* What a text costs beyond its bytes: its entry in a map, and its share of tables that double. */
enum { ENTRY_BYTES = 160 };

/* The work that is allowed for each byte of memory, and at least. */
enum { WORK_PER_BYTE = 2, LEAST_WORK = 1 << 20 };

/* A buffer that doubles has taken up to this many times what it holds. */
enum { BUFFER_GROWTH = 4 };

lt_reading *lt_reading_make(apr_pool_t *pool, size_t memory)
{
    memory = LT_MIN(memory, (size_t)LT_CELL_BLANK - 1); /* so that cells and rows fit their type */
    lt_reading *reading = LT_NEW(pool, lt_reading);
    *reading = (lt_reading){.pool = pool,
                            .memory_left = memory,
                            .work_left = LT_MAX(memory * WORK_PER_BYTE, LEAST_WORK),
                            .cells = lt_map_make(pool),
                            .texts = apr_array_make(pool, 1, sizeof(lt_str)),
                            .text = lt_buf_make(pool, 0)};
    APR_ARRAY_PUSH(reading->texts, lt_str) = LT_STR("UNDEF");
    return reading;
}

apr_status_t lt_reading_charge(lt_reading *reading, size_t bytes, lt_error *error)
{
    if (bytes > reading->memory_left)
        return LT_FAIL(error, "it is too large to compare");
    reading->memory_left -= bytes;
    return APR_SUCCESS;
}

apr_status_t lt_reading_work(lt_reading *reading, size_t amount, lt_error *error)
{
    if (amount > reading->work_left)
        return LT_FAIL(error, "it takes too long to compare");
    reading->work_left -= amount;
    return APR_SUCCESS;
}

lt_str lt_cell_text(const lt_reading *reading, lt_cell cell)
{
    return cell & LT_CELL_BLANK ? LT_STR("[]") : APR_ARRAY_IDX(reading->texts, cell, lt_str);
}

/* Finds the entry for a text that may not last. A new one has no value. */
static apr_status_t enter(lt_reading *reading, lt_map *map, lt_str text, lt_map_entry **entry,
                          lt_error *error)
{
    LT_TRY(lt_reading_work(reading, text.len, error));
    *entry = lt_map_put(map, 0, text);
    if (!(*entry)->value) {
        LT_TRY(lt_reading_charge(reading, text.len + ENTRY_BYTES, error));
        (*entry)->key = lt_str_copy(reading->pool, text);
    }
    return APR_SUCCESS;
}

static void *as_value(size_t number)
{
    return (void *)number; /* NOLINT(performance-no-int-to-ptr): it is never followed */
}

apr_status_t lt_answer_add_column(lt_answer *answer, lt_str name, lt_error *error)
{
    if (answer->height)
        return LT_FAIL(error, "a column is named after the first row");
    lt_map_entry *entry;
    LT_TRY(lt_reading_charge(answer->reading, BUFFER_GROWTH * sizeof name, error));
    LT_TRY(enter(answer->reading, &answer->places, name, &entry, error));
    APR_ARRAY_PUSH(answer->columns, lt_str) = entry->key;
    entry->value = as_value(++answer->width);
    return APR_SUCCESS;
}

apr_status_t lt_answer_find_column(const lt_answer *answer, lt_str name, size_t *column,
                                   lt_error *error)
{
    size_t place = (size_t)lt_map_get(&answer->places, 0, name);
    if (!place)
        return LT_FAIL(error, "a row binds a variable that is no column");
    *column = place - 1;
    return APR_SUCCESS;
}

apr_status_t lt_answer_add_row(lt_answer *answer, lt_error *error)
{
    size_t row_bytes = answer->width * sizeof(lt_cell);
    if (answer->height == answer->capacity) {
        size_t capacity = answer->capacity * 2 + 1;
        LT_TRY(lt_reading_charge(answer->reading, capacity * (row_bytes + 1), error));
        lt_cell *cells = apr_pcalloc(answer->reading->pool, capacity * row_bytes + 1);
        if (answer->height)
            memcpy(cells, answer->cells, answer->height * row_bytes);
        answer->cells = cells;
        answer->capacity = capacity;
    }
    answer->height++;
    return APR_SUCCESS;
}

static void write_term(lt_buf *out, const lt_term *term, const char *mark)
{
    out->len = 0;
    out->overflow = false;
    lt_term_write(out, term);
    if (term->language.len && term->datatype.len) {
        lt_buf_puts(out, "^^");
        lt_escape_iri(out, term->datatype);
    }
    if (mark) {
        lt_buf_puts(out, " (");
        lt_buf_puts(out, mark);
        lt_buf_putc(out, ')');
    }
}

/* Writes a term into the reading's buffer, whose limit is what has been paid for. */
static apr_status_t spell(lt_reading *reading, const lt_term *term, const char *mark,
                          lt_error *error)
{
    lt_buf *text = &reading->text;
    for (write_term(text, term, mark); text->overflow; write_term(text, term, mark)) {
        size_t room = LT_MAX(text->limit * 2, term->text.len + ENTRY_BYTES);
        LT_TRY(lt_reading_charge(reading, room, error));
        *text = lt_buf_make(reading->pool, room);
        lt_buf_reserve(text, room);
    }
    return APR_SUCCESS;
}

apr_status_t lt_answer_set(lt_answer *answer, size_t column, const lt_term *term, const char *mark,
                           lt_error *error)
{
    assert(answer->height > 0 && column < answer->width);
    lt_reading *reading = answer->reading;
    lt_cell *cell = &lt_answer_row(answer, answer->height - 1)[column];
    if (*cell != LT_CELL_UNBOUND)
        return LT_FAIL(error, "a row binds a variable twice");

    lt_map_entry *entry;
    if (term->kind == LT_BLANK) {
        LT_TRY(enter(reading, &answer->blanks, term->text, &entry, error));
        if (!entry->value)
            entry->value = as_value(LT_CELL_BLANK | (answer->blanks.count - 1));
    }
    else {
        LT_TRY(spell(reading, term, mark, error));
        LT_TRY(enter(reading, &reading->cells, lt_buf_str(&reading->text), &entry, error));
        if (!entry->value) {
            entry->value = as_value((size_t)reading->texts->nelts);
            APR_ARRAY_PUSH(reading->texts, lt_str) = entry->key;
        }
    }
    *cell = (lt_cell)(size_t)entry->value;
    return APR_SUCCESS;
}

apr_status_t lt_answer_set_boolean(lt_answer *answer, bool truth, lt_error *error)
{
    lt_term term = lt_term_literal(truth ? LT_STR("true") : LT_STR("false"), LT_STR(""));
    LT_TRY(lt_answer_add_column(answer, LT_STR(LT_BOOLEAN_COLUMN), error));
    LT_TRY(lt_answer_add_row(answer, error));
    return lt_answer_set(answer, answer->width - 1, &term, NULL, error);
}

apr_status_t lt_answer_add_triple(void *answer, const lt_term triple[3], lt_error *error)
{
    LT_TRY(lt_answer_add_row(answer, error));
    for (size_t place = 0; place < LT_PLACE_COUNT; place++)
        LT_TRY(lt_answer_set(answer, place, &triple[place], NULL, error));
    return APR_SUCCESS;
}
