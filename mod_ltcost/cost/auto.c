/* The `auto` method: one pass over the plan's steps, following the set of IRIs that each variable
 * is bound to as patterns and filters narrow it. A variable costs what is left of its set when it
 * is looked up. */
#include "cost/expand.h"

#include <math.h>

/* How far narrowing is followed up and down the forest; and the features that a set remembers. */
enum { REACH = 8, REMEMBERED = 4 };

typedef struct {
    lt_set set;
    double share;        /* of the set as it was bound, what steps on this variable have left */
    double parent_share; /* the parent's, when it was bound */
    double fanout, iri_share;
    uint64_t required[REMEMBERED];
    int required_count;
} state;

typedef struct saved {
    const lt_node *node;
    state state;
    struct saved *next;
} saved;

typedef struct {
    apr_pool_t *pool;
    const lt_plan *plan;
    const lt_model *model;
    lt_node_estimate *estimates;
    state *states;
    const lt_operation
        *scope; /* the innermost step whose narrowing of outer variables ends with it */
    saved *undo;
    bool empty; /* no solution gets this far */
} walker;

static void walk(walker *w, const lt_step *first);

static double share_left(const walker *w, const lt_node *node, int reach)
{
    const state *s = &w->states[node->id];
    if (!node->parent || !reach || !(s->parent_share > 0))
        return s->share;
    return s->share * LT_MIN(share_left(w, node->parent, reach - 1) / s->parent_share, 1);
}

static lt_set set_of(const walker *w, const lt_node *node)
{
    lt_set set = w->states[node->id].set;
    set.size *= w->empty ? 0 : share_left(w, node, REACH);
    set.whole &= fabs(set.size - set.sampled) < 1e-6;
    return set;
}

static state *change(walker *w, const lt_node *node)
{
    if (w->scope && !lt_operation_contains(w->scope, node->step->op)) {
        saved *old = apr_palloc(w->pool, sizeof *old);
        *old = (saved){node, w->states[node->id], w->undo};
        w->undo = old;
    }
    return &w->states[node->id];
}

/* A parent stays if any one of its children does. */
static void narrow(walker *w, const lt_node *node, lt_selectivity passing, int reach)
{
    const state *s = &w->states[node->id];
    double share = passing.iris * s->iri_share + passing.others * (1 - s->iri_share), parents = 1;
    if (share >= 1 && passing.iris >= 1)
        return;
    if (node->kind == LT_NODE_LINK && node->parent->kind != LT_NODE_SEED && reach) {
        parents = 1 - pow(1 - LT_MIN(share, 1), LT_MAX(s->fanout, 1));
        narrow(w, node->parent, (lt_selectivity){parents, parents}, reach - 1);
    }
    change(w, node)->share *= parents > 0 ? LT_MIN(passing.iris / parents, 1) : 0;
}

static void keep_keys(lt_set *set, uint32_t kept)
{
    int count = 0;
    for (int i = 0; i < set->sampled; i++)
        if (kept >> i & 1)
            set->keys[count++] = set->keys[i];
    set->sampled = count;
}

static void charge(walker *w, const lt_node *node, double share, int reach)
{
    lt_node_estimate *e = &w->estimates[node->id];
    share *= w->empty ? 0 : share_left(w, node, REACH);
    if (node->kind != LT_NODE_SEED && node->kind != LT_NODE_MERGE)
        e->lookups = LT_MAX(e->lookups, lt_saturate(e->bindings * share));
    for (int i = 0; node->kind == LT_NODE_MERGE && i < node->count; i++)
        if (reach || node->members[i]->kind != LT_NODE_MERGE)
            charge(w, node->members[i], share, reach - 1);
}

