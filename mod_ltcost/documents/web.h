/* The documents of one traversal. Asking for one takes it from the cache or queues it; the queue
 * is then fetched as one wave. Private to traverse/. */
#ifndef LT_DOCUMENTS_WEB_H
#define LT_DOCUMENTS_WEB_H

#include "base/map.h"
#include "eval/traverse.h"

typedef struct lt_source {
    lt_str iri; /* the first that led here */
    lt_target target;
    bool ready;
    bool cached; /* `entry` is from the cache: if not ready, a stale one */
    bool from_network;
    lt_cache_entry entry;
    lt_block document;
    uint32_t *ids; /* the evaluator's id for each of the document's terms, or 0 */
    struct lt_source *next, *queued_next;
} lt_source;

typedef struct {
    const lt_traversal *traversal;
    apr_pool_t *pool;
    lt_outcome *outcome;
    apr_time_t deadline;
    size_t *memory_left;
    int64_t bytes_left;
    lt_cache cache;
    lt_map by_url;
    lt_source *sources, *queue, **queue_tail;
    lt_http_client *client;
} lt_library;

void lt_library_init(lt_library *library, apr_pool_t *pool, const lt_traversal *traversal,
                     size_t *memory_left, lt_outcome *outcome);

/* The source of an IRI's document, ready or queued; NULL if it may not be fetched. */
lt_source *lt_library_want(lt_library *library, lt_str iri);

/* Makes all the queued sources ready. On failure the outcome has the particulars. */
lt_reason lt_library_fetch(lt_library *library);

/* fetch.c: gets a list of sources, through `queued_next`, from the network. It stores nothing. */
lt_reason lt_fetch_wave(lt_library *library, lt_source *first);

/* Opens a source's entry and charges its memory. */
lt_reason lt_source_open(lt_library *library, lt_source *source);

#endif
