/* The result formats that traversal writes, and the media types that name them. */
#ifndef LT_RESULTS_FORMATS_H
#define LT_RESULTS_FORMATS_H

#include "results/writer.h"
#include "sparql/tree.h"

/* What the text is. Several media types may name one. */
typedef enum {
    LT_AS_JSON,
    LT_AS_XML,
    LT_AS_CSV,
    LT_AS_TSV,
    LT_AS_TURTLE,
    LT_AS_NTRIPLES,
    LT_AS_RDFXML,
    LT_AS_JSONLD,
    LT_AS_RDFJSON
} lt_notation;

typedef struct {
    const char *type;
    const char *content_type; /* with the charset, where endpoints name one */
    const char *names;        /* short ones for --format and format=, between spaces */
    lt_notation notation;
    bool for_graphs; /* else for solutions */
    lt_rows_writer *write_rows;
    lt_boolean_writer *write_boolean; /* NULL where the standard has no form for ASK */
    lt_cell_test *can_hold;           /* NULL if it holds every term */
    const lt_str *columns;            /* their names, where it has a graph as a table of three */
} lt_format;

/* Whether its writer needs triples sorted by subject and predicate. */
static inline bool lt_format_nests(const lt_format *format)
{
    return format->notation == LT_AS_JSONLD || format->notation == LT_AS_RDFJSON;
}

/* The first format for this form of query that a media range covers, or NULL. */
const lt_format *lt_format_find(lt_query_form form, lt_str range);

/* The format that has a graph as a table under this type for solutions, or NULL. No standard has
 * these, so only a dialect chooses them. */
const lt_format *lt_format_find_table(lt_str type);

/* The first format with this notation. */
const lt_format *lt_format_of(lt_notation notation);

/* Whether a media range, which may end in a star, covers a format. */
bool lt_format_is_covered(const lt_format *format, lt_str range);

/* Takes the next media range of an Accept header. Its quality is negative if it is unreadable. */
lt_str lt_accept_next(lt_str *accept, double *quality);

/* The format for a service of our own, where any type that the client accepts will do. The
 * parameter, empty if absent, is a media type or a short name. `accept` may be NULL. */
const lt_format *lt_format_choose(lt_query_form form, lt_str parameter, const char *accept);

#endif
