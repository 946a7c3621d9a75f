/* The FILTERs that Virtuoso may get wrong. Most are conditions that its optimiser takes to be
 * constant, and then drops with more than it should. */
#include "endpoint/virtuoso/structure/sites.h"

/* A chain of BINDs that only copy a variable is followed this far. */
enum { MOST_COPIES = 4 };

/* A FILTER as a whole. Each variable must come from a pattern or a BIND of its own branch. */

static int count_mentions(const lt_site *at)
{
    return at->op->exists ? 0 : at->op->mention_count;
}

static bool has_negation(const lt_site *at)
{
    const lt_expr *expr = at->op->expr;
    return lt_expr_find_operator(expr, LT_OP_NOT) || lt_expr_find_operator(expr, LT_OP_NE) ||
           lt_expr_find_operator(expr, LT_OP_NOT_IN) || lt_expr_find_operator(expr, LT_OP_BOUND);
}

static bool binds(const lt_operation *op, const void *variable)
{
    return lt_operation_binds(op, *(const int *)variable);
}

/* Where a variable of the FILTER gets its value, or the variable of which it is a copy. */
static lt_origin origin_of(const lt_site *at, int variable)
{
    lt_origin origin = lt_origin_before(at->op, variable);
    for (int i = 0; i < MOST_COPIES && origin.value && lt_expr_is(origin.value, LT_VARIABLE); i++) {
        int copied = origin.value->term->variable;
        origin = origin.by->kind == LT_ALGEBRA_BIND
                     ? lt_origin_before(origin.by, copied)
                     : lt_origin_in(origin.by->body, origin.by->last_id + 1, copied);
    }
    return origin;
}

static bool comes_from(const lt_site *at, int variable, const lt_operation *part)
{
    const lt_operation *by = origin_of(at, variable).by;
    return by && lt_operation_contains(part, by);
}

/* Whether a later part that is joined to the branch has the variable. */
static bool is_bound_later(const lt_site *at, int variable)
{
    for (const lt_operation *part = at->branch; part->parent; part = part->parent)
        for (const lt_operation *later = part->next;
             later && part->parent->kind == LT_ALGEBRA_GROUP; later = later->next)
            if (later->kind != LT_ALGEBRA_FILTER && !lt_operation_is_barrier(later) &&
                lt_operation_mentions(later, variable))
                return true;
    return false;
}

/* A variable has no origin at a FILTER if it is bound only later, or in another branch. */
static bool is_outer(const lt_site *at, int variable)
{
    if (at->branch == at->side && lt_earlier_tries(at->side) &&
        at->group->body->object->variable == variable)
        return false;
    const lt_operation *by = origin_of(at, variable).by;
    if (by)
        return !lt_operation_contains(at->branch, by);
    return !lt_algebra_find(at->branch, LT_INTO_ALL, binds, &variable) &&
           lt_algebra_find(at->algebra->root, LT_INTO_ALL, binds, &variable);
}

/* A branch with a gap takes its bindings from what follows. */
static bool names_outer_variable(const lt_site *at)
{
    bool bound_later = false;
    for (int i = 0; at->branch && i < count_mentions(at); i++) {
        if (is_outer(at, at->op->mentions[i]))
            return true;
        bound_later = bound_later || is_bound_later(at, at->op->mentions[i]);
    }
    return bound_later && lt_operation_has_gap(at->branch);
}

static bool names_unmatched_variable(const lt_site *at)
{
    if (!has_negation(at))
        return false;
    for (int i = 0; i < count_mentions(at); i++) {
        int variable = at->op->mentions[i];
        if (!origin_of(at, variable).by &&
            (at->has_outer_join || !lt_operation_lists(at->group, variable)))
            return true;
    }
    return false;
}

/* An OPTIONAL beside the FILTER of a site. */
typedef struct {
    const lt_site *at;
    const lt_operation *optional;
    bool has_gap; /* so what is bound inside it need not be joined to the rows before it */
} neighbour;

