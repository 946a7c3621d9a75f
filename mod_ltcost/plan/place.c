/* What each kind of step needs before it can start, and what it binds. */
#include "plan/scheduler.h"

#include "algebra/walk.h"

static lt_draft *draft_of(const lt_scheduler *s, const lt_step *step)
{
    return lt_draft_of(s->planner, step->op);
}

/* Notes that a step cannot start because something inside it cannot. */
static bool fail_with(const lt_scheduler *s, const lt_step *step, const lt_operation *inner)
{
    draft_of(s, step)->stuck = lt_draft_of(s->planner, inner)->stuck;
    return false;
}

static lt_node *make_node(lt_scheduler *s, lt_step *step, lt_node_kind kind, const lt_term *term,
                          const lt_node *parent)
{
    lt_node_draft *draft = apr_palloc(s->pool, sizeof *draft);
    *draft = (lt_node_draft){
        .node = {
            .kind = kind, .term = term, .step = step, .parent = parent, .sibling = step->made}};
    step->made = &draft->node;
    return &draft->node;
}

static const lt_node *make_seed(lt_scheduler *s, lt_step *step, const lt_term *iri)
{
    lt_node *node = make_node(s, step, LT_NODE_SEED, iri, NULL);
    node->iris = &node->term;
    node->count = 1;
    return node;
}

static const lt_fact *fact_of(const lt_scheduler *s, const lt_term *term)
{
    static const lt_fact constant = {.certain = 1};
    return term->kind == LT_VARIABLE ? &s->scope.facts[term->variable] : &constant;
}

static bool is_seed(const lt_scheduler *s, const lt_term *term)
{
    return term->kind == LT_IRI || (term->kind == LT_LITERAL && s->planner->options->literals);
}

static bool is_reached(const lt_scheduler *s, const lt_term *term)
{
    return is_seed(s, term) || fact_of(s, term)->node;
}

/* Matches */

/* Which predicates a skipped line of a dump had is not known. */
bool lt_plan_may_scan(const lt_planner *p, const lt_operation *match)
{
    const lt_plan_options *options = p->options;
    const lt_term *predicate = match->predicate;
    if (!options->predicates || !predicate || match->service || options->facts.pack->has_gaps)
        return false;
    return predicate->kind == LT_VARIABLE ||
           lt_dataset_has_all_of(options->dataset, lt_dataset_graphs(options->dataset, match),
                                 predicate->text);
}

static bool choose_predicate(const lt_scheduler *s, lt_step *step)
{
    step->source = step->op->predicate;
    step->direction = LT_OUTGOING;
    step->by_predicate = step->op == s->planner->plan->census.match ||
                         (draft_of(s, step)->starts_at_predicate &&
                          lt_plan_may_scan(s->planner, step->op) && is_reached(s, step->source));
    return step->by_predicate;
}

/* Picks the way to a match's triples. False if there is none yet. */
static bool choose_source(const lt_scheduler *s, lt_step *step)
{
    const lt_term *subject = step->op->subject, *object = step->op->object;
    const lt_term *graph = step->op->graph;
    step->by_predicate = false;
    /* A path is walked within one graph. */
    if (!subject || (step->op->path && graph && !fact_of(s, graph)->certain))
        return false;
    if (step->op->service) {
        step->source = step->op->service;
        step->direction =
            !lt_term_equal(step->source, subject) && lt_term_equal(step->source, object)
                ? LT_INCOMING
                : LT_OUTGOING;
        return is_reached(s, step->source);
    }
    bool out = is_reached(s, subject);
    bool in = s->incoming && is_reached(s, object);
    bool prefers_subject = subject->kind == LT_IRI || s->planner->options->avoid_incoming ||
                           draft_of(s, step)->prefers_subject;
    /* Where either end would do, an IRI is one look-up, and a certain end is never unbound. */
    if (out && in && !prefers_subject)
        out = object->kind != LT_IRI &&
              (fact_of(s, subject)->certain || !fact_of(s, object)->certain);
    step->direction = out ? LT_OUTGOING : LT_INCOMING;
    step->source = out ? subject : object;
    return ((out || in) && !s->planner->plan->census.match) || choose_predicate(s, step);
}

static bool is_loose(const lt_scheduler *s, const lt_term *term)
{
    return term && lt_fact_is_bound(fact_of(s, term)) && !fact_of(s, term)->certain;
}

/* Binds one place of a match, and returns its node. */
static const lt_node *bind_place(lt_scheduler *s, lt_step *step, const lt_operation *group,
                                 const lt_term *term, lt_node_kind kind)
{
    if (!term || term->kind != LT_VARIABLE)
        return NULL;
    const lt_node *node = fact_of(s, term)->node;
    if (!node)
        node = make_node(s, step, kind, term, step->from);
    lt_scope_bind(&s->scope, term->variable, node, true, step->op->id, group);
    return node;
}

