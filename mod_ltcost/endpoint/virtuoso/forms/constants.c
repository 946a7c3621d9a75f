/* The variables that Virtuoso's optimiser replaces with a constant. */
#include "endpoint/virtuoso/forms/form_rule.h"

static bool is_use_of(const lt_expr *expr, const lt_expr *variable)
{
    return lt_expr_is_variable(expr) && lt_term_equal(expr->term, variable->term);
}

/* The other side may be a variable that is fixed in its turn. */
static bool equates(const lt_expr *conjunct, const lt_expr *variable)
{
    lt_op op = conjunct->op;
    if (op != LT_OP_EQ && op != LT_OP_SAMETERM && op != LT_OP_IN)
        return false;
    const lt_expr *left = conjunct->args;
    const lt_expr *right = left->next;
    return right && !right->next && (is_use_of(left, variable) || is_use_of(right, variable));
}

static bool selects_constant(const lt_operation *subquery, const lt_term *variable)
{
    for (const lt_item *column = subquery->select->columns; column; column = column->next) {
        if (!column->outer || !lt_term_equal(column->outer, variable))
            continue;
        if (!column->expr)
            return lt_operation_may_fix(subquery->body, column->term);
        return lt_expr_is_variable(column->expr) || lt_expr_is_constant(column->expr);
    }
    return false;
}

static bool may_fix(const lt_operation *op, const void *variable)
{
    lt_expr use = {.op = LT_OP_TERM, .term = variable};
    if (op->kind == LT_ALGEBRA_FILTER)
        return lt_expr_any_conjunct(op->expr, equates, &use);
    if (!lt_operation_binds(op, use.term->variable))
        return false;
    if (op->kind == LT_ALGEBRA_BIND)
        return lt_expr_is_variable(op->expr) || lt_expr_is_constant(op->expr);
    if (op->kind == LT_ALGEBRA_VALUES)
        return op->values->height == 1;
    return op->kind == LT_ALGEBRA_SELECT && selects_constant(op, variable);
}

bool lt_operation_may_fix(const lt_operation *op, const lt_term *variable)
{
    return lt_algebra_find(op, LT_INTO_ALL, may_fix, variable);
}
