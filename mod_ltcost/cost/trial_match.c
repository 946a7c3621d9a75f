#include "cost/methods.h"
#include "cost/trial.h"

#include <math.h>

/* Of a term's links, so many tell how they are spread over the graphs. */
enum { LINKS_TRIED = 32 };

/* What one row finds. */
typedef struct {
    lt_id values[LT_QUAD_PLACES]; /* LT_NO_VALUE where the pattern binds them */
    bool guessed;                 /* the links are not known */
    lt_direction direction;
    lt_cursor links;
    double share; /* of those, in the graphs that are read */
} probe;

typedef struct {
    lt_trial *trial;
    const lt_step *step;
    const lt_sample *input;
    const lt_term *terms[LT_QUAD_PLACES]; /* the graph only if it is a variable */
    const lt_graph_set *graphs;
    lt_id constants[LT_QUAD_PLACES];
    probe probes[LT_MAX_SAMPLE_ROWS];
    double degrees[LT_MAX_SAMPLE_ROWS];
} matcher;

lt_id lt_trial_value_of(const lt_trial *trial, const lt_term *constant)
{
    const lt_store *pack = trial->model->pack;
    lt_id id = lt_store_find(pack, constant);
    if (id != LT_NO_ID)
        return id;
    if (constant->kind == LT_LITERAL && constant->datatype.len) {
        lt_id_range alike = lt_store_find_alike(pack, constant);
        return alike.count ? alike.first : LT_NO_VALUE;
    }
    return constant->kind == LT_IRI && trial->model->beside_web ? LT_SOME_VALUE : LT_NO_VALUE;
}

static bool is_constant(const lt_term *term)
{
    return term && term->kind != LT_VARIABLE;
}

static double guess_degree(const matcher *m, probe *p)
{
    static const lt_term any = {.kind = LT_VARIABLE};
    p->guessed = true;
    m->trial->estimate->guessed = true;
    if (p->values[LT_SUBJECT] != LT_NO_VALUE && p->values[LT_OBJECT] != LT_NO_VALUE)
        return LT_UNKNOWN_SHARE;
    if (m->step->by_predicate)
        return lt_fanout_count_predicate(m->trial->model->pack, m->step->source);
    return lt_saturate(
        lt_fanout_expect(&m->trial->averages, &any, m->step->op->predicate, p->direction));
}

/* The first link from an index on that is in the right graph, if one comes soon. */
static bool find_link(const matcher *m, const probe *p, uint64_t index, uint64_t tries,
                      lt_quad *link)
{
    uint64_t count = lt_cursor_count(&p->links);
    for (uint64_t i = 0; i < LT_MIN(tries, count); i++)
        if (lt_cursor_sample(&p->links, (index + i) % count, link) &&
            lt_graph_set_has(m->graphs, link->ids[LT_IN_GRAPH]))
            return true;
    return false;
}

static double find_share(const matcher *m, const probe *p)
{
    uint64_t count = lt_cursor_count(&p->links);
    if (!count || (m->graphs->all && !p->values[LT_IN_GRAPH]))
        return 1;
    uint64_t tried = LT_MIN(count, LINKS_TRIED);
    double fitting = 0;
    for (uint64_t i = 0; i < tried; i++)
        fitting += find_link(m, p, i * count / tried, 1, &(lt_quad){0});
    m->trial->estimate->guessed |= tried < count;
    return fmax(fitting, tried < count ? LT_UNKNOWN_SHARE : 0) / (double)tried;
}

static double find_degree(const matcher *m, const lt_binding *row, probe *p)
{
    bool known =
        !m->step->op->path && (!m->step->op->service || m->step->op->service == m->step->source);
    *p = (probe){0};
    for (int place = 0; place < LT_QUAD_PLACES; place++) {
        const lt_term *term = m->terms[place];
        p->values[place] =
            term && !is_constant(term) ? lt_binding_find(row, term->variable) : m->constants[place];
        if (p->values[place] == LT_ABSENT_VALUE)
            return 0;
        known = known && p->values[place] != LT_SOME_VALUE;
    }
    p->direction = p->values[LT_SUBJECT] != LT_NO_VALUE ? LT_OUTGOING : LT_INCOMING;
    lt_id near = p->values[p->direction == LT_OUTGOING ? LT_SUBJECT : LT_OBJECT];
    lt_id far = p->values[p->direction == LT_OUTGOING ? LT_OBJECT : LT_SUBJECT];
    lt_id predicate = p->values[LT_PREDICATE];
    bool scans = m->step->by_predicate && predicate != LT_NO_VALUE;
    if (!known || (near == LT_NO_VALUE && !scans) ||
        (far != LT_NO_VALUE && predicate == LT_NO_VALUE))
        return guess_degree(m, p);
    lt_quad_pattern pattern = {0};
    memcpy(pattern.quad.ids, p->values, sizeof p->values);
    p->links = lt_cursor_open(m->trial->model->pack, &pattern);
    p->share = find_share(m, p);
    return (double)lt_cursor_count(&p->links) * p->share;
}