static bool place_match(lt_scheduler *s, lt_step *step, const lt_operation *group)
{
    if (!choose_source(s, step)) {
        draft_of(s, step)->stuck = step->op;
        return false;
    }
    bool outgoing = step->direction == LT_OUTGOING;
    const lt_term *far = outgoing ? step->op->object : step->op->subject;
    step->loose_source = is_loose(s, step->source);
    step->loose_join = is_loose(s, step->op->subject) | is_loose(s, step->op->predicate) << 1 |
                       is_loose(s, step->op->object) << 2 |
                       is_loose(s, step->op->graph) << LT_IN_GRAPH;
    bool is_counted = s->planner->plan->census.match != NULL;
    step->from = step->source->kind != LT_VARIABLE || is_counted ? make_seed(s, step, step->source)
                                                                 : fact_of(s, step->source)->node;
    bind_place(s, step, group, outgoing ? step->op->subject : step->op->object, LT_NODE_LINK);
    bind_place(s, step, group, step->op->predicate, LT_NODE_PREDICATE);
    bind_place(s, step, group, step->op->graph, LT_NODE_GRAPH);
    step->to = bind_place(s, step, group, far, LT_NODE_LINK);

    /* A path of several hops looks up what it passes through, whatever its far end is. */
    const lt_path *path = step->op->path;
    if (path && path->kind == LT_PATH_REPEAT &&
        (path->max != 1 || path->parts->kind == LT_PATH_SEQUENCE)) {
        if (!step->to || step->to->step != step)
            step->to = make_node(s, step, LT_NODE_LINK, far, step->from);
        lt_node_draft_of(step->to)->node.resolved = true;
    }
    return true;
}

/* Also for a subquery, which is evaluated for each graph. */
static void place_graph(lt_scheduler *s, lt_step *step, const lt_operation *group)
{
    const lt_term *graph = step->op->graph;
    if (!graph || graph->kind != LT_VARIABLE)
        return;
    const lt_node *node = fact_of(s, graph)->node;
    lt_scope_bind(&s->scope, graph->variable,
                  node ? node : make_node(s, step, LT_NODE_GRAPH, graph, NULL), true, step->op->id,
                  group);
}

/* Unions */

/* A variable, as the branches of a union are merged. */
struct lt_merger {
    int reached, certain; /* in how many of them */
    lt_node *node;
};

/* A variable is reached, or certain, after the union if it is so after each branch. */
static void merge_branches(lt_scheduler *s, lt_step *step, const lt_operation *group,
                           lt_change **outcomes, int count)
{
    if (!s->mergers)
        s->mergers = LT_NEW_ARRAY(s->pool, lt_merger, s->planner->plan->variable_count);
    lt_merger *mergers = s->mergers;
    lt_change **outcome = outcomes;
    for (const lt_operation *branch = step->op->body; branch; branch = branch->next)
        for (const lt_change *c = *outcome++; c; c = c->next) {
            mergers[c->variable].reached += c->fact.node != NULL;
            mergers[c->variable].certain += lt_fact_is_certain_in(&c->fact, branch);
        }
    for (int i = 0; i < count; i++)
        for (const lt_change *c = outcomes[i]; c; c = c->next) {
            lt_merger *m = &mergers[c->variable];
            if (m->reached == count && i == 0 && c->fact.node &&
                !s->scope.facts[c->variable].node) {
                m->node = make_node(s, step, LT_NODE_MERGE, c->fact.node->term, NULL);
                m->node->members = LT_NEW_ARRAY(s->pool, const lt_node *, count);
            }
            if (m->node)
                m->node->members[m->node->count++] = c->fact.node;
            lt_scope_bind(&s->scope, c->variable, m->node, m->certain == count, step->op->id,
                          group);
        }
    for (int i = 0; i < count; i++)
        for (const lt_change *c = outcomes[i]; c; c = c->next)
            mergers[c->variable] = (lt_merger){0};
}

static bool place_union(lt_scheduler *s, lt_step *step, const lt_operation *group)
{
    int count = 0;
    for (const lt_operation *branch = step->op->body; branch; branch = branch->next)
        count++;
    s->work_left -= count;
    lt_change **outcomes = LT_NEW_ARRAY(s->pool, lt_change *, count), **outcome = outcomes;
    for (const lt_operation *branch = step->op->body; branch; branch = branch->next) {
        const lt_change *mark = s->scope.undo;
        if (!lt_schedule_group(s, branch, false))
            return fail_with(s, step, branch);
        *outcome++ = lt_scope_take_back(&s->scope, mark);
    }
    merge_branches(s, step, group, outcomes, count);
    return true;
}

