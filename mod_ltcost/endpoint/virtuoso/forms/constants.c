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

static bool selects_constant(const lt_step *subquery, const lt_term *variable)
{
    for (const lt_item *column = subquery->select->columns; column; column = column->next) {
        if (!column->outer || !lt_term_equal(column->outer, variable))
            continue;
        if (!column->expr)
            return lt_steps_may_fix(subquery->body, column->term);
        return lt_expr_is_variable(column->expr) || lt_expr_is_constant(column->expr);
    }
    return false;
}

static bool may_fix(const lt_step *step, const void *variable)
{
    const lt_pattern *pattern = step->pattern;
    lt_expr use = {.op = LT_OP_TERM, .term = variable};
    switch (step->kind) {
    case LT_STEP_FILTER: return lt_expr_any_conjunct(pattern->expr, equates, &use);
    case LT_STEP_BIND:
        return lt_term_equal(pattern->term, variable) &&
               (lt_expr_is_variable(pattern->expr) || lt_expr_is_constant(pattern->expr));
    case LT_STEP_VALUES:
        return pattern->values->height == 1 && lt_step_mentions(step, use.term->variable);
    case LT_STEP_SELECT: return selects_constant(step, variable);
    default: return false;
    }
}

bool lt_steps_may_fix(const lt_step *first, const lt_term *variable)
{
    return lt_steps_any(first, may_fix, variable);
}
