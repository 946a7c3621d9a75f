/* The FILTERs that Virtuoso may get wrong. Most are conditions that its optimiser takes to be
 * constant, and then drops with more than it should. */
#include "endpoint/virtuoso/forms/form_rule.h"

/* A FILTER as a whole. Each variable must come from a pattern or a BIND of its own branch. */

static int count_mentions(const lt_site *at)
{
    return at->step->exists ? 0 : at->step->mention_count;
}

static bool has_negation(const lt_site *at)
{
    const lt_expr *expr = at->step->pattern->expr;
    return lt_expr_has_operator(expr, LT_OP_NOT) || lt_expr_has_operator(expr, LT_OP_NE) ||
           lt_expr_has_operator(expr, LT_OP_NOT_IN) || lt_expr_has_operator(expr, LT_OP_BOUND);
}

static bool binds(const lt_step *step, const void *variable)
{
    return lt_step_binds(step, *(const int *)variable);
}

/* A variable has no node at a FILTER if it is bound only later, or in another branch. */
static bool is_outer(const lt_site *at, const lt_node *node, int variable)
{
    if (node)
        return !lt_node_is_inside(node, at->branch);
    return !lt_steps_any(at->branch->body, binds, &variable) &&
           lt_steps_any(at->plan->root, binds, &variable);
}

static bool names_outer_variable(const lt_site *at)
{
    for (int i = 0; at->branch && i < count_mentions(at); i++)
        if (is_outer(at, at->step->nodes[i], at->step->mentions[i]))
            return true;
    return false;
}

/* Whether BIND gives a variable a value of its own, and not just that of another. */
static bool is_made_by_bind(const lt_site *at, int variable)
{
    for (const lt_step *step = at->siblings; step; step = step->next)
        if (step->kind == LT_STEP_BIND && step->pattern->term->variable == variable)
            return !lt_expr_is_variable(step->pattern->expr);
    return false;
}

static bool names_unmatched_variable(const lt_site *at)
{
    for (int i = 0; i < count_mentions(at); i++) {
        int variable = at->step->mentions[i];
        bool listed = !at->has_outer_join && lt_steps_list(at->siblings, variable);
        if (!at->step->nodes[i] && !listed && !is_made_by_bind(at, variable))
            return has_negation(at);
    }
    return false;
}

static int count_matches(const lt_step *first)
{
    int count = 0;
    for (const lt_step *step = first; step; step = step->next)
        count += step->kind == LT_STEP_MATCH ? 1 : count_matches(step->body);
    return count;
}

static bool equates_with_constant(const lt_expr *expr, const lt_term *variable)
{
    if (expr->op == LT_OP_AND) {
        for (const lt_expr *part = expr->args; part; part = part->next)
            if (equates_with_constant(part, variable))
                return true;
        return false;
    }
    if (expr->op != LT_OP_EQ && expr->op != LT_OP_SAMETERM && expr->op != LT_OP_IN)
        return false;
    const lt_expr *left = expr->args;
    const lt_expr *right = left->next;
    if (!right || right->next || left->op != LT_OP_TERM || right->op != LT_OP_TERM)
        return false;
    return lt_expr_is_variable(left) != lt_expr_is_variable(right) &&
           (lt_term_equal(left->term, variable) || lt_term_equal(right->term, variable));
}

/* Whether the optimiser can tell that a node has one value. */
static bool is_constant(const lt_site *at, const lt_node *node)
{
    if (node->kind == LT_NODE_SEED)
        return node->count == 1;
    for (const lt_step *step = at->siblings; step; step = step->next)
        if (step->kind == LT_STEP_FILTER && equates_with_constant(step->pattern->expr, node->term))
            return true;
    return false;
}

static bool is_from_detached_optional(const lt_site *at, const lt_node *node)
{
    const lt_step *optional = at->siblings;
    while (optional && !(optional->kind == LT_STEP_OPTIONAL && lt_node_is_inside(node, optional)))
        optional = optional->next;
    if (!optional)
        return false;
    while (lt_node_is_inside(node, optional) && node->parent)
        node = node->parent;
    return is_constant(at, node) &&
           (node->step->kind == LT_STEP_VALUES || count_matches(optional->body) > 1);
}

