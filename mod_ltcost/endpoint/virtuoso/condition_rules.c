/* The FILTERs that Virtuoso may get wrong. Most are conditions that its optimiser takes to be
 * constant, and then drops with more than it should. */
#include "endpoint/virtuoso/form_rule.h"

/* A FILTER as a whole. Each variable must come from a pattern or a BIND of its own branch. */

static int count_mentions(const lt_site *at)
{
    return at->step->exists ? 0 : at->step->mention_count;
}

static bool names_constant_variable(const lt_site *at)
{
    for (int i = 0; i < count_mentions(at); i++)
        if (at->step->nodes[i] && at->step->nodes[i]->kind == LT_NODE_SEED)
            return true;
    return false;
}

static bool names_outer_variable(const lt_site *at)
{
    for (int i = 0; at->branch && i < count_mentions(at); i++)
        if (at->step->nodes[i] && !lt_node_is_inside(at->step->nodes[i], at->branch))
            return true;
    return false;
}

static bool names_unmatched_variable(const lt_site *at)
{
    for (int i = 0; i < count_mentions(at); i++)
        if (!at->step->nodes[i] && !lt_steps_compute(at->siblings, at->step->mentions[i]))
            return true;
    return false;
}

const lt_form_rule lt_virtuoso_filter_rules[] = {
    {names_constant_variable,
     {"filter-on-values",
      "FILTER on a variable of VALUES",
      {LT_PEOPLE, "ASK { VALUES ?v { :b } FILTER(isBlank(?v)) { ?v :knows :c } }", NULL}}},
    {names_outer_variable,
     {"filter-on-outer",
      "a nested FILTER on a variable from outside",
      {LT_PEOPLE, "SELECT ?v { :b :knows ?v MINUS { ?w :knows ?v FILTER(?v = :b) } }", NULL}}},
    {names_unmatched_variable,
     {"filter-on-unmatched",
      "FILTER on a variable that no pattern beside it surely binds",
      {LT_PEOPLE, "SELECT * { { :a :name ?v } UNION { :b :likes ?w } FILTER(?w != :c) }", NULL}}},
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

static bool is_plain_literal(const lt_expr *expr)
{
    return lt_expr_is_literal(expr) && !expr->term->datatype.len;
}

static bool chooses(const lt_site *at)
{
    return at->expr->op == LT_OP_COALESCE || at->expr->op == LT_OP_IF;
}

static bool tests_bound_of_required(const lt_site *at)
{
    const lt_node *node = tested_node(at);
    return at->expr->op == LT_OP_BOUND && (!node || !node->optional);
}

static bool tests_bound_in_side(const lt_site *at)
{
    return at->expr->op == LT_OP_BOUND && at->side;
}

/* The OPTIONAL starts at an IRI, and not at a variable from outside. */
static bool tests_bound_of_detached(const lt_site *at)
{
    const lt_node *node = tested_node(at);
    if (at->expr->op != LT_OP_BOUND || !node)
        return false;
    while (node->optional && node->kind != LT_NODE_MERGE && node->parent)
        node = node->parent;
    return node->kind == LT_NODE_SEED && node->step->kind != LT_STEP_VALUES;
}

static bool tests_resource_as_literal(const lt_site *at)
{
    lt_op op = at->expr->op;
    return (op == LT_OP_ISLITERAL || op == LT_OP_ISNUMERIC || op == LT_OP_LANG) &&
           (!tested_node(at) || is_resource(tested_node(at)));
}

static bool negates_order_of_strings(const lt_site *at)
{
    const lt_expr *negated = at->expr->args;
    return at->expr->op == LT_OP_NOT && lt_op_is_ordering(negated->op) &&
           is_plain_literal(negated->args->next);
}

static bool tests_predicate_as_blank(const lt_site *at)
{
    const lt_node *node = tested_node(at);
    return at->expr->op == LT_OP_ISBLANK && node && node->kind == LT_NODE_PREDICATE;
}

static bool is_in_inside_side(const lt_site *at)
{
    return at->expr->op == LT_OP_IN && at->side;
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
           constant->op == LT_OP_TERM && constant->term->kind == LT_IRI;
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

static bool are_same_variable(const lt_expr *first, const lt_expr *other)
{
    return lt_expr_is_variable(first) && lt_expr_is_variable(other) &&
           lt_term_equal(first->term, other->term);
}

/* It finds them neither equal nor different. */
static bool compares_computed_with_iri(const lt_site *at)
{
    return compares_with(at, are_computed_and_iri);
}

static bool compares_resource_with_literal(const lt_site *at)
{
    return compares_with(at, other_is_literal) && is_resource(tested_node(at));
}

static bool compares_with_boolean(const lt_site *at)
{
    return compares_with(at, other_is_boolean);
}

static bool compares_with_itself(const lt_site *at)
{
    return compares_with(at, are_same_variable);
}

static bool orders_optional_string(const lt_site *at)
{
    const lt_node *node = tested_node(at);
    return lt_op_is_ordering(at->expr->op) && node && node->optional &&
           is_plain_literal(at->expr->args->next);
}

static bool is_str_and_no_string(const lt_expr *first, const lt_expr *other)
{
    return first->op == LT_OP_STR && lt_expr_is_literal(other) && other->term->language.len;
}

static bool compares_str_with_tagged(const lt_site *at)
{
    return compares_with(at, is_str_and_no_string);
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

static bool excludes_between_optionals(const lt_site *at)
{
    const lt_node *node = tested_node(at);
    if (at->expr->op != LT_OP_NE || !node || !node->optional)
        return false;
    for (const lt_step *step = at->siblings; step; step = step->next)
        if (step->kind == LT_STEP_OPTIONAL && step->id > node->step->id)
            return true;
    return false;
}

const lt_form_rule lt_virtuoso_condition_rules[] = {
    {compares_str_with_tagged,
     {"str-with-tagged",
      "comparing STR(?x) with a literal that has a language",
      {LT_PEOPLE,
       "SELECT ?n { ?v (:likes|^:near)/:knows :a BIND(?v AS ?w) "
       "FILTER(STR(?v) = 'dog'@en) OPTIONAL { ?v :age ?n } }",
       NULL}}},
    {contradicts_itself,
     {"contradiction",
      "isBlank, isLiteral or isNumeric together with equality to an IRI",
      {LT_PEOPLE,
       "SELECT ?p ?w { :a :knows ?v FILTER(isBlank(?v) && ?v = :b) ?v :knows :c OPTIONAL { ?v ?p "
       "?w } }",
       NULL}}},
    {excludes_between_optionals,
     {"unequal-optional",
      "!= on an optional variable, where another OPTIONAL follows",
      {LT_PEOPLE,
       "SELECT * { ?v :near :a OPTIONAL { ?v :name ?n } FILTER(?n != 'cat'@en) OPTIONAL { ?v ?p ?w "
       ". ?v ?q ?x } }",
       NULL}}},
    {chooses,
     {"choice-in-filter",
      "IF or COALESCE in a FILTER",
      {LT_PEOPLE,
       "SELECT * { :a :knows ?v OPTIONAL { ?v :age ?n } FILTER(IF(?n > 9, false, true)) }", NULL}}},
    {tests_bound_of_required,
     {"bound-of-required", "BOUND of a variable that no OPTIONAL binds", LT_NO_EXAMPLE}},
    {tests_bound_in_side,
     {"nested-bound", "BOUND inside OPTIONAL, MINUS or EXISTS", LT_NO_EXAMPLE}},
    {tests_bound_of_detached,
     {"bound-of-detached",
      "BOUND on an OPTIONAL that starts at an IRI",
      {LT_PEOPLE, "SELECT * { :a :knows ?v OPTIONAL { :c :near/:age ?w } FILTER(!BOUND(?w)) }",
       NULL}}},
    {tests_resource_as_literal,
     {"literal-test",
      "isLiteral, isNumeric or LANG of an expression, or of what cannot be a literal",
      {LT_PEOPLE, "SELECT * { :c :near ?v FILTER(!(LANG(?v) = 'en')) ?v :knows ?w }", NULL}}},
    {negates_order_of_strings,
     {"negated-order",
      "! before <, >, <= or >= with a string",
      {LT_PEOPLE, "SELECT * { :a :name ?v FILTER(!(?v > 'B')) }", NULL}}},
    {tests_predicate_as_blank, {"blank-predicate", "isBlank of a predicate", LT_NO_EXAMPLE}},
    {is_in_inside_side, {"nested-in", "IN inside OPTIONAL, MINUS or EXISTS", LT_NO_EXAMPLE}},
    {compares_computed_with_iri,
     {"computed-with-iri",
      "comparing a computed literal with an IRI",
      {LT_PEOPLE, "SELECT * { :a :name ?v FILTER(STRLEN(?v) != :b) }", NULL}}},
    {compares_resource_with_literal,
     {"resource-with-literal",
      "comparing a literal with what cannot be one",
      {LT_PEOPLE, "ASK { :a :near ?v . ?v :knows ?w FILTER(?v > 1) }", NULL}}},
    {compares_with_boolean,
     {"boolean-constant",
      "comparing with true or false",
      {LT_PEOPLE, "SELECT ?v { :c :near ?v FILTER(STR(?v) > false) }", NULL}}},
    {compares_with_itself,
     {"self-comparison",
      "comparing a variable with itself",
      {LT_PEOPLE, "SELECT ?p { :b ?p ?v FILTER(?p <= ?p) }", NULL}}},
    {orders_optional_string,
     {"order-of-optional",
      "<, >, <= or >= between an optional variable and a string",
      {LT_PEOPLE, "SELECT * { :a :knows ?v OPTIONAL { ?v :name ?n } FILTER(?n > 'A') }", NULL}}},
    {0},
};
