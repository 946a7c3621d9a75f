/* The rules on a value that may come from either of two branches. They read the whole query. */
#include "algebra/walk.h"
#include "endpoint/virtuoso/virtuoso.h"

/* Whether the operation gives a variable the value of an expression with such a part. A FILTER and
 * its EXISTS bind nothing, and one with a choice of its own has a rule on its structure. */
static bool computes(const lt_operation *op, lt_expr_test *test)
{
    if (op->kind == LT_ALGEBRA_BIND)
        return lt_expr_find(op->expr, test, NULL);
    return op->kind == LT_ALGEBRA_SELECT && lt_select_find(op->select, test, NULL);
}

static bool is_floating_type(lt_str datatype)
{
    return lt_str_is(datatype, LT_XSD "float") || lt_str_is(datatype, LT_XSD "double");
}

static bool makes_float(const lt_expr *expr, const void *argument LT_UNUSED)
{
    if (expr->op == LT_OP_TERM)
        return expr->term->kind == LT_LITERAL && is_floating_type(expr->term->datatype);
    return expr->op == LT_OP_SECONDS ||
           (expr->op == LT_OP_CALL && is_floating_type(expr->term->text));
}

static bool gives_float(const lt_operation *op, const void *argument LT_UNUSED)
{
    if (op->kind != LT_ALGEBRA_VALUES)
        return computes(op, makes_float);
    const lt_values *values = op->values;
    for (int i = 0; i < values->width * values->height; i++)
        if (values->cells[i] && is_floating_type(values->cells[i]->datatype))
            return true;
    return false;
}

/* Its compiler gives IF and COALESCE one type where it knows those of the branches, so a float or a
 * double in one branch converts a number in another. It knows the types of constants, casts and
 * some functions, and follows them through variables and subqueries. */
bool lt_virtuoso_may_convert_choice(const lt_case *c)
{
    return lt_value_is_number(&c->first->value) && c->first->value.type != LT_DOUBLE &&
           lt_algebra_find(c->algebra->root, LT_INTO_SUBQUERIES, gives_float, NULL);
}

static bool is_choice(const lt_expr *expr, const void *argument LT_UNUSED)
{
    return expr->op == LT_OP_IF || expr->op == LT_OP_COALESCE;
}

static bool has_branches(const lt_operation *op, const void *argument LT_UNUSED)
{
    return (op->kind == LT_ALGEBRA_UNION && !lt_operation_is_alternative(op)) ||
           computes(op, is_choice);
}

/* A stored string and an equal one from a function are two keys to it. */
bool lt_virtuoso_may_split_group(const lt_case *c)
{
    return c->mixed && lt_operand_is(c->first, LT_STRING) &&
           lt_algebra_find(c->algebra->root, LT_INTO_SUBQUERIES, has_branches, NULL);
}
