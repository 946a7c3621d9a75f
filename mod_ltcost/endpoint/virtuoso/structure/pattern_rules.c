/* The triple patterns, BINDs, VALUES and subqueries that Virtuoso may get wrong. */
#include "endpoint/virtuoso/structure/sites.h"

/* Triple patterns */

static bool has_literal_subject(const lt_site *at)
{
    return at->op->subject->kind == LT_LITERAL;
}

static bool has_float_object(const lt_site *at)
{
    return lt_str_is(at->op->object->datatype, LT_XSD "float");
}

static bool is_loop_on_values(const lt_site *at)
{
    const lt_term *subject = at->op->subject;
    return subject->kind == LT_VARIABLE && lt_term_equal(subject, at->op->object) &&
           lt_operation_lists(at->algebra->root, subject->variable);
}

static bool is_blank(const lt_term *term)
{
    return term->kind == LT_VARIABLE && !term->text.len;
}

static bool is_new(const lt_operation *op, const lt_term *term)
{
    return term->kind == LT_VARIABLE && !lt_is_bound_before(op, term);
}

/* It lists the variables of a path, and of [ ], in an order of its own. That shows if both ends are
 * new there. */
static bool reorders_star(const lt_site *at)
{
    const lt_pattern *pattern = at->op->pattern;
    return at->select->star &&
           (pattern->path || is_blank(pattern->subject) || is_blank(pattern->object)) &&
           is_new(at->op, pattern->subject) && is_new(at->op, pattern->object);
}

const lt_structure_rule lt_virtuoso_match_rules[] = {
    {has_literal_subject,
     {"literal-subject",
      "a pattern with a literal as subject",
      {LT_PEOPLE, "SELECT * { 'x' :knows :a }", NULL}}},
    {has_float_object,
     {"float-object",
      "a pattern with an xsd:float as object",
      {":a :p '2.5'^^xsd:float .", LT_ONLY_IN("7.2.16") "SELECT * { :a ?p '2.5'^^xsd:float }",
       NULL}}},
    {is_loop_on_values,
     {"loop-on-values",
      "a pattern with the same variable of VALUES at both ends",
      {LT_PEOPLE,
       "SELECT * { ?v :knows ?v . ?w :knows :c VALUES ?v { :a :b } MINUS { ?w :age 5 } }", NULL}}},
    {reorders_star,
     {"order-of-star",
      "SELECT * where a path or [ ] brings in two variables at once",
      {LT_PEOPLE, "SELECT * { ?w ^:knows ?v . ?v :likes :a }", NULL}}},
    {0},
};

/* BIND */

static bool is_in_side(const lt_site *at)
{
    return at->side != NULL;
}

static bool is_link(const lt_operation *op)
{
    return op && op->kind == LT_ALGEBRA_MATCH && op->predicate && op->predicate->kind == LT_IRI &&
           !lt_graph_variable(op);
}

bool lt_site_asks_for_link(const lt_site *at)
{
    const lt_operation *bind = at->op, *first = at->group->body;
    if (!bind || bind->kind != LT_ALGEBRA_BIND || bind->expr->op != LT_OP_EXISTS ||
        (at->branch && (!lt_site_is_in_guarded_optional(at) || at->side->next)) ||
        at->select->grouped || !lt_members_are(bind->next, LT_ALGEBRA_VALUES))
        return false;
    const lt_operation *link = bind->exists->body->body;
    if (!is_link(first) || !is_link(link) || link->next || link->mention_count != 2)
        return false;
    bool is_outgoing = lt_operation_mentions(first, link->subject->variable);
    const lt_term *near = is_outgoing ? link->subject : link->object;
    int far = (is_outgoing ? link->object : link->subject)->variable;
    for (const lt_operation *op = first->next; op != bind; op = op->next)
        if (!lt_lone_match(op) || !lt_term_equal(lt_lone_match(op)->subject, near))
            return false;
    return lt_operation_mentions(first, near->variable) &&
           lt_origin_before(bind, far).certainty == LT_NEVER_BOUND &&
           !lt_operation_lists(at->algebra->root, far);
}

/* It computes the value after the join, and so also where nothing matched. */
static bool binds_value_of_nothing(const lt_site *at)
{
    lt_op op = at->op->expr->op;
    return at->side && op != LT_OP_STR && !lt_expr_is(at->op->expr, LT_VARIABLE) &&
           !lt_site_asks_for_link(at);
}

static bool binds_distinct_alias(const lt_site *at)
{
    return lt_expr_is(at->op->expr, LT_VARIABLE) && at->select->distinct && at->has_outer_join;
}

static bool binds_exists(const lt_site *at)
{
    return at->op->exists && !lt_site_asks_for_link(at);
}

