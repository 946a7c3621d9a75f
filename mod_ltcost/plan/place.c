/* What each kind of step needs before it can start, and what it binds. */
#include "plan/scheduler.h"

static lt_node *make_node(lt_scheduler *s, lt_step *step, lt_node_kind kind, const lt_term *term,
                          lt_node *parent)
{
    lt_node *node = apr_palloc(s->pool, sizeof *node);
    *node = (lt_node){
        .kind = kind, .term = term, .step = step, .parent = parent, .sibling = step->made};
    return step->made = node;
}

static lt_node *make_seed(lt_scheduler *s, lt_step *step, const lt_term *iri)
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
    return term->kind == LT_IRI || (term->kind == LT_LITERAL && s->literals);
}

static bool is_reached(const lt_scheduler *s, const lt_term *term)
{
    return is_seed(s, term) || fact_of(s, term)->node;
}

static bool choose_source(const lt_scheduler *s, lt_step *step)
{
    if (!step->subject)
        return false;
    if (step->service) {
        step->source = step->service;
        step->direction =
            !lt_term_equal(step->source, step->subject) && lt_term_equal(step->source, step->object)
                ? LT_INCOMING
                : LT_OUTGOING;
        return is_reached(s, step->source);
    }
    bool out = is_reached(s, step->subject);
    bool in = s->incoming && is_reached(s, step->object);
    if (out && in && step->subject->kind != LT_IRI && !s->prefer_subject && !step->prefers_subject)
        out = step->object->kind != LT_IRI &&
              (fact_of(s, step->subject)->certain || !fact_of(s, step->object)->certain);
    step->direction = out ? LT_OUTGOING : LT_INCOMING;
    step->source = out ? step->subject : step->object;
    return out || in;
}

static bool is_loose(const lt_scheduler *s, const lt_term *term)
{
    return term && lt_fact_is_bound(fact_of(s, term)) && !fact_of(s, term)->certain;
}

/* Binds one place of a match, and returns its node. */
static lt_node *bind_place(lt_scheduler *s, lt_step *step, const lt_step *group,
                           const lt_term *term, lt_node_kind kind)
{
    if (!term || term->kind != LT_VARIABLE)
        return NULL;
    lt_node *node = fact_of(s, term)->node;
    if (!node)
        node = make_node(s, step, kind, term, step->from);
    lt_scope_bind(&s->scope, term->variable, node, true, step, group);
    return node;
}

static bool place_match(lt_scheduler *s, lt_step *step, const lt_step *group)
{
    if (!choose_source(s, step)) {
        step->stuck = step;
        return false;
    }
    bool outgoing = step->direction == LT_OUTGOING;
    const lt_term *far = outgoing ? step->object : step->subject;
    step->loose_source = is_loose(s, step->source);
    step->loose_join = is_loose(s, step->subject) | is_loose(s, step->predicate) << 1 |
                       is_loose(s, step->object) << 2;
    step->from = step->source->kind != LT_VARIABLE ? make_seed(s, step, step->source)
                                                   : fact_of(s, step->source)->node;
    bind_place(s, step, group, outgoing ? step->subject : step->object, LT_NODE_LINK);
    bind_place(s, step, group, step->predicate, LT_NODE_PREDICATE);
    step->to = bind_place(s, step, group, far, LT_NODE_LINK);
    if (step->path) {
        step->blocker = LT_REASON_OPERATOR;
        /* A path of several hops looks up what it passes through, whatever its far end is. */
        const lt_path *path = step->path;
        if (path->kind == LT_PATH_REPEAT &&
            (path->max != 1 || path->parts->kind == LT_PATH_SEQUENCE)) {
            if (!step->to || step->to->step != step)
                step->to = make_node(s, step, LT_NODE_LINK, far, step->from);
            step->to->resolved = true;
        }
    }
    return true;
}

/* A variable of one branch of a union, as it is merged with the other branches. */
typedef struct {
    int reached, certain;
    lt_node *node;
} merger;

static void merge_branches(lt_scheduler *s, lt_step *step, const lt_step *group,
                           lt_change **outcomes, int count)
{
    if (!s->mergers)
        s->mergers = LT_NEW_ARRAY(s->pool, merger, s->plan->variable_count);
    merger *mergers = s->mergers;
    lt_change **outcome = outcomes;
    for (const lt_step *branch = step->body; branch; branch = branch->next)
        for (const lt_change *c = *outcome++; c; c = c->next) {
            mergers[c->variable].reached += c->fact.node != NULL;
            mergers[c->variable].certain += lt_fact_is_certain_in(&c->fact, branch);
        }
    for (int i = 0; i < count; i++)
        for (const lt_change *c = outcomes[i]; c; c = c->next) {
            merger *m = &mergers[c->variable];
            if (m->reached == count && i == 0 && c->fact.node &&
                !s->scope.facts[c->variable].node) {
                m->node = make_node(s, step, LT_NODE_MERGE, c->fact.node->term, NULL);
                m->node->members = LT_NEW_ARRAY(s->pool, lt_node *, count);
            }
            if (m->node)
                m->node->members[m->node->count++] = c->fact.node;
            lt_scope_bind(&s->scope, c->variable, m->node, m->certain == count, step, group);
        }
    for (int i = 0; i < count; i++)
        for (const lt_change *c = outcomes[i]; c; c = c->next)
            mergers[c->variable] = (merger){0};
}

