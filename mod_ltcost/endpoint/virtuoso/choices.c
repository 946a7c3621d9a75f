/* Virtuoso's compiler gives IF and COALESCE one type where it knows those of the branches, so a
 * float or a double in one branch converts a number in another. It knows the types of constants,
 * casts and some functions, and follows them through variables and subqueries. */
#include "endpoint/virtuoso/virtuoso.h"

static bool is_floating_type(lt_str datatype)
{
    return lt_str_is(datatype, LT_XSD "float") || lt_str_is(datatype, LT_XSD "double");
}

static bool expression_makes_float(const lt_expr *expr)
{
    for (const lt_expr *argument = expr->args; argument; argument = argument->next)
        if (expression_makes_float(argument))
            return true;
    if (expr->op == LT_OP_TERM)
        return expr->term->kind == LT_LITERAL && is_floating_type(expr->term->datatype);
    return expr->op == LT_OP_SECONDS ||
           (expr->op == LT_OP_CALL && is_floating_type(expr->term->text));
}

static bool lists_float(const lt_values *values)
{
    for (int i = 0; i < values->width * values->height; i++)
        if (values->cells[i] && is_floating_type(values->cells[i]->datatype))
            return true;
    return false;
}

static bool select_makes_float(const lt_select *select);

/* A FILTER binds nothing, and one with a choice of its own has a rule on its form. */
static bool pattern_makes_float(const lt_pattern *pattern)
{
    if (pattern->kind == LT_BIND)
        return expression_makes_float(pattern->expr);
    if (pattern->kind == LT_VALUES)
        return lists_float(pattern->values);
    if (pattern->kind == LT_SUBQUERY)
        return select_makes_float(pattern->select);
    for (const lt_pattern *child = pattern->children; child; child = child->next)
        if (pattern_makes_float(child))
            return true;
    return false;
}

static bool select_makes_float(const lt_select *select)
{
    for (int clause = 0; clause < LT_CLAUSE_COUNT; clause++)
        for (const lt_item *item = lt_select_clause(select, clause); item; item = item->next)
            if (item->expr && expression_makes_float(item->expr))
                return true;
    return (select->values && pattern_makes_float(select->values)) ||
           (select->where && pattern_makes_float(select->where));
}

bool lt_virtuoso_may_convert_choice(const lt_case *c)
{
    return lt_value_is_number(&c->first->value) && c->first->value.type != LT_DOUBLE &&
           select_makes_float(&c->query->select);
}
