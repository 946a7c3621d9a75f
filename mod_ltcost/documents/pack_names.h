/* Which IRIs of a pack share a document. A client drops an IRI's fragment and encodes some of its
 * bytes, so a URL shows neither. A document's name is therefore an IRI without its fragment and
 * with its escapes decoded, and the document describes all the IRIs that come to that name.
 *
 * A pack finds only whole terms, so those that differ from their names need an index. */
#ifndef LT_DOCUMENTS_PACK_NAMES_H
#define LT_DOCUMENTS_PACK_NAMES_H

#include <apr_tables.h>

#include "store/store.h"

typedef struct lt_pack_names lt_pack_names;

/* Reads all the terms of a pack. It takes 16 bytes for each IRI with a fragment or an escape. */
const lt_pack_names *lt_pack_names_index(apr_pool_t *pool, const lt_store *pack);

/* Adds to `ids`, an array of lt_id, the IRIs that share the document of this one. */
void lt_pack_names_find(const lt_pack_names *names, lt_str iri, apr_array_header_t *ids);

/* Whether some IRI has %2F, which httpd does not take in a path unless it is told to. */
bool lt_pack_names_have_encoded_slash(const lt_pack_names *names);

#endif
