#include "algebra/origin.h"

#include <limits.h>

#include "algebra/walk.h"

static const lt_origin no_origin = {LT_NEVER_BOUND};

static lt_origin join(lt_origin first, lt_origin second)
{
    lt_origin joined = first.by ? first : second;
    joined.certainty = LT_MAX(first.certainty, second.certainty);
    return joined;
}

static lt_origin origin_in_match(const lt_operation *op, int variable)
{
    const lt_term *terms[] = {op->subject, op->predicate, op->object, op->graph};
    for (size_t i = 0; i < LT_COUNT(terms); i++)
        if (terms[i] && terms[i]->kind == LT_VARIABLE && terms[i]->variable == variable)
            return (lt_origin){LT_ALWAYS_BOUND, op, NULL, terms[i]};
    return no_origin;
}

static lt_origin origin_in_union(const lt_operation *op, int variable)
{
    lt_origin one = no_origin;
    lt_certainty least = LT_ALWAYS_BOUND, most = LT_NEVER_BOUND;
    for (const lt_operation *branch = op->body; branch; branch = branch->next) {
        one = lt_origin_in(branch, INT_MAX, variable);
        least = LT_MIN(least, one.certainty);
        most = LT_MAX(most, one.certainty);
    }
    if (least < LT_OPTIONALLY_BOUND)
        return (lt_origin){.certainty = LT_MIN(most, LT_PARTLY_BOUND)};
    return (lt_origin){least, op, NULL, one.variable};
}

static lt_origin origin_in_values(const lt_operation *op, int variable)
{
    const lt_values *values = op->values;
    for (int column = 0; column < values->width; column++) {
        if (values->variables[column]->variable != variable)
            continue;
        for (int row = 0; row < values->height; row++)
            if (!values->cells[row * values->width + column])
                return (lt_origin){.certainty = LT_PARTLY_BOUND};
        return (lt_origin){LT_ALWAYS_BOUND, op, NULL, values->variables[column]};
    }
    return no_origin;
}

static lt_origin origin_in_subquery(const lt_operation *op, int variable)
{
    for (const lt_item *column = op->select->columns; column; column = column->next) {
        if (column->outer->variable != variable)
            continue;
        if (column->expr)
            return (lt_origin){LT_OPTIONALLY_BOUND, op, column->expr, column->term};
        return lt_origin_in(op->body, INT_MAX, column->term->variable);
    }
    return no_origin;
}

/* MINUS and the EXISTS of a FILTER or a BIND let no binding out. */
static lt_origin origin_in_member(const lt_operation *op, int variable)
{
    lt_origin origin = no_origin;
    switch (op->kind) {
    case LT_ALGEBRA_GRAPH:
    case LT_ALGEBRA_MATCH: return origin_in_match(op, variable);
    case LT_ALGEBRA_BIND:
        if (op->variable->variable == variable)
            origin =
                (lt_origin){lt_operation_is_barrier(op) ? LT_OPTIONALLY_BOUND : LT_ALWAYS_BOUND, op,
                            op->expr, op->variable};
        break;
    case LT_ALGEBRA_OPTIONAL:
        origin = lt_origin_in(op->body, INT_MAX, variable);
        origin.certainty = LT_MIN(origin.certainty, LT_OPTIONALLY_BOUND);
        break;
    case LT_ALGEBRA_GROUP: return lt_origin_in(op, INT_MAX, variable);
    case LT_ALGEBRA_UNION: return origin_in_union(op, variable);
    case LT_ALGEBRA_VALUES: return origin_in_values(op, variable);
    case LT_ALGEBRA_SELECT: return origin_in_subquery(op, variable);
    case LT_ALGEBRA_MINUS:
    case LT_ALGEBRA_EXISTS:
    case LT_ALGEBRA_FILTER: break;
    }
    return origin;
}

lt_origin lt_origin_in(const lt_operation *group, int end, int variable)
{
    lt_origin origin = no_origin;
    for (const lt_operation *member = group->body;
         member && member->id < end && origin.certainty != LT_ALWAYS_BOUND; member = member->next)
        origin = join(origin, origin_in_member(member, variable));
    return origin;
}

lt_origin lt_origin_before(const lt_operation *op, int variable)
{
    if (!op->parent)
        return no_origin;
    lt_origin outside = lt_origin_before(op->parent, variable);
    if (op->parent->kind != LT_ALGEBRA_GROUP || outside.certainty == LT_ALWAYS_BOUND)
        return outside;
    int end = op->kind == LT_ALGEBRA_FILTER ? INT_MAX : op->id;
    return join(outside, lt_origin_in(op->parent, end, variable));
}

const lt_term *lt_known_end(const lt_operation *match)
{
    const lt_term *subject = match->subject, *object = match->object;
    if (subject->kind == LT_IRI || object->kind == LT_IRI)
        return subject->kind == LT_IRI ? subject : object;
    if (subject->kind != LT_VARIABLE || lt_origin_before(match, subject->variable).by)
        return subject;
    if (object->kind != LT_VARIABLE || lt_origin_before(match, object->variable).by)
        return object;
    return NULL;
}

static bool is_gap(const lt_operation *op, const void *argument LT_UNUSED)
{
    return op->kind == LT_ALGEBRA_MATCH && !lt_known_end(op);
}

bool lt_operation_has_gap(const lt_operation *op)
{
    return lt_algebra_find(op, LT_INTO_ALL, is_gap, NULL);
}

const lt_operation *lt_lone_match(const lt_operation *op)
{
    const lt_operation *match = op->kind == LT_ALGEBRA_OPTIONAL ? op->body->body : NULL;
    if (!match || match->kind != LT_ALGEBRA_MATCH || !match->predicate ||
        match->predicate->kind != LT_IRI || match->object->kind != LT_VARIABLE)
        return NULL;
    for (const lt_operation *other = match->next; other; other = other->next)
        if (other->kind != LT_ALGEBRA_FILTER || other->exists)
            return NULL;
    return match;
}

int lt_earlier_tries(const lt_operation *op)
{
    const lt_operation *match = lt_lone_match(op);
    if (!match)
        return 0;
    int tries = 0, variable = match->object->variable;
    for (const lt_operation *earlier = op->parent->body; earlier != op; earlier = earlier->next) {
        if (!lt_operation_mentions(earlier, variable))
            continue;
        const lt_operation *other = lt_lone_match(earlier);
        if (!other || !lt_term_equal(other->subject, match->subject) ||
            !lt_term_equal(other->object, match->object))
            return 0;
        tries++;
    }
    return tries && lt_origin_before(op->parent, variable).certainty == LT_NEVER_BOUND ? tries : 0;
}
