/* The columns, sort keys and other modifiers that Virtuoso may get wrong. */
#include "endpoint/virtuoso/structure/sites.h"
#include "endpoint/virtuoso/virtuoso.h"

/* Expressions whose value is kept */

static bool is_fragile_constant(const lt_site *at)
{
    return at->expr->op == LT_OP_TERM && lt_virtuoso_is_fragile(at->expr->term);
}

/* IN gives the place of the value in its list. */
static bool is_in_longer_list(const lt_site *at)
{
    const lt_expr *list = at->expr->op == LT_OP_IN ? at->expr->args->next : NULL;
    return list && list->next;
}

static bool is_tag_of_computed(const lt_site *at)
{
    const lt_expr *argument = at->expr->args;
    return (at->expr->op == LT_OP_LANG || at->expr->op == LT_OP_DATATYPE) &&
           (!lt_expr_is(argument, LT_VARIABLE) ||
            lt_group_computes(at->group, argument->term->variable) ||
            lt_operation_lists(at->group, argument->term->variable));
}

/* It gives the IRI as a literal. */
static bool sorts_choice_of_iri(const lt_site *at)
{
    if (at->expr->op == LT_OP_IRI || at->expr->op == LT_OP_URI)
        return at->select->order_by != NULL;
    if (!at->select->order_by || (at->expr->op != LT_OP_IF && at->expr->op != LT_OP_COALESCE))
        return false;
    for (const lt_expr *choice = at->expr->args; choice; choice = choice->next)
        if (lt_expr_is(choice, LT_IRI))
            return true;
    return false;
}

static bool counts_distinct_loose_rows(const lt_site *at)
{
    const lt_expr *expr = at->expr;
    return expr->op == LT_OP_COUNT && expr->distinct && !expr->args && at->has_outer_join;
}

const lt_structure_rule lt_virtuoso_kept_value_rules[] = {
    {is_fragile_constant,
     {"kept-constant",
      "a boolean, a derived integer, a year or a simple literal outside ASCII in BIND or a column",
      {LT_PEOPLE, "SELECT * { :a :age ?v BIND(false AS ?w) }", NULL}}},
    {sorts_choice_of_iri,
     {"sorted-choice",
      "IRI(), or an IF or COALESCE that may give a constant IRI, with ORDER BY",
      {LT_PEOPLE,
       "SELECT DISTINCT ?w ?v { :a :likes ?v BIND(IF(?v = :b, :a, :b) AS ?w) } ORDER BY ?v",
       NULL}}},
    {counts_distinct_loose_rows,
     {"distinct-rows",
      "COUNT(DISTINCT *) over OPTIONAL or UNION",
      {LT_PEOPLE,
       LT_ONLY_IN("7.2.5") "SELECT (COUNT(DISTINCT *) AS ?n) { OPTIONAL { :a :absent ?v } }",
       NULL}}},
    {is_in_longer_list,
     {"kept-in",
      "IN with several values in BIND, a column or a sort key",
      {LT_PEOPLE, "SELECT ?w { :a :age ?v BIND(?v IN (5, 30) AS ?w) }", NULL}}},
    {lt_virtuoso_reuses_truth,
     {"reused-truth",
      "a truth value from BIND or a column that is used again, or is in a nested group or a graph",
      {LT_PEOPLE, "SELECT (STR(?w) AS ?s) { :a :age ?v BIND(?v > 1 AS ?w) }", NULL}}},
    {is_tag_of_computed,
     {"tag-of-computed",
      "LANG or DATATYPE of a computed value or one from VALUES, in BIND or a column",
      {LT_PEOPLE, "SELECT (DATATYPE(?w) AS ?t) { :a :knows ?v BIND(:a AS ?w) }", NULL}}},
    {0},
};

/* Modifiers */

/* Whether each variable outside an aggregate is in one of two lists. */
static bool uses_only(const lt_expr *expr, const lt_item *first, const lt_item *second)
{
    if (lt_expr_is(expr, LT_VARIABLE))
        return lt_items_include(first, expr->term) || lt_items_include(second, expr->term);
    if (lt_operators[expr->op].syntax == LT_AGGREGATE)
        return true;
    for (const lt_expr *argument = expr->args; argument; argument = argument->next)
        if (!uses_only(argument, first, second))
            return false;
    return true;
}

