/* Tables in delimited text, as programs and spreadsheets save them. The header row is found by its
 * column names, in any order and letter case, and shows whether the delimiter is a comma, a
 * semicolon or a tab. Title rows above it, blank rows and repeats of it are passed over. */
#ifndef LT_IO_TABLE_H
#define LT_IO_TABLE_H

#include "io/input.h"

typedef struct lt_table lt_table;

/* Finds the header that has all the `count` named columns. */
apr_status_t lt_table_open(lt_table **table, apr_pool_t *pool, lt_input *input,
                           const char *const *columns, size_t count, lt_error *error);

/* Moves to the next row; APR_EOF after the last. */
apr_status_t lt_table_next(lt_table *table, lt_error *error);

/* A trimmed cell of the current row, by its place in `columns`. Valid until the next row. */
lt_str lt_table_text(const lt_table *table, size_t column);

/* A cell as a number. A decimal comma is read where it cannot be a thousands separator. */
apr_status_t lt_table_number(lt_table *table, size_t column, double *value, lt_error *error);

/* "FILE, line N" for the current row. */
const char *lt_table_where(const lt_table *table);

#endif