static bool is_other_match(const lt_operation *op, const void *match)
{
    return op->kind == LT_ALGEBRA_MATCH && op != match;
}

/* An EXISTS inside an OPTIONAL has a rule of its own, so the searches need not enter one. */
static bool starts_detached(const lt_operation *op, const void *argument)
{
    const neighbour *n = argument;
    const lt_term *start = op->kind == LT_ALGEBRA_MATCH ? lt_known_end(op) : NULL;
    if (!start)
        return false;
    if (n->has_gap && op->object->kind != LT_VARIABLE)
        start = op->object;
    if (start->kind == LT_VARIABLE) {
        lt_origin origin = origin_of(n->at, start->variable);
        if (!lt_origin_is_constant(origin, n->at->group) ||
            lt_operation_contains(n->optional, origin.by))
            return false;
        if (origin.by->kind == LT_ALGEBRA_VALUES)
            return true;
    }
    else if (lt_is_bound_before(n->has_gap ? n->optional : op,
                                start == op->subject ? op->object : op->subject))
        return false;
    return lt_algebra_find(n->optional, LT_INTO_SUBQUERIES, is_other_match, op);
}

/* Whether the FILTER, or a later one of its group, names a variable of the OPTIONAL. */
static bool is_filtered(lt_site at, const lt_operation *optional)
{
    for (; at.op; at.op = at.op->next)
        for (int i = 0; at.op->kind == LT_ALGEBRA_FILTER && i < count_mentions(&at); i++)
            if (comes_from(&at, at.op->mentions[i], optional))
                return true;
    return false;
}

/* With nothing to join such an OPTIONAL on, it takes the filter for the condition of the join. The
 * first FILTER of a group answers for all, so that each OPTIONAL is searched only once. */
static bool names_detached_variable(const lt_site *at)
{
    for (const lt_operation *op = at->group->body; op != at->op; op = op->next)
        if (op->kind == LT_ALGEBRA_FILTER)
            return false;
    for (const lt_operation *op = at->group->body; op; op = op->next)
        if (op->kind == LT_ALGEBRA_OPTIONAL &&
            lt_algebra_find(op, LT_INTO_SUBQUERIES, starts_detached,
                            &(neighbour){at, op, lt_operation_has_gap(op)}) &&
            is_filtered(*at, op))
            return true;
    return false;
}

/* BIND makes a subquery of what precedes it. A filter on the variable that joins a subquery to an
 * OPTIONAL then ends up in the OPTIONAL. */
