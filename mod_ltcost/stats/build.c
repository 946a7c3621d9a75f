#include "stats/build.h"

#include <endian.h>

#include <apr_lib.h>

#include "io/sorter.h"
#include "rdf/label.h"
#include "stats/sweep.h"

enum { SORT_BYTES = 96 * 1024 * 1024 };

/* A triple seen from one end. Keys are big-endian so that they sort as numbers. */
typedef struct __attribute__((packed)) {
    uint64_t node;
    uint8_t direction;
    uint64_t other;
    uint32_t predicate;
    uint8_t node_is_iri, other_is_iri;
} edge;

struct lt_stats_builder {
    apr_pool_t *pool, *sort_pool;
    lt_sorter *sorter;
    lt_catalog *catalog;
    lt_buf language;
};

lt_stats_builder *lt_stats_builder_make(apr_pool_t *pool)
{
    lt_stats_builder *builder = LT_NEW(pool, lt_stats_builder);
    builder->pool = pool;
    apr_pool_create(&builder->sort_pool, pool);
    builder->sorter = lt_sorter_make(builder->sort_pool, SORT_BYTES);
    builder->catalog = lt_sweep_catalog(pool);
    builder->language = lt_buf_make(pool, LT_NO_LIMIT);
    return builder;
}

static uint64_t key_of(lt_stats_builder *builder, const lt_term *term, unsigned file)
{
    if (term->kind == LT_IRI)
        return lt_stats_key(term->text);
    if (term->kind == LT_BLANK)
        return lt_str_hash(term->text, lt_label_seed(file));
    builder->language.len = 0;
    for (size_t i = 0; i < term->language.len; i++)
        lt_buf_putc(&builder->language, (char)apr_tolower(term->language.ptr[i]));
    lt_str kind = term->language.len   ? lt_buf_str(&builder->language)
                  : term->datatype.len ? term->datatype
                                       : LT_STR(LT_XSD "string");
    return lt_str_hash(term->text, lt_str_hash(kind, 0));
}

apr_status_t lt_stats_builder_add(lt_stats_builder *builder, const lt_term triple[3], unsigned file,
                                  lt_error *error)
{
    uint64_t subject = htobe64(key_of(builder, &triple[0], file));
    uint64_t object = htobe64(key_of(builder, &triple[2], file));
    uint32_t predicate = lt_catalog_put(builder->catalog, triple[1].text)->id;
    uint8_t subject_is_iri = triple[0].kind == LT_IRI, object_is_iri = triple[2].kind == LT_IRI;
    if (predicate == 0)
        return LT_FAIL(error, "a triple has the empty IRI as its predicate");
    edge out = {subject, LT_OUTGOING, object, predicate, subject_is_iri, object_is_iri};
    edge in = {object, LT_INCOMING, subject, predicate, object_is_iri, subject_is_iri};
    LT_TRY(lt_sorter_add(builder->sorter, (lt_str){(const char *)&out, sizeof out}, error));
    return lt_sorter_add(builder->sorter, (lt_str){(const char *)&in, sizeof in}, error);
}

static apr_status_t sweep_nodes(lt_sweep *sweep, lt_sorter *sorter, lt_error *error)
{
    edge last = {0};
    bool started = false;
    bool has_untyped = false; /* the neighbour at hand has had an edge other than rdf:type */
    lt_str record;
    for (apr_status_t status; (status = lt_sorter_next(sorter, &record, error)) != APR_EOF;) {
        LT_TRY(status);
        edge e;
        memcpy(&e, record.ptr, sizeof e);
        if (started && e.node != last.node)
            LT_TRY(lt_sweep_end_node(sweep, be64toh(last.node), last.node_is_iri, error));
        bool is_new = !started || memcmp(&e, &last, offsetof(edge, predicate)) != 0;
        has_untyped = has_untyped && !is_new;
        lt_sweep_edge seen = {.direction = e.direction,
                              .predicate = e.predicate,
                              .other = be64toh(e.other),
                              .other_is_iri = e.other_is_iri,
                              .is_new_neighbour = is_new,
                              .is_new_untyped = e.predicate != LT_TYPE_ID && !has_untyped};
        lt_sweep_add(sweep, &seen);
        has_untyped |= seen.is_new_untyped;
        last = e;
        started = true;
    }
    return lt_sweep_end_node(sweep, be64toh(last.node), last.node_is_iri, error);
}

apr_status_t lt_stats_builder_finish(lt_stats_builder *builder, size_t degree_bytes, lt_str *image,
                                     lt_error *error)
{
    lt_degree_spool *spool;
    LT_TRY(lt_degree_spool_make(&spool, builder->pool, error));
    lt_sweep *sweep = lt_sweep_make(builder->pool, builder->catalog, spool);
    LT_TRY(sweep_nodes(sweep, builder->sorter, error));
    apr_pool_destroy(builder->sort_pool);
    return lt_sweep_finish(sweep, degree_bytes, image, error);
}
