/* Takes an HTML page apart, with libxml2's forgiving parser, which loads nothing. */
#ifndef LT_RDF_HTML_H
#define LT_RDF_HTML_H

#include <apr_tables.h>

#include "rdf/read.h"

typedef struct {
    /* The page as well-formed XML with no DTD, entity or comment, for raptor, which reads no other
     * kind. Empty if it has no RDFa. */
    lt_str xml;
    apr_array_header_t *scripts; /* lt_str: the text of each JSON-LD script element */
    lt_str base;                 /* the reader's, or that of its base element */
} lt_html_page;

apr_status_t lt_html_parse(lt_html_page *page, const lt_rdf_reader *reader, apr_pool_t *pool,
                           lt_str text, lt_error *error);

#endif
