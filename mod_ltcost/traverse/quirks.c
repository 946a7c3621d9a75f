/* The forms of query on which Virtuoso 7.2.5 is known to depart from the standard. Its optimiser
 * rewrites nested groups, VALUES and constant conditions, and not always soundly. The rules come
 * from t/http/differential.t, and err towards the endpoint; docs/traversal.md lists them. */
#include "traverse/traverse.h"

#include "base/utf8.h"

typedef struct {
    const lt_step *side;   /* the innermost OPTIONAL, MINUS or EXISTS */
    const lt_step *branch; /* the innermost of those, or of the branches and nested groups */
    int sides;
    bool in_subquery;
 bool in_union, joined_later; /* inside a union; and more follows that union */
 bool rearranged; /* the SELECT has ORDER BY, GROUP BY or DISTINCT */
} place;

static bool steps_depart(const lt_step *first, place at);

static bool is_variable(const lt_expr *expr)
{
    return expr->op == LT_OP_TERM && expr->term->kind == LT_VARIABLE;
}

/* A constant that does not come back from a query as it went in. */
static bool is_fragile(const lt_term *term)
{
    return !term || (term->kind == LT_LITERAL && (lt_utf8_length(term->text) != term->text.len || lt_str_is(term->datatype, LT_XSD "boolean")));
}

/* An expression whose value is kept. Virtuoso gives truth values as integers. */
static bool value_departs(const lt_expr *expr)
{
    lt_op op = expr->op;
    if (op == LT_OP_TERM)
        return is_fragile(expr->term);
    if ((op >= LT_OP_IN && op <= LT_OP_GE) || op == LT_OP_NOT || (op >= LT_OP_SAMETERM && op <= LT_OP_ISNUMERIC) ||
        op == LT_OP_BOUND || op == LT_OP_REGEX || op == LT_OP_LANGMATCHES || (op >= LT_OP_CONTAINS && op <= LT_OP_STRENDS))
        return true;
    for (const lt_expr *argument = op == LT_OP_IF ? expr->args->next : expr->args; argument; argument = argument->next)
        if (value_departs(argument))
            return true;
    return false;
}

static const lt_node *node_of(const lt_step *filter, const lt_expr *expr)
{
    for (int i = 0; is_variable(expr) && i < filter->mention_count; i++)
        if (filter->mentions[i] == expr->term->variable)
            return filter->nodes[i];
    return NULL;
}

/* Conditions that the optimiser takes to be constant, and then drops with more than it should. */
static bool condition_departs(const lt_step *filter, const lt_expr *expr)
{
    const lt_expr *first = expr->args;
    if (expr->op == LT_OP_COALESCE || expr->op == LT_OP_IF )
        return true;
    if (expr->op == LT_OP_BOUND) {
        const lt_node *node = node_of(filter, first);
        return !node || !node->optional;
    }
    const lt_node *tested = expr->op >= LT_OP_ISBLANK && expr->op <= LT_OP_ISNUMERIC ? node_of(filter, first) : NULL;
    if (tested && expr->op != LT_OP_ISBLANK && (tested->resolved || tested->kind != LT_NODE_LINK || tested->step->direction == LT_INCOMING))
        return true;
    for (const lt_expr *argument = first; argument; argument = argument->next) if (condition_departs(filter, argument) || (argument != first && is_variable(first) && is_variable(argument) && lt_term_equal(first->term, argument->term)))
            return true;
    return false;
}

static bool is_computed(const lt_step *steps, int variable)
{
    while (steps && !(steps->kind == LT_STEP_BIND && steps->pattern->term->variable == variable))
        steps = steps->next;
    return steps != NULL;
}

/* Each variable must come from a pattern or a BIND of the filter's own branch. */
static bool filter_departs(const lt_step *filter, const lt_step *siblings, place at)
{
    for (int i = 0; !filter->exists && i < filter->mention_count; i++) {
        const lt_node *node = filter->nodes[i];
        if (node ? at.branch && (node->step->id < at.branch->id || node->step->id > at.branch->last_id) : !is_computed(siblings, filter->mentions[i]))
            return true;
    }
    return condition_departs(filter, filter->pattern->expr);
}

