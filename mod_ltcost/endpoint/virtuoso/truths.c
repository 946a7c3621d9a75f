/* Virtuoso computes a truth value as 1 or 0, and that is what a column shows. But its compiler
 * knows the type, and makes a boolean of the number wherever a type is asked for: in a function, a
 * UNION or a template. So the integer is sure only where the value goes straight to the answer. */
#include "endpoint/virtuoso/structure/sites.h"

static bool has_as_argument(const lt_expr *expr, const void *variable)
{
    for (const lt_expr *argument = expr->args; argument; argument = argument->next)
        if (lt_expr_is(argument, LT_VARIABLE) && argument->term->variable == *(const int *)variable)
            return true;
    return false;
}

/* `expected` is how often WHERE names the variable in order to bind it. */
static bool is_used_again(const lt_site *at, int variable, int expected)
{
    const lt_pattern *where = at->select->where;
    int mentions = 0;
    for (int i = where->first_mention; i < where->end_mention; i++)
        mentions += at->algebra->query->mentions[i] == variable;
    return mentions > expected || at->select->values ||
           lt_select_find(at->select, has_as_argument, &variable);
}

/* Whether the value of `whole` is the truth in `part`, or a count or sum of it, or another truth.
 */
static bool is_plain_use(const lt_expr *whole, const lt_expr *part)
{
    if (whole->op == LT_OP_SUM || whole->op == LT_OP_COUNT)
        whole = whole->args;
    if (whole == part)
        return true;
    bool connects = whole->op == LT_OP_AND || whole->op == LT_OP_OR || whole->op == LT_OP_NOT;
    for (const lt_expr *operand = whole->args; connects && operand; operand = operand->next)
        if (is_plain_use(operand, part))
            return true;
    return false;
}

bool lt_virtuoso_reuses_truth(const lt_site *at)
{
    if (!lt_op_is_test(at->expr->op))
        return false;
    if (at->algebra->query->form != LT_SELECT || at->select != at->algebra->root->select ||
        (at->branch && !lt_site_asks_for_link(at)))
        return true;
    if (at->op)
        return !is_plain_use(at->op->expr, at->expr) ||
               is_used_again(at, at->op->variable->variable, 1);
    for (int clause = 0; clause < LT_CLAUSE_COUNT; clause++)
        for (const lt_item *item = lt_select_clause(at->select, clause); item; item = item->next)
            if (item->expr && lt_expr_find(item->expr, lt_expr_is_identical, at->expr))
                return !is_plain_use(item->expr, at->expr) ||
                       (item->term && is_used_again(at, item->term->variable, 0));
    return true;
}
