#include "documents/web.h"

void lt_library_init(lt_library *library, apr_pool_t *pool, const lt_traversal *traversal,
                     size_t *memory_left, lt_outcome *outcome)
{
    *library =
        (lt_library){.traversal = traversal,
                     .pool = pool,
                     .outcome = outcome,
                     .deadline = apr_time_now() + traversal->budget.time,
                     .memory_left = memory_left,
                     .bytes_left = (int64_t)traversal->budget.bytes,
                     .cache = {traversal->cache, pool, lt_access_hash(&traversal->access), NULL},
                     .by_url = lt_map_make(pool),
                     .queue_tail = &library->queue};
}

lt_reason lt_source_open(lt_library *library, lt_source *source)
{
    lt_error *error = &library->outcome->error;
    if (!lt_block_open(&source->document, source->entry.block)) {
        lt_error_set(error, "the cached copy of %s is damaged", source->target.url);
        return LT_REASON_BAD_DOCUMENT;
    }
    size_t bytes = source->entry.block.len + source->document.term_count * sizeof(uint32_t);
    if (bytes > *library->memory_left) {
        lt_error_set(error, "the documents take too much memory at %s", source->target.url);
        return LT_REASON_MEMORY;
    }
    *library->memory_left -= bytes;
    source->ready = true;
    return LT_REASON_NONE;
}

lt_source *lt_library_want(lt_library *library, lt_str iri)
{
    const lt_traversal *traversal = library->traversal;
    lt_target target = {.url = ""};
    if (!traversal->only_document &&
        !lt_access_locate(&traversal->access, library->pool, iri, &target))
        return NULL;
    lt_map_entry *known = lt_map_put(&library->by_url, 0, lt_str_of(target.url));
    if (known->value)
        return known->value;
    lt_source *source = known->value = LT_NEW(library->pool, lt_source);
    *source = (lt_source){.iri = iri, .target = target, .next = library->sources};
    library->sources = source;
    if (traversal->only_document) {
        source->document = *traversal->only_document;
        source->ready = true;
        return source;
    }
    source->cached =
        lt_cache_get(&library->cache, known->key, *library->memory_left, &source->entry);
    if (source->cached && source->entry.fresh_until > apr_time_now() &&
        !lt_source_open(library, source))
        library->outcome->cache.results[LT_CACHE_HIT]++;
    else {
        *library->memory_left -= source->cached ? source->entry.block.len : 0;
        *library->queue_tail = source;
        library->queue_tail = &source->queued_next;
    }
    return source;
}

/* A mistyped mapping makes every document missing and every answer empty. So a missing or empty
 * document counts only beside a witness: one that the same mapping has just served. */

static bool is_witness(const lt_source *source)
{
    lt_term iri = lt_term_iri(source->iri);
    return source->ready &&
           lt_block_find(&source->document, &iri, lt_term_hash(&iri)) != LT_NOT_IN_BLOCK;
}

static const lt_source *find_witness(const lt_library *library, const lt_mapping *mapping,
                                     bool from_network)
{
    const lt_source *source = library->sources;
    while (source && (source->target.mapping != mapping ||
                      (from_network && !source->from_network) || !is_witness(source)))
        source = source->next;
    return source;
}

static lt_str witness_name(const lt_library *library, const lt_mapping *mapping)
{
    return lt_str_of(apr_pstrcat(library->pool, "witness ", mapping->url.ptr, NULL));
}

static void remember_witness(const lt_library *library, const lt_source *witness)
{
    lt_cache_entry entry = {.fresh_until = apr_time_now() + apr_time_from_sec(7 * 24 * 3600),
                            .url = witness->iri};
    lt_cache_put(&library->cache, library->pool, witness_name(library, witness->target.mapping),
                 &entry);
}

/* Fetches again a document that the mapping has served before. */
static lt_reason recall_witness(lt_library *library, const lt_mapping *mapping)
{
    const lt_source *earlier = find_witness(library, mapping, false);
    lt_cache_entry remembered;
    if (!earlier &&
        !lt_cache_get(&library->cache, witness_name(library, mapping), 1 << 16, &remembered))
        return LT_REASON_UNPROVEN;
    lt_source *witness = LT_NEW(library->pool, lt_source);
    *witness =
        (lt_source){.iri = earlier ? earlier->iri : remembered.url, .next = library->sources};
    library->sources = witness;
    if (!lt_access_locate(&library->traversal->access, library->pool, witness->iri,
                          &witness->target))
        return LT_REASON_UNPROVEN;
    lt_reason reason = lt_fetch_wave(library, witness);
    return reason ? reason : is_witness(witness) ? LT_REASON_NONE : LT_REASON_UNPROVEN;
}

/* Checks the fetched documents of one mapping. */
static lt_reason vouch_for(lt_library *library, const lt_mapping *mapping, const lt_source *wave)
{
    const lt_source *witness = find_witness(library, mapping, true);
    if (witness) {
        remember_witness(library, witness);
        return LT_REASON_NONE;
    }
    while (wave &&
           (wave->target.mapping != mapping || !wave->from_network || wave->document.triple_count))
        wave = wave->queued_next;
    lt_reason reason = wave && !library->traversal->trust_not_found
                           ? recall_witness(library, mapping)
                           : LT_REASON_NONE;
    if (reason == LT_REASON_UNPROVEN)
        lt_error_set(&library->outcome->error,
                     "%s is missing or empty, and no other document is known to come from %s",
                     wave->target.url, mapping->url.ptr);
    return reason;
}

lt_reason lt_library_fetch(lt_library *library)
{
    lt_source *wave = library->queue;
    library->queue = NULL;
    library->queue_tail = &library->queue;
    library->outcome->waves++;
    lt_reason reason = lt_fetch_wave(library, wave);

    lt_map checked = lt_map_make(library->pool);
    apr_pool_t *scratch;
    apr_pool_create(&scratch, library->pool);
    for (const lt_source *source = wave; source;
         source = source->queued_next, apr_pool_clear(scratch)) {
        lt_map_entry *mapping = lt_map_put(&checked, 0, source->target.mapping->iri);
        if (!reason && !mapping->value)
            reason = vouch_for(library, source->target.mapping, wave);
        mapping->value = &checked;
        /* What came before a failure is kept, so that a second try gets further. */
        if (source->from_network && (!reason || source->document.triple_count))
            lt_cache_put(&library->cache, scratch, lt_str_of(source->target.url), &source->entry);
    }
    apr_pool_destroy(scratch);
    return reason;
}
