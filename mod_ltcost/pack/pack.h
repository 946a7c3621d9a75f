/* A pack: a store's quads in one read-only file, which every process maps. It has a dictionary that
 * numbers the terms, for each term its outgoing and incoming links, and for each predicate the
 * links that use it. docs/formats.md describes the layout.
 *
 * Reading takes no lock and no memory, and never goes outside the file, whatever that holds. A
 * pack is a store, and becomes unsound for good once a read meets damage or the file is changed in
 * place. */
#ifndef LT_PACK_PACK_H
#define LT_PACK_PACK_H

#include "store/store.h"

typedef struct {
    const char *name;  /* the file's, for messages */
    uint64_t identity; /* a hash of the contents */
    uint64_t terms;
    uint64_t triples; /* each once, however many graphs have it */
    uint64_t quads;
    uint64_t graphs;   /* those with a name */
    bool has_gaps;     /* lines of a dump were skipped; see lt_store_is_incomplete */
    lt_str statistics; /* an image for lt_stats_open */
} lt_pack_summary;

/* Maps a file until the pool ends. It reads the header, small tables and statistics. */
apr_status_t lt_pack_open(const lt_store **pack, apr_pool_t *pool, const char *path,
                          lt_error *error);

const lt_pack_summary *lt_pack_summary_of(const lt_store *pack);

/* Until the pool ends, a pack that is truncated under its mapping reads as zeros and becomes
 * unsound, where the process would have died of SIGBUS. Any other SIGBUS goes to the handler that
 * was there before. Call it before threads start, and after whatever else sets that handler. */
void lt_pack_guard(apr_pool_t *pool);

#endif