static const lt_binding *extend(void *context, int row, uint64_t index)
{
    const matcher *m = context;
    const probe *p = &m->probes[row];
    lt_quad link;
    bool known =
        !p->guessed && find_link(m, p, (uint64_t)((double)index / p->share), LINKS_TRIED, &link);

    const lt_binding *bindings = m->input->rows[row].bindings;
    for (int place = 0; place < LT_QUAD_PLACES; place++)
        if (m->terms[place] && p->values[place] == LT_NO_VALUE)
            bindings = lt_binding_add(m->trial->pool, bindings, m->terms[place]->variable,
                                      known ? link.ids[place] : LT_SOME_VALUE);
    return bindings;
}

/* False if the pack lacks one, so that nothing matches. */
static bool find_constants(matcher *m)
{
    for (int place = 0; place < LT_QUAD_PLACES; place++) {
        const lt_term *term = m->terms[place];
        m->constants[place] = is_constant(term) ? lt_trial_value_of(m->trial, term) : LT_NO_VALUE;
        if (is_constant(term) && m->constants[place] == LT_NO_VALUE)
            return false;
    }
    return true;
}

/* Returns how many different terms are looked up. */
static double charge_source(const matcher *m)
{
    const lt_step *step = m->step;
    if (is_constant(step->source))
        return 1;
    lt_node_estimate *source = &m->trial->estimate->nodes[step->from->id];
    double distinct = fmin(lt_sample_distinct(m->input, step->source->variable), source->bindings);
    /* A path has paid for what it passed through. */
    if (step->from->kind != LT_NODE_SEED &&
        !(lt_node_is_walked(step->from) && !step->from->step->op->service))
        source->lookups = fmax(source->lookups, distinct);
    return distinct;
}

/* The first hundred triples of a predicate are its look-up, and each further hundred is one more.
 */
static void charge_scan(const matcher *m, double sources)
{
    double triples = 0;
    for (int row = 0; row < m->input->count; row++)
        triples += m->probes[row].guessed ? m->degrees[row]
                                          : (double)lt_cursor_count(&m->probes[row].links);
    double pages = ceil(triples / m->input->count / LT_TRIPLES_PER_LOOK_UP);
    m->trial->estimate->nodes[m->step->from->id].lookups += sources * fmax(pages - 1, 0);
}

static void note_nodes(const matcher *m, const lt_sample *output, double sources, bool guessed)
{
    double before = lt_sample_size(m->input);
    double fanout = before > 0 ? lt_sample_size(output) / before : 0;
    lt_basis basis = m->input->whole ? LT_FROM_DEGREE : LT_FROM_SAMPLE;
    for (const lt_node *node = m->step->made; node; node = node->sibling) {
        if (node->kind == LT_NODE_SEED)
            continue;
        double distinct =
            is_constant(node->term) ? INFINITY : lt_sample_distinct(output, node->term->variable);
        if (!output->whole || isinf(distinct))
            distinct = fmin(distinct, sources * fanout);
        m->trial->estimate->nodes[node->id] =
            (lt_node_estimate){.bindings = lt_saturate(distinct),
                               .fanout = fanout,
                               .basis = guessed ? LT_FROM_AVERAGE : basis};
    }
}

lt_sample lt_trial_match(lt_trial *trial, const lt_step *step, const lt_sample *input)
{
    matcher m = {.trial = trial,
                 .step = step,
                 .input = input,
                 .terms = {step->op->subject, step->op->predicate, step->op->object}};
    m.graphs = lt_dataset_graphs(trial->dataset, step->op);
    m.terms[LT_IN_GRAPH] = lt_graph_variable(step->op);
    double sources = charge_source(&m);
    if (input->count && step->op->path && !step->op->service)
        return lt_trial_path(trial, step, input, sources);
    if (!input->count || !find_constants(&m))
        return (lt_sample){.whole = true};

    bool found = false;
    bool guessed = false;
    for (int row = 0; row < input->count; row++) {
        m.degrees[row] = find_degree(&m, input->rows[row].bindings, &m.probes[row]);
        found |= m.degrees[row] > 0;
        guessed |= m.probes[row].guessed;
    }
    if (step->by_predicate && !trial->needs_one_row)
        charge_scan(&m, sources);
    /* What none of a sample has, a few of the rest may. */
    if (!found && !input->whole)
        m.degrees[0] = fmin(guess_degree(&m, &m.probes[0]), LT_UNKNOWN_SHARE);

    lt_sample output =
        lt_sample_expand(trial->pool, input, m.degrees, trial->most_rows, extend, &m);
    note_nodes(&m, &output, sources, guessed);
    return output;
}
