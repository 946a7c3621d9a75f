/* The result formats that traversal writes, and the choice among them. The choice is Virtuoso's,
 * quirks included, so that a client gets the same type on either route. */
#ifndef LT_RESULTS_FORMATS_H
#define LT_RESULTS_FORMATS_H

#include "sparql/tree.h"

typedef enum {
    LT_AS_JSON,
    LT_AS_XML,
    LT_AS_CSV,
    LT_AS_TSV,
    LT_AS_TURTLE,
    LT_AS_NTRIPLES,
    LT_AS_RDFXML
} lt_writer;

typedef struct {
    const char *type;
    const char *content_type; /* with the charset, where Virtuoso names one */
    lt_writer writer;
} lt_format;

/* The format for a request, from its format= or output= (empty if absent) and its Accept header
 * (NULL if absent). NULL if Virtuoso would write another one, or refuse. */
const lt_format *lt_format_negotiate(lt_query_form form, lt_str parameter, const char *accept);

/* The format for a service of our own, where any type that the client accepts will do. The
 * parameter may also be json, xml, csv, tsv, turtle, ntriples or rdfxml. */
const lt_format *lt_format_choose(lt_query_form form, lt_str parameter, const char *accept);

#endif
