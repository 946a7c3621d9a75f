/* The variables that Virtuoso's optimiser replaces with a constant. */
#include "endpoint/virtuoso/structure/sites.h"

static bool is_use_of(const lt_expr *expr, const lt_term *variable)
{
    return expr->op == LT_OP_TERM && lt_term_equal(expr->term, variable);
}

/* What a condition says that the variable equals, or NULL. */
static const lt_expr *equal_of(const lt_expr *condition, const lt_term *variable)
{
    lt_op op = condition->op;
    if (op != LT_OP_EQ && op != LT_OP_SAMETERM && op != LT_OP_IN)
        return NULL;
    const lt_expr *left = condition->args;
    const lt_expr *right = left->next;
    if (!right || right->next)
        return NULL;
    return is_use_of(left, variable) ? right : is_use_of(right, variable) ? left : NULL;
}

/* The other side may be a variable that is fixed in its turn. */
static bool equates(const lt_expr *conjunct, const void *variable)
{
    return equal_of(conjunct, variable) != NULL;
}

static bool equates_with_constant(const lt_expr *conjunct, const void *variable)
{
    const lt_expr *other = equal_of(conjunct, variable);
    return other && other->op == LT_OP_TERM && other->term->kind != LT_VARIABLE;
}

static bool selects_constant(const lt_operation *subquery, const lt_term *variable)
{
    for (const lt_item *column = subquery->select->columns; column; column = column->next) {
        if (!column->outer || !lt_term_equal(column->outer, variable))
            continue;
        if (!column->expr)
            return lt_operation_may_fix(subquery->body, column->term);
        return lt_expr_is(column->expr, LT_VARIABLE) || lt_expr_is_constant(column->expr);
    }
    return false;
}

static bool may_fix(const lt_operation *op, const void *variable)
{
    if (op->kind == LT_ALGEBRA_FILTER)
        return lt_expr_any_conjunct(op->expr, equates, variable);
    if (!lt_operation_binds(op, ((const lt_term *)variable)->variable))
        return false;
    if (op->kind == LT_ALGEBRA_BIND)
        return lt_expr_is(op->expr, LT_VARIABLE) || lt_expr_is_constant(op->expr);
    if (op->kind == LT_ALGEBRA_VALUES)
        return op->values->height == 1;
    return op->kind == LT_ALGEBRA_SELECT && selects_constant(op, variable);
}

bool lt_operation_may_fix(const lt_operation *op, const lt_term *variable)
{
    return lt_algebra_find(op, LT_INTO_ALL, may_fix, variable);
}

bool lt_origin_is_listed(lt_origin origin)
{
    return origin.value ? origin.value->op == LT_OP_TERM
                        : origin.by && origin.by->kind == LT_ALGEBRA_VALUES;
}

bool lt_origin_is_constant(lt_origin origin, const lt_operation *group)
{
    if (lt_origin_is_listed(origin))
        return origin.value || origin.by->values->height == 1;
    for (const lt_operation *op = group->body; op && origin.by; op = op->next)
        if (op->kind == LT_ALGEBRA_FILTER &&
            lt_expr_any_conjunct(op->expr, equates_with_constant, origin.variable))
            return true;
    return false;
}
