#include "stats/build.h"

#include <endian.h>

#include <apr_lib.h>

#include "io/sorter.h"
#include "stats/catalog.h"
#include "stats/degrees.h"
#include "stats/pairs.h"

enum { SORT_BYTES = 96 * 1024 * 1024, TYPE_ID = 1 };

/* A triple seen from one end. Keys are big-endian so that they sort as numbers. */
typedef struct __attribute__((packed)) {
    uint64_t node;
    uint8_t direction;
    uint64_t other;
    uint32_t predicate;
    uint8_t node_is_iri, other_is_iri;
} edge;

/* Sums over the nodes that have a feature. */
typedef struct {
    double nodes, iri_nodes, edges, iri_edges, squares;
} totals;

typedef struct {
    double sum, count;
} mean;

struct lt_stats_builder {
    apr_pool_t *pool, *sort_pool;
    lt_sorter *sorter;
    lt_catalog *catalog;
    lt_buf language;
};

typedef struct {
    lt_stats_builder *builder;
    lt_degree_spool *spool;
    lt_pair_counter *pairs;
    totals *totals; /* by feature */
    mean parameters[LT_PARAMETER_COUNT];
    uint64_t triples;

    edge last;          /* of the node at hand */
    lt_tally *tallies;  /* by feature */
    uint32_t *features; /* those that it has */
    size_t feature_count;
    uint64_t classes[LT_MAX_CLASSES];
    size_t class_count;
    uint64_t untyped_subjects, last_untyped; /* subjects that reach it other than by rdf:type */
} sweep;

lt_stats_builder *lt_stats_builder_make(apr_pool_t *pool)
{
    lt_stats_builder *builder = LT_NEW(pool, lt_stats_builder);
    builder->pool = pool;
    apr_pool_create(&builder->sort_pool, pool);
    builder->sorter = lt_sorter_make(builder->sort_pool, SORT_BYTES);
    builder->catalog = lt_catalog_make(pool);
    builder->language = lt_buf_make(pool, LT_NO_LIMIT);
    lt_catalog_put(builder->catalog, LT_STR(LT_RDF "type"));
    return builder;
}