static bool values_depart(const lt_step *step, place at)
{
    const lt_values *values = step->pattern->values;
    for (int i = 0; i < values->width * values->height; i++)
        if (is_fragile(values->cells[i]))
            return true;
    return at.branch || step->loose_join || !values->width || !values->height;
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
    for (const lt_expr *argument = expr->args; argument && lt_operators[expr->op].syntax != LT_AGGREGATE; argument = argument->next)
        if (!uses_only(argument, first, second))
            return false;
    return true;
}

static bool modifiers_depart(const lt_select *select, place at)
{
    int count = 0;
    for (const lt_item *key = select->order_by; key; key = key->next) {
        if (++count > 16 || value_departs(key->expr) ||
            ((select->grouped || select->distinct) && !uses_only(key->expr, select->columns, select->distinct ? NULL : select->group_by)))
            return true;
        for (const lt_item *earlier = select->order_by; earlier != key; earlier = earlier->next)
            if (is_variable(key->expr) && is_variable(earlier->expr) && lt_term_equal(key->expr->term, earlier->expr->term))
                return true;
    }
    for (const lt_item *column = select->columns; column; column = column->next)
        if (column->expr && (value_departs(column->expr) || (at.rearranged && is_variable(column->expr))))
            return true;
    for (const lt_item *key = select->group_by; key; key = key->next)
        if (key->expr)
            return true;
    for (const lt_item *condition = select->having; condition; condition = condition->next)
        if (!select->grouped || !uses_only(condition->expr, select->group_by, NULL))
            return true;
    return select->limit == 0 || (select->grouped && select->distinct) || (at.in_subquery && (select->limit > 0 || select->offset >= 0 || select->order_by));
}

/* It takes p|p for p. */
static bool repeats_branch(const lt_step *step)
{
    for (const lt_step *a = step->body; a && step->pattern->kind == LT_TRIPLE; a = a->next)
        for (const lt_step *b = a->next; b; b = b->next)
            if (a->body->kind == LT_STEP_MATCH && b->body->kind == LT_STEP_MATCH && lt_term_equal(a->body->predicate, b->body->predicate) &&
                lt_term_equal(a->body->subject, b->body->subject))
                return true;
    return false;
}

static bool match_departs(const lt_step *step, place at)
{
    if (lt_term_equal(step->subject, step->object) || step->subject->kind == LT_LITERAL)
        return at.branch != NULL;
    return at.side && (!step->mention_count || (at.sides > 1 && step->source->kind == LT_IRI));
}

static bool select_departs(const lt_step *step, bool subquery)
{
    const lt_select *select = step->select;
    place at = {.in_subquery = subquery, .rearranged = select->order_by || select->grouped || select->distinct};
    return modifiers_depart(select, at) || steps_depart(step->body->body, at);
}

static bool step_departs(const lt_step *step, const lt_step *siblings, place at)
{
    place inside = at;
    inside.branch = step;
    switch (step->kind) {
    case LT_STEP_MATCH: return match_departs(step, at);
    case LT_STEP_FILTER: return filter_departs(step, siblings, at) || steps_depart(step->exists, at);
    case LT_STEP_BIND: return at.side || step->exists || value_departs(step->pattern->expr) || (at.rearranged && is_variable(step->pattern->expr));
    case LT_STEP_VALUES: return values_depart(step, at);
    case LT_STEP_GROUP: return at.side || steps_depart(step->body, inside);
    case LT_STEP_UNION: if (at.side || (at.in_union && step->pattern->kind != LT_TRIPLE) || repeats_branch(step))
            return true;
        at.in_union = true;
        at.joined_later = step->next != NULL;
        return steps_depart(step->body, at);
    case LT_STEP_SELECT:
        return at.branch || at.in_subquery || step->loose_join || select_departs(step, true);
    default:
        inside.side = step;
        inside.sides++;
        return at.joined_later || (at.branch && step->kind != LT_STEP_OPTIONAL) || (at.side && at.side->kind != LT_STEP_OPTIONAL) || steps_depart(step->body->body, inside);
    }
}

static bool steps_depart(const lt_step *first, place at)
{
    const lt_step *step = first;
    while (step && !step_departs(step, first, at))
        step = step->next;
    return step != NULL;
}

bool lt_virtuoso_departs(const lt_plan *plan)
{
    return select_departs(plan->root, false);
}