const lt_structure_rule lt_virtuoso_bind_rules[] = {
    {binds_value_of_nothing,
     {"nested-bind",
      "BIND of anything but a variable, STR or such an EXISTS as below inside OPTIONAL, MINUS or "
      "EXISTS",
      {LT_PEOPLE, "SELECT * { :a :knows ?v OPTIONAL { ?v :name ?n BIND(LANG(?n) AS ?w) } }",
       NULL}}},
    {binds_exists,
     {"bind-of-exists",
      "BIND of EXISTS, but for one link of a variable after its pattern and its OPTIONALs",
      {LT_PEOPLE, "SELECT * { :a :knows ?v . :b :likes ?w BIND(EXISTS { ?v :absent ?x } AS ?b) }",
       NULL}}},
    {binds_distinct_alias,
     {"bind-of-variable",
      "BIND of a variable with DISTINCT, beside OPTIONAL or UNION",
      {LT_PEOPLE,
       "SELECT DISTINCT ?n { :b :knows ?v { ?v :age ?n } UNION { :a :knows ?w } BIND(?v AS ?x) ?v "
       ":knows ?y }",
       NULL}}},
    {0},
};

/* VALUES */

static bool has_undef_beside_filter(const lt_site *at)
{
    const lt_values *values = at->op->values;
    for (int i = 0; i < values->width * values->height; i++)
        if (!values->cells[i])
            return lt_members_include(at->group->body, LT_ALGEBRA_FILTER);
    return false;
}

static bool has_fragile_cell(const lt_site *at)
{
    const lt_values *values = at->op->values;
    for (int i = 0; i < values->width * values->height; i++)
        if (values->cells[i] && lt_virtuoso_is_fragile(values->cells[i]))
            return true;
    return false;
}

static bool has_object(const lt_operation *op, const void *term)
{
    return op->kind == LT_ALGEBRA_MATCH && lt_term_equal(op->object, term);
}

/* A pattern inside EXISTS is not joined to VALUES, so it does not count. */
static bool has_literal_for(const lt_site *at, lt_operation_test *uses)
{
    const lt_values *values = at->op->values;
    for (int column = 0; column < values->width; column++) {
        if (!lt_algebra_find(at->group, LT_INTO_SUBQUERIES, uses, values->variables[column]))
            continue;
        for (int row = 0; row < values->height; row++) {
            const lt_term *cell = values->cells[row * values->width + column];
            if (cell && cell->kind == LT_LITERAL)
                return true;
        }
    }
    return false;
}

static bool has_literal_predicate(const lt_site *at)
{
    return has_literal_for(at, lt_match_has_predicate);
}

static bool has_object_among_columns(const lt_site *at)
{
    return at->op->values->width > 1 && has_literal_for(at, has_object);
}

/* Whether it comes last, after such a BIND, and is not for a variable of that. */
static bool follows_link_test(const lt_site *at)
{
    lt_site before = *at;
    for (before.op = at->group->body; before.op && before.op->next != at->op;)
        before.op = before.op->next;
    return !at->op->next && at->op->mention_count == 1 && lt_site_asks_for_link(&before) &&
           !lt_operation_mentions(before.op, at->op->mentions[0]);
}

static bool is_beside_optional_and_exists(const lt_site *at)
{
    return lt_members_include(at->group->body, LT_ALGEBRA_OPTIONAL) &&
           lt_members_include(at->group->body, LT_ALGEBRA_EXISTS) && !follows_link_test(at);
}

static bool is_nested(const lt_site *at)
{
    return at->side || (at->branch && (at->op->values->width > 1 ||
                                       lt_members_include(at->group->body, LT_ALGEBRA_FILTER)));
}

static bool is_filtered_row(const lt_site *at)
{
    for (const lt_operation *op = at->group->body; op && at->op->values->height == 1; op = op->next)
        for (int i = 0; op->kind == LT_ALGEBRA_FILTER && i < at->op->mention_count; i++)
            if (lt_operation_mentions(op, at->op->mentions[i]))
                return true;
    return false;
}

static bool precedes_values(const lt_site *at)
{
    for (const lt_operation *later = at->op->next; later; later = later->next)
        for (int i = 0; i < at->op->mention_count; i++)
            if (lt_operation_lists(later, at->op->mentions[i]))
                return true;
    return false;
}

/* Several IRIs for one variable are joined with the finished rows, so unbound-join sees to them. */
static bool is_plain_list(const lt_site *at)
{
    const lt_values *values = at->op->values;
    for (int i = 0; i < values->width * values->height; i++)
        if (!values->cells[i] || values->cells[i]->kind != LT_IRI)
            return false;
    return values->width == 1 && values->height > 1 && !at->op->next && !at->branch &&
           !lt_members_include(at->group->body, LT_ALGEBRA_UNION);
}

