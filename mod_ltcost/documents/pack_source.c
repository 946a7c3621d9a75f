#include "documents/pack_source.h"

#include <assert.h>

#include "pack/lookup.h"

_Static_assert(LT_NO_KEY == LT_NOT_IN_PACK, "a term's key is its number in the pack");

typedef struct {
    lt_document document;
    const lt_pack *pack;
} pack_document;

typedef struct {
    lt_source source;
    pack_document whole;
    pack_document incomplete; /* for the terms that a skipped line of a dump has touched */
    lt_source *web;
    const lt_access *access;
    lt_allowance *allowance;
} pack_source;

static const lt_pack *pack_of(const lt_document *document)
{
    return ((const pack_document *)document)->pack;
}

static lt_key find_key(const lt_document *document, const lt_term *term, uint64_t hash LT_UNUSED)
{
    return lt_pack_find(pack_of(document), term);
}

static lt_keys find_alike(const lt_document *document, const lt_term *literal)
{
    lt_pack_range alike = lt_pack_find_alike(pack_of(document), literal);
    return (lt_keys){alike.first, alike.count};
}

static bool read_term(const lt_document *document, lt_key key, lt_term *term, uint64_t *hash)
{
    if (!lt_pack_term(pack_of(document), key, term))
        return false;
    *hash = lt_term_hash(term);
    return true;
}

static lt_links find_links(const lt_document *document, lt_direction direction,
                           const lt_link *start)
{
    assert(start->near != LT_NO_KEY);
    lt_pack_link wanted = {start->predicate,
                           start->predicate == LT_NO_KEY ? LT_NO_KEY : start->far};
    lt_pack_range range = lt_pack_find_links(pack_of(document), direction, start->near, wanted);
    return (lt_links){direction, start->near, range.first, range.count};
}

static lt_link read_link(const lt_document *document, const lt_links *links, uint64_t index)
{
    assert(index < links->count);
    lt_pack_link link = lt_pack_link_at(pack_of(document), links->direction, links->first + index);
    return (lt_link){links->near, link.predicate, link.far};
}

static void begin(lt_source *source, lt_allowance *allowance)
{
    pack_source *s = (pack_source *)source;
    s->allowance = allowance;
    if (s->web)
        s->web->begin(s->web, allowance);
}

static const lt_document *look_up(lt_source *source, const lt_term *term)
{
    const pack_source *s = (pack_source *)source;
    if (s->web && term->kind == LT_IRI && lt_access_covers(s->access, term->text))
        return s->web->look_up(s->web, term);
    if (s->whole.document.blanks_incomplete && lt_pack_is_incomplete(s->whole.pack, term))
        return &s->incomplete.document;
    return &s->whole.document;
}

static lt_reason wait_for_web(lt_source *source)
{
    lt_source *web = ((pack_source *)source)->web;
    assert(web);
    return web->wait(web);
}

/* An IRI without a document is one that a mapping names, and that may not be fetched. */
static bool is_undescribed(const lt_source *source LT_UNUSED, lt_str iri LT_UNUSED)
{
    return false;
}

static lt_reason finish(lt_source *source)
{
    const pack_source *s = (pack_source *)source;
    if (lt_pack_is_sound(s->whole.pack))
        return LT_REASON_NONE;
    lt_error_set(s->allowance->error, "%s is damaged, or has been written over",
                 s->whole.document.name);
    return LT_REASON_BAD_DOCUMENT;
}

lt_source *lt_pack_source_make(apr_pool_t *pool, const lt_store *store, lt_source *web,
                               const lt_access *access)
{
    static const lt_document_methods methods = {find_key, read_term, find_links, read_link,
                                                find_alike};
    const lt_pack *pack = lt_pack_of(store);
    const lt_pack_summary *summary = lt_pack_summary_of(pack);
    pack_document whole = {{.methods = &methods,
                            .name = summary->name,
                            .ready = true,
                            .whole_graph = true,
                            .stands_for_many = true,
                            .blanks_incomplete = summary->has_gaps,
                            .doubts_long_iris = summary->has_gaps},
                           pack};
    pack_source *s = apr_palloc(pool, sizeof *s);
    *s = (pack_source){.source = {begin, look_up, wait_for_web, is_undescribed, finish},
                       .whole = whole,
                       .incomplete = whole,
                       .web = web,
                       .access = access};
    s->incomplete.document.incomplete = true;
    return &s->source;
}
