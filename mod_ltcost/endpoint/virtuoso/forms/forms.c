#include "endpoint/virtuoso/forms/forms.h"

#include "base/utf8.h"
#include "endpoint/virtuoso/forms/form_rule.h"
#include "endpoint/virtuoso/virtuoso.h"

static const lt_form_rule *const all_lists[] = {
    lt_virtuoso_match_rules,    lt_virtuoso_bind_rules,       lt_virtuoso_values_rules,
    lt_virtuoso_subquery_rules, lt_virtuoso_group_rules,      lt_virtuoso_union_rules,
    lt_virtuoso_side_rules,     lt_virtuoso_filter_rules,     lt_virtuoso_condition_rules,
    lt_virtuoso_modifier_rules, lt_virtuoso_kept_value_rules, lt_virtuoso_path_rules,
    lt_virtuoso_scope_rules,    lt_virtuoso_expression_rules,
};

static const lt_form_rule *const rules_by_step[] = {
    [LT_STEP_MATCH] = lt_virtuoso_match_rules,   [LT_STEP_GROUP] = lt_virtuoso_group_rules,
    [LT_STEP_UNION] = lt_virtuoso_union_rules,   [LT_STEP_OPTIONAL] = lt_virtuoso_side_rules,
    [LT_STEP_MINUS] = lt_virtuoso_side_rules,    [LT_STEP_EXISTS] = lt_virtuoso_side_rules,
    [LT_STEP_FILTER] = lt_virtuoso_filter_rules, [LT_STEP_BIND] = lt_virtuoso_bind_rules,
    [LT_STEP_VALUES] = lt_virtuoso_values_rules, [LT_STEP_SELECT] = lt_virtuoso_subquery_rules,
};

bool lt_expr_is_constant(const lt_expr *expr)
{
    for (const lt_expr *argument = expr->args; argument; argument = argument->next)
        if (!lt_expr_is_constant(argument))
            return false;
    return !lt_expr_is_variable(expr) && !expr->pattern &&
           lt_operators[expr->op].syntax != LT_AGGREGATE;
}

bool lt_expr_has_operator(const lt_expr *expr, lt_op op)
{
    if (expr->op == op)
        return true;
    for (const lt_expr *argument = expr->args; argument; argument = argument->next)
        if (lt_expr_has_operator(argument, op))
            return true;
    return false;
}

bool lt_expr_any_conjunct(const lt_expr *condition,
                          bool (*test)(const lt_expr *conjunct, const lt_expr *other),
                          const lt_expr *other)
{
    if (condition->op != LT_OP_AND)
        return test(condition, other);
    for (const lt_expr *operand = condition->args; operand; operand = operand->next)
        if (lt_expr_any_conjunct(operand, test, other))
            return true;
    return false;
}

bool lt_steps_any(const lt_step *first, bool (*test)(const lt_step *step, const void *argument),
                  const void *argument)
{
    for (const lt_step *step = first; step; step = step->next)
        if (test(step, argument) || lt_steps_any(step->body, test, argument) ||
            lt_steps_any(step->exists, test, argument))
            return true;
    return false;
}

bool lt_steps_include(const lt_step *first, lt_step_kind kind)
{
    for (const lt_step *step = first; step; step = step->next)
        if (step->kind == kind || (kind == LT_STEP_EXISTS && step->exists))
            return true;
    return false;
}

bool lt_steps_compute(const lt_step *first, int variable)
{
    for (const lt_step *step = first; step; step = step->next)
        if (step->kind == LT_STEP_BIND && step->pattern->term->variable == variable)
            return true;
    return false;
}

bool lt_steps_list(const lt_step *first, int variable)
{
    for (const lt_step *step = first; step; step = step->next) {
        if (step->kind == LT_STEP_VALUES && lt_step_mentions(step, variable))
            return true;
        if (lt_steps_list(step->body, variable))
            return true;
    }
    return false;
}

bool lt_virtuoso_is_derived_integer(const lt_term *constant)
{
    return lt_virtuoso_is_long(constant) || (lt_value_of(constant).type == LT_INTEGER &&
                                             !lt_str_is(constant->datatype, LT_XSD "integer"));
}

bool lt_virtuoso_is_fragile(const lt_term *constant)
{
    lt_str datatype = constant->datatype;
    if (constant->kind != LT_LITERAL || constant->language.len)
        return false;
    return !lt_utf8_is_ascii(constant->text) || lt_virtuoso_is_derived_integer(constant) ||
           lt_str_is(datatype, LT_XSD "boolean") ||
           lt_str_starts(datatype, LT_STR(LT_XSD "g")); /* gYear and its like */
}

static bool has_outer_join(const lt_step *first)
{
    for (const lt_step *step = first; step; step = step->next)
        if (step->kind == LT_STEP_OPTIONAL ||
            (step->kind == LT_STEP_UNION && step->pattern->kind == LT_UNION) ||
            has_outer_join(step->body))
            return true;
    return false;
}