static bool limits_lone_aggregate(const lt_site *at)
{
    const lt_select *select = at->select;
    return select->grouped && !select->group_by && select->limit >= 0 && at->has_outer_join;
}

static bool has_distinct_alias(const lt_site *at)
{
    for (const lt_item *column = at->select->columns; column; column = column->next)
        if (column->expr && lt_expr_is(column->expr, LT_VARIABLE))
            return at->select->distinct && at->has_outer_join;
    return false;
}

static bool limits_subquery_to_zero(const lt_site *at)
{
    return at->select->limit == 0 && (at->select != at->algebra->root->select ||
                                      lt_members_include(at->group->body, LT_ALGEBRA_SELECT));
}

static bool groups_by_expression(const lt_site *at)
{
    const lt_item *keys = at->select->group_by;
    for (const lt_item *key = keys; key; key = key->next)
        if (key->expr || (keys->next && lt_group_computes(at->group, key->term->variable)))
            return true;
    return false;
}

/* From these it may deduce a variable's one value, or that it can have none. */
static bool is_telling(const lt_expr *conjunct, const void *unused LT_UNUSED)
{
    bool equates = conjunct->op == LT_OP_EQ || conjunct->op == LT_OP_IN;
    return conjunct->op == LT_OP_ISLITERAL ||
           (equates && lt_expr_find_operator(conjunct, LT_OP_STR));
}

/* Without a variable, any such filter counts. */
static bool tells_of(const lt_operation *op, const void *variable)
{
    const lt_term *term = variable;
    return op->kind == LT_ALGEBRA_FILTER && (!term || lt_operation_mentions(op, term->variable)) &&
           lt_expr_any_conjunct(op->expr, is_telling, NULL);
}

static bool binds(const lt_operation *op, const void *variable)
{
    return lt_operation_binds(op, ((const lt_term *)variable)->variable);
}

/* A filter on another variable can rule out the only branch that binds this one. */
static bool may_be_constant(const lt_site *at, const lt_term *key)
{
    return lt_operation_may_fix(at->group, key) ||
           !lt_algebra_find(at->group, LT_INTO_ALL, binds, key) ||
           lt_algebra_find(at->group, LT_INTO_ALL, tells_of, at->has_outer_join ? NULL : key);
}

/* It then forgets the grouping, and has a row even where there is no solution. */
static bool groups_by_constants(const lt_site *at)
{
    for (const lt_item *key = at->select->group_by; key; key = key->next)
        if (key->expr || !may_be_constant(at, key->term))
            return false;
    return at->select->group_by != NULL;
}

static bool has_loose_having(const lt_site *at)
{
    for (const lt_item *condition = at->select->having; condition; condition = condition->next)
        if (!at->select->group_by || !uses_only(condition->expr, at->select->group_by, NULL))
            return true;
    return false;
}

static bool depends_on_repeats(const lt_item *first)
{
    static const lt_op aggregates[] = {LT_OP_COUNT, LT_OP_SUM, LT_OP_AVG, LT_OP_GROUP_CONCAT};
    for (const lt_item *item = first; item; item = item->next)
        for (size_t i = 0; item->expr && i < LT_COUNT(aggregates); i++)
            if (lt_expr_find_operator(item->expr, aggregates[i]))
                return true;
    return false;
}

/* It drops the parts that could only repeat rows, though an aggregate sees those. */
static bool counts_rows_distinctly(const lt_site *at)
{
    const lt_select *select = at->select;
    return select->distinct && at->has_outer_join &&
           (depends_on_repeats(select->columns) || depends_on_repeats(select->having) ||
            depends_on_repeats(select->order_by));
}

static bool sorts_by_hidden_variable(const lt_site *at)
{
    const lt_select *select = at->select;
    for (const lt_item *key = select->order_by; key && select->grouped; key = key->next)
        if (!uses_only(key->expr, select->columns, select->group_by))
            return true;
    return false;
}

static bool is_computed(const lt_site *at, const lt_term *variable)
{
    for (const lt_item *column = at->select->columns; column; column = column->next)
        if (!at->select->grouped && column->expr && lt_term_equal(column->term, variable))
            return true;
    return lt_group_computes(at->group, variable->variable) ||
           lt_members_include(at->group->body, LT_ALGEBRA_SELECT);
}

