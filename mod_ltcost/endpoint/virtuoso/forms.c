/* The forms of query on which Virtuoso 7.2.5 is known to depart from the standard. Its optimiser
 * rewrites nested groups, VALUES and constant conditions, and not always soundly. The rules come
 * from t/http/differential.t, and err towards the endpoint; docs/traversal.md lists them. */
#include "endpoint/virtuoso/forms.h"

#include "base/utf8.h"

/* Where a step stands. */
typedef struct {
    const lt_plan *plan;
    const lt_step *siblings;
    const lt_step *side;         /* the innermost OPTIONAL, MINUS or EXISTS */
    const lt_step *branch;       /* the innermost of those, or of the branches and nested groups */
    bool in_union, joined_later; /* inside a union; and more follows that union */
    bool after_union;
} place;

static bool steps_depart(const lt_step *first, place at);

static bool is_variable(const lt_expr *expr)
{
    return expr->op == LT_OP_TERM && expr->term->kind == LT_VARIABLE;
}

static bool is_literal(const lt_expr *expr)
{
    return expr->op == LT_OP_TERM && expr->term->kind == LT_LITERAL;
}

static bool is_comparison(lt_op op)
{
    return (op >= LT_OP_EQ && op <= LT_OP_GE) || op == LT_OP_IN || op == LT_OP_NOT_IN;
}

static bool is_inside(const lt_node *node, const lt_step *step)
{
    return node->step->id >= step->id && node->step->id <= step->last_id;
}

static bool is_rearranged(const lt_select *select)
{
    return select->order_by || select->grouped || select->distinct;
}

static bool has_step(const lt_step *step, lt_step_kind kind)
{
    while (step && step->kind != kind && !(step->exists && kind == LT_STEP_EXISTS))
        step = step->next;
    return step != NULL;
}

static bool is_computed(const lt_step *steps, int variable)
{
    while (steps && !(steps->kind == LT_STEP_BIND && steps->pattern->term->variable == variable))
        steps = steps->next;
    return steps != NULL;
}

/* A constant that does not come back from a query as it went in. */
static bool is_fragile(const lt_term *term)
{
    return !term || (term->kind == LT_LITERAL && (lt_utf8_length(term->text) != term->text.len ||
                                                  lt_str_is(term->datatype, LT_XSD "boolean")));
}

/* An expression whose value is kept. Virtuoso gives truth values as integers. */
static bool value_departs(const lt_expr *expr, const lt_step *steps)
{
    lt_op op = expr->op;
    const lt_expr *first = expr->args;
    if (op == LT_OP_TERM)
        return is_fragile(expr->term);
    if ((op >= LT_OP_IN && op <= LT_OP_GE) || op == LT_OP_NOT ||
        (op >= LT_OP_SAMETERM && op <= LT_OP_ISNUMERIC) || op == LT_OP_BOUND || op == LT_OP_REGEX ||
        op == LT_OP_LANGMATCHES || (op >= LT_OP_CONTAINS && op <= LT_OP_STRENDS))
        return true;
    if ((op == LT_OP_LANG || op == LT_OP_DATATYPE) &&
        (!is_variable(first) || is_computed(steps, first->term->variable)))
        return true;
    if (op == LT_OP_IF &&
        !(is_comparison(first->op) && is_variable(first->args) && first->args->next &&
          is_literal(first->args->next) && first->args->next->term->datatype.len))
        return true;
    for (const lt_expr *argument = op == LT_OP_IF ? first->next : first; argument;
         argument = argument->next)
        if (value_departs(argument, steps))
            return true;
    return false;
}

static const lt_node *node_of(const lt_step *filter, const lt_expr *expr)
{
    for (int i = 0; expr && is_variable(expr) && i < filter->mention_count; i++)
        if (filter->mentions[i] == expr->term->variable)
            return filter->nodes[i];
    return NULL;
}

/* Whether the patterns show that a variable is no literal. */
static bool is_resource(const lt_node *node)
{
    return node &&
           (node->resolved || node->kind != LT_NODE_LINK || node->step->direction == LT_INCOMING);
}

/* Whether it comes from an OPTIONAL that starts at an IRI, and not at a variable from outside. */
static bool is_detached(const lt_node *node)
{
    while (node->optional && node->kind != LT_NODE_MERGE && node->parent)
        node = node->parent;
    return node->kind == LT_NODE_SEED && node->step->kind != LT_STEP_VALUES;
}

/* A computed literal against an IRI: it finds them neither equal nor different. */
static bool is_mismatch(const lt_expr *computed, const lt_expr *constant)
{
    return computed->op != LT_OP_TERM && computed->op != LT_OP_DATATYPE &&
           constant->op == LT_OP_TERM && constant->term->kind == LT_IRI;
}

static bool comparison_departs(const lt_expr *expr, const lt_node *node)
{
    const lt_expr *first = expr->args;
    for (const lt_expr *other = first->next; other; other = other->next) {
        if (is_mismatch(first, other) || is_mismatch(other, first))
            return true;
        if (is_literal(other)
                ? is_resource(node) || lt_str_is(other->term->datatype, LT_XSD "boolean") ||
                      (expr->op >= LT_OP_LT && node && node->optional && !other->term->datatype.len)
                : is_variable(first) && is_variable(other) &&
                      lt_term_equal(first->term, other->term))
            return true;
    }
    return false;
}