static state *bind_node(walker *w, const lt_node *node, double size, lt_basis basis)
{
    state *s = &w->states[node->id];
    double parents = node->parent ? set_of(w, node->parent).size : 1;
    s->set.size = lt_saturate(size);
    s->share = s->fanout = s->iri_share = 1;
    s->parent_share = node->parent ? share_left(w, node->parent, REACH - 1) : 1;
    w->estimates[node->id] =
        (lt_node_estimate){.bindings = s->set.size,
                           .fanout = parents > 0 ? lt_saturate(size / parents) : 0,
                           .basis = basis};
    return s;
}

static void bind_seed(walker *w, const lt_node *node)
{
    lt_set *set = &bind_node(w, node, node->count, LT_FROM_QUERY)->set;
    for (int i = 0; i < LT_MIN(node->count, LT_SET_SAMPLE); i++) {
        uint64_t key = lt_stats_key(node->iris[i]->text);
        int at = set->sampled++;
        for (; at > 0 && set->keys[at - 1] > key; at--)
            set->keys[at] = set->keys[at - 1];
        set->keys[at] = key;
    }
    set->whole = node->count <= LT_SET_SAMPLE;
}

/* Seeds, merges and computed IRIs; a match binds its own other nodes. */
static void bind_made(walker *w, const lt_step *step)
{
    for (const lt_node *node = step->made; node; node = node->sibling) {
        double size = node->kind == LT_NODE_MERGE ? 0
                      : node->parent              ? set_of(w, node->parent).size
                                                  : 1;
        for (int i = 0; node->kind == LT_NODE_MERGE && i < node->count; i++)
            size += set_of(w, node->members[i]).size;
        if (node->kind == LT_NODE_SEED)
            bind_seed(w, node);
        else if (node->kind == LT_NODE_MERGE || node->kind == LT_NODE_COMPUTED)
            bind_node(w, node, size, LT_FROM_QUERY);
    }
}

static void find_hop(const walker *w, const lt_step *step, const lt_set *from, lt_hop *hop)
{
    const lt_stats *stats = w->model->stats;
    if (step->op->path && lt_expand_path(hop, stats, from, step->op->path, step->direction))
        return;
    lt_str name = step->op->path || step->op->predicate->kind != LT_IRI ? LT_STR("")
                                                                        : step->op->predicate->text;
    const lt_predicate *predicate =
        step->op->path ? NULL : lt_stats_predicate(stats, lt_stats_key(name));
    if (predicate && predicate->sides[step->direction].average >= 0) {
        lt_expand(hop, stats, from, predicate, step->direction,
                  step->to && (step->to->resolved || step->to->step != step));
        if (step->direction == LT_INCOMING && from->size == 1 && from->sampled == 1 &&
            lt_str_is(name, LT_RDF "type")) {
            hop->reached.given = lt_feature_of_class(from->keys[0]);
            hop->reached.typical = true;
        }
        return;
    }
    bool absent = !step->op->path && stats->summary.all_predicates;
    *hop = (lt_hop){.share = !absent, .kept = UINT32_MAX, .basis = LT_FROM_AVERAGE};
    if (!absent)
        hop->fanout = lt_paper_fanout(w->model, true,
                                      &(lt_node){.kind = LT_NODE_LINK, .step = step}, &hop->basis);
    hop->reached.size = lt_saturate(from->size * hop->fanout);
}

/* Keeps of the source those that have the predicate, once for each predicate. */
static void require(walker *w, const lt_step *step, const lt_hop *hop)
{
    if (hop->share >= 1)
        return;
    state *s = change(w, step->from);
    keep_keys(&s->set, hop->kept);
    if (hop->basis == LT_FROM_PAIRS && s->required_count < REMEMBERED)
        s->required[s->required_count++] = hop->reached.given;
    narrow(w, step->from, (lt_selectivity){hop->share, 0}, REACH);
}

static void allow_for_required(const state *s, lt_hop *hop)
{
    for (int i = 0; i < s->required_count; i++)
        if (s->required[i] == hop->reached.given && hop->basis == LT_FROM_PAIRS && hop->share > 0) {
            hop->reached.size = lt_saturate(hop->reached.size / hop->share);
            hop->share = 1;
        }
}