static bool place_union(lt_scheduler *s, lt_step *step, const lt_step *group)
{
    int count = 0;
    for (const lt_step *branch = step->body; branch; branch = branch->next)
        count++;
    s->work_left -= count;
    lt_change **outcomes = LT_NEW_ARRAY(s->pool, lt_change *, count), **outcome = outcomes;
    for (lt_step *branch = step->body; branch; branch = branch->next) {
        const lt_change *mark = s->scope.undo;
        if (!lt_schedule_group(s, branch, false)) {
            step->stuck = branch->stuck;
            return false;
        }
        *outcome++ = lt_scope_take_back(&s->scope, mark);
    }
    merge_branches(s, step, group, outcomes, count);
    return true;
}

/* MINUS is NOT EXISTS if the two sides share variables, and each is certain on both. */
static bool minus_is_negation(const lt_scheduler *s, const lt_step *step, const lt_change *inside)
{
    int shared = 0, certain = 0;
    for (const lt_change *c = inside; c; c = c->next)
        certain +=
            s->scope.facts[c->variable].certain && lt_fact_is_certain_in(&c->fact, step->body);
    int stamp = s->scope.stamp;
    for (int i = 0; i < step->mention_count; i++) {
        int variable = step->mentions[i];
        if (lt_fact_is_bound(&s->scope.facts[variable]) && s->scope.stamps[variable] != -stamp) {
            s->scope.stamps[variable] = -stamp;
            shared++;
        }
    }
    return shared && shared == certain;
}

/* OPTIONAL, MINUS or EXISTS. */
static bool place_side(lt_scheduler *s, lt_step *step, const lt_step *group)
{
    const lt_change *mark = s->scope.undo;
    /* EXISTS is defined by handing bindings inwards, so nothing in it runs apart. */
    bool may_part = s->may_part;
    s->may_part = may_part && step->kind != LT_STEP_EXISTS;
    bool placed = lt_schedule_group(s, step->body, step->kind != LT_STEP_MINUS);
    s->may_part = may_part;
    const lt_change *inside = lt_scope_take_back(&s->scope, mark);
    if (placed && step->kind == LT_STEP_MINUS && !minus_is_negation(s, step, inside)) {
        if (may_part)
            placed = lt_schedule_apart(s, step->body, false);
        else
            step->blocker = LT_REASON_SCOPE;
        lt_scope_undo(&s->scope, mark);
    }
    if (!placed) {
        step->stuck = step->body->stuck;
        return false;
    }
    for (; inside && step->kind == LT_STEP_OPTIONAL; inside = inside->next)
        lt_scope_bind(&s->scope, inside->variable, inside->fact.node, false, step, group);
    return true;
}

static bool place_exists(lt_scheduler *s, lt_step *step)
{
    for (lt_step *exists = step->exists; exists; exists = exists->next)
        if (!lt_place_step(s, exists, step)) {
            step->stuck = exists->stuck;
            return false;
        }
    return true;
}

static lt_node *first_reached(const lt_scheduler *s, const lt_expr *expr)
{
    lt_node *node = expr->op == LT_OP_TERM ? fact_of(s, expr->term)->node : NULL;
    for (const lt_expr *argument = expr->args; argument && !node; argument = argument->next)
        node = first_reached(s, argument);
    return node;
}

/* The node of an expression's value, if that can be looked up. */
static lt_node *node_of_value(lt_scheduler *s, lt_step *step, const lt_expr *expr,
                              const lt_term *variable)
{
    switch (expr->op) {
    case LT_OP_TERM:
        return is_seed(s, expr->term) ? make_seed(s, step, expr->term)
                                      : fact_of(s, expr->term)->node;
    case LT_OP_IRI:
    case LT_OP_URI:
    case LT_OP_IF:
    case LT_OP_COALESCE:
    case LT_OP_SAMPLE:
    case LT_OP_MIN:
    case LT_OP_MAX: return make_node(s, step, LT_NODE_COMPUTED, variable, first_reached(s, expr));
    default:
        return s->literals ? make_node(s, step, LT_NODE_COMPUTED, variable, first_reached(s, expr))
                           : NULL;
    }
}

