#include "eval/support.h"

#include "eval/functions/functions.h"

static bool is_implemented(const lt_expr *expr)
{
    switch (expr->op) {
    case LT_OP_CALL: return lt_is_cast(expr);
    case LT_OP_BOUND:
    case LT_OP_IF:
    case LT_OP_COALESCE: return true;
    default: return lt_operators[expr->op].syntax != LT_FUNCTION || lt_function_find(expr);
    }
}

static const char *name_of(const lt_expr *expr)
{
    if (expr->op == LT_OP_CALL)
        return "a cast";
    return lt_operators[expr->op].spelling;
}

/* Each of these returns the name of the first operator that is left to the endpoint, or NULL. */

static const char *find_in_expression(const lt_expr *expr, const lt_profile *profile)
{
    if (!is_implemented(expr) || (profile->keeps_operator && profile->keeps_operator(expr->op)))
        return name_of(expr);
    const char *found = NULL;
    for (const lt_expr *argument = expr->args; argument && !found; argument = argument->next)
        found = find_in_expression(argument, profile);
    return found;
}

static bool mentions_computed(const lt_step *step, const lt_select *select)
{
    for (const lt_item *column = select->columns; column; column = column->next)
        for (int i = 0; column->expr && i < step->mention_count; i++)
            if (step->mentions[i] == column->term->variable)
                return true;
    return false;
}

static bool has_minus(const lt_step *step)
{
    for (; step; step = step->next)
        if (step->kind == LT_STEP_MINUS || has_minus(step->body) || has_minus(step->exists))
            return true;
    return false;
}

static const char *find_in_select(const lt_step *step, const lt_profile *profile)
{
    const lt_select *select = step->select;
    if (select->values && select->grouped && select->having)
        return "VALUES after HAVING";
    for (const lt_step *exists = step->exists; exists; exists = exists->next) {
        if (mentions_computed(exists, select))
            return "EXISTS on a variable that SELECT computes";
        /* The planner does not know that grouping unbinds variables, which MINUS depends on. */
        if (select->grouped && has_minus(exists->body))
            return "MINUS in an EXISTS beside grouping";
    }

    const char *found = NULL;
    for (int clause = 0; clause < LT_CLAUSE_COUNT; clause++)
        for (const lt_item *item = lt_select_clause(step->select, clause); item; item = item->next)
            if (item->expr && !found)
                found = find_in_expression(item->expr, profile);
    return found;
}

static const char *name_of_path(const lt_path *path)
{
    if (path->kind == LT_PATH_NEGATED)
        return "the path operator !";
    if (path->max == 1)
        return "the path operator ?";
    return path->min == 0 ? "the path operator *" : "the path operator +";
}

static const char *find_in_step(const lt_step *step, const lt_profile *profile)
{
    switch (step->kind) {

    case LT_STEP_FILTER:
    case LT_STEP_BIND: return find_in_expression(step->pattern->expr, profile);
    case LT_STEP_SELECT: return find_in_select(step, profile);
    default: return NULL;
    }
}

static const char *find_in_steps(const lt_step *step, const lt_profile *profile)
{
    const char *found = NULL;
    for (; step && !found; step = step->next) {
        found = find_in_step(step, profile);
        if (!found)
            found = find_in_steps(step->body, profile);
        if (!found)
            found = find_in_steps(step->exists, profile);
    }
    return found;
}

lt_obstacle lt_obstacle_of(const lt_plan *plan, const lt_profile *profile)
{
    if (lt_plan_obstacle(plan))
        return (lt_obstacle){.reason = lt_plan_obstacle(plan)};

    const char *name = find_in_steps(plan->root, profile);
    /* The standard leaves a description to each engine. */
    if (!name && plan->query->form == LT_DESCRIBE && !profile->describes)
        name = "DESCRIBE";
    if (name)
        return (lt_obstacle){.reason = LT_REASON_OPERATOR, .operator_name = name};

    const lt_rule *rule = lt_profile_structure_rule(profile, plan->algebra);
    return (lt_obstacle){.reason = rule ? LT_REASON_QUIRK : LT_REASON_NONE, .rule = rule};
}

static const char *find_unwritable(const lt_step *step)
{
    const char *found = NULL;
    for (; step && !found; step = step->next) {
        if (step->blocker == LT_REASON_OPERATOR && step->kind == LT_STEP_MATCH)
            return name_of_path(step->path);
        if (step->blocker == LT_REASON_OPERATOR)
            return step->exists ? "EXISTS outside WHERE" : "VALUES after grouping";
        found = find_unwritable(step->body);
        if (!found)
            found = find_unwritable(step->exists);
    }
    return found;
}

lt_obstacle lt_obstacle_to_rewriting(const lt_plan *plan)
{
    bool named = plan->blocker == LT_REASON_OPERATOR;
    return (lt_obstacle){.reason = plan->blocker,
                         .operator_name = named ? find_unwritable(plan->root) : NULL};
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