/* With nothing to join such an OPTIONAL on, it takes the filter for the condition of the join. */
static bool names_detached_variable(const lt_site *at)
{
    for (int i = 0; i < count_mentions(at); i++)
        if (at->step->nodes[i] && is_from_detached_optional(at, at->step->nodes[i]))
            return true;
    return false;
}

/* BIND makes a subquery of what precedes it. A filter on the variable that joins a subquery to an
 * OPTIONAL then ends up in the OPTIONAL. */
static bool names_variable_across_bind(const lt_site *at)
{
    bool wrapped = false;
    for (const lt_step *step = at->siblings; step; step = step->next) {
        wrapped |= step->kind == LT_STEP_BIND || step->kind == LT_STEP_SELECT;
        for (int i = 0; wrapped && step->kind == LT_STEP_OPTIONAL && i < count_mentions(at); i++) {
            const lt_node *node = at->step->nodes[i];
            if (lt_step_mentions(step, at->step->mentions[i]) &&
                !(node && lt_node_is_inside(node, step)))
                return true;
        }
    }
    return false;
}

static bool is_column(const lt_select *select, int variable)
{
    for (const lt_item *column = select->columns; column; column = column->next)
        if (column->term->variable == variable)
            return true;
    return false;
}

static bool adds_column_to_star(const lt_site *at)
{
    bool shows = at->select->star && at->plan->query->form == LT_SELECT &&
                 (!at->side || at->side->kind == LT_STEP_OPTIONAL);
    for (int i = 0; shows && i < count_mentions(at); i++)
        if (!at->step->nodes[i] && !is_column(at->select, at->step->mentions[i]))
            return true;
    return false;
}

const lt_form_rule lt_virtuoso_filter_rules[] = {
    {names_outer_variable,
     {"filter-on-outer",
      "a nested FILTER on a variable from outside",
      {LT_PEOPLE, "SELECT ?v { :b :knows ?v MINUS { ?w :knows ?v FILTER(?v = :b) } }", NULL}}},
    {names_variable_across_bind,
     {"filter-across-bind",
      "FILTER on a variable that joins an OPTIONAL after BIND or a subquery",
      {LT_PEOPLE,
       "SELECT * { :a :knows ?v FILTER(REGEX(STR(?v), 'z$')) BIND(1 AS ?w) OPTIONAL { ?v "
       ":name ?n } }",
       NULL}}},
    {names_detached_variable,
     {"filter-on-detached",
      "FILTER on a variable of an OPTIONAL that starts at one row of VALUES, or has several"
      " patterns and starts at a constant",
      {LT_PEOPLE,
       "SELECT * { :a :knows ?v OPTIONAL { :b :name ?n ; :likes ?w } FILTER(?n IN (1, 2)) }",
       NULL}}},
    {names_unmatched_variable,
     {"filter-on-unmatched",
      "!, !=, NOT IN or BOUND in a FILTER on a variable that no pattern beside it surely binds",
      {LT_PEOPLE, "SELECT * { { :a :name ?v } UNION { :b :likes ?w } FILTER(?w != :c) }", NULL}}},
    {adds_column_to_star,
     {"star-with-unbound",
      "SELECT * with a FILTER on a variable that nothing binds",
      {LT_PEOPLE, "SELECT * { :a :age ?n FILTER(?n = 30 || ?typo = 1) }", NULL}}},
    {0},
};

/* Its parts */

/* The node of the first argument, if that is a variable which has one. */
static const lt_node *tested_node(const lt_site *at)
{
    const lt_expr *first = at->expr->args;
    for (int i = 0; first && lt_expr_is_variable(first) && i < at->step->mention_count; i++)
        if (at->step->mentions[i] == first->term->variable)
            return at->step->nodes[i];
    return NULL;
}

