/* The documents of one traversal, and the fetching of a wave. Private to documents/. */
#ifndef LT_DOCUMENTS_FETCH_H
#define LT_DOCUMENTS_FETCH_H

#include "base/map.h"
#include "documents/block_store.h"
#include "documents/web.h"

typedef struct lt_web_document {
    lt_block_store content;
    bool ready;
    lt_str iri;        /* the first that led here */
    lt_target target;  /* before any redirect */
    bool cached;       /* `entry` is from the cache: if not ready, a stale one */
    bool from_network; /* a server has sent or confirmed it during this traversal */
    bool is_context;   /* of JSON-LD: its entry holds text, and it has no links */
    bool requested;    /* a context that the present wave is fetching */
    lt_cache_entry entry;
    struct lt_web_document *next;        /* among all of the traversal */
    struct lt_web_document *next_queued; /* in its wave */
} lt_web_document;

typedef struct {
    const lt_web_options *options;
    lt_allowance *allowance;
    int64_t bytes_left; /* to fetch */
    lt_cache cache;
    lt_cache_counts counts;
    lt_map by_url;              /* lt_web_document */
    lt_web_document *documents; /* the latest first */
    lt_web_document *contexts;  /* those that documents have named, the latest first */
    lt_web_document *queue;     /* the next wave */
    lt_web_document **queue_tail;
    lt_http_client *client; /* NULL until the first wave */
} lt_web;

void lt_web_begin(lt_web *web, const lt_web_options *options, lt_allowance *allowance);

/* Once no memory is left, the next charge that is checked ends the traversal. */
static inline void lt_web_charge(const lt_web *web, size_t bytes)
{
    web->allowance->memory_left -= LT_MIN(bytes, web->allowance->memory_left);
}

/* The document of an IRI, from the cache or queued for the next wave. NULL if it has none. */
const lt_web_document *lt_web_ask(lt_web *web, lt_str iri);

/* Fetches the queue, and vouches for it. */
lt_reason lt_web_wait(lt_web *web);

/* Whether an IRI that has no document is known to be the subject of nothing. */
bool lt_web_is_undescribed(const lt_web *web, lt_str iri);

/* Makes a document ready from its entry, and charges its memory. */
lt_reason lt_web_document_open(lt_web *web, lt_web_document *document);

/* Finds a remote context, which is ready if it has been fetched or is fresh in the cache. It counts
 * as a look-up, and may come only from where documents may. */
lt_reason lt_web_find_context(lt_web *web, lt_str iri, lt_web_document **context, lt_error *error);

/* A response that is being read. */
typedef struct {
    const lt_web_document *document;
    lt_http_request *request;
    lt_str base;
    lt_cache_entry *limits;   /* is restricted by the entry of each context that is used */
    lt_str block;             /* the outcome, unless there is `awaited` */
    lt_web_document *awaited; /* a context to fetch, before the body is read again */
    bool used_context;
} lt_web_body;

lt_reason lt_web_read_body(lt_web *web, lt_web_body *body);

/* An entry is good for no more than each response that led to it. */
static inline void lt_cache_entry_restrict(lt_cache_entry *entry, const lt_cache_entry *by)
{
    entry->no_store |= by->no_store;
    entry->must_revalidate |= by->must_revalidate;
    entry->fresh_until = LT_MIN(entry->fresh_until, by->fresh_until);
}

/* Gets a list of documents, through `next_queued`, from the network. It stores nothing. */
lt_reason lt_fetch_wave(lt_web *web, lt_web_document *first);

#endif
