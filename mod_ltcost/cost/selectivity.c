/* The share of a variable's bindings that pass a condition, by the kind of condition. The figures
 * are the usual guesses of query optimisers; calibration corrects their effect. */
#include "cost/methods.h"

#define RANGE (1.0 / 3)
#define TEXT_MATCH 0.25
#define LITERAL_KIND 0.5 /* one language, or the numbers */
#define PRESENCE 0.5

static double equality(const lt_expr *left, const lt_expr *right, double bindings)
{
    if (left->op == LT_OP_LANG || right->op == LT_OP_LANG)
        return LITERAL_KIND;
    bool one_iri = (lt_expr_is(right, LT_IRI) && left->op == LT_OP_TERM) ||
                   (lt_expr_is(left, LT_IRI) && right->op == LT_OP_TERM);
    return one_iri ? 1 / LT_MAX(bindings, 2) : LT_EQUALITY_SHARE;
}

lt_selectivity lt_selectivity_of(const lt_expr *expr, double bindings, double otherwise)
{
    lt_selectivity result = {otherwise, otherwise};
    double share = 0;
    switch (expr->op) {
    case LT_OP_NOT:
        result = lt_selectivity_of(expr->args, bindings, 1 - otherwise);
        return (lt_selectivity){1 - result.iris, 1 - result.others};
    case LT_OP_AND:
    case LT_OP_OR: {
        /* Operands are taken to be independent; for ||, multiply the chances of failing. */
        double flip = expr->op == LT_OP_OR;
        result = (lt_selectivity){1, 1};
        for (const lt_expr *operand = expr->args; operand; operand = operand->next) {
            lt_selectivity one = lt_selectivity_of(operand, bindings, otherwise);
            result.iris *= flip ? 1 - one.iris : one.iris;
            result.others *= flip ? 1 - one.others : one.others;
        }
        return flip ? (lt_selectivity){1 - result.iris, 1 - result.others} : result;
    }
    case LT_OP_ISIRI:
    case LT_OP_ISURI: return (lt_selectivity){1, 0};
    case LT_OP_ISLITERAL: return (lt_selectivity){0, 1};
    case LT_OP_ISBLANK: return (lt_selectivity){0, LT_EQUALITY_SHARE};
    case LT_OP_ISNUMERIC:
    case LT_OP_LANGMATCHES: return (lt_selectivity){0, LITERAL_KIND};
    case LT_OP_EQ:
    case LT_OP_NE:
    case LT_OP_SAMETERM:
    case LT_OP_IN:
    case LT_OP_NOT_IN:
        for (const lt_expr *other = expr->args->next; other; other = other->next)
            share = LT_MIN(share + equality(expr->args, other, bindings), 1);
        if (expr->op == LT_OP_NE || expr->op == LT_OP_NOT_IN)
            share = 1 - share;
        return (lt_selectivity){expr->args->op == LT_OP_LANG ? 0 : share, share};
    case LT_OP_LT:
    case LT_OP_GT:
    case LT_OP_LE:
    case LT_OP_GE: return (lt_selectivity){RANGE, RANGE};
    case LT_OP_REGEX:
    case LT_OP_CONTAINS:
    case LT_OP_STRSTARTS:
    case LT_OP_STRENDS: return (lt_selectivity){TEXT_MATCH, TEXT_MATCH};
    case LT_OP_BOUND:
    case LT_OP_EXISTS:
    case LT_OP_NOT_EXISTS: return (lt_selectivity){PRESENCE, PRESENCE};
    default: return result;
    }
}
