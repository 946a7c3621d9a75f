/* The document cache: what is kept of a response, for how long, and how it is cut to fit a store.
 * The store is httpd's; this reaches it through two functions. Nothing read from it is trusted. */
#ifndef LT_DOCUMENTS_CACHE_H
#define LT_DOCUMENTS_CACHE_H

#include <apr_tables.h>
#include <apr_time.h>

#include "base/buf.h"

typedef struct {
    uint64_t words[2];
} lt_cache_key;

typedef struct {
    /* *len is the room at `to`, and then the item's size. */
    bool (*get)(void *context, const lt_cache_key *key, void *to, size_t *len);
    void (*put)(void *context, const lt_cache_key *key, lt_str item, apr_time_t expiry);
    void *context;
    size_t item_bytes; /* the most that one item may hold */
} lt_cache_storage;

typedef struct {
    const lt_cache_storage *store;    /* NULL for no cache */
    apr_interval_time_t default_life; /* of a response that gives none */
    apr_interval_time_t stale_life;   /* how long after that it may stand in for a failure */
    uint64_t edition;                 /* of the data; entries of another are not found */
} lt_cache_options;

typedef struct {
    apr_time_t fresh_until;
    apr_interval_time_t life;
    bool life_from_max_age; /* which outranks a later Expires */
    bool must_revalidate;   /* once stale, it may not stand in for a failure */
    bool no_store;
    lt_str url; /* where it came from, after redirects */
    lt_str etag, last_modified;
    lt_str block; /* for lt_block_store_open */
} lt_cache_entry;

/* One traversal's use of the cache. */
typedef struct {
    lt_cache_options options;
    apr_pool_t *pool;
    uint64_t salt;
    char *space;
} lt_cache;

/* Finds an entry of at most `limit` bytes, fresh or not. */
bool lt_cache_get(lt_cache *cache, lt_str name, size_t limit, lt_cache_entry *entry);

/* Stores an entry, if it can be of use later; false if not. */
bool lt_cache_put(const lt_cache *cache, apr_pool_t *scratch, lt_str name,
                  const lt_cache_entry *entry);

/* Drops an entry. */
void lt_cache_forget(const lt_cache *cache, lt_str name);

/* Applies a response's Cache-Control, Expires, Date and Age, as RFC 9111 has a shared cache do.
 * `asked` is when its request was sent. Without a lifetime the entry keeps its `life`. */
void lt_cache_entry_date(lt_cache_entry *entry, const apr_table_t *headers, apr_time_t asked,
                         apr_time_t now);

#endif