/* Whether a key that is a variable may stand for the same expression as another key. */
static bool may_repeat(const lt_site *at, const lt_expr *key, const lt_expr *other)
{
    if (!lt_expr_is(key, LT_VARIABLE))
        return false;
    bool sliced = at->select->limit >= 0 || at->select->offset >= 0;
    if (lt_expr_is(other, LT_VARIABLE) && lt_term_equal(key->term, other->term))
        return sliced || at->has_outer_join;
    return sliced && is_computed(at, key->term);
}

static bool repeats_key(const lt_site *at)
{
    for (const lt_item *a = at->select->order_by; a; a = a->next)
        for (const lt_item *b = a->next; b; b = b->next)
            if (may_repeat(at, a->expr, b->expr) || may_repeat(at, b->expr, a->expr))
                return true;
    return false;
}

static bool constructs_derived_integer(const lt_site *at)
{
    for (const lt_pattern *triple = at->algebra->query->template; triple; triple = triple->next)
        if (lt_virtuoso_is_derived_integer(triple->object))
            return true;
    return false;
}

const lt_structure_rule lt_virtuoso_modifier_rules[] = {
    {constructs_derived_integer,
     {"constructed-integer",
      "a derived integer, such as an xsd:long, in the template of CONSTRUCT",
      {LT_PEOPLE, "CONSTRUCT { ?v :p '5'^^xsd:long } { :a :likes ?v }", "application/rdf+xml"}}},
    {groups_by_expression,
     {"group-by-expression",
      "GROUP BY an expression, or by several keys of which BIND makes one",
      {LT_PEOPLE, "SELECT (COUNT(*) AS ?n) { :a :knows ?v } GROUP BY (?v IN (:b, :c))", NULL}}},
    {groups_by_constants,
     {"constant-groups",
      "GROUP BY only variables that must each equal a constant, or can have no value",
      {LT_PEOPLE,
       LT_ONLY_IN("7.2.16") "SELECT ?v (COUNT(*) AS ?n) { VALUES ?v { :d } ?v :knows ?w } "
                            "GROUP BY ?v",
       NULL}}},
    {limits_subquery_to_zero,
     {"limit-zero",
      "LIMIT 0 in or over a subquery",
      {LT_PEOPLE,
       LT_ONLY_IN("7.2.5") "SELECT * { :a :likes ?v { SELECT DISTINCT ?w { :a :knows ?w } } } "
                           "LIMIT 0",
       NULL}}},
    {has_distinct_alias,
     {"alias-column",
      "(?a AS ?b) with DISTINCT, over OPTIONAL or UNION",
      {LT_PEOPLE, "SELECT DISTINCT (?v AS ?x) { :a ?p ?v { ?v :knows ?w } UNION { ?w :knows :b } }",
       NULL}}},
    {limits_lone_aggregate,
     {"limited-aggregate",
      "LIMIT on an aggregate without GROUP BY, over OPTIONAL or UNION",
      {LT_PEOPLE, "SELECT (COUNT(*) AS ?n) { { :b :knows ?v } UNION { ?v :knows :c } } LIMIT 1",
       NULL}}},
    {has_loose_having,
     {"loose-having",
      "HAVING without GROUP BY, or on a variable that is not grouped by",
      {LT_PEOPLE,
       LT_IS_REFUSED "SELECT ?p (COUNT(*) AS ?n) { :a ?p ?v } GROUP BY ?p HAVING(?n > 1)", NULL}}},
    {counts_rows_distinctly,
     {"distinct-groups",
      "DISTINCT with COUNT, SUM, AVG or GROUP_CONCAT, over OPTIONAL or UNION",
      {LT_PEOPLE, "SELECT DISTINCT (COUNT(*) AS ?n) { :a :likes ?v OPTIONAL { ?v ?p ?w } }",
       NULL}}},
    {sorts_by_hidden_variable,
     {"hidden-sort-key",
      "ORDER BY a variable that grouping leaves out",
      {LT_PEOPLE, "SELECT (COUNT(*) AS ?n) { :c :likes ?v } ORDER BY ?v", NULL}}},
    {repeats_key,
     {"repeated-sort-key",
      "two sort keys that may be the same expression",
      {LT_PEOPLE,
       LT_ONLY_IN("7.2.5") "SELECT ?v ?s (STR(?v) AS ?t) { :a :knows ?v BIND(STR(?v) AS ?s) } "
                           "ORDER BY ?s ?v ?t LIMIT 9",
       NULL}}},
    {0},
};
