/* A block as a store: one document of the Web, or a whole small graph. */
#ifndef LT_DOCUMENTS_BLOCK_STORE_H
#define LT_DOCUMENTS_BLOCK_STORE_H

#include "documents/block.h"
#include "store/store.h"

typedef struct {
    lt_store store;
    const lt_stored_term *terms;
    const lt_row3 *triples; /* going out, and then coming in */
    uint32_t triple_count;
    lt_str text;
} lt_block_store;

/* Opens the bytes of a block, and keeps the store's name. No bytes are an empty document. False if
 * they are damaged; whatever they hold, no read goes outside them. */
bool lt_block_store_open(lt_block_store *store, lt_str bytes);

/* A store whose whole graph is in these bytes; NULL if they are damaged. */
const lt_store *lt_block_store_make(apr_pool_t *pool, const char *name, lt_str bytes);

#endif
