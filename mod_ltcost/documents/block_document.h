/* A block, as the evaluator reads it; and the source that answers every look-up from one block. */
#ifndef LT_DOCUMENTS_BLOCK_DOCUMENT_H
#define LT_DOCUMENTS_BLOCK_DOCUMENT_H

#include "documents/block.h"
#include "documents/source.h"

typedef struct {
    lt_document document;
    lt_block block;
} lt_block_document;

/* Opens the bytes of a block, and makes the document ready. False if they are damaged. */
bool lt_block_document_open(lt_block_document *document, lt_str bytes);

/* A source whose whole graph is in these bytes; NULL if they are damaged. */
lt_source *lt_block_source_make(apr_pool_t *pool, const char *name, lt_str bytes);

#endif
