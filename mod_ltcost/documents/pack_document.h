/* A Linked Data document from a pack. It holds what ltcost publish would put in it: the triples of
 * its IRIs in both directions, and those of the blank nodes that they lead to. */
#ifndef LT_DOCUMENTS_PACK_DOCUMENT_H
#define LT_DOCUMENTS_PACK_DOCUMENT_H

#include <apr_tables.h>

#include "store/store.h"
#include "results/formats.h"

typedef struct {
    const lt_store *pack;
    apr_array_header_t *triples; /* distinct, as numbers of terms */
    size_t max_bytes;
    bool too_large;    /* it cannot fit in those bytes, and `triples` is not whole */
    bool incomplete;   /* a skipped line of a dump may belong in it */
    bool has_relative; /* some IRI is relative */
} lt_pack_document;

/* Collects the document of some IRIs, an array of lt_id. */
lt_pack_document lt_pack_document_collect(apr_pool_t *pool, const lt_store *pack,
                                          const apr_array_header_t *iris, size_t max_bytes);

/* Whether a format for graphs can say all that the document does. */
bool lt_pack_document_suits(const lt_pack_document *document, const lt_format *format);

/* False if the text is longer than `max_bytes`. Trust it only if the pack is still sound. */
bool lt_pack_document_write(const lt_pack_document *document, const lt_format *format,
                            lt_str *text);

#endif
