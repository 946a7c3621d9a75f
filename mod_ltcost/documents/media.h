/* What the headers of a response say about the syntax of its body. Private to documents/. */
#ifndef LT_DOCUMENTS_MEDIA_H
#define LT_DOCUMENTS_MEDIA_H

#include <apr_tables.h>

#include "rdf/read.h"

/* JSON-LD and HTML come last, so a server that has a choice sends what is read as a stream. */
#define LT_ACCEPT_DOCUMENT                                                                         \
    "Accept: text/turtle, application/n-triples;q=0.9, application/rdf+xml;q=0.8, "                \
    "text/plain;q=0.1, application/ld+json;q=0.05, application/xhtml+xml;q=0.02, "                 \
    "text/html;q=0.01"
#define LT_ACCEPT_CONTEXT "Accept: application/ld+json, application/json;q=0.9"

typedef struct {
    const char *type;
    lt_syntax syntax;
    bool is_general; /* error pages come in it too, so without data it is no empty document */
} lt_document_type;

/* The type of a response, or NULL if it is not read. */
const lt_document_type *lt_document_type_of(const apr_table_t *headers);

/* The target of the first Link that has this text among its parameters; empty if there is none. */
lt_str lt_link_with(const apr_table_t *headers, const char *text);

#endif