/* Conditions that the optimiser takes to be constant, and then drops with more than it should. */
static bool condition_departs(const lt_step *filter, const lt_expr *expr, place at)
{
    lt_op op = expr->op;
    const lt_node *node = op == LT_OP_OR || op == LT_OP_AND ? NULL : node_of(filter, expr->args);
    if (op == LT_OP_COALESCE || op == LT_OP_IF ||
        (op == LT_OP_BOUND && (!node || !node->optional || at.side || is_detached(node))))
        return true;
    if ((op == LT_OP_ISLITERAL || op == LT_OP_ISNUMERIC || op == LT_OP_LANG) &&
        (!node || is_resource(node)))
        return true;
    const lt_expr *negated =
        op == LT_OP_NOT && expr->args->op >= LT_OP_LT && expr->args->op <= LT_OP_GE
            ? expr->args->args->next
            : NULL;
    if (negated && is_literal(negated) && !negated->term->datatype.len)
        return true;
    if (op == LT_OP_ISBLANK && node && node->kind == LT_NODE_PREDICATE)
        return true;
    if (is_comparison(op) && (comparison_departs(expr, node) || (op == LT_OP_IN && at.side)))
        return true;
    for (const lt_expr *argument = expr->args; argument; argument = argument->next)
        if (condition_departs(filter, argument, at))
            return true;
    return false;
}

/* Each variable must come from a pattern or a BIND of the filter's own branch. */
static bool filter_departs(const lt_step *filter, place at)
{
    for (int i = 0; !filter->exists && i < filter->mention_count; i++) {
        const lt_node *node = filter->nodes[i];
        if (node ? node->kind == LT_NODE_SEED || (at.branch && !is_inside(node, at.branch))
                 : !is_computed(at.siblings, filter->mentions[i]))
            return true;
    }
    return condition_departs(filter, filter->pattern->expr, at) || steps_depart(filter->exists, at);
}

static bool is_predicate(const lt_step *step, const lt_term *variable)
{
    for (; step; step = step->next)
        if (step->kind == LT_STEP_MATCH
                ? step->predicate && lt_term_equal(step->predicate, variable)
                : is_predicate(step->body, variable))
            return true;
    return false;
}

static bool values_depart(const lt_step *step, place at)
{
    const lt_values *values = step->pattern->values;
    for (int column = 0; column < values->width; column++) {
        bool predicate = is_predicate(at.siblings, values->variables[column]);
        for (int row = 0; row < values->height; row++) {
            const lt_term *cell = values->cells[row * values->width + column];
            if (is_fragile(cell) || (predicate && cell->kind == LT_LITERAL))
                return true;
        }
    }
    if (has_step(at.siblings, LT_STEP_OPTIONAL) && has_step(at.siblings, LT_STEP_EXISTS))
        return true;
    return at.branch || (step != at.siblings && has_step(at.siblings, LT_STEP_UNION)) ||
           has_step(step->next, LT_STEP_VALUES) || step->loose_join || !values->width ||
           !values->height;
}

static bool names(const lt_item *item, const lt_term *variable)
{
    while (item && !(item->term && lt_term_equal(item->term, variable)))
        item = item->next;
    return item != NULL;
}

static bool uses_only(const lt_expr *expr, const lt_item *first, const lt_item *second)
{
    if (is_variable(expr))
        return names(first, expr->term) || names(second, expr->term);
    for (const lt_expr *argument = expr->args;
         argument && lt_operators[expr->op].syntax != LT_AGGREGATE; argument = argument->next)
        if (!uses_only(argument, first, second))
            return false;
    return true;
}

/* Whether two keys may come to the same expression. */
static bool may_repeat(const lt_expr *a, const lt_expr *b, const lt_select *select,
                       const lt_step *steps)
{
    if (!is_variable(a) || is_variable(b))
        return is_variable(a) && lt_term_equal(a->term, b->term);
    for (const lt_item *column = select->columns; column && !select->grouped; column = column->next)
        if (column->expr && lt_term_equal(column->term, a->term))
            return true;
    return is_computed(steps, a->term->variable);
}

static bool order_departs(const lt_select *select, const lt_step *steps)
{
    int count = 0;
    for (const lt_item *key = select->order_by; key; key = key->next) {
        if (++count > 16 || value_departs(key->expr, steps) ||
            ((select->grouped || select->distinct) &&
             !uses_only(key->expr, select->columns, select->group_by)))
            return true;
        for (const lt_item *earlier = select->order_by; earlier != key; earlier = earlier->next)
            if (may_repeat(key->expr, earlier->expr, select, steps) ||
                may_repeat(earlier->expr, key->expr, select, steps))
                return true;
    }
    return false;
}