static void place_bind(lt_scheduler *s, lt_step *step, const lt_step *group)
{
    const lt_expr *expr = step->pattern->expr;
    const lt_term *variable = step->pattern->term;
    lt_scope_bind(&s->scope, variable->variable, node_of_value(s, step, expr, variable),
                  expr->op == LT_OP_TERM && fact_of(s, expr->term)->certain, step, group);
}

static void place_values(lt_scheduler *s, lt_step *step, const lt_step *group)
{
    const lt_values *values = step->pattern->values;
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
        lt_scope_bind(&s->scope, variable->variable, node, certain, step, group);
    }
}

static void place_filter(lt_scheduler *s, lt_step *step)
{
    step->nodes = apr_palloc(s->pool, sizeof(lt_node *) * (size_t)step->mention_count);
    for (int i = 0; i < step->mention_count; i++)
        step->nodes[i] = s->scope.facts[step->mentions[i]].node;
}

static bool place_where(lt_scheduler *s, lt_step *step)
{
    if (step->exists || (step->select->values && step->select->grouped))
        step->blocker = LT_REASON_OPERATOR;
    if (lt_schedule_group(s, step->body, false))
        return place_exists(s, step);
    step->stuck = step->body->stuck;
    return false;
}

/* Tries a subquery from the enclosing query's bindings. That gives it a cost, but it is evaluated
 * on its own, so it is not rerouted. */
static bool place_dependent(lt_scheduler *s, lt_step *step)
{
    bool reached = false;
    if (step->select->limit >= 0 || step->select->offset > 0)
        return false;
    for (const lt_item *column = step->select->columns; column; column = column->next)
        if (!column->expr && fact_of(s, column->outer)->node) {
            lt_scope_reach(&s->scope, column->term->variable, fact_of(s, column->outer)->node);
            reached = true;
        }
    step->blocker = LT_REASON_SCOPE;
    return reached && place_where(s, step);
}

static bool place_subquery(lt_scheduler *s, lt_step *step, const lt_step *group)
{
    const lt_change *mark = s->scope.undo;
    bool placed = place_where(s, step);
    if (!placed) {
        lt_scope_undo(&s->scope, mark);
        placed = place_dependent(s, step);
    }
    lt_change *exports = NULL;
    for (const lt_item *column = step->select->columns; column && placed; column = column->next) {
        lt_change *export = LT_NEW(s->pool, lt_change);
        *export = (lt_change){column->outer->variable, *fact_of(s, column->term), exports};
        if (column->expr)
            export->fact = (lt_fact){.node = node_of_value(s, step, column->expr, column->term)};
        step->loose_join |= is_loose(s, column->outer);
        exports = export;
    }
    lt_scope_undo(&s->scope, mark);
    for (; exports; exports = exports->next)
        lt_scope_bind(&s->scope, exports->variable, exports->fact.node, exports->fact.certain, step,
                      group);
    return placed;
}

static bool place(lt_scheduler *s, lt_step *step, const lt_step *group)
{
    switch (step->kind) {
    case LT_STEP_MATCH: return place_match(s, step, group);
    case LT_STEP_GROUP: return lt_schedule_group(s, step, false);
    case LT_STEP_UNION: return place_union(s, step, group);
    case LT_STEP_SELECT: return place_subquery(s, step, group);
    case LT_STEP_VALUES: place_values(s, step, group); return true;
    case LT_STEP_FILTER:
    case LT_STEP_BIND:
        if (!place_exists(s, step))
            return false;
        if (step->kind == LT_STEP_BIND)
            place_bind(s, step, group);
        else
            place_filter(s, step);
        return true;
    default: return place_side(s, step, group);
    }
}

static void reset(lt_step *step)
{
    step->blocker = LT_REASON_NONE;
    step->loose_join = 0;
    step->made = NULL;
}

bool lt_place_step(lt_scheduler *s, lt_step *step, const lt_step *group)
{
    s->work_left -= 1 + step->mention_count;
    reset(step);
    bool placed = place(s, step, group);
    if (placed)
        step->stuck = NULL;
    return placed;
}

void lt_place_root(lt_scheduler *s, lt_step *root)
{
    reset(root);
    if (!place_where(s, root))
        return;
    root->stuck = NULL;
    if (s->plan->query->form != LT_DESCRIBE)
        return;
    for (const lt_item *column = root->select->columns; column; column = column->next) {
        lt_node *node = column->term->kind == LT_IRI ? make_seed(s, root, column->term)
                                                     : fact_of(s, column->term)->node;
        if (node)
            node->resolved = true;
    }
}