static bool joins_loosely(const lt_site *at)
{
    if (is_plain_list(at))
        return false;
    for (int i = 0; i < at->op->mention_count; i++) {
        lt_certainty certainty = lt_origin_before(at->op, at->op->mentions[i]).certainty;
        if (certainty != LT_NEVER_BOUND && certainty != LT_ALWAYS_BOUND)
            return true;
    }
    return false;
}

const lt_structure_rule lt_virtuoso_values_rules[] = {
    {has_fragile_cell,
     {"values-constant",
      "a boolean, a derived integer, a year or a simple literal outside ASCII in VALUES",
      {LT_PEOPLE, "SELECT * { :c :age ?v VALUES ?w { false } }", NULL}}},
    {has_undef_beside_filter,
     {"values-undef",
      "VALUES with UNDEF beside a FILTER",
      {LT_PEOPLE, "SELECT ?w { :a :near ?v VALUES ?w { UNDEF } FILTER(BOUND(?w)) }", NULL}}},
    {has_literal_predicate,
     {"values-predicate",
      "a literal in VALUES for a predicate",
      {LT_PEOPLE,
       LT_ONLY_IN("7.2.16") "SELECT (COUNT(*) AS ?n) { :b ?p ?v VALUES (?w ?p) { (:b 5) } }",
       NULL}}},
    {has_object_among_columns,
     {"values-object",
      "VALUES of several columns, with a literal for a pattern's object",
      {":a :p 'cat'@en .", "SELECT ?v { VALUES (?v ?w) { (:a 'cat'@en) (:b 1) } ?v ?p ?w }",
       NULL}}},
    {is_nested,
     {"nested-values",
      "VALUES inside OPTIONAL, MINUS or EXISTS; with several columns or a FILTER, in any nested "
      "group",
      {LT_PEOPLE,
       "SELECT * { :a :knows ?v OPTIONAL { :a :name ?n VALUES ?w { :b } } } ORDER BY ?n ?w "
       "?v",
       NULL}}},
    {is_filtered_row,
     {"filtered-values",
      "one row of VALUES with a FILTER on it",
      {LT_PEOPLE, "SELECT (SUM(?n) AS ?sum) { VALUES ?n { 23 } :a :knows ?v FILTER(?n != 1) }",
       NULL}}},
    {is_beside_optional_and_exists,
     {"values-with-exists",
      "VALUES beside both an OPTIONAL and an EXISTS",
      {LT_PEOPLE,
       "SELECT ?v { VALUES ?v { :b :a } FILTER EXISTS { ?v :name ?n } BIND(?v AS ?w) OPTIONAL { ?v "
       ":near ?x } }",
       NULL}}},
    {precedes_values,
     {"two-values",
      "two VALUES for one variable",
      {LT_PEOPLE, "SELECT * { VALUES ?w { 'color' } ?v :likes :c VALUES ?w { 'color'@en } }",
       NULL}}},
    {joins_loosely,
     {"values-on-optional",
      "VALUES for a variable that may be unbound, but for a closing list of several IRIs",
      {LT_PEOPLE, "SELECT ?v { :b :knows ?v OPTIONAL { ?v :knows ?w } VALUES (?x ?w) { (1 :c) } }",
       NULL}}},
    {0},
};

/* Subqueries */

static bool is_beside_negation(const lt_site *at)
{
    return lt_members_include(at->group->body, LT_ALGEBRA_EXISTS) ||
           lt_members_include(at->group->body, LT_ALGEBRA_MINUS);
}

/* The column _star_fake, which it makes up for the subquery, shows in the outer query. */
static bool has_no_column_under_star(const lt_site *at)
{
    return at->select->star && at->algebra->query->form == LT_SELECT && !at->op->select->columns;
}

const lt_structure_rule lt_virtuoso_subquery_rules[] = {
    {is_in_side,
     {"nested-subquery",
      "a subquery inside OPTIONAL, MINUS or EXISTS",
      {LT_PEOPLE,
       "SELECT ?n { ?v :knows :c OPTIONAL { ?v :likes ?v { SELECT (COUNT(*) AS ?n) { :a :name ?w } "
       "} } }",
       NULL}}},
    {is_beside_negation,
     {"subquery-with-negation",
      "a subquery beside MINUS or EXISTS",
      {LT_PEOPLE, "SELECT ?v { { SELECT (:d AS ?v) { } } FILTER EXISTS { ?w :knows ?v } }", NULL}}},
    {has_no_column_under_star,
     {"star-over-no-column",
      "SELECT * over a subquery that has no variable",
      {LT_PEOPLE, "SELECT * { :a :knows ?v { SELECT * { :a :knows :b } } }", NULL}}},
    {0},
};
