/* Which documents a traversal has, and whether an empty one can be believed. */
#include <assert.h>

#include "documents/fetch.h"

/* What is charged for asking for a document: its records, and the copies made of its IRI. */
enum { DOCUMENT_BYTES = 512, COPIES_OF_IRI = 4 };

enum { MAX_WITNESS_BYTES = 1 << 16 };
#define WITNESS_LIFE apr_time_from_sec(7 * 24 * 3600)

void lt_web_begin(lt_web *web, const lt_web_options *options, lt_allowance *allowance)
{
    *web = (lt_web){.options = options,
                    .allowance = allowance,
                    .bytes_left = (int64_t)allowance->budget->bytes,
                    .cache = {.options = options->cache,
                              .pool = allowance->pool,
                              .salt = lt_access_hash(&options->access)},
                    .by_url = lt_map_make(allowance->pool),
                    .queue_tail = &web->queue};
}

lt_reason lt_web_document_open(lt_web *web, lt_web_document *document)
{
    lt_allowance *allowance = web->allowance;
    if (document->entry.block.len > allowance->memory_left) {
        lt_error_set(allowance->error, "the documents take too much memory at %s",
                     document->target.url);
        return LT_REASON_MEMORY;
    }
    document->ready =
        document->is_context || lt_block_store_open(&document->content, document->entry.block);
    if (!document->ready) {
        lt_error_set(allowance->error, "the cached copy of %s is damaged", document->target.url);
        return LT_REASON_BAD_DOCUMENT;
    }
    lt_web_charge(web, document->entry.block.len);
    return LT_REASON_NONE;
}

static lt_web_document *add_document(lt_web *web, lt_str iri, lt_target target)
{
    lt_web_document *document = LT_NEW(web->allowance->pool, lt_web_document);
    document->content.store.name = target.url;
    document->iri = iri;
    document->target = target;
    document->next = web->documents;
    return web->documents = document;
}

/* A context is cached as text, so it may not be taken for the document at the same URL. */
static lt_str cache_name(apr_pool_t *pool, const lt_web_document *document)
{
    const char *url = document->target.url;
    return lt_str_of(document->is_context ? apr_pstrcat(pool, "context ", url, NULL) : url);
}

static bool open_cached(lt_web *web, lt_web_document *document)
{
    document->cached = lt_cache_get(&web->cache, cache_name(web->allowance->pool, document),
                                    web->allowance->memory_left, &document->entry);
    bool fresh = document->cached && document->entry.fresh_until > apr_time_now();
    if (fresh && lt_web_document_open(web, document) == LT_REASON_NONE) {
        web->counts.results[LT_CACHE_HIT]++;
        return true;
    }
    if (document->cached)
        lt_web_charge(web, document->entry.block.len);
    return false;
}

static void open_or_queue(lt_web *web, lt_web_document *document)
{
    if (open_cached(web, document))
        return;
    *web->queue_tail = document;
    web->queue_tail = &document->next_queued;
}

lt_reason lt_web_find_context(lt_web *web, lt_str iri, lt_web_document **context, lt_error *error)
{
    enum { CONTEXT_SCOPE = 1 };
    apr_pool_t *pool = web->allowance->pool;
    lt_target target;
    lt_web_charge(web, DOCUMENT_BYTES + COPIES_OF_IRI * iri.len);
    if (!lt_access_locate(&web->options->access, pool, iri, &target)) {
        lt_error_set(error, "its context %.*s is under no mapping", LT_STR_ARG(iri));
        return LT_REASON_NOT_ALLOWED;
    }
    lt_map_entry *known = lt_map_put(&web->by_url, CONTEXT_SCOPE, lt_str_of(target.url));
    if (!known->value) {
        if (web->by_url.count > web->allowance->budget->lookups) {
            lt_error_set(error, "its context %.*s is one look-up too many", LT_STR_ARG(iri));
            return LT_REASON_LOOKUPS;
        }
        lt_web_document *added = LT_NEW(pool, lt_web_document);
        *added = (lt_web_document){.target = target, .is_context = true, .next = web->contexts};
        known->value = web->contexts = added;
        open_cached(web, added);
    }
    *context = known->value;
    return LT_REASON_NONE;
}

const lt_web_document *lt_web_ask(lt_web *web, lt_str iri)
{
    lt_target target;
    lt_web_charge(web, DOCUMENT_BYTES + COPIES_OF_IRI * iri.len);
    if (!lt_access_locate(&web->options->access, web->allowance->pool, iri, &target))
        return NULL;

    lt_map_entry *known = lt_map_put(&web->by_url, 0, lt_str_of(target.url));
    if (!known->value) {
        known->value = add_document(web, iri, target);
        open_or_queue(web, known->value);
    }
    return known->value;
}

static bool is_empty(const lt_web_document *document)
{
    return document->content.triple_count == 0;
}

/* A mistyped mapping makes every document missing and every answer empty. So a missing or empty
 * document counts only beside a witness: one that the same mapping has just served. */
static bool is_witness(const lt_web_document *document)
{
    lt_term iri = lt_term_iri(document->iri);
    return document->ready && lt_store_find(&document->content.store, &iri);
}

static const lt_web_document *find_witness(const lt_web *web, const lt_mapping *mapping,
                                           bool from_network)
{
    for (const lt_web_document *document = web->documents; document; document = document->next)
        if (document->target.mapping == mapping && (document->from_network || !from_network) &&
            is_witness(document))
            return document;
    return NULL;
}

