#include "io/table.h"

#include <apr_lib.h>
#include <apr_tables.h>

#include "base/utf8.h"

enum { MAX_ROW_BYTES = 4 * 1024 * 1024, MAX_TITLE_ROWS = 50 };

struct lt_table {
    apr_pool_t *pool;
    lt_input *input;
    const char *const *columns;
    size_t count, width;
    int *places; /* where each wanted column stands */
    char delimiter;
    uint64_t line_number;
    lt_buf text;              /* the row's cells, unquoted, end to end */
    apr_array_header_t *ends; /* size_t: where each cell ends in `text` */
    bool quoted;              /* the line ended inside a quoted cell */
};

static void start_row(lt_table *table)
{
    table->text.len = 0;
    table->ends->nelts = 0;
    table->quoted = false;
    table->line_number = lt_input_line_number(table->input);
}

static void add_line(lt_table *table, lt_str line)
{
    bool at_start = !table->quoted;
    for (size_t i = 0; i < line.len; i++) {
        char c = line.ptr[i];
        if (table->quoted && c == '"' && i + 1 < line.len && line.ptr[i + 1] == '"')
            lt_buf_putc(&table->text, line.ptr[i++]);
        else if (c == '"' && (table->quoted || at_start)) {
            table->quoted = !table->quoted;
            at_start = false;
        }
        else if (c == table->delimiter && !table->quoted) {
            APR_ARRAY_PUSH(table->ends, size_t) = table->text.len;
            at_start = true;
        }
        else {
            lt_buf_putc(&table->text, c);
            at_start = at_start && c == ' ';
        }
    }
    if (table->quoted)
        lt_buf_putc(&table->text, '\n');
    else
        APR_ARRAY_PUSH(table->ends, size_t) = table->text.len;
}

static lt_str cell_at(const lt_table *table, int place)
{
    static const lt_str no_break_space = {"\xC2\xA0", 2};
    if (place >= table->ends->nelts || !table->text.len)
        return LT_STR("");
    size_t start = place ? APR_ARRAY_IDX(table->ends, place - 1, size_t) : 0;
    size_t end = APR_ARRAY_IDX(table->ends, place, size_t);
    lt_str cell = lt_str_trim((lt_str){table->text.data + start, end - start});
    while (lt_str_starts(cell, no_break_space))
        cell = lt_str_trim(lt_str_after(cell, 2));
    while (lt_str_ends(cell, no_break_space))
        cell = lt_str_trim((lt_str){cell.ptr, cell.len - 2});
    return cell;
}

/* "Real cost" and "real_cost" both name realCost. */
static bool names_column(lt_str cell, const char *name)
{
    for (size_t i = 0; i < cell.len; i++)
        if (cell.ptr[i] != ' ' && cell.ptr[i] != '_' &&
            (!*name || apr_tolower(cell.ptr[i]) != apr_tolower(*name++)))
            return false;
    return *name == '\0';
}

/* Returns how many cells name the least and the most often named of the wanted columns. */
static void find_columns(lt_table *table, int *least, int *most)
{
    *least = 1;
    *most = 0;
    for (size_t column = 0; column < table->count; column++) {
        int found = 0;
        for (int place = 0; place < table->ends->nelts; place++)
            if (names_column(cell_at(table, place), table->columns[column])) {
                table->places[column] = place;
                found++;
            }
        *least = LT_MIN(*least, found);
        *most = LT_MAX(*most, found);
    }
}