/* Whether the patterns show that a variable is no literal. */
static bool is_resource(const lt_node *node)
{
    return node && node->kind != LT_NODE_COMPUTED &&
           (node->resolved || node->kind != LT_NODE_LINK || node->step->direction == LT_INCOMING);
}

static bool chooses(const lt_site *at)
{
    return at->expr->op == LT_OP_COALESCE || at->expr->op == LT_OP_IF;
}

static bool tests_bound_in_side(const lt_site *at)
{
    return at->expr->op == LT_OP_BOUND && at->side;
}

static bool tests_resource_as_literal(const lt_site *at)
{
    lt_op op = at->expr->op;
    return at->has_outer_join && (op == LT_OP_ISLITERAL || op == LT_OP_ISNUMERIC) &&
           (!tested_node(at) || is_resource(tested_node(at)));
}

static bool applies_function_to_constant(const lt_site *at)
{
    lt_op op = at->expr->op;
    const lt_node *node = tested_node(at);
    bool is_function = lt_operators[op].syntax == LT_FUNCTION && op != LT_OP_STR && at->expr->args;
    return is_function && lt_expr_is_variable(at->expr->args) &&
           ((node && node->kind == LT_NODE_SEED) ||
            lt_steps_list(at->siblings, at->expr->args->term->variable));
}

static bool tests_language_of_computed(const lt_site *at)
{
    return at->expr->op == LT_OP_LANG && at->expr->args->op == LT_OP_STR;
}

static bool tests_predicate_as_blank(const lt_site *at)
{
    const lt_node *node = tested_node(at);
    return at->expr->op == LT_OP_ISBLANK && node && node->kind == LT_NODE_PREDICATE;
}

static bool lists_function_of_constant(const lt_site *at)
{
    if (at->expr->op != LT_OP_IN || at->expr->args->op == LT_OP_TERM)
        return false;
    for (int i = 0; i < count_mentions(at); i++)
        if (at->step->nodes[i] && is_constant(at, at->step->nodes[i]))
            return true;
    return false;
}

/* Whether this is a comparison of its first argument with one for which `test` holds. */
static bool compares_with(const lt_site *at,
                          bool (*test)(const lt_expr *first, const lt_expr *other))
{
    if (!lt_expr_compares(at->expr))
        return false;
    for (const lt_expr *other = at->expr->args->next; other; other = other->next)
        if (test(at->expr->args, other))
            return true;
    return false;
}

static bool is_computed_and_iri(const lt_expr *computed, const lt_expr *constant)
{
    return computed->op != LT_OP_TERM && computed->op != LT_OP_DATATYPE &&
           computed->op != LT_OP_IRI && computed->op != LT_OP_URI && constant->op == LT_OP_TERM &&
           constant->term->kind == LT_IRI;
}

static bool are_computed_and_iri(const lt_expr *first, const lt_expr *other)
{
    return is_computed_and_iri(first, other) || is_computed_and_iri(other, first);
}

static bool other_is_literal(const lt_expr *first LT_UNUSED, const lt_expr *other)
{
    return lt_expr_is_literal(other);
}

static bool other_is_boolean(const lt_expr *first LT_UNUSED, const lt_expr *other)
{
    return lt_expr_is_literal(other) && lt_str_is(other->term->datatype, LT_XSD "boolean");
}

/* It finds them neither equal nor different. */
static bool compares_computed_with_iri(const lt_site *at)
{
    return compares_with(at, are_computed_and_iri);
}

static bool compares_resource_with_literal(const lt_site *at)
{
    return compares_with(at, other_is_literal) && is_resource(tested_node(at)) &&
           (at->has_outer_join || lt_expr_has_operator(at->step->pattern->expr, LT_OP_NOT));
}

static bool compares_with_boolean(const lt_site *at)
{
    return compares_with(at, other_is_boolean);
}

static bool other_is_iri(const lt_expr *first LT_UNUSED, const lt_expr *other)
{
    return other->op == LT_OP_TERM && other->term->kind == LT_IRI;
}

