/* The Web as a store. Looking a term up maps its IRI to a URL, and takes it from the
 * cache or queues it; the queue is then fetched as one wave. */
#ifndef LT_DOCUMENTS_WEB_H
#define LT_DOCUMENTS_WEB_H

#include "documents/access.h"
#include "documents/cache.h"
#include "store/store.h"
#include "http/client.h"
#include "stats/image.h"

/* How many traversals may fetch at once, and over how many connections. */
typedef struct {
    /* Called before the first fetch; NULL means that too many traversals are under way. */
    lt_http_client *(*enter)(void *context, apr_time_t deadline);
    /* Asks for one more connection to a host, of which the traversal has `held`. */
    bool (*connect)(void *context, lt_str host, int held);
    /* Gives back all connections, at the end of a wave. */
    void (*disconnect)(void *context);
    /* Whether connections to a host must not be kept; may be NULL. */
    bool (*closes)(void *context, const char *url);
    void *context;
} lt_fetch_limits;

typedef struct {
    lt_access access;
    lt_cache_options cache;
    lt_fetch_limits limits;
    const lt_stats *stats; /* of the same data, or NULL */
    bool outside_is_empty; /* IRIs outside the mappings are the subject of nothing */
    bool trust_not_found;  /* a 404 needs no proof that its mapping works */
    bool patient;          /* there is no endpoint to overflow to, so wait for connections */
} lt_web_options;

enum { LT_CACHE_HIT, LT_CACHE_MISS, LT_CACHE_REVALIDATED, LT_CACHE_STALE, LT_CACHE_RESULT_COUNT };

typedef struct {
    uint64_t results[LT_CACHE_RESULT_COUNT];
} lt_cache_counts;

/* The options must last as long as the store. `pack`, unless it is NULL, answers for all terms but
 * the IRIs that the mappings name. */
const lt_store *lt_web_store_make(apr_pool_t *pool, const lt_web_options *options,
                                  const lt_store *pack);

/* Where the documents of the latest traversal over such a store came from. */
lt_cache_counts lt_web_cache_counts(const lt_store *store);

#endif