static uint64_t key_of(lt_stats_builder *builder, const lt_term *term, unsigned file)
{
    if (term->kind == LT_IRI)
        return lt_stats_key(term->text);
    if (term->kind == LT_BLANK)
        return lt_str_hash(term->text, 1 + (uint64_t)file);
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

static void tally_edge(sweep *s, uint32_t feature, const edge *e)
{
    lt_tally *tally = &s->tallies[feature];
    if (tally->all++ == 0)
        s->features[s->feature_count++] = feature;
    if (e->other_is_iri && tally->iris++ < LT_MAX_SAMPLE)
        tally->sample[tally->iris - 1] = be64toh(e->other);
}

static void add_edge(sweep *s, const edge *e)
{
    /* Feature 0 or 1, "any predicate", counts each neighbour once. */
    if (!s->tallies[e->direction].all || e->other != s->last.other)
        tally_edge(s, e->direction, e);
    tally_edge(s, 2 * e->predicate + e->direction, e);
    if (e->direction == LT_OUTGOING) {
        s->triples++;
        if (e->predicate == TYPE_ID && s->class_count < LT_MAX_CLASSES)
            s->classes[s->class_count++] = be64toh(e->other);
    }
    else if (e->predicate != TYPE_ID && (!s->untyped_subjects || e->other != s->last_untyped)) {
        s->untyped_subjects++;
        s->last_untyped = e->other;
    }
    s->last = *e;
}

static void add_to_mean(mean *m, double value)
{
    m->sum += value;
    m->count += value > 0;
}

/* The five parameters, as the paper's listings define them. */
static void add_to_parameters(sweep *s)
{
    double predicates[2] = {0};
    for (size_t i = 0; i < s->feature_count; i++)
        predicates[s->features[i] % 2] += s->features[i] >= 2;
    if (s->tallies[2 * TYPE_ID + LT_OUTGOING].all) {
        add_to_mean(&s->parameters[LT_OUTGOING_PROPERTIES], predicates[LT_OUTGOING]);
        add_to_mean(&s->parameters[LT_INCOMING_PROPERTIES], predicates[LT_INCOMING]);
    }
    add_to_mean(&s->parameters[LT_SUBJECTS_PER_OBJECT], (double)s->untyped_subjects);
    add_to_mean(&s->parameters[LT_INSTANCES_PER_CLASS], s->tallies[2 * TYPE_ID + LT_INCOMING].all);
    add_to_mean(&s->parameters[LT_OBJECTS_PER_SUBJECT], s->tallies[LT_OUTGOING].all);
}

static apr_status_t end_node(sweep *s, lt_error *error)
{
    apr_status_t status = APR_SUCCESS;
    add_to_parameters(s);
    if (s->last.node_is_iri) {
        lt_node_tallies node = {be64toh(s->last.node), s->tallies, s->features,
                                s->feature_count,      s->classes, s->class_count};
        status = lt_degree_spool_add(s->spool, &node, error);
        lt_pair_counter_add(s->pairs, &node);
    }
    for (size_t i = 0; i < s->feature_count; i++) {
        lt_tally *tally = &s->tallies[s->features[i]];
        totals *sums = &s->totals[s->features[i]];
        sums->nodes++;
        sums->iri_nodes += s->last.node_is_iri;
        sums->edges += tally->all;
        sums->iri_edges += tally->iris;
        sums->squares += (double)tally->all * tally->all;
        tally->all = tally->iris = 0;
    }
    s->feature_count = s->class_count = s->untyped_subjects = 0;
    return status;
}

static apr_status_t sweep_nodes(sweep *s, lt_error *error)
{
    lt_str record;
    for (apr_status_t status;
         (status = lt_sorter_next(s->builder->sorter, &record, error)) != APR_EOF;) {
        LT_TRY(status);
        edge e;
        memcpy(&e, record.ptr, sizeof e);
        if (s->feature_count && e.node != s->last.node)
            LT_TRY(end_node(s, error));
        add_edge(s, &e);
    }
    return end_node(s, error);
}

static double ratio(double part, double whole)
{
    return whole > 0 ? part / whole : 0;
}

apr_status_t lt_stats_builder_finish(lt_stats_builder *builder, size_t degree_bytes, lt_str *image,
                                     lt_error *error)
{
    apr_pool_t *pool = builder->pool;
    size_t feature_count = 2 * (size_t)builder->catalog->predicates->nelts;
    sweep s = {.builder = builder,
               .pairs = lt_pair_counter_make(builder->sort_pool, builder->catalog),
               .totals = LT_NEW_ARRAY(pool, totals, feature_count),
               .tallies = LT_NEW_ARRAY(builder->sort_pool, lt_tally, feature_count),
               .features = LT_NEW_ARRAY(pool, uint32_t, feature_count)};
    LT_TRY(lt_degree_spool_make(&s.spool, pool, error));
    LT_TRY(sweep_nodes(&s, error));

    lt_stats draft = lt_stats_empty();
    draft.summary.triples = s.triples;
    draft.summary.all_predicates = 1;
    for (int i = 0; i < LT_PARAMETER_COUNT; i++)
        if (s.parameters[i].count > 0)
            draft.summary.parameters[i] = s.parameters[i].sum / s.parameters[i].count;
    for (uint32_t feature = 0; feature < feature_count; feature++) {
        const totals *t = &s.totals[feature];
        lt_catalog_at(builder->catalog, feature / 2)->sides[feature % 2] = (lt_side){
            ratio(t->edges, t->nodes),   t->nodes, t->iri_nodes, ratio(t->iri_edges, t->edges),
            ratio(t->squares, t->edges), 0};
    }
    lt_pair_counter_fill(s.pairs, &draft, pool);
    apr_pool_destroy(builder->sort_pool);
    LT_TRY(lt_degree_spool_fill(s.spool, degree_bytes, builder->catalog, &draft, error));
    lt_catalog_fill(builder->catalog, &draft);
    *image = lt_stats_pack(&draft, pool);
    return APR_SUCCESS;
}