/* OPTIONAL, MINUS and EXISTS */

/* MINUS is NOT EXISTS if the two sides share variables, and each is certain on both. */
static bool minus_is_negation(const lt_scheduler *s, const lt_step *step, const lt_change *inside)
{
    int shared = 0, certain = 0;
    for (const lt_change *c = inside; c; c = c->next)
        certain +=
            s->scope.facts[c->variable].certain && lt_fact_is_certain_in(&c->fact, step->op->body);
    int stamp = s->scope.stamp;
    for (int i = 0; i < step->op->mention_count; i++) {
        int variable = step->op->mentions[i];
        if (lt_fact_is_bound(&s->scope.facts[variable]) && s->scope.stamps[variable] != -stamp) {
            s->scope.stamps[variable] = -stamp;
            shared++;
        }
    }
    /* The graph that both sides are in is not a variable that they share. */
    return shared > (step->op->graph != NULL) && shared == certain;
}

static bool place_side(lt_scheduler *s, lt_step *step, const lt_operation *group)
{
    const lt_change *mark = s->scope.undo;
    /* EXISTS is defined by handing bindings inwards, so nothing in it runs apart. */
    bool may_part = s->may_part;
    s->may_part = may_part && step->op->kind != LT_ALGEBRA_EXISTS;
    bool placed = lt_schedule_group(s, step->op->body, step->op->kind != LT_ALGEBRA_MINUS);
    s->may_part = may_part;
    const lt_change *inside = lt_scope_take_back(&s->scope, mark);
    if (placed && step->op->kind == LT_ALGEBRA_MINUS && !minus_is_negation(s, step, inside)) {
        if (may_part)
            placed = lt_schedule_apart(s, step->op->body, false);
        else
            draft_of(s, step)->misread = true;
        lt_scope_undo(&s->scope, mark);
    }
    if (!placed)
        return fail_with(s, step, step->op->body);
    for (; inside && step->op->kind == LT_ALGEBRA_OPTIONAL; inside = inside->next)
        lt_scope_bind(&s->scope, inside->variable, inside->fact.node, false, step->op->id, group);
    return true;
}

static bool place_exists(lt_scheduler *s, lt_step *step)
{
    for (const lt_operation *exists = step->op->exists; exists; exists = exists->next)
        if (!lt_place_step(s, exists, step->op))
            return fail_with(s, step, exists);
    return true;
}

/* BIND, VALUES and FILTER */

static bool has_node(const lt_expr *expr, const void *s)
{
    return expr->op == LT_OP_TERM && fact_of(s, expr->term)->node;
}

static bool may_give_iri(lt_op op)
{
    return op == LT_OP_IRI || op == LT_OP_URI || op == LT_OP_IF || op == LT_OP_COALESCE ||
           op == LT_OP_SAMPLE || op == LT_OP_MIN || op == LT_OP_MAX;
}

/* The node of an expression's value, if that can be looked up. */
static const lt_node *node_of_value(lt_scheduler *s, lt_step *step, const lt_expr *expr,
                                    const lt_term *variable)
{
    if (expr->op == LT_OP_TERM)
        return is_seed(s, expr->term) ? make_seed(s, step, expr->term)
                                      : fact_of(s, expr->term)->node;
    if (!may_give_iri(expr->op) && !s->planner->options->literals)
        return NULL;
    const lt_expr *reached = lt_expr_find(expr, has_node, s);
    return make_node(s, step, LT_NODE_COMPUTED, variable,
                     reached ? fact_of(s, reached->term)->node : NULL);
}

static bool place_bind(lt_scheduler *s, lt_step *step, const lt_operation *group)
{
    if (!place_exists(s, step))
        return false;
    const lt_expr *expr = step->op->expr;
    const lt_term *variable = step->op->variable;
    lt_scope_bind(&s->scope, variable->variable, node_of_value(s, step, expr, variable),
                  expr->op == LT_OP_TERM && fact_of(s, expr->term)->certain, step->op->id, group);
    return true;
}

static void place_values(lt_scheduler *s, lt_step *step, const lt_operation *group)
{
    const lt_values *values = step->op->values;
    s->work_left -= values->height * values->width / 16;
    for (int column = 0; column < values->width; column++) {
        const lt_term *variable = values->variables[column];
        const lt_term **iris = LT_NEW_ARRAY(s->pool, const lt_term *, values->height);
        int count = 0;
        bool certain = true;
        for (int row = 0; row < values->height; row++) {
            const lt_term *cell = values->cells[row * values->width + column];
            certain = certain && cell;
            if (cell && is_seed(s, cell))
                iris[count++] = cell;
        }
        /* A row with UNDEF matches anything, so such a column reaches nothing. */
        lt_node *node = NULL;
        if (certain && (count || !values->height)) {
            node = make_node(s, step, LT_NODE_SEED, variable, NULL);
            node->iris = iris;
            node->count = count;
        }
        step->loose_join |= is_loose(s, variable);
        lt_scope_bind(&s->scope, variable->variable, node, certain, step->op->id, group);
    }
}