static lt_str witness_name(const lt_web *web, const lt_mapping *mapping)
{
    return lt_str_of(apr_pstrcat(web->allowance->pool, "witness ", mapping->url.ptr, NULL));
}

static void remember_witness(const lt_web *web, const lt_web_document *witness)
{
    lt_cache_entry entry = {.fresh_until = apr_time_now() + WITNESS_LIFE, .url = witness->iri};
    lt_cache_put(&web->cache, web->allowance->pool, witness_name(web, witness->target.mapping),
                 &entry);
}

/* Fetches again a document that the mapping has served before. */
static lt_reason recall_witness(lt_web *web, const lt_mapping *mapping)
{
    const lt_web_document *earlier = find_witness(web, mapping, false);
    lt_cache_entry remembered;
    if (!earlier &&
        !lt_cache_get(&web->cache, witness_name(web, mapping), MAX_WITNESS_BYTES, &remembered))
        return LT_REASON_UNPROVEN;

    lt_str iri = earlier ? earlier->iri : remembered.url;
    lt_target target;
    if (!lt_access_locate(&web->options->access, web->allowance->pool, iri, &target))
        return LT_REASON_UNPROVEN;

    lt_web_document *witness = add_document(web, iri, target);
    lt_reason reason = lt_fetch_wave(web, witness);
    if (reason)
        return reason;
    return is_witness(witness) ? LT_REASON_NONE : LT_REASON_UNPROVEN;
}

static const lt_web_document *find_empty(const lt_web_document *wave, const lt_mapping *mapping)
{
    for (const lt_web_document *document = wave; document; document = document->next_queued)
        if (document->target.mapping == mapping && document->from_network && is_empty(document))
            return document;
    return NULL;
}

/* Checks the fetched documents of one mapping. */
static lt_reason vouch_for(lt_web *web, const lt_mapping *mapping, const lt_web_document *wave)
{
    const lt_web_document *witness = find_witness(web, mapping, true);
    if (witness) {
        remember_witness(web, witness);
        return LT_REASON_NONE;
    }
    const lt_web_document *empty = find_empty(wave, mapping);
    if (!empty || web->options->trust_not_found)
        return LT_REASON_NONE;

    lt_reason reason = recall_witness(web, mapping);
    if (reason == LT_REASON_UNPROVEN)
        lt_error_set(web->allowance->error,
                     "%s is missing or empty, and no other document is known to come from %s",
                     empty->target.url, mapping->url.ptr);
    return reason;
}

/* A response that is not kept still ends the one before it. */
static void keep(const lt_web *web, apr_pool_t *scratch, const lt_web_document *document)
{
    lt_str name = cache_name(scratch, document);
    if (!lt_cache_put(&web->cache, scratch, name, &document->entry) && document->cached)
        lt_cache_forget(&web->cache, name);
}

static void keep_contexts(const lt_web *web, apr_pool_t *scratch)
{
    for (lt_web_document *context = web->contexts; context; context = context->next) {
        if (context->from_network)
            keep(web, scratch, context);
        context->from_network = false; /* so that it is stored once */
        apr_pool_clear(scratch);
    }
}

lt_reason lt_web_wait(lt_web *web)
{
    lt_web_document *wave = web->queue;
    assert(wave);
    web->queue = NULL;
    web->queue_tail = &web->queue;

    lt_reason reason = lt_fetch_wave(web, wave);
    lt_map checked = lt_map_make(web->allowance->pool);
    apr_pool_t *scratch;
    apr_pool_create(&scratch, web->allowance->pool);
    for (const lt_web_document *document = wave; document; document = document->next_queued) {
        lt_map_entry *mapping = lt_map_put(&checked, 0, document->target.mapping->iri);
        if (!reason && !mapping->value)
            reason = vouch_for(web, document->target.mapping, wave);
        mapping->value = &checked;

        /* What came before a failure is kept, so that a second try gets further. */
        if (document->from_network && (!reason || !is_empty(document)))
            keep(web, scratch, document);
        apr_pool_clear(scratch);
    }
    keep_contexts(web, scratch);
    apr_pool_destroy(scratch);
    return reason;
}

static bool is_known_subject(const lt_stats *stats, lt_str iri)
{
    size_t count;
    const lt_degree *degrees = lt_stats_degrees(stats, lt_stats_key(iri), &count);
    for (size_t i = 0; i < count; i++)
        if (degrees[i].feature % 2 == LT_OUTGOING)
            return true;
    return false;
}

static bool has_witness(const lt_web *web)
{
    for (const lt_web_document *document = web->documents; document; document = document->next)
        if (is_witness(document))
            return true;
    return false;
}

/* A mistyped prefix puts every IRI outside. So the operator's word counts only if the statistics
 * do not contradict it, and either they list every subject or some IRI has proved to be inside. */
bool lt_web_is_undescribed(const lt_web *web, lt_str iri)
{
    const lt_web_options *options = web->options;
    if (!options->outside_is_empty || lt_access_covers(&options->access, iri))
        return false;
    /* With neither statistics nor an endpoint, that word is all there is. */
    if (!options->stats)
        return options->patient || has_witness(web);
    return !is_known_subject(options->stats, iri) &&
           (options->stats->summary.least_degree == 1 || has_witness(web));
}
