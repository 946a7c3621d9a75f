/* Reads SPARQL 1.1 queries, in time and memory linear in the text. Updates are recognised by their
 * first keyword and not read further. */
#ifndef LT_SPARQL_PARSE_H
#define LT_SPARQL_PARSE_H

#include <apr_hash.h>

#include "base/error.h"
#include "sparql/tree.h"

/* The limits; docs/limits.md gives the reason for each. */
enum {
    LT_DEFAULT_QUERY_BYTES = 256 * 1024,
    LT_MAX_QUERY_BYTES = 16 * 1024 * 1024,
    LT_MAX_NESTING = 200,
    LT_MAX_PATTERNS = 2000,
    LT_MAX_VARIABLES = 4096,
    LT_MAX_VALUES_ROWS = 10000,
    LT_MAX_IRI_BYTES = 8192,
    LT_MAX_EXPANDED_BYTES = 8 * 1024 * 1024, /* all IRIs made from PREFIX and BASE together */
};

/* With Virtuoso's additions, or the standard's alone. An endpoint's dialect names one. */
typedef enum { LT_VIRTUOSO, LT_STRICT } lt_grammar;

typedef struct {
    lt_grammar grammar;
    apr_hash_t *prefixes; /* name to IRI, both C strings, known without a PREFIX; may be NULL */
    size_t max_bytes;     /* 0 for the default */
} lt_parse_options;

typedef enum { LT_PARSE_OK, LT_PARSE_BAD, LT_PARSE_UPDATE, LT_PARSE_TOO_LARGE } lt_parse_result;

/* Reads a query. Any other result comes with a message, which starts with the line and column
 * where that applies. */
lt_parse_result lt_query_parse(lt_query **query, apr_pool_t *pool, lt_str text,
                               const lt_parse_options *options, lt_error *error);

/* The line and column, from 1 and in characters, of a byte offset. */
void lt_text_position(lt_str text, size_t offset, int *line, int *column);

/* Adds a prefix to a table for lt_parse_options. A colon after the name and angle brackets around
 * the IRI are optional. */
apr_status_t lt_prefixes_add(apr_hash_t *prefixes, const char *name, const char *iri,
                             lt_error *error);

/* All the prefixes that a query need not declare, as name to IRI. */
apr_hash_t *lt_prefixes_predeclared(apr_pool_t *pool, const lt_parse_options *options);

#endif
