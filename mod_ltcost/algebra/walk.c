#include "algebra/walk.h"

const lt_operation *lt_algebra_find(const lt_operation *root, lt_into into, lt_operation_test *test,
                                    const void *argument)
{
    if (test(root, argument))
        return root;
    if (root->kind == LT_ALGEBRA_SELECT && root->parent && !(into & LT_INTO_SUBQUERIES))
        return NULL;
    const lt_operation *found = NULL;
    for (const lt_operation *child = root->body; child && !found; child = child->next)
        found = lt_algebra_find(child, into, test, argument);
    if (into & LT_INTO_EXISTS)
        for (const lt_operation *child = root->exists; child && !found; child = child->next)
            found = lt_algebra_find(child, into, test, argument);
    return found;
}

static bool is_of_kind(const lt_operation *op, const void *kind)
{
    return op->kind == *(const lt_operation_kind *)kind;
}

const lt_operation *lt_algebra_find_kind(const lt_operation *root, lt_into into,
                                         lt_operation_kind kind)
{
    return lt_algebra_find(root, into, is_of_kind, &kind);
}

const lt_expr *lt_expr_find(const lt_expr *root, lt_expr_test *test, const void *argument)
{
    const lt_expr *found = test(root, argument) ? root : NULL;
    for (const lt_expr *child = root->args; child && !found; child = child->next)
        found = lt_expr_find(child, test, argument);
    return found;
}

static bool has_operator(const lt_expr *expr, const void *op)
{
    return expr->op == *(const lt_op *)op;
}

const lt_expr *lt_expr_find_operator(const lt_expr *root, lt_op op)
{
    return lt_expr_find(root, has_operator, &op);
}

const lt_expr *lt_select_find(const lt_select *select, lt_expr_test *test, const void *argument)
{
    const lt_expr *found = NULL;
    for (int clause = 0; clause < LT_CLAUSE_COUNT; clause++)
        for (const lt_item *item = lt_select_clause(select, clause); item; item = item->next)
            if (item->expr && !found)
                found = lt_expr_find(item->expr, test, argument);
    return found;
}

static bool is_hidden(const lt_expr *expr, const void *columns)
{
    return lt_operators[expr->op].syntax == LT_AGGREGATE ||
           (lt_expr_is(expr, LT_VARIABLE) && !lt_items_include(columns, expr->term));
}

bool lt_select_hides_sort_key(const lt_select *select)
{
    for (const lt_item *key = select->order_by; key && select->distinct; key = key->next)
        if (lt_expr_find(key->expr, is_hidden, select->columns))
            return true;
    return false;
}