/* A pattern between two bound ends keeps of the far one what the hop reaches. */
static void intersect(walker *w, const lt_node *node, const lt_set *reached,
                      const lt_predicate *any)
{
    lt_set set = set_of(w, node);
    uint64_t horizon = reached->whole     ? UINT64_MAX
                       : reached->sampled ? reached->keys[reached->sampled - 1]
                                          : 0;
    uint32_t kept = 0;
    int tested = 0, found = 0;
    for (int i = 0, at = 0; i < set.sampled && set.keys[i] <= horizon; i++, tested++) {
        while (at < reached->sampled && reached->keys[at] < set.keys[i])
            at++;
        if (at < reached->sampled && reached->keys[at] == set.keys[i]) {
            kept |= (uint32_t)1 << i;
            found++;
        }
    }
    /* Without samples: halfway, on a log scale, between independent sets and nested ones. */
    double nested = set.size > 0 ? LT_MIN(reached->size / set.size, 1) : 0;
    double all = any ? any->sides[LT_OUTGOING].iri_nodes : 0;
    double guess = all > 0 ? sqrt(nested * LT_MIN(reached->size / all, 1)) : nested;
    double share = set.whole && tested == set.sampled && tested
                       ? (double)found / tested
                       : LT_MIN((found + guess) / (tested + 1), nested);
    state *s = change(w, node);
    keep_keys(&s->set, kept);
    s->set.typical = false;
    narrow(w, node, (lt_selectivity){share, 0}, REACH);
}

static void bind_predicates(walker *w, const lt_node *node, const lt_set *from)
{
    const lt_stats *stats = w->model->stats;
    lt_basis basis;
    double size = from->size * lt_paper_fanout(w->model, true, node, &basis);
    if (from->whole && from->sampled == 1 && stats->summary.least_degree == 1) {
        size_t count;
        const lt_degree *degrees = lt_stats_degrees(stats, from->keys[0], &count);
        size = 0;
        basis = LT_FROM_DEGREE;
        for (size_t i = 0; i < count; i++)
            size += degrees[i].feature >= 2 && degrees[i].feature % 2 == node->step->direction;
    }
    bind_node(w, node,
              stats->summary.all_predicates
                  ? LT_MIN(size, (double)stats->sections[LT_PREDICATES].count)
                  : size,
              basis);
}

static void walk_match(walker *w, const lt_step *step)
{
    lt_set from = set_of(w, step->from);
    lt_hop hop;
    charge(w, step->from, 1, 2);
    find_hop(w, step, &from, &hop);
    allow_for_required(&w->states[step->from->id], &hop);
    require(w, step, &hop);
    for (const lt_node *node = step->made; node; node = node->sibling) {
        if (node->kind == LT_NODE_PREDICATE)
            bind_predicates(w, node, &from);
        if (node->kind != LT_NODE_LINK)
            continue;
        state *s = bind_node(w, node, hop.reached.size, hop.basis);
        s->set = hop.reached;
        s->fanout = hop.fanout;
        s->iri_share = hop.reached.size > 0;
    }

    if (step->to && step->to->step != step && w->states[step->to->id].iri_share > 0)
        intersect(w, step->to, &hop.reached,
                  lt_stats_predicate(w->model->stats, lt_stats_key(LT_STR(""))));
    else if (!step->to && step->from->kind != LT_NODE_SEED)
        narrow(w, step->from, (lt_selectivity){LT_EQUALITY_SHARE, 0}, REACH);
    w->empty |= hop.share == 0;
}

