/* Which queries the evaluator takes on, from their form alone. */
#include "eval/run.h"

static bool is_supported(const lt_expr *expr, bool virtuoso)
{
    lt_op op = expr->op;
    bool supported = lt_operators[op].syntax == LT_FUNCTION
                         ? op == LT_OP_BOUND || op == LT_OP_IF || op == LT_OP_COALESCE ||
                               lt_function_find(op, virtuoso)
                         : op != LT_OP_CALL && op != LT_OP_SAMPLE && op != LT_OP_GROUP_CONCAT &&
                               !(op == LT_OP_COUNT && expr->distinct && !expr->args) &&
                               !(virtuoso && (op == LT_OP_DIVIDE || op == LT_OP_AVG));
    for (const lt_expr *argument = expr->args; argument && supported; argument = argument->next)
        supported = is_supported(argument, virtuoso);
    return supported;
}

static bool are_supported(const lt_step *step, bool virtuoso)
{
    for (; step; step = step->next) {
        if ((step->kind == LT_STEP_FILTER || step->kind == LT_STEP_BIND) &&
            !is_supported(step->pattern->expr, virtuoso))
            return false;
        for (int clause = 0; step->kind == LT_STEP_SELECT && clause < LT_CLAUSE_COUNT; clause++)
            for (const lt_item *item = lt_select_clause(step->select, clause); item;
                 item = item->next)
                if (item->expr && !is_supported(item->expr, virtuoso))
                    return false;
        if (!are_supported(step->body, virtuoso) || !are_supported(step->exists, virtuoso))
            return false;
    }
    return true;
}

lt_reason lt_traverse_check(const lt_plan *plan, lt_stand_in stand_in)
{
    if (plan->blocker)
        return plan->blocker;
    /* The standard leaves a description to each engine. */
    if (!are_supported(plan->root, stand_in == LT_VIRTUOSO_ANSWER) ||
        (stand_in == LT_STRICT_ANSWER && plan->query->form == LT_DESCRIBE))
        return LT_REASON_OPERATOR;
    return stand_in == LT_VIRTUOSO_ANSWER && lt_virtuoso_departs(plan) ? LT_REASON_QUIRK
                                                                       : LT_REASON_NONE;
}
