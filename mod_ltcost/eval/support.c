#include "eval/support.h"

#include "algebra/walk.h"
#include "eval/functions/functions.h"
#include "plan/rewrite.h"

static bool is_implemented(const lt_expr *expr, const lt_dialect *dialect)
{
    switch (expr->op) {
    case LT_OP_CALL: return lt_is_cast(expr, &dialect->computing);
    case LT_OP_BOUND:
    case LT_OP_IF:
    case LT_OP_COALESCE: return true;
    default: return lt_operators[expr->op].syntax != LT_FUNCTION || lt_function_find(expr);
    }
}

static const char *name_of(const lt_expr *expr)
{
    if (!expr)
        return NULL;
    return expr->op == LT_OP_CALL ? "a cast" : lt_operators[expr->op].spelling;
}

static bool is_kept(const lt_expr *expr, const void *argument)
{
    const lt_dialect *dialect = argument;
    return !is_implemented(expr, dialect) ||
           (dialect->keeps_operator && dialect->keeps_operator(expr->op));
}

static bool mentions_computed(const lt_operation *exists, const lt_select *select)
{
    for (const lt_item *column = select->columns; column; column = column->next)
        if (column->expr && lt_operation_mentions(exists, column->term->variable))
            return true;
    return false;
}

/* This and the next name what is left to the endpoint in the operation itself, or return NULL. */
static const char *find_in_select(const lt_operation *op, const lt_dialect *dialect)
{
    const lt_select *select = op->select;
    if (select->values && select->grouped && select->having)
        return "VALUES after HAVING";
    for (const lt_operation *exists = op->exists; exists; exists = exists->next) {
        if (mentions_computed(exists, select))
            return "EXISTS on a variable that SELECT computes";
        /* The planner does not know that grouping unbinds variables, which MINUS depends on. */
        if (select->grouped && lt_algebra_find_kind(exists, LT_INTO_ALL, LT_ALGEBRA_MINUS))
            return "MINUS in an EXISTS beside grouping";
    }
    return name_of(lt_select_find(select, is_kept, dialect));
}

static const char *find_in_operation(const lt_operation *op, const lt_dialect *dialect)
{
    if (op->kind == LT_ALGEBRA_FILTER || op->kind == LT_ALGEBRA_BIND)
        return name_of(lt_expr_find(op->expr, is_kept, dialect));
    return op->kind == LT_ALGEBRA_SELECT ? find_in_select(op, dialect) : NULL;
}

static bool is_unsupported(const lt_operation *op, const void *dialect)
{
    return find_in_operation(op, dialect) != NULL;
}

lt_obstacle lt_obstacle_of(const lt_plan *plan, const lt_dialect *dialect)
{
    if (plan->obstacle)
        return (lt_obstacle){.reason = plan->obstacle};

    const lt_operation *op =
        lt_algebra_find(plan->algebra->root, LT_INTO_ALL, is_unsupported, dialect);
    const char *name = op ? find_in_operation(op, dialect) : NULL;
    /* The standard leaves a description to each engine. */
    if (!name && plan->query->form == LT_DESCRIBE && !dialect->describes)
        name = "DESCRIBE";
    if (name)
        return (lt_obstacle){.reason = LT_REASON_OPERATOR, .operator_name = name};

    const lt_rule *rule = lt_dialect_structure_rule(dialect, plan->algebra);
    return (lt_obstacle){.reason = rule ? LT_REASON_DIALECT : LT_REASON_NONE, .rule = rule};
}

static bool is_unwritable(const lt_operation *op, const void *argument LT_UNUSED)
{
    return lt_rewrite_lacks(op) != NULL;
}

lt_obstacle lt_obstacle_to_rewriting(const lt_plan *plan)
{
    lt_obstacle obstacle = {.reason = plan->rewrite_obstacle};
    if (obstacle.reason == LT_REASON_OPERATOR)
        obstacle.operator_name = lt_rewrite_lacks(
            lt_algebra_find(plan->algebra->root, LT_INTO_ALL, is_unwritable, NULL));
    return obstacle;
}

const char *lt_obstacle_explain(const lt_obstacle *obstacle, apr_pool_t *pool)
{
    const char *meaning = lt_reason_meaning(obstacle->reason);
    if (obstacle->rule)
        return apr_psprintf(pool, "%s: %s (rule %s)", meaning, obstacle->rule->meaning,
                            obstacle->rule->name);
    if (obstacle->operator_name)
        return apr_pstrcat(pool, meaning, ": ", obstacle->operator_name, NULL);
    return meaning;
}
