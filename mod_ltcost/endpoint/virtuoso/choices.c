/* The rules on a value that may come from either of two branches. They read the whole query. */
#include "endpoint/virtuoso/virtuoso.h"

/* What to look for in the parts of a query that bind variables. */
typedef struct {
    bool (*expression)(const lt_expr *expr);
    bool (*pattern)(const lt_pattern *pattern);
} sought;

static bool expression_has(const lt_expr *expr, const sought *s)
{
    for (const lt_expr *argument = expr->args; argument; argument = argument->next)
        if (expression_has(argument, s))
            return true;
    return s->expression(expr);
}

static bool select_has(const lt_select *select, const sought *s);

/* A FILTER binds nothing, and one with a choice of its own has a rule on its form. */
static bool pattern_has(const lt_pattern *pattern, const sought *s)
{
    if (pattern->kind == LT_BIND)
        return expression_has(pattern->expr, s);
    if (pattern->kind == LT_SUBQUERY)
        return select_has(pattern->select, s);
    for (const lt_pattern *child = pattern->children; child; child = child->next)
        if (pattern_has(child, s))
            return true;
    return s->pattern(pattern);
}

static bool select_has(const lt_select *select, const sought *s)
{
    for (int clause = 0; clause < LT_CLAUSE_COUNT; clause++)
        for (const lt_item *item = lt_select_clause(select, clause); item; item = item->next)
            if (item->expr && expression_has(item->expr, s))
                return true;
    return (select->values && pattern_has(select->values, s)) ||
           (select->where && pattern_has(select->where, s));
}

static bool is_floating_type(lt_str datatype)
{
    return lt_str_is(datatype, LT_XSD "float") || lt_str_is(datatype, LT_XSD "double");
}

static bool makes_float(const lt_expr *expr)
{
    if (expr->op == LT_OP_TERM)
        return expr->term->kind == LT_LITERAL && is_floating_type(expr->term->datatype);
    return expr->op == LT_OP_SECONDS ||
           (expr->op == LT_OP_CALL && is_floating_type(expr->term->text));
}

static bool lists_float(const lt_pattern *pattern)
{
    if (pattern->kind != LT_VALUES)
        return false;
    const lt_values *values = pattern->values;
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
           select_has(&c->query->select, &(sought){makes_float, lists_float});
}

static bool is_choice(const lt_expr *expr)
{
    return expr->op == LT_OP_IF || expr->op == LT_OP_COALESCE;
}

static bool is_union(const lt_pattern *pattern)
{
    return pattern->kind == LT_UNION;
}

/* A stored string and an equal one from a function are two keys to it. */
bool lt_virtuoso_may_split_group(const lt_case *c)
{
    return c->mixed && lt_operand_is(c->first, LT_STRING) &&
           select_has(&c->query->select, &(sought){is_choice, is_union});
}