static bool names_variable_across_bind(const lt_site *at)
{
    bool wrapped = false;
    for (const lt_operation *op = at->group->body; op; op = op->next) {
        wrapped |= op->kind == LT_ALGEBRA_BIND || op->kind == LT_ALGEBRA_SELECT;
        for (int i = 0; wrapped && op->kind == LT_ALGEBRA_OPTIONAL && i < count_mentions(at); i++)
            if (lt_operation_mentions(op, at->op->mentions[i]) &&
                !comes_from(at, at->op->mentions[i], op))
                return true;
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
    bool shows = at->select->star && at->algebra->query->form == LT_SELECT &&
                 (!at->side || at->side->kind == LT_ALGEBRA_OPTIONAL);
    for (int i = 0; shows && i < count_mentions(at); i++)
        if (!is_column(at->select, at->op->mentions[i]) && !origin_of(at, at->op->mentions[i]).by)
            return true;
    return false;
}

const lt_structure_rule lt_virtuoso_filter_rules[] = {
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

/* The origin of the first argument, if that is a variable. */
static lt_origin tested_origin(const lt_site *at)
{
    const lt_expr *first = at->expr->args;
    return first && lt_expr_is(first, LT_VARIABLE) ? origin_of(at, first->term->variable)
                                                   : (lt_origin){0};
}

static bool are_in_different_branches(const lt_operation *a, const lt_operation *b)
{
    while (!lt_operation_contains(a, b))
        a = a->parent;
    return a->kind == LT_ALGEBRA_UNION;
}

static bool needs_resource(const lt_operation *op, const void *argument)
{
    const lt_origin *origin = argument;
    return op->kind == LT_ALGEBRA_MATCH && lt_operation_mentions(op, origin->variable->variable) &&
           (op->path || lt_term_equal(op->subject, origin->variable) ||
            lt_match_has_predicate(op, origin->variable)) &&
           !are_in_different_branches(op, origin->by);
}

/* Whether the optimiser may take a variable to be no literal: the patterns show that, or it comes
 * from a union or a list of constants. */
static bool is_resource(const lt_site *at, lt_origin origin)
{
    if (!origin.by || origin.value)
        return lt_origin_is_listed(origin);
    return origin.by->kind != LT_ALGEBRA_MATCH ||
           lt_algebra_find(at->algebra->root, LT_INTO_ALL, needs_resource, &origin);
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
    return (at->has_outer_join || at->algebra->has_graph) &&
           (op == LT_OP_ISLITERAL || op == LT_OP_ISNUMERIC) &&
           (!tested_origin(at).by || is_resource(at, tested_origin(at)));
}

static bool applies_function_to_constant(const lt_site *at)
{
    lt_op op = at->expr->op;
    bool is_function = lt_operators[op].syntax == LT_FUNCTION && op != LT_OP_STR && at->expr->args;
    return is_function && lt_expr_is(at->expr->args, LT_VARIABLE) &&
           (lt_origin_is_listed(tested_origin(at)) ||
            lt_operation_lists(at->group, at->expr->args->term->variable));
}

static bool tests_language_of_computed(const lt_site *at)
{
    return at->expr->op == LT_OP_LANG && at->expr->args->op == LT_OP_STR;
}

static bool tests_predicate_as_blank(const lt_site *at)
{
    if (at->expr->op != LT_OP_ISBLANK)
        return false;
    lt_origin origin = tested_origin(at);
    return origin.by &&
           lt_algebra_find(origin.by, LT_INTO_ALL, lt_match_has_predicate, origin.variable);
}

static bool lists_function_of_constant(const lt_site *at)
{
    if (at->expr->op != LT_OP_IN || at->expr->args->op == LT_OP_TERM)
        return false;
    for (int i = 0; i < count_mentions(at); i++)
        if (lt_origin_is_constant(origin_of(at, at->op->mentions[i]), at->group))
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
           computed->op != LT_OP_IRI && computed->op != LT_OP_URI && lt_expr_is(constant, LT_IRI);
}

static bool are_computed_and_iri(const lt_expr *first, const lt_expr *other)
{
    return is_computed_and_iri(first, other) || is_computed_and_iri(other, first);
}

static bool other_is_literal(const lt_expr *first LT_UNUSED, const lt_expr *other)
{
    return lt_expr_is(other, LT_LITERAL);
}

static bool other_is_boolean(const lt_expr *first LT_UNUSED, const lt_expr *other)
{
    return lt_expr_is(other, LT_LITERAL) && lt_str_is(other->term->datatype, LT_XSD "boolean");
}

/* It finds them neither equal nor different. */
static bool compares_computed_with_iri(const lt_site *at)
{
    return compares_with(at, are_computed_and_iri);
}

static bool compares_resource_with_literal(const lt_site *at)
{
    return compares_with(at, other_is_literal) && is_resource(at, tested_origin(at)) &&
           (at->has_outer_join || lt_expr_find_operator(at->op->expr, LT_OP_NOT));
}

static bool compares_with_boolean(const lt_site *at)
{
    return compares_with(at, other_is_boolean);
}

static bool other_is_iri(const lt_expr *first LT_UNUSED, const lt_expr *other)
{
    return lt_expr_is(other, LT_IRI);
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

const lt_structure_rule lt_virtuoso_condition_rules[] = {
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
      "isLiteral or isNumeric of what cannot be a literal, in a query with OPTIONAL, "
      "UNION or GRAPH",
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
