/* The Web as a store. Each document is a small store with ids of its own, so this one keeps a
 * dictionary of the terms that a traversal has met, and translates. Beside a pack, the pack's terms
 * keep their ids, and the pack answers for each term that no mapping names. */
#include <assert.h>
#include <stdarg.h>
#include <stdio.h>

#include "base/number_map.h"
#include "documents/fetch.h"

/* A term that the pack lacks. */
typedef struct {
    lt_term term;
    const lt_web_document *owner; /* of a blank node: those of two documents are never the same */
    lt_id id_in_owner;
} entry;

typedef struct {
    lt_web web;
    apr_array_header_t *entries;   /* in the order of their ids */
    lt_number_map ids;             /* by a hash of the entry, or the next free number after it */
    apr_array_header_t *documents; /* one for each IRI that was looked up, or NULL */
    lt_number_map looked_up;       /* by id: 1 + the index in those */
} traversal;

typedef struct {
    lt_store store;
    const lt_store *pack; /* or NULL */
    const lt_web_options *options;
    traversal *now;
} web_store;

static const web_store *web_of(const lt_store *store)
{
    return (const web_store *)store;
}

/* NULL for a term of the pack. Valid until another is added. */
static const entry *entry_of(const web_store *w, lt_id id)
{
    lt_id before = w->store.last_id;
    return id > before ? &APR_ARRAY_IDX(w->now->entries, id - before - 1, entry) : NULL;
}

static bool is_same(const entry *a, const entry *b)
{
    if (a->owner || b->owner)
        return a->owner == b->owner && a->id_in_owner == b->id_in_owner;
    return lt_term_equal(&a->term, &b->term);
}

static lt_id id_of(const web_store *w, const entry *sought)
{
    traversal *now = w->now;
    lt_id packed = w->pack && !sought->owner ? lt_store_find(w->pack, &sought->term) : LT_NO_ID;
    if (packed)
        return packed;
    uint64_t key = sought->owner ? (uintptr_t)sought->owner * UINT32_MAX + sought->id_in_owner
                                 : lt_term_whole_hash(&sought->term);
    lt_id *id = lt_number_map_put(&now->ids, key);
    while (*id && !is_same(entry_of(w, *id), sought))
        id = lt_number_map_put(&now->ids, ++key);
    if (!*id) {
        lt_web_charge(&now->web, 4 * sizeof *sought + LT_NUMBER_ENTRY_BYTES);
        APR_ARRAY_PUSH(now->entries, entry) = *sought;
        *id = w->store.last_id + (lt_id)now->entries->nelts;
    }
    return *id;
}

/* Any term may have a document, so each has an id. Its text must outlast the traversal. */
static lt_id find(const lt_store *store, const lt_term *term)
{
    return id_of(web_of(store), &(entry){.term = *term});
}

static bool read_term(const lt_store *store, lt_id id, bool with_text, lt_term *term)
{
    const web_store *w = web_of(store);
    const entry *own = entry_of(w, id);
    if (!own)
        return w->pack->methods->term(w->pack, id, with_text, term);
    *term = own->term;
    return true;
}

/* A damaged term reads as a blank node; the pack is then unsound. */
static lt_term term_of(const web_store *w, lt_id id)
{
    lt_term term;
    return read_term(&w->store, id, true, &term) ? term : (lt_term){.kind = LT_BLANK};
}

static bool is_for_pack(const web_store *w, const lt_term *term)
{
    return w->pack && (term->kind != LT_IRI || !lt_access_covers(&w->options->access, term->text));
}

/* Asks for it the first time. NULL if the term has none. */
static const lt_web_document *document_of(const web_store *w, lt_id id)
{
    traversal *now = w->now;
    const entry *own = entry_of(w, id);
    if (own && own->owner)
        return own->owner;
    uint64_t *place = lt_number_map_put(&now->looked_up, id);
    if (!*place) {
        lt_term term = term_of(w, id);
        lt_web_charge(&now->web, LT_NUMBER_ENTRY_BYTES);
        APR_ARRAY_PUSH(now->documents, const lt_web_document *) =
            term.kind != LT_IRI || is_for_pack(w, &term) ? NULL : lt_web_ask(&now->web, term.text);
        *place = (uint64_t)now->documents->nelts;
    }
    return APR_ARRAY_IDX(now->documents, *place - 1, const lt_web_document *);
}

static lt_finding look_up(const lt_store *store, lt_id id)
{
    const web_store *w = web_of(store);
    if (!id)
        return LT_INDEXED; /* a blank node that the query has made, which has no links */
    const lt_web_document *document = document_of(w, id);
    if (document)
        return document->ready ? LT_DOCUMENT_READY : LT_DOCUMENT_COMING;
    lt_term term = term_of(w, id);
    if (is_for_pack(w, &term))
        return LT_INDEXED;
    bool undescribed =
        !w->pack && term.kind == LT_IRI && lt_web_is_undescribed(&w->now->web, term.text);
    return undescribed ? LT_UNDESCRIBED : LT_OUT_OF_REACH;
}

static __attribute__((format(printf, 3, 4))) void fail(const web_store *w, lt_reason reason,
                                                       const char *format, ...)
{
    lt_allowance *allowance = w->now->web.allowance;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(allowance->error->message, sizeof allowance->error->message, format, arguments);
    va_end(arguments);
    allowance->failure = reason;
}

static lt_id id_in(const web_store *w, const lt_web_document *document, lt_id id)
{
    const entry *own = entry_of(w, id);
    lt_term term = term_of(w, id);
    if (term.kind == LT_BLANK)
        return own && own->owner == document ? own->id_in_owner : LT_NO_ID;
    return lt_store_find(&document->content.store, &term);
}

