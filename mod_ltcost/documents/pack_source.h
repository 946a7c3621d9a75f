/* A pack as a source of documents. It is one document that stands for those of all its terms, so a
 * look-up copies nothing and waits for nothing. */
#ifndef LT_DOCUMENTS_PACK_SOURCE_H
#define LT_DOCUMENTS_PACK_SOURCE_H

#include "documents/access.h"
#include "documents/source.h"
#include "store/store.h"

/* `web` serves the IRIs that the mappings of `access` name. Both are NULL for a pack alone. */
lt_source *lt_pack_source_make(apr_pool_t *pool, const lt_store *store, lt_source *web,
                               const lt_access *access);

#endif