static bool modifiers_depart(const lt_select *select, const lt_step *steps)
{
    for (const lt_item *column = select->columns; column; column = column->next)
        if (column->expr && (value_departs(column->expr, steps) ||
                             (is_rearranged(select) && is_variable(column->expr)) ||
                             (select->distinct && select->order_by) ||
                             (select->grouped && !select->group_by && select->limit >= 0)))
            return true;
    for (const lt_item *key = select->group_by; key; key = key->next)
        if (key->expr)
            return true;
    for (const lt_item *condition = select->having; condition; condition = condition->next)
        if (!select->grouped || !uses_only(condition->expr, select->group_by, NULL))
            return true;
    return select->limit == 0 || (select->grouped && select->distinct) ||
           order_departs(select, steps);
}

/* It takes p|p for p. */
static bool repeats_branch(const lt_step *step)
{
    for (const lt_step *a = step->body; a && step->pattern->kind == LT_TRIPLE; a = a->next)
        for (const lt_step *b = a->next; b; b = b->next)
            if (a->body->kind == LT_STEP_MATCH && b->body->kind == LT_STEP_MATCH &&
                lt_term_equal(a->body->predicate, b->body->predicate) &&
                lt_term_equal(a->body->subject, b->body->subject))
                return true;
    return false;
}

static bool union_departs(const lt_step *step, place at)
{
    if (at.side || (at.in_union && step->pattern->kind != LT_TRIPLE) || repeats_branch(step))
        return true;
    for (const lt_step *branch = step->body; branch && has_step(at.siblings, LT_STEP_VALUES);
         branch = branch->next)
        if (!branch->body || branch->body->kind != LT_STEP_MATCH ||
            branch->body->from->step->kind != LT_STEP_VALUES)
            return true;
    at.in_union = true;
    at.joined_later = step->next != NULL;
    return steps_depart(step->body, at);
}

/* Its patterns must hang together from one term. One that shares no variable with the rest of the
 * query is sound only as an OPTIONAL of a plain SELECT. */
static bool side_departs(const lt_step *step, place at)
{
    const lt_term *anchor = NULL;
    bool correlated = false;
    for (const lt_step *match = step->body->body; match; match = match->next) {
        if (match->kind != LT_STEP_MATCH)
            continue;
        bool from_outside = match->source->kind == LT_IRI || !is_inside(match->from, step);
        if (!match->mention_count ||
            (from_outside && anchor && !lt_term_equal(anchor, match->source)))
            return true;
        anchor = from_outside ? match->source : anchor;
        correlated |= !is_inside(match->from, step) || (match->to && !is_inside(match->to, step));
    }
    const lt_query *query = at.plan->query;
    if (!correlated && (step->kind != LT_STEP_OPTIONAL || at.branch || at.after_union ||
                        query->form != LT_SELECT || query->select.grouped))
        return true;
    for (const lt_step *match = at.siblings; match && step->kind != LT_STEP_OPTIONAL;
         match = match->next)
        if (match != at.siblings && match->kind == LT_STEP_MATCH && match->source->kind == LT_IRI &&
            match->to && match->to->step == match && at.plan->seed_count > 1)
            return true;
    if (at.joined_later || (at.branch && step->kind != LT_STEP_OPTIONAL) ||
        (at.side && at.side->kind != LT_STEP_OPTIONAL))
        return true;
    if (at.side ? has_step(step->next, LT_STEP_MATCH)
                : query->select.grouped && has_step(step->next, LT_STEP_OPTIONAL))
        return true;
    at.side = at.branch = step;
    return steps_depart(step->body->body, at);
}

static bool step_departs(const lt_step *step, place at)
{
    switch (step->kind) {
    case LT_STEP_MATCH:
        return lt_term_equal(step->subject, step->object) || step->subject->kind == LT_LITERAL;
    case LT_STEP_FILTER: return filter_departs(step, at);
    case LT_STEP_BIND:
        return at.side || step->exists || value_departs(step->pattern->expr, at.siblings) ||
               (is_variable(step->pattern->expr) &&
                (is_rearranged(&at.plan->query->select) || has_step(at.siblings, LT_STEP_EXISTS)));
    case LT_STEP_VALUES: return values_depart(step, at);
    case LT_STEP_GROUP: at.branch = step; return at.side || steps_depart(step->body, at);
    case LT_STEP_UNION: return union_departs(step, at);
    case LT_STEP_SELECT: return true;
    default: return side_departs(step, at);
    }
}

static bool steps_depart(const lt_step *first, place at)
{
    at.siblings = first;
    for (const lt_step *step = first; step; step = step->next) {
        if (step_departs(step, at))
            return true;
        at.after_union |= step->kind == LT_STEP_UNION;
    }
    return false;
}

static bool departs(const lt_plan *plan)
{
    const lt_step *steps = plan->root->body->body;
    return modifiers_depart(plan->root->select, steps) ||
           steps_depart(steps, (place){.plan = plan});
}

static const lt_rule any_form = {"form", "a form that its optimiser may get wrong", {0}};

const lt_rule *lt_virtuoso_form_rule_for(const lt_plan *plan)
{
    return departs(plan) ? &any_form : NULL;
}

const lt_rule *lt_virtuoso_form_rule_at(size_t index)
{
    return index == 0 ? &any_form : NULL;
}