/* Not a plain search: it moves on through the filter's mentions, which are in the same order. */
static const lt_node *first_node(const lt_step *filter, const lt_expr *expr, int *mention)
{
    if (lt_expr_is(expr, LT_VARIABLE)) {
        while (*mention < filter->op->mention_count - 1 &&
               filter->op->mentions[*mention] != expr->term->variable)
            ++*mention;
        return filter->op->mentions[*mention] == expr->term->variable ? filter->nodes[*mention]
                                                                      : NULL;
    }
    const lt_node *node = NULL;
    for (const lt_expr *argument = expr->args; argument && !node; argument = argument->next)
        node = first_node(filter, argument, mention);
    return node;
}

/* Each conjunct narrows the first variable that it names. */
static void walk_condition(walker *w, const lt_step *filter, const lt_expr *expr, int *mention)
{
    for (const lt_expr *operand = expr->args; operand && expr->op == LT_OP_AND;
         operand = operand->next)
        walk_condition(w, filter, operand, mention);
    const lt_node *node = expr->op == LT_OP_AND ? NULL
                          : expr->pattern && filter->op->mention_count
                              ? filter->nodes[*mention]
                              : first_node(filter, expr, mention);
    if (node)
        narrow(w, node,
               lt_selectivity_of(expr, set_of(w, node).size,
                                 lt_model_parameter(w->model, LT_FILTER_FACTOR)),
               REACH);
}

/* What a branch or an OPTIONAL does to the variables outside it ends with it. */
static void walk_apart(walker *w, const lt_step *group)
{
    walker outer = *w;
    w->scope = group->op;
    walk(w, group->body);
    for (; w->undo != outer.undo; w->undo = w->undo->next)
        w->states[w->undo->node->id] = w->undo->state;
    *w = outer;
}

static void limit_subquery(walker *w, const lt_step *step)
{
    for (const lt_node *node = w->plan->nodes;
         node && step != w->plan->root && step->op->select->limit >= 0; node = node->next)
        if (node->step != step && lt_operation_contains(step->op, node->step->op) &&
            set_of(w, node).size > (double)step->op->select->limit)
            w->states[node->id].share *= (double)step->op->select->limit / set_of(w, node).size;
}

static void walk(walker *w, const lt_step *step)
{
    for (; step; step = step->next) {
        for (const lt_step *group = step->body;
             group && step->op->kind != LT_ALGEBRA_GROUP && step->op->kind != LT_ALGEBRA_SELECT;
             group = group->next)
            walk_apart(w, group);
        if (step->op->kind == LT_ALGEBRA_GROUP || step->op->kind == LT_ALGEBRA_SELECT)
            walk(w, step->body);
        walk(w, step->exists);
        bind_made(w, step);
        if (step->op->kind == LT_ALGEBRA_MATCH)
            walk_match(w, step);
        else if (step->op->kind == LT_ALGEBRA_FILTER)
            walk_condition(w, step, step->op->expr, &(int){0});
        else if (step->op->kind == LT_ALGEBRA_SELECT)
            limit_subquery(w, step);
    }
}

/* Those of a path's bindings that are its own starts, which are paid for already. */
static double count_starts(const walker *w, const lt_node *node)
{
    const lt_node_estimate *e = &w->estimates[node->id];
    return lt_path_may_be_empty(node->step->op->path) && e->fanout >= 1 ? e->bindings / e->fanout
                                                                        : 0;
}

void lt_estimate_by_sets(lt_estimate *estimate, apr_pool_t *pool, const lt_plan *plan,
                         const lt_model *model)
{
    walker w = {.pool = pool,
                .plan = plan,
                .model = model,
                .estimates = estimate->nodes,
                .states = LT_NEW_ARRAY(pool, state, plan->node_count)};
    walk(&w, plan->root);
    /* DESCRIBE and long paths look up what no later pattern does. */
    for (const lt_node *node = plan->nodes; node; node = node->next)
        if (lt_node_is_walked(node))
            w.estimates[node->id].lookups =
                lt_saturate((w.estimates[node->id].bindings - count_starts(&w, node)) *
                            lt_path_links_per_round(node->step->op->path));
        else if (node->resolved && !node->is_source)
            charge(&w, node, 1, 0);
}