static bool contradicts_itself(const lt_site *at)
{
    if (at->expr->op != LT_OP_AND)
        return false;
    bool excludes_iri = false;
    bool names_iri = false;
    lt_site part = *at;
    for (part.expr = at->expr->args; part.expr; part.expr = part.expr->next) {
        lt_op op = part.expr->op;
        excludes_iri |= op == LT_OP_ISBLANK || op == LT_OP_ISLITERAL || op == LT_OP_ISNUMERIC;
        names_iri |= op != LT_OP_NE && compares_with(&part, other_is_iri);
    }
    return excludes_iri && names_iri;
}

const lt_form_rule lt_virtuoso_condition_rules[] = {
    {contradicts_itself,
     {"contradiction",
      "isBlank, isLiteral or isNumeric together with equality to an IRI",
      {LT_PEOPLE,
       "SELECT ?p ?w { :a :knows ?v FILTER(isBlank(?v) && ?v = :b) ?v :knows :c OPTIONAL { ?v ?p "
       "?w } }",
       NULL}}},
    {chooses,
     {"choice-in-filter",
      "IF or COALESCE in a FILTER",
      {LT_PEOPLE,
       "SELECT * { :a :knows ?v OPTIONAL { ?v :age ?n } FILTER(IF(?n > 9, false, true)) }", NULL}}},
    {tests_bound_in_side,
     {"nested-bound",
      "BOUND inside OPTIONAL, MINUS or EXISTS",
      {LT_PEOPLE,
       "SELECT (COUNT(?x) AS ?n) { ?v (:knows|^:near)/:age ?y . :c :knows ?v OPTIONAL { ?v :likes "
       "?w FILTER(!BOUND(?w)) ?w :near ?x } }",
       NULL}}},
    {tests_resource_as_literal,
     {"literal-test",
      "isLiteral or isNumeric of what cannot be a literal, in a query with OPTIONAL or "
      "UNION",
      {LT_PEOPLE,
       "SELECT ?x { ?v :likes :c FILTER(isLiteral(?v)) ?v :near ?w OPTIONAL { ?w :likes ?x } }",
       NULL}}},
    {tests_predicate_as_blank,
     {"blank-predicate",
      "isBlank of a predicate",
      {LT_PEOPLE, "ASK { ?v :likes|^:knows :c . ?v ?p ?w FILTER(isBlank(?p)) }", NULL}}},
    {tests_language_of_computed,
     {"language-of-str",
      "LANG(STR(?x)) in a FILTER",
      {LT_PEOPLE,
       "SELECT ?v { :a :knows ?v BIND(?v AS ?w) FILTER(!langMatches(LANG(STR(?w)), 'en')) }",
       NULL}}},
    {applies_function_to_constant,
     {"filter-on-values",
      "a function other than STR on a variable of VALUES, in a FILTER",
      {LT_PEOPLE, "ASK { VALUES ?v { :b :c } FILTER(isBlank(?v)) { ?v :knows :c } }", NULL}}},
    {lists_function_of_constant,
     {"in-of-constant",
      "IN on a function of a variable that must equal a constant",
      {LT_PEOPLE,
       "SELECT ?v { { ?v ?p :c } UNION { :c ?p ?v } FILTER(?v = :a) FILTER(STR(?v) IN ('y', "
       "'z')) }",
       NULL}}},
    {compares_computed_with_iri,
     {"computed-with-iri",
      "comparing a computed literal with an IRI",
      {LT_PEOPLE, "SELECT * { :a :name ?v FILTER(STRLEN(?v) != :b) }", NULL}}},
    {compares_resource_with_literal,
     {"resource-with-literal",
      "comparing a literal with what cannot be one, under ! or beside OPTIONAL or UNION",
      {LT_PEOPLE, "SELECT * { ?v :knows :c FILTER(!(?v = 'color'@en)) ?v :likes ?w }", NULL}}},
    {compares_with_boolean,
     {"boolean-constant",
      "comparing with true or false",
      {LT_PEOPLE, "SELECT ?v { :c :near ?v FILTER(STR(?v) > false) }", NULL}}},
    {0},
};
