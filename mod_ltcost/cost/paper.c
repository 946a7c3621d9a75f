#include "cost/methods.h"

/* An unbounded repeat is taken to run this many hops. */
enum { REPEAT_HOPS = 3 };

typedef struct {
    const lt_model *model;
    bool aware;
    lt_basis *basis;
} reckoner;

static double fanout_of_predicate(const reckoner *r, lt_str iri, lt_direction direction)
{
    const lt_stats *stats = r->aware ? r->model->stats : NULL;
    const lt_predicate *known = stats ? lt_stats_predicate(stats, lt_stats_key(iri)) : NULL;
    if (known && known->sides[direction].average >= 0) {
        *r->basis = LT_FROM_AVERAGE;
        return known->sides[direction].average;
    }
    return lt_model_parameter(r->model, direction == LT_OUTGOING        ? LT_OBJECTS_PER_SUBJECT
                                        : lt_str_is(iri, LT_RDF "type") ? LT_INSTANCES_PER_CLASS
                                                                        : LT_SUBJECTS_PER_OBJECT);
}

static double properties(const reckoner *r, lt_direction direction)
{
    return lt_model_parameter(r->model, direction == LT_OUTGOING ? LT_OUTGOING_PROPERTIES
                                                                 : LT_INCOMING_PROPERTIES);
}

static double fanout_of_any(const reckoner *r, lt_direction direction)
{
    return properties(r, direction) * lt_model_parameter(r->model, direction == LT_OUTGOING
                                                                       ? LT_OBJECTS_PER_SUBJECT
                                                                       : LT_SUBJECTS_PER_OBJECT);
}

static double fanout_of_path(const reckoner *r, const lt_path *path, lt_direction direction)
{
    lt_direction reverse = direction == LT_OUTGOING ? LT_INCOMING : LT_OUTGOING;
    double total = 0, reached = 1;
    switch (path->kind) {
    case LT_PATH_LINK: return fanout_of_predicate(r, path->iri->text, direction);
    case LT_PATH_INVERSE: return fanout_of_path(r, path->parts, reverse);
    case LT_PATH_NEGATED: {
        bool forward = !path->parts, backward = false;
        for (const lt_path *part = path->parts; part; part = part->next)
            *(part->kind == LT_PATH_LINK ? &forward : &backward) = true;
        return (forward ? fanout_of_any(r, direction) : 0) +
               (backward ? fanout_of_any(r, reverse) : 0);
    }
    case LT_PATH_REPEAT: {
        double each = fanout_of_path(r, path->parts, direction);
        for (int hop = 0; hop < (path->max < 0 ? REPEAT_HOPS : LT_MIN(path->max, 16)); hop++)
            total += reached = lt_saturate(reached * each);
        return lt_saturate(total);
    }
    case LT_PATH_SEQUENCE:
    case LT_PATH_ALTERNATIVE:
        /* A sequence counts what it passes through as well as where it ends. */
        for (const lt_path *part = path->parts; part; part = part->next) {
            double each = fanout_of_path(r, part, direction);
            total += reached = lt_saturate(path->kind == LT_PATH_SEQUENCE ? reached * each : each);
        }
    }
    return lt_saturate(total);
}

double lt_paper_fanout(const lt_model *model, bool aware, const lt_node *node, lt_basis *basis)
{
    const reckoner r = {model, aware, basis};
    const lt_step *step = node->step;
    *basis = LT_FROM_CONSTANTS;
    if (node->kind == LT_NODE_PREDICATE)
        return lt_saturate(properties(&r, step->direction));
    if (step->op->path)
        return fanout_of_path(&r, step->op->path, step->direction);
    return lt_saturate(step->op->predicate->kind == LT_IRI
                           ? fanout_of_predicate(&r, step->op->predicate->text, step->direction)
                           : fanout_of_any(&r, step->direction));
}

void lt_estimate_by_paper(lt_estimate *estimate, const lt_plan *plan, const lt_model *model)
{
    lt_method method = estimate->method;
    for (const lt_node *node = plan->nodes; node; node = node->next) {
        lt_node_estimate *e = &estimate->nodes[node->id];
        e->fanout = 1;
        if (node->kind == LT_NODE_SEED)
            e->bindings = node->count;
        else if (node->kind == LT_NODE_MERGE)
            for (int i = 0; i < node->count; i++)
                e->bindings =
                    lt_saturate(e->bindings + estimate->nodes[node->members[i]->id].bindings);
        else {
            if (node->kind != LT_NODE_COMPUTED)
                e->fanout = lt_paper_fanout(model, method != LT_AGNOSTIC, node, &e->basis);
            e->bindings = lt_saturate(
                e->fanout * (node->parent ? estimate->nodes[node->parent->id].bindings : 1));
            if (node->star && method >= LT_JOINS)
                e->bindings = lt_saturate(e->bindings * lt_model_parameter(model, LT_JOIN_FACTOR));
            if (node->filtered && method == LT_FILTERS)
                e->bindings =
                    lt_saturate(e->bindings * lt_model_parameter(model, LT_FILTER_FACTOR));
            e->lookups = node->resolved ? e->bindings : 0;
        }
    }
}