static bool place_filter(lt_scheduler *s, lt_step *step)
{
    if (!place_exists(s, step))
        return false;
    step->nodes = apr_palloc(s->pool, sizeof(lt_node *) * (size_t)step->op->mention_count);
    for (int i = 0; i < step->op->mention_count; i++)
        step->nodes[i] = s->scope.facts[step->op->mentions[i]].node;
    return true;
}

/* SELECT */

static bool place_where(lt_scheduler *s, lt_step *step)
{
    if (lt_schedule_group(s, step->op->body, false))
        return place_exists(s, step);
    return fail_with(s, step, step->op->body);
}

/* Tries a subquery from the enclosing query's bindings. That gives it a cost, but it is evaluated
 * on its own, so it is not rerouted. */
static bool place_dependent(lt_scheduler *s, lt_step *step)
{
    bool reached = false;
    if (step->op->select->limit >= 0 || step->op->select->offset > 0)
        return false;
    for (const lt_item *column = step->op->select->columns; column; column = column->next)
        if (!column->expr && fact_of(s, column->outer)->node) {
            lt_scope_reach(&s->scope, column->term->variable, fact_of(s, column->outer)->node);
            reached = true;
        }
    draft_of(s, step)->misread = true;
    return reached && place_where(s, step);
}

static bool place_subquery(lt_scheduler *s, lt_step *step, const lt_operation *group)
{
    const lt_change *mark = s->scope.undo;
    bool placed = place_where(s, step);
    if (!placed) {
        lt_scope_undo(&s->scope, mark);
        placed = place_dependent(s, step);
    }
    lt_change *exports = NULL;
    for (const lt_item *column = step->op->select->columns; column && placed;
         column = column->next) {
        lt_change *export = LT_NEW(s->pool, lt_change);
        *export = (lt_change){column->outer->variable, *fact_of(s, column->term), exports};
        if (column->expr)
            export->fact = (lt_fact){.node = node_of_value(s, step, column->expr, column->term)};
        step->loose_join |= is_loose(s, column->outer);
        exports = export;
    }
    lt_scope_undo(&s->scope, mark);
    for (; exports; exports = exports->next)
        lt_scope_bind(&s->scope, exports->variable, exports->fact.node, exports->fact.certain,
                      step->op->id, group);
    if (placed)
        place_graph(s, step, group);
    return placed;
}

static bool place(lt_scheduler *s, lt_step *step, const lt_operation *group)
{
    switch (step->op->kind) {
    case LT_ALGEBRA_MATCH: return place_match(s, step, group);
    case LT_ALGEBRA_GROUP: return lt_schedule_group(s, step->op, false);
    case LT_ALGEBRA_UNION: return place_union(s, step, group);
    case LT_ALGEBRA_OPTIONAL:
    case LT_ALGEBRA_MINUS:
    case LT_ALGEBRA_EXISTS: return place_side(s, step, group);
    case LT_ALGEBRA_FILTER: return place_filter(s, step);
    case LT_ALGEBRA_BIND: return place_bind(s, step, group);
    case LT_ALGEBRA_SELECT: return group ? place_subquery(s, step, group) : place_where(s, step);
    case LT_ALGEBRA_GRAPH: place_graph(s, step, group); break;
    case LT_ALGEBRA_VALUES: place_values(s, step, group); break;
    }
    return true;
}

bool lt_place_step(lt_scheduler *s, const lt_operation *op, const lt_operation *group)
{
    lt_step *step = lt_step_of(s->planner, op);
    lt_draft *draft = lt_draft_of(s->planner, op);
    s->work_left -= 1 + op->mention_count;
    step->loose_join = 0;
    step->made = NULL;
    draft->misread = false;
    bool placed = place(s, step, group);
    if (placed)
        draft->stuck = NULL;
    return placed;
}

void lt_place_root(lt_scheduler *s)
{
    const lt_algebra *algebra = s->planner->plan->algebra;
    if (!lt_place_step(s, algebra->root, NULL) || algebra->query->form != LT_DESCRIBE)
        return;
    lt_step *root = lt_step_of(s->planner, algebra->root);
    for (const lt_item *column = root->op->select->columns; column; column = column->next) {
        const lt_node *node = column->term->kind == LT_IRI ? make_seed(s, root, column->term)
                                                           : fact_of(s, column->term)->node;
        if (node)
            lt_node_draft_of(node)->node.resolved = true;
    }
}
