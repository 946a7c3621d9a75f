/* The expressions that Virtuoso may get wrong wherever they stand. */
#include "endpoint/virtuoso/structure/sites.h"

/* isIRI */

static bool tests_as_blank(const lt_expr *conjunct, const void *variable)
{
    return conjunct->op == LT_OP_ISBLANK && lt_expr_is(conjunct->args, LT_VARIABLE) &&
           lt_term_equal(conjunct->args->term, variable);
}

static bool may_rule_out_literal(const lt_operation *op, const void *argument)
{
    const lt_term *term = argument;
    if (op->kind == LT_ALGEBRA_MATCH)
        return lt_term_equal(op->subject, term) || (op->path && lt_term_equal(op->object, term));
    if (op->kind == LT_ALGEBRA_FILTER)
        return lt_expr_any_conjunct(op->expr, tests_as_blank, term);
    return op->kind != LT_ALGEBRA_VALUES && lt_operation_binds(op, term->variable);
}

/* What it knows to be no literal it takes for an IRI, unless a FILTER simply demands one. */
static bool tests_resource_as_iri(const lt_site *at)
{
    if (at->expr->op != LT_OP_ISIRI && at->expr->op != LT_OP_ISURI)
        return false;
    const lt_expr *argument = at->expr->args;
    if (!lt_expr_is(argument, LT_VARIABLE))
        return argument->op == LT_OP_IF || argument->op == LT_OP_COALESCE;
    bool in_filter = at->op && at->op->kind == LT_ALGEBRA_FILTER;
    if (in_filter && lt_expr_any_conjunct(at->op->expr, lt_expr_is_identical, at->expr))
        return false;
    return lt_algebra_find(at->algebra->root->body, LT_INTO_ALL, may_rule_out_literal,
                           argument->term);
}

/* || */

static bool are_same(const lt_expr *a, const lt_expr *b)
{
    if (a->op != b->op || a->pattern != b->pattern)
        return false;
    if (a->op == LT_OP_TERM)
        return lt_term_equal(a->term, b->term);
    for (a = a->args, b = b->args; a && b; a = a->next, b = b->next)
        if (!are_same(a, b))
            return false;
    return !a && !b;
}

static lt_op mirrored(lt_op comparison)
{
    switch (comparison) {
    case LT_OP_LT: return LT_OP_GT;
    case LT_OP_GT: return LT_OP_LT;
    case LT_OP_LE: return LT_OP_GE;
    case LT_OP_GE: return LT_OP_LE;
    default: return comparison;
    }
}

static bool are_alike(const lt_expr *a, const void *other)
{
    const lt_expr *b = other;
    return are_same(a, b) || (lt_op_is_comparison(a->op) && b->op == mirrored(a->op) &&
                              are_same(a->args, b->args->next) && are_same(a->args->next, b->args));
}

static bool is_missing_from(const lt_expr *conjunct, const void *whole)
{
    const lt_expr *condition = whole;
    if (condition->op != LT_OP_OR)
        return !lt_expr_any_conjunct(condition, are_alike, conjunct);
    for (const lt_expr *alternative = condition->args; alternative; alternative = alternative->next)
        if (is_missing_from(conjunct, alternative))
            return true;
    return false;
}

static bool has_common_alternative(const lt_expr *part, const lt_expr *whole)
{
    if (part->op != LT_OP_OR)
        return !lt_expr_any_conjunct(part, is_missing_from, whole);
    for (const lt_expr *alternative = part->args; alternative; alternative = alternative->next)
        if (has_common_alternative(alternative, whole))
            return true;
    return false;
}

/* It takes out the conjuncts that all the alternatives have. One of which nothing is left then
 * counts as false. */
static bool absorbs_alternatives(const lt_site *at)
{
    return at->expr->op == LT_OP_OR && lt_expr_find_operator(at->expr, LT_OP_AND) &&
           has_common_alternative(at->expr, at->expr);
}

/* SUM */

static bool sums_constant(const lt_site *at)
{
    if (at->expr->op != LT_OP_SUM)
        return false;
    const lt_expr *argument = at->expr->args;
    return lt_expr_is(argument, LT_VARIABLE) ? lt_operation_may_fix(at->group, argument->term)
                                             : lt_expr_is_constant(argument);
}

/* Constants */

/* 7.2.16 computes with 0 in its place. A cast, or a double, is right. */
static bool is_float_constant(const lt_site *at)
{
    return lt_expr_is(at->expr, LT_LITERAL) && lt_str_is(at->expr->term->datatype, LT_XSD "float");
}

const lt_structure_rule lt_virtuoso_expression_rules[] = {
    {is_float_constant,
     {"float-constant",
      "an xsd:float that an expression writes as a literal",
      {":a :p 4 .", "SELECT (?v < '9.5'^^xsd:float AS ?w) { :a :p ?v }", NULL}}},
    {tests_resource_as_iri,
     {"iri-test",
      "isIRI of what cannot be a literal, unless a FILTER simply demands it",
      {":a :p [ :q 1 ] .", "SELECT ?n { :a :p ?v . ?v :q ?n FILTER(!isIRI(?v)) }", NULL}}},
    {absorbs_alternatives,
     {"absorbed-alternative",
      "an operand of || that each of the others repeats, as in A || (A && B)",
      {LT_PEOPLE, "SELECT * { :a :age ?v FILTER(?v > 1 || (?v > 1 && ?v < 3)) }", NULL}}},
    {sums_constant,
     {"sum-of-constant",
      "SUM of a constant, or of a variable that must equal one",
      {LT_PEOPLE, "SELECT (SUM(1) AS ?n) { :a :knows ?v }", NULL}}},
    {0},
};
