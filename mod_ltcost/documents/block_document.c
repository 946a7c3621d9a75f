#include "documents/block_document.h"

#include <assert.h>

static const lt_block *block_of(const lt_document *document)
{
    assert(document->ready);
    return &((const lt_block_document *)document)->block;
}

static lt_key find_key(const lt_document *document, const lt_term *term, uint64_t hash)
{
    uint32_t number = lt_block_find(block_of(document), term, hash);
    return number == LT_NOT_IN_BLOCK ? LT_NO_KEY : number;
}

static bool read_term(const lt_document *document, lt_key key, lt_term *term, uint64_t *hash)
{
    if (key >= block_of(document)->term_count)
        return false;
    *term = lt_block_term(block_of(document), (uint32_t)key, hash);
    return true;
}

static lt_links find_links(const lt_document *document, lt_direction direction,
                           const lt_link *start)
{
    const lt_block *block = block_of(document);
    const lt_key keys[] = {start->near, start->predicate, start->far};
    lt_row3 row = {{0}};
    int known = 0;
    for (; known < 3 && keys[known] != LT_NO_KEY; known++)
        row.terms[known] = (uint32_t)keys[known];

    size_t count;
    const lt_row3 *first = lt_block_range(block, direction, &row, known, &count);
    return (lt_links){.direction = direction,
                      .near = start->near,
                      .first = count ? (uint64_t)(first - block->triples[direction]) : 0,
                      .count = count};
}

static lt_link read_link(const lt_document *document, const lt_links *links, uint64_t index)
{
    assert(index < links->count);
    const lt_row3 *row = &block_of(document)->triples[links->direction][links->first + index];
    return (lt_link){row->terms[0], row->terms[1], row->terms[2]};
}

bool lt_block_document_open(lt_block_document *document, lt_str bytes)
{
    static const lt_document_methods methods = {find_key, read_term, find_links, read_link, NULL};
    document->document.methods = &methods;
    document->document.ready = lt_block_open(&document->block, bytes);
    return document->document.ready;
}

typedef struct {
    lt_source source;
    lt_block_document graph;
} block_source;

static void begin(lt_source *source LT_UNUSED, lt_allowance *allowance LT_UNUSED)
{
}

static const lt_document *look_up(lt_source *source, const lt_term *term)
{
    return term->kind == LT_IRI ? &((block_source *)source)->graph.document : NULL;
}

lt_source *lt_block_source_make(apr_pool_t *pool, const char *name, lt_str bytes)
{
    block_source *made = LT_NEW(pool, block_source);
    made->source = (lt_source){.begin = begin, .look_up = look_up};
    made->graph.document = (lt_document){.name = name, .whole_graph = true};
    return lt_block_document_open(&made->graph, bytes) ? &made->source : NULL;
}
