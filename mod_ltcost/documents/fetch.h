/* The state of the Web as a source, and the fetching of a wave. Private to documents/. */
#ifndef LT_DOCUMENTS_FETCH_H
#define LT_DOCUMENTS_FETCH_H

#include "base/map.h"
#include "documents/block_document.h"
#include "documents/web.h"

typedef struct lt_web_document {
    lt_block_document content;
    lt_str iri;        /* the first that led here */
    lt_target target;  /* before any redirect */
    bool cached;       /* `entry` is from the cache: if not ready, a stale one */
    bool from_network; /* a server has sent or confirmed it during this traversal */
    lt_cache_entry entry;
    struct lt_web_document *next;        /* among all of the traversal */
    struct lt_web_document *next_queued; /* in its wave */
} lt_web_document;

typedef struct {
    lt_source source;
    const lt_web_options *options;
    lt_allowance *allowance;
    int64_t bytes_left; /* to fetch */
    lt_cache cache;
    lt_cache_counts counts;
    lt_map by_url;              /* lt_web_document */
    lt_web_document *documents; /* the latest first */
    lt_web_document *queue;     /* the next wave */
    lt_web_document **queue_tail;
    lt_http_client *client; /* NULL until the first wave */
} lt_web;

static inline bool lt_web_document_is_ready(const lt_web_document *document)
{
    return document->content.document.ready;
}

/* Makes a document ready from its entry, and charges its memory. */
lt_reason lt_web_document_open(lt_web *web, lt_web_document *document);

/* Gets a list of documents, through `next_queued`, from the network. It stores nothing. */
lt_reason lt_fetch_wave(lt_web *web, lt_web_document *first);

#endif
