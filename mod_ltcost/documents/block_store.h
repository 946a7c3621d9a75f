/* A block as a store: one document of the Web, or a whole small graph. */
#ifndef LT_DOCUMENTS_BLOCK_STORE_H
#define LT_DOCUMENTS_BLOCK_STORE_H

#include "documents/block.h"
#include "store/store.h"

typedef struct {
    lt_store store; /* it has no methods until it is opened */
    lt_block block;
} lt_block_store;

/* Opens the bytes of a block, and keeps the store's name. False if they are damaged. */
bool lt_block_store_open(lt_block_store *store, lt_str bytes);

/* A store whose whole graph is in these bytes; NULL if they are damaged. */
const lt_store *lt_block_store_make(apr_pool_t *pool, const char *name, lt_str bytes);

#endif
