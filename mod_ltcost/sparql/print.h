/* Turns a tree back into standard SPARQL, with full IRIs. */
#ifndef LT_SPARQL_PRINT_H
#define LT_SPARQL_PRINT_H

#include "sparql/tree.h"

typedef struct lt_printer lt_printer;

struct lt_printer {
    lt_buf *out;
    int indent;
    /* For a caller that prints patterns its own way; all may be NULL. */
    void (*print_body)(lt_printer *, const lt_pattern *group); /* of WHERE and of EXISTS */
    const char *blank_name; /* blank nodes of patterns become variables with this stem */
    const void *context;
    /* For a caller that abstracts: it prints variables, and the constants that are data rather than
     * structure, and then the numbers of LIMIT and OFFSET are left out. May be NULL. */
    void (*print_abstract)(lt_printer *, const lt_term *term);
};

/* Prints the query. With `print_body`, that prints a trailing VALUES too, and FROM is left out. */
void lt_print_query(lt_printer *printer, const lt_query *query);

/* Prints one element of a group, on the current line. */
void lt_print_pattern(lt_printer *printer, const lt_pattern *pattern);
void lt_print_filter(lt_printer *printer, const lt_expr *condition);

void lt_print_term(lt_printer *printer, const lt_term *term);

/* Prints a triple pattern without a final dot; `path` where there is no predicate. */
void lt_print_triple(lt_printer *printer, const lt_term *subject, const lt_term *predicate,
                     const lt_path *path, const lt_term *object);

/* Start a new line; print "{" and indent; print "}" on a new line. */
void lt_print_line(lt_printer *printer);
void lt_print_open(lt_printer *printer);
void lt_print_close(lt_printer *printer);

#endif
