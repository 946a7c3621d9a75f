/* An answer that has been read back from its text, as rows of numbers. Two answers that share a
 * reading have the same number for the same term. */
#ifndef LT_AUDIT_ANSWER_H
#define LT_AUDIT_ANSWER_H

#include <apr_tables.h>

#include "base/error.h"
#include "base/map.h"
#include "results/formats.h"

/* A term by its number; or with LT_CELL_BLANK, a blank node by its number in its own answer. */
typedef uint32_t lt_cell;
#define LT_CELL_UNBOUND 0u
#define LT_CELL_BLANK 0x80000000u

/* What the answers of one comparison share. */
typedef struct {
    apr_pool_t *pool;
    size_t memory_left;
    size_t work_left;          /* in bytes or cells that are handled */
    lt_map cells;              /* by their text */
    apr_array_header_t *texts; /* lt_str, by cell */
    lt_buf text;               /* of the term at hand */
} lt_reading;

typedef struct {
    lt_reading *reading;
    bool is_graph;
    lt_str callback;             /* of JSONP */
    apr_array_header_t *columns; /* their names, as lt_str; none in a syntax of RDF */
    lt_map places;               /* 1 + the index of each column, by name */
    size_t width;
    size_t height;
    size_t capacity; /* in rows */
    lt_cell *cells;  /* row by row */
    lt_map blanks;   /* their cells, by label */
} lt_answer;

/* The one column of an answer that is true or false. No variable has such a name. */
#define LT_BOOLEAN_COLUMN "(boolean)"

lt_reading *lt_reading_make(apr_pool_t *pool, size_t memory);

/* These take from the allowances, and fail if too little is left. */
apr_status_t lt_reading_charge(lt_reading *reading, size_t bytes, lt_error *error);
apr_status_t lt_reading_work(lt_reading *reading, size_t amount, lt_error *error);

/* Undoes a Content-Encoding, which may be NULL. */
apr_status_t lt_reading_decode(lt_reading *reading, lt_str *body, const char *coding,
                               lt_error *error);

/* Reads a whole body. `blank_prefix` marks blank nodes in the CSV and TSV of an endpoint that has
 * a `style` of quoting. */
apr_status_t lt_answer_read(lt_answer *answer, lt_reading *reading, lt_str body,
                            const lt_format *format, const lt_result_style *style,
                            const char *blank_prefix, lt_error *error);

static inline lt_cell *lt_answer_row(const lt_answer *answer, size_t index)
{
    return answer->cells + index * answer->width;
}

/* A cell as a message shows it. */
lt_str lt_cell_text(const lt_reading *reading, lt_cell cell);

/* The rest is for the readers. All columns come before the first row. */

apr_status_t lt_answer_add_column(lt_answer *answer, lt_str name, lt_error *error);
apr_status_t lt_answer_find_column(const lt_answer *answer, lt_str name, size_t *column,
                                   lt_error *error);

/* Adds a row with nothing bound. */
apr_status_t lt_answer_add_row(lt_answer *answer, lt_error *error);

/* Fills a cell of the last row. `mark` is whatever else a client sees of the term, or NULL. */
apr_status_t lt_answer_set(lt_answer *answer, size_t column, const lt_term *term, const char *mark,
                           lt_error *error);

apr_status_t lt_answer_set_boolean(lt_answer *answer, bool truth, lt_error *error);

/* Adds a row of three; it fits an lt_rdf_reader whose context is the answer. */
apr_status_t lt_answer_add_triple(void *answer, const lt_term triple[3], lt_error *error);

apr_status_t lt_answer_read_json(lt_answer *answer, lt_str body, lt_error *error);
apr_status_t lt_answer_read_rdfjson(lt_answer *answer, lt_str body, lt_error *error);
apr_status_t lt_answer_read_jsonld(lt_answer *answer, lt_str body, lt_error *error);
apr_status_t lt_answer_read_xml(lt_answer *answer, lt_str body, lt_error *error);

/* `blank_prefix` is NULL for the standard's formats. With one, TSV is CSV with tabs, and it counts
 * whether a cell is quoted. */
apr_status_t lt_answer_read_delimited(lt_answer *answer, lt_str body, char delimiter,
                                      const char *blank_prefix, lt_error *error);

#endif
