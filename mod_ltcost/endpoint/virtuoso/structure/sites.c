/* Puts each site of a query to its rules, and has the tests that several rules share. */
#include "base/utf8.h"
#include "endpoint/virtuoso/structure/sites.h"
#include "endpoint/virtuoso/virtuoso.h"

static const lt_structure_rule *const all_lists[] = {
    lt_virtuoso_match_rules,    lt_virtuoso_bind_rules,       lt_virtuoso_values_rules,
    lt_virtuoso_subquery_rules, lt_virtuoso_group_rules,      lt_virtuoso_union_rules,
    lt_virtuoso_side_rules,     lt_virtuoso_filter_rules,     lt_virtuoso_condition_rules,
    lt_virtuoso_modifier_rules, lt_virtuoso_kept_value_rules, lt_virtuoso_path_rules,
    lt_virtuoso_scope_rules,    lt_virtuoso_graph_rules,      lt_virtuoso_expression_rules,
    lt_virtuoso_fallback_rules,
};

static bool varies(const lt_expr *expr, const void *argument LT_UNUSED)
{
    return lt_expr_is(expr, LT_VARIABLE) || expr->pattern ||
           lt_operators[expr->op].syntax == LT_AGGREGATE;
}

bool lt_expr_is_constant(const lt_expr *expr)
{
    return !lt_expr_find(expr, varies, NULL);
}

bool lt_expr_any_conjunct(const lt_expr *condition, lt_expr_test *test, const void *argument)
{
    if (condition->op != LT_OP_AND)
        return test(condition, argument);
    for (const lt_expr *operand = condition->args; operand; operand = operand->next)
        if (lt_expr_any_conjunct(operand, test, argument))
            return true;
    return false;
}

bool lt_match_has_predicate(const lt_operation *op, const void *term)
{
    return op->kind == LT_ALGEBRA_MATCH && op->predicate && lt_term_equal(op->predicate, term);
}

bool lt_members_include(const lt_operation *first, lt_operation_kind kind)
{
    for (const lt_operation *op = first; op; op = op->next)
        if (op->kind == kind || (kind == LT_ALGEBRA_EXISTS && op->exists))
            return true;
    return false;
}

bool lt_members_are(const lt_operation *first, lt_operation_kind kind)
{
    while (first && first->kind == kind)
        first = first->next;
    return !first;
}

bool lt_site_is_in_guarded_optional(const lt_site *at)
{
    const lt_operation *guard = at->where->body, *first = at->group->body;
    return lt_site_is_in_outer_optional(at) && guard->next == at->side &&
           guard->kind == LT_ALGEBRA_MATCH && !guard->mention_count &&
           first->kind == LT_ALGEBRA_MATCH && first->mention_count == 1 &&
           (first->subject->kind == LT_IRI || first->object->kind == LT_IRI);
}

bool lt_group_computes(const lt_operation *group, int variable)
{
    for (const lt_operation *op = group->body; op; op = op->next)
        if (op->kind == LT_ALGEBRA_BIND && op->variable->variable == variable)
            return true;
    return false;
}

static bool is_values_for(const lt_operation *op, const void *variable)
{
    return op->kind == LT_ALGEBRA_VALUES && lt_operation_mentions(op, *(const int *)variable);
}