/* Each of the functions below returns the first rule that applies, or NULL. */

static const lt_rule *check(const lt_form_rule *rules, const lt_site *at)
{
    for (const lt_form_rule *row = rules; row->applies; row++)
        if (row->applies(at))
            return &row->rule;
    return NULL;
}

static const lt_rule *check_parts(const lt_form_rule *rules, const lt_expr *expr, lt_site at)
{
    at.expr = expr;
    const lt_rule *found = check(rules, &at);
    for (const lt_expr *argument = expr->args; argument && !found; argument = argument->next)
        found = check_parts(rules, argument, at);
    return found;
}

static const lt_rule *check_kept_value(const lt_expr *expr, lt_site at)
{
    at.expr = expr;
    const lt_rule *found = check(lt_virtuoso_kept_value_rules, &at);
    const lt_expr *argument = expr->op == LT_OP_IF ? expr->args->next : expr->args;
    for (; argument && !found; argument = argument->next)
        found = check_kept_value(argument, at);
    return found;
}

static const lt_rule *check_steps(const lt_step *first, lt_site at);
static const lt_rule *check_select(const lt_plan *plan, const lt_step *step);

static const lt_rule *check_inside(const lt_step *step, lt_site at)
{
    at.among_branches = step->kind == LT_STEP_UNION;
    switch (step->kind) {
    case LT_STEP_FILTER: {
        const lt_rule *found = check_parts(lt_virtuoso_condition_rules, step->pattern->expr, at);
        return found ? found : check_steps(step->exists, at);
    }
    case LT_STEP_SELECT: return check_select(at.plan, step);
    case LT_STEP_BIND: return check_kept_value(step->pattern->expr, at);
    case LT_STEP_GROUP: at.branch = step; return check_steps(step->body, at);
    case LT_STEP_UNION: return check_steps(step->body, at);
    case LT_STEP_OPTIONAL:
    case LT_STEP_MINUS:
    case LT_STEP_EXISTS:
        at.side = step;
        at.branch = step;
        return check_steps(step->body->body, at);
    default: return NULL;
    }
}

static const lt_rule *check_steps(const lt_step *first, lt_site at)
{
    const lt_rule *found = NULL;
    if (first && first->kind != LT_STEP_EXISTS)
        at.siblings = first;
    for (const lt_step *step = first; step && !found; step = step->next) {
        at.step = step;
        found = check(rules_by_step[step->kind], &at);
        if (!found && step->kind == LT_STEP_MATCH && step->path)
            found = check(lt_virtuoso_path_rules, &at);
        if (!found)
            found = check_inside(step, at);
        if (!found && (step->kind == LT_STEP_FILTER || step->kind == LT_STEP_BIND))
            found = check_parts(lt_virtuoso_expression_rules, step->pattern->expr, at);
    }
    return found;
}

static const lt_rule *check_items(const lt_item *first, lt_site at)
{
    const lt_rule *found = NULL;
    for (const lt_item *item = first; item && !found; item = item->next)
        if (item->expr)
            found = check_kept_value(item->expr, at);
    return found;
}

static const lt_rule *check_clauses(lt_site at)
{
    const lt_rule *found = NULL;
    for (int clause = 0; clause < LT_CLAUSE_COUNT; clause++)
        for (const lt_item *item = lt_select_clause(at.select, clause); item; item = item->next)
            if (item->expr && !found)
                found = check_parts(lt_virtuoso_expression_rules, item->expr, at);
    return found;
}

static const lt_rule *check_select(const lt_plan *plan, const lt_step *step)
{
    lt_site at = {.plan = plan,
                  .select = step->select,
                  .siblings = step->body->body,
                  .has_outer_join = has_outer_join(step->body)};
    const lt_rule *found = check(lt_virtuoso_scope_rules, &at);
    if (!found)
        found = check(lt_virtuoso_modifier_rules, &at);
    if (!found)
        found = check_items(at.select->columns, at);
    if (!found)
        found = check_items(at.select->order_by, at);
    if (!found)
        found = check_steps(at.siblings, at);
    return found ? found : check_clauses(at);
}

/* A test builds the module with 0, to show that the audit needs no rule. */
#ifndef LT_FORM_RULES
#define LT_FORM_RULES 1
#endif

const lt_rule *lt_virtuoso_form_rule_for(const lt_plan *plan)
{
    return LT_FORM_RULES ? check_select(plan, plan->root) : NULL;
}

const lt_rule *lt_virtuoso_form_rule_at(size_t index)
{
    for (size_t list = 0; list < LT_COUNT(all_lists); list++)
        for (const lt_form_rule *row = all_lists[list]; row->applies; row++)
            if (index-- == 0)
                return &row->rule;
    return NULL;
}
