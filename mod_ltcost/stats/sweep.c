#include "stats/sweep.h"

#include "stats/pairs.h"

/* Sums over the nodes that have a feature. */
typedef struct {
    double nodes;
    double iri_nodes;
    double edges;
    double iri_edges;     /* those that lead to an IRI */
    double edges_of_iris; /* those that start at one */
    double squares;       /* of each node's number of edges */
} totals;

typedef struct {
    double sum, count;
} mean;

struct lt_sweep {
    apr_pool_t *pool;
    apr_pool_t *counting; /* what is not needed for the image */
    lt_catalog *catalog;
    lt_degree_spool *spool;
    lt_pair_counter *pairs;
    totals *totals; /* by feature */
    mean parameters[LT_PARAMETER_COUNT];
    uint64_t triples;

    lt_tally *tallies;  /* of the node at hand, by feature */
    uint32_t *features; /* those that it has */
    size_t feature_count;
    uint64_t classes[LT_MAX_CLASSES];
    size_t class_count;
    uint64_t untyped_subjects; /* subjects that reach it other than by rdf:type */
};

lt_catalog *lt_sweep_catalog(apr_pool_t *pool)
{
    lt_catalog *catalog = lt_catalog_make(pool);
    lt_catalog_put(catalog, LT_STR(LT_RDF "type"));
    return catalog;
}

lt_sweep *lt_sweep_make(apr_pool_t *pool, lt_catalog *catalog, lt_degree_spool *spool)
{
    size_t feature_count = 2 * (size_t)catalog->predicates->nelts;
    lt_sweep *s = LT_NEW(pool, lt_sweep);
    *s = (lt_sweep){.pool = pool, .catalog = catalog, .spool = spool};
    apr_pool_create(&s->counting, pool);
    s->pairs = lt_pair_counter_make(s->counting, catalog);
    s->totals = LT_NEW_ARRAY(s->counting, totals, feature_count);
    s->tallies = LT_NEW_ARRAY(s->counting, lt_tally, feature_count);
    s->features = LT_NEW_ARRAY(s->counting, uint32_t, feature_count);
    return s;
}

static void tally_edge(lt_sweep *s, uint32_t feature, const lt_sweep_edge *e)
{
    lt_tally *tally = &s->tallies[feature];
    if (tally->all++ == 0)
        s->features[s->feature_count++] = feature;
    if (e->other_is_iri && tally->iris++ < LT_MAX_SAMPLE && s->spool)
        tally->sample[tally->iris - 1] = e->other;
}

void lt_sweep_add(lt_sweep *s, const lt_sweep_edge *e)
{
    /* Feature 0 or 1, "any predicate", counts each neighbour once. */
    if (e->is_new_neighbour)
        tally_edge(s, e->direction, e);
    tally_edge(s, 2 * e->predicate + e->direction, e);
    if (e->direction == LT_OUTGOING) {
        s->triples++;
        if (e->predicate == LT_TYPE_ID && s->class_count < LT_MAX_CLASSES)
            s->classes[s->class_count++] = e->other;
    }
    else
        s->untyped_subjects += e->is_new_untyped;
}

static void add_to_mean(mean *m, double value)
{
    m->sum += value;
    m->count += value > 0;
}

/* The five parameters, as the paper's listings define them. */
static void add_to_parameters(lt_sweep *s)
{
    double predicates[2] = {0};
    for (size_t i = 0; i < s->feature_count; i++)
        predicates[s->features[i] % 2] += s->features[i] >= 2;
    if (s->tallies[2 * LT_TYPE_ID + LT_OUTGOING].all) {
        add_to_mean(&s->parameters[LT_OUTGOING_PROPERTIES], predicates[LT_OUTGOING]);
        add_to_mean(&s->parameters[LT_INCOMING_PROPERTIES], predicates[LT_INCOMING]);
    }
    add_to_mean(&s->parameters[LT_SUBJECTS_PER_OBJECT], (double)s->untyped_subjects);
    add_to_mean(&s->parameters[LT_INSTANCES_PER_CLASS],
                s->tallies[2 * LT_TYPE_ID + LT_INCOMING].all);
    add_to_mean(&s->parameters[LT_OBJECTS_PER_SUBJECT], s->tallies[LT_OUTGOING].all);
}

apr_status_t lt_sweep_end_node(lt_sweep *s, uint64_t key, bool is_iri, lt_error *error)
{
    add_to_parameters(s);
    if (is_iri) {
        lt_node_tallies node = {key,        s->tallies,    s->features, s->feature_count,
                                s->classes, s->class_count};
        if (s->spool)
            LT_TRY(lt_degree_spool_add(s->spool, &node, error));
        lt_pair_counter_add(s->pairs, &node);
    }
    for (size_t i = 0; i < s->feature_count; i++) {
        lt_tally *tally = &s->tallies[s->features[i]];
        totals *sums = &s->totals[s->features[i]];
        sums->nodes++;
        sums->iri_nodes += is_iri;
        sums->edges += tally->all;
        sums->iri_edges += tally->iris;
        sums->edges_of_iris += is_iri ? tally->all : 0;
        sums->squares += (double)tally->all * tally->all;
        tally->all = tally->iris = 0;
    }
    s->feature_count = s->class_count = s->untyped_subjects = 0;
    return APR_SUCCESS;
}

static double ratio(double part, double whole)
{
    return whole > 0 ? part / whole : 0;
}

apr_status_t lt_sweep_finish(lt_sweep *s, size_t degree_bytes, lt_str *image, lt_error *error)
{
    lt_stats draft = lt_stats_empty();
    draft.summary.triples = s->triples;
    draft.summary.all_predicates = 1;
    for (int i = 0; i < LT_PARAMETER_COUNT; i++)
        if (s->parameters[i].count > 0)
            draft.summary.parameters[i] = s->parameters[i].sum / s->parameters[i].count;
    for (uint32_t feature = 0; feature < 2 * (uint32_t)s->catalog->predicates->nelts; feature++) {
        const totals *t = &s->totals[feature];
        lt_catalog_at(s->catalog, feature / 2)->sides[feature % 2] =
            (lt_side){.average = ratio(t->edges, t->nodes),
                      .nodes = t->nodes,
                      .iri_nodes = t->iri_nodes,
                      .iri_share = ratio(t->iri_edges, t->edges),
                      .biased = ratio(t->squares, t->edges),
                      .rest = s->spool ? 0 : ratio(t->edges_of_iris, t->iri_nodes)};
    }
    lt_pair_counter_fill(s->pairs, &draft, s->pool);
    apr_pool_destroy(s->counting);
    if (s->spool)
        LT_TRY(lt_degree_spool_fill(s->spool, degree_bytes, s->catalog, &draft, error));
    lt_catalog_fill(s->catalog, &draft);
    *image = lt_stats_pack(&draft, s->pool);
    return APR_SUCCESS;
}