/* VALUES inside EXISTS has a rule of its own. */
bool lt_operation_lists(const lt_operation *op, int variable)
{
    return lt_algebra_find(op, LT_INTO_SUBQUERIES, is_values_for, &variable);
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

static bool is_outer_join(const lt_operation *op, const void *argument LT_UNUSED)
{
    return op->kind == LT_ALGEBRA_OPTIONAL ||
           (op->kind == LT_ALGEBRA_UNION && !lt_operation_is_alternative(op));
}

/* Each of the functions below returns the first rule that applies, or NULL. */

static const lt_rule *check(const lt_structure_rule *rules, const lt_site *at)
{
    for (const lt_structure_rule *row = rules; row->applies; row++)
        if (row->applies(at))
            return &row->rule;
    return NULL;
}

static const lt_rule *check_parts(const lt_structure_rule *rules, const lt_expr *expr, lt_site at)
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

static const lt_rule *check_operation(const lt_operation *op, lt_site at);
static const lt_rule *check_select(const lt_algebra *algebra, const lt_operation *op);

static const lt_rule *check_each(const lt_operation *first, lt_site at)
{
    const lt_rule *found = NULL;
    for (const lt_operation *op = first; op && !found; op = op->next)
        found = check_operation(op, at);
    return found;
}

/* The rules for the operation itself. */
static const lt_structure_rule *rules_for(lt_operation_kind kind)
{
    switch (kind) {
    case LT_ALGEBRA_MATCH: return lt_virtuoso_match_rules;
    case LT_ALGEBRA_GROUP: return lt_virtuoso_group_rules;
    case LT_ALGEBRA_UNION: return lt_virtuoso_union_rules;
    case LT_ALGEBRA_FILTER: return lt_virtuoso_filter_rules;
    case LT_ALGEBRA_BIND: return lt_virtuoso_bind_rules;
    case LT_ALGEBRA_VALUES: return lt_virtuoso_values_rules;
    case LT_ALGEBRA_GRAPH: return lt_virtuoso_graph_rules;
    case LT_ALGEBRA_SELECT: return lt_virtuoso_subquery_rules;
    case LT_ALGEBRA_OPTIONAL:
    case LT_ALGEBRA_MINUS:
    case LT_ALGEBRA_EXISTS: break;
    }
    return lt_virtuoso_side_rules;
}

/* An EXISTS is entered only in a FILTER. Anywhere else a rule holds it back whatever it has. */
static const lt_rule *check_operation(const lt_operation *op, lt_site at)
{
    at.op = op;
    const lt_rule *found = check(rules_for(op->kind), &at);
    if (found)
        return found;
    switch (op->kind) {
    case LT_ALGEBRA_MATCH: return op->path ? check(lt_virtuoso_path_rules, &at) : NULL;
    case LT_ALGEBRA_GRAPH:
    case LT_ALGEBRA_VALUES: return NULL;
    case LT_ALGEBRA_SELECT: return check_select(at.algebra, op);
    case LT_ALGEBRA_UNION: return check_each(op->body, at);
    case LT_ALGEBRA_GROUP: at.branch = at.group = op; return check_each(op->body, at);
    case LT_ALGEBRA_OPTIONAL:
    case LT_ALGEBRA_MINUS:
    case LT_ALGEBRA_EXISTS:
        found = check(lt_virtuoso_fallback_rules, &at);
        at.side = at.branch = op;
        at.group = op->body;
        return found ? found : check_each(at.group->body, at);
    case LT_ALGEBRA_FILTER:
        found = check_parts(lt_virtuoso_condition_rules, op->expr, at);
        if (!found)
            found = check_each(op->exists, at);
        break;
    case LT_ALGEBRA_BIND: found = check_kept_value(op->expr, at); break;
    }
    return found ? found : check_parts(lt_virtuoso_expression_rules, op->expr, at);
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

/* A GRAPH around all of WHERE nests nothing. */
static const lt_operation *where_of(const lt_operation *select)
{
    const lt_operation *where = select->body, *only = where->body;
    bool is_graph = only && !only->next && only->kind == LT_ALGEBRA_GROUP &&
                    where->pattern->children->kind == LT_GRAPH;
    return is_graph ? only : where;
}

static const lt_rule *check_select(const lt_algebra *algebra, const lt_operation *op)
{
    /* OPTIONAL and UNION inside EXISTS have rules of their own. */
    lt_site at = {.algebra = algebra,
                  .select = op->select,
                  .where = where_of(op),
                  .group = where_of(op),
                  .has_outer_join = lt_algebra_find(op, LT_INTO_SUBQUERIES, is_outer_join, NULL)};
    const lt_rule *found = op->parent ? NULL : check(lt_virtuoso_graph_rules, &at);
    if (!found && !op->parent)
        found = check(lt_virtuoso_scope_rules, &at);
    if (!found)
        found = check(lt_virtuoso_modifier_rules, &at);
    if (!found)
        found = check_items(at.select->columns, at);
    if (!found)
        found = check_items(at.select->order_by, at);
    if (!found)
        found = check_each(at.group->body, at);
    return found ? found : check_clauses(at);
}

/* A test builds the module with 0, to show that the audit needs no rule. */
#ifndef LT_STRUCTURE_RULES
#define LT_STRUCTURE_RULES 1
#endif

const lt_rule *lt_virtuoso_structure_rule_for(const lt_algebra *algebra)
{
    return LT_STRUCTURE_RULES ? check_select(algebra, algebra->root) : NULL;
}

const lt_rule *lt_virtuoso_structure_rule_at(size_t index)
{
    for (size_t list = 0; list < LT_COUNT(all_lists); list++)
        for (const lt_structure_rule *row = all_lists[list]; row->applies; row++)
            if (index-- == 0)
                return &row->rule;
    return NULL;
}