apr_status_t lt_table_open(lt_table **result, apr_pool_t *pool, lt_input *input,
                           const char *const *columns, size_t count, lt_error *error)
{
    lt_table *table = *result = LT_NEW(pool, lt_table);
    *table = (lt_table){.pool = pool,
                        .input = input,
                        .columns = columns,
                        .count = count,
                        .places = LT_NEW_ARRAY(pool, int, count),
                        .text = lt_buf_make(pool, MAX_ROW_BYTES),
                        .ends = apr_array_make(pool, 8, sizeof(size_t))};
    for (int row = 0; row <= MAX_TITLE_ROWS; row++) {
        lt_str line;
        apr_status_t status = lt_input_line(input, MAX_ROW_BYTES, &line, error);
        if (status == APR_EOF)
            break;
        LT_TRY(status);
        for (const char *delimiter = "\t,;|"; *delimiter; delimiter++) {
            int least, most;
            table->delimiter = *delimiter;
            start_row(table);
            add_line(table, line);
            find_columns(table, &least, &most);
            table->width = (size_t)table->ends->nelts;
            if (least && most > 1)
                return LT_FAIL(error, "%s: the header names a column twice", lt_table_where(table));
            if (least)
                return APR_SUCCESS;
        }
    }
    lt_buf names = lt_buf_make(pool, LT_NO_LIMIT);
    for (size_t column = 0; column < count; column++)
        lt_buf_printf(&names, "%s%s", column ? ", " : "", columns[column]);
    return LT_FAIL(error, "%s, line 1: expected a header row with the columns %s",
                   lt_input_name(input), lt_buf_str(&names).ptr);
}

static apr_status_t read_row(lt_table *table, lt_error *error)
{
    lt_str line;
    LT_TRY(lt_input_line(table->input, MAX_ROW_BYTES, &line, error));
    start_row(table);
    add_line(table, line);
    while (table->quoted && !table->text.overflow) {
        apr_status_t status = lt_input_line(table->input, MAX_ROW_BYTES, &line, error);
        if (status == APR_EOF)
            break;
        LT_TRY(status);
        add_line(table, line);
    }
    if (table->quoted || table->text.overflow)
        return LT_FAIL(error, "%s: a quote is never closed", lt_table_where(table));
    if (!lt_utf8_valid(lt_buf_str(&table->text)))
        return LT_FAIL(error, "%s: the text is not UTF-8; save the file as UTF-8 or UTF-16",
                       lt_table_where(table));
    return APR_SUCCESS;
}

static bool is_header(const lt_table *table)
{
    for (size_t column = 0; column < table->count; column++)
        if (!names_column(lt_table_text(table, column), table->columns[column]))
            return false;
    return true;
}

apr_status_t lt_table_next(lt_table *table, lt_error *error)
{
    lt_str all;
    do {
        LT_TRY(read_row(table, error));
        all = lt_str_trim(lt_buf_str(&table->text));
    } while (!all.len || lt_str_is(all, "\x1a") || is_header(table));
    for (int place = (int)table->width; place < table->ends->nelts; place++)
        if (cell_at(table, place).len)
            return LT_FAIL(error, "%s: the row has %d cells and the header has %zu",
                           lt_table_where(table), table->ends->nelts, table->width);
    return APR_SUCCESS;
}

lt_str lt_table_text(const lt_table *table, size_t column)
{
    return cell_at(table, table->places[column]);
}

apr_status_t lt_table_number(lt_table *table, size_t column, double *value, lt_error *error)
{
    lt_str cell = lt_table_text(table, column);
    const char *comma = memchr(cell.ptr, ',', cell.len);
    bool read = lt_str_to_double(cell, value);
    if (comma && cell.len < 64) {
        /* Semicolons mark the locales that write a decimal comma. */
        bool thousands =
            cell.ptr + cell.len - comma == 4 && comma - cell.ptr <= 3 && cell.ptr[0] != '0';
        if (thousands && table->delimiter != ';')
            return LT_FAIL(error,
                           "%s: in %s \"%.*s\" the comma may mark decimals or thousands; "
                           "write a decimal point and no thousands separator",
                           lt_table_where(table), table->columns[column], LT_STR_ARG(cell));
        char text[64];
        memcpy(text, cell.ptr, cell.len);
        text[comma - cell.ptr] = '.';
        read = lt_str_to_double((lt_str){text, cell.len}, value);
    }
    if (!read)
        return LT_FAIL(error, "%s: %s must be a number, not \"%.*s\"", lt_table_where(table),
                       table->columns[column], (int)LT_MIN(cell.len, 60), cell.ptr);
    return APR_SUCCESS;
}

const char *lt_table_where(const lt_table *table)
{
    return apr_psprintf(table->pool, "%s, line %" APR_UINT64_T_FMT, lt_input_name(table->input),
                        table->line_number);
}