static uint64_t degree(const lt_web_document *document, lt_id own_id, lt_direction direction)
{
    lt_cursor links = lt_cursor_open_links(&document->content.store, own_id, direction, LT_NO_ID);
    return lt_cursor_count(&links);
}

/* A document must be about what it was asked for, unless SERVICE names it for other terms. */
static void check_topic(const web_store *w, const lt_web_document *document,
                        const lt_quad_pattern *pattern)
{
    if (pattern->named_document)
        return;
    const char *name = document->content.store.name;
    lt_term topic = term_of(w, pattern->document);
    lt_id own_id = id_in(w, document, pattern->document);
    if (topic.kind == LT_BLANK && !degree(document, own_id, pattern->direction))
        fail(w, LT_REASON_BLANK_NODE, "%s does not describe its blank node", name);
    else if (!own_id && document->content.triple_count)
        fail(w, LT_REASON_BAD_DOCUMENT, "%s does not mention <%.*s>", name, LT_STR_ARG(topic.text));
}

/* A cursor on a document keeps that document's ids, and what it reads is translated. */
static void open_cursor(lt_cursor *cursor, const lt_quad_pattern *pattern)
{
    const web_store *w = web_of(cursor->store);
    const lt_web_document *document = document_of(w, pattern->document);
    if (document)
        check_topic(w, document, pattern);

    lt_quad_pattern own = *pattern;
    for (lt_place place = 0; place < LT_PLACE_COUNT; place++) {
        lt_id *id = &own.quad.ids[place];
        if (!*id)
            continue;
        if (document ? !(*id = id_in(w, document, *id)) : entry_of(w, *id) != NULL)
            return;
    }
    *cursor = lt_cursor_open(document ? &document->content.store : w->pack, &own);
    if (document) {
        cursor->store = &w->store;
        cursor->document = document;
        cursor->whole_for = pattern->direction;
    }
}

/* Blank nodes of different documents stay apart, but the endpoint would know one that two of them
 * share. So a document must own its blank node: reach it from its own side, by its only link. */
static bool is_owned(const lt_cursor *cursor, lt_place place, lt_id own_id)
{
    return place == LT_OBJECT && cursor->whole_for == LT_OUTGOING &&
           degree(cursor->document, own_id, LT_INCOMING) == 1;
}

static lt_id import(const web_store *w, const lt_cursor *cursor, lt_place place, lt_id own_id)
{
    const lt_web_document *document = cursor->document;
    const lt_store *content = &document->content.store;
    entry found = {0};
    if (!lt_store_term(content, own_id, &found.term))
        fail(w, LT_REASON_BAD_DOCUMENT, "the copy of %s is damaged", content->name);
    if (found.term.kind != LT_BLANK)
        return id_of(w, &found);
    if (!cursor->wanted.ids[place] && !w->now->web.allowance->any_blanks &&
        !is_owned(cursor, place, own_id))
        fail(w, LT_REASON_BLANK_NODE, "%s has a blank node that others may share", content->name);
    return id_of(w, &(entry){.owner = document, .id_in_owner = own_id});
}

static size_t read_quads(lt_cursor *cursor, lt_quad *quads, size_t most)
{
    const web_store *w = web_of(cursor->store);
    const lt_web_document *document = cursor->document;
    size_t count = document->content.store.methods->read(cursor, quads, most);
    lt_quad before = {0};
    for (size_t i = 0; i < count; i++)
        for (lt_place place = 0; place < LT_PLACE_COUNT; place++) {
            lt_id own_id = quads[i].ids[place];
            quads[i].ids[place] = own_id == before.ids[place] ? quads[i - 1].ids[place]
                                                              : import(w, cursor, place, own_id);
            before.ids[place] = own_id;
        }
    return count;
}

static lt_id_range find_alike(const lt_store *store, const lt_term *term)
{
    const lt_store *pack = web_of(store)->pack;
    return pack ? lt_store_find_alike(pack, term) : (lt_id_range){0};
}

static bool is_incomplete(const lt_store *store, const lt_term *term)
{
    return is_for_pack(web_of(store), term) && lt_store_is_incomplete(web_of(store)->pack, term);
}

static bool is_sound(const lt_store *store)
{
    return !web_of(store)->pack || lt_store_is_sound(web_of(store)->pack);
}

static void begin(const lt_store *store, lt_allowance *allowance)
{
    traversal *now = web_of(store)->now;
    lt_web_begin(&now->web, web_of(store)->options, allowance);
    now->entries = apr_array_make(allowance->pool, 64, sizeof(entry));
    now->ids = lt_number_map_make(allowance->pool);
    now->documents = apr_array_make(allowance->pool, 16, sizeof(const lt_web_document *));
    now->looked_up = lt_number_map_make(allowance->pool);
}

static lt_reason wait_for_wave(const lt_store *store)
{
    return lt_web_wait(&web_of(store)->now->web);
}

static const lt_store_methods methods = {.find = find,
                                         .term = read_term,
                                         .open = open_cursor,
                                         .read = read_quads,
                                         .find_alike = find_alike,
                                         .is_incomplete = is_incomplete,
                                         .is_sound = is_sound,
                                         .begin = begin,
                                         .look_up = look_up,
                                         .wait = wait_for_wave};

const lt_store *lt_web_store_make(apr_pool_t *pool, const lt_web_options *options,
                                  const lt_store *pack)
{
    web_store *w = apr_palloc(pool, sizeof *w);
    *w = (web_store){.store = pack ? *pack : (lt_store){.name = "the Web"},
                     .pack = pack,
                     .options = options,
                     .now = LT_NEW(pool, traversal)};
    w->store.methods = &methods;
    return &w->store;
}

lt_cache_counts lt_web_cache_counts(const lt_store *store)
{
    assert(store->methods == &methods);
    return web_of(store)->now->web.counts;
}
