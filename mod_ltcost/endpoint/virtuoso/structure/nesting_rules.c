/* The nested groups, unions, OPTIONALs, MINUS and EXISTS that Virtuoso may get wrong. The last
 * three are called sides here. */
#include "endpoint/virtuoso/structure/sites.h"

#include <limits.h>

/* Groups and unions */

static bool is_group_in_side(const lt_site *at)
{
    return at->side && at->op->parent->kind != LT_ALGEBRA_UNION;
}

const lt_structure_rule lt_virtuoso_group_rules[] = {
    {is_group_in_side,
     {"nested-group",
      "a group of its own inside OPTIONAL, MINUS or EXISTS",
      {LT_PEOPLE,
       "SELECT ?w { :b :knows ?v OPTIONAL { { ?v :knows ?v OPTIONAL { ?v :likes ?w } } } }",
       NULL}}},
    {0},
};

static const lt_operation *first_match(const lt_operation *op)
{
    return lt_algebra_find_kind(op, LT_INTO_ALL, LT_ALGEBRA_MATCH);
}

/* Whether it is anything but groups and unions of plain patterns that each lead to something new,
 * from the subject of the OPTIONAL's first one or from what that has led to. */
static bool strays(const lt_operation *op, const void *optional)
{
    if (op->kind == LT_ALGEBRA_GROUP || op->kind == LT_ALGEBRA_UNION)
        return !op->body;
    if (op->kind != LT_ALGEBRA_MATCH || !op->predicate || op->predicate->kind != LT_IRI ||
        op->object->kind != LT_VARIABLE ||
        lt_origin_before(op, op->object->variable).certainty != LT_NEVER_BOUND)
        return true;
    return !lt_term_equal(op->subject, first_match(optional)->subject) &&
           (!lt_is_bound_before(op, op->subject) || lt_is_bound_before(optional, op->subject));
}

/* An OPTIONAL that is one UNION of ways from one subject, and perhaps FILTERs. */
static bool offers_ways(const lt_operation *side)
{
    const lt_operation *ways = side->body->body;
    for (const lt_operation *other = ways->next; other; other = other->next)
        if (other->kind != LT_ALGEBRA_FILTER)
            return false;
    if (side->kind != LT_ALGEBRA_OPTIONAL || lt_algebra_find(ways, LT_INTO_ALL, strays, side))
        return false;
    const lt_term *subject = first_match(ways)->subject;
    return subject->kind == LT_IRI ||
           (subject->kind == LT_VARIABLE &&
            lt_origin_before(side, subject->variable).certainty == LT_ALWAYS_BOUND);
}

static bool is_union_in_side(const lt_site *at)
{
    return at->side && (at->select->grouped ||
                        (!lt_operation_is_alternative(at->op) && !offers_ways(at->side)));
}

/* The evaluator merges p|p as Virtuoso does, and cannot tell that from p|^p here. */
static bool is_looping_path(const lt_site *at)
{
    const lt_operation *link = at->op->body->body;
    return lt_operation_is_alternative(at->op) && link->kind == LT_ALGEBRA_MATCH &&
           lt_term_equal(link->subject, link->object);
}

static bool has_empty_branch(const lt_site *at)
{
    for (const lt_operation *branch = at->op->body; branch; branch = branch->next)
        if (!branch->body)
            return true;
    return false;
}

static bool mentions(const lt_operation *first, int variable)
{
    for (const lt_operation *op = first; op; op = op->next)
        if (lt_operation_mentions(op, variable))
            return true;
    return false;
}

static bool has_one_row_of_values(const lt_operation *first)
{
    for (const lt_operation *op = first; op; op = op->next)
        if (op->kind == LT_ALGEBRA_VALUES && op->values->height == 1)
            return true;
    return false;
}

static bool splits_values(const lt_site *at)
{
    if (!has_one_row_of_values(at->group->body))
        return false;
    for (const lt_operation *branch = at->op->body; branch; branch = branch->next) {
        for (int i = 0; i < at->op->mention_count; i++) {
            int variable = at->op->mentions[i];
            if (!mentions(branch->body, variable) && lt_operation_lists(at->group, variable))
                return true;
        }
    }
    return false;
}

const lt_structure_rule lt_virtuoso_union_rules[] = {
    {is_union_in_side,
     {"union-in-optional",
      "UNION inside OPTIONAL, MINUS or EXISTS, but for an OPTIONAL of ways from one subject; "
      "under grouping, any, and p|q too",
      {LT_PEOPLE, "SELECT ?n { :b :knows ?v OPTIONAL { { ?v :knows :b } UNION { :c :age ?n } } }",
       NULL}}},
    {has_empty_branch,
     {"empty-branch",
      "an empty branch of a UNION",
      {LT_PEOPLE, "SELECT * { { :a :likes ?v } UNION { } }", NULL}}},
    {is_looping_path,
     {"alternative-loop",
      "a path p|q with the same term at both ends",
      {":a :knows :b . :b :likes :b .", "SELECT * { :a :knows ?v . ?v :likes|^:likes ?v }", NULL}}},
    {splits_values,
     {"union-with-values",
      "a UNION beside one row of VALUES, with a branch that lacks a variable of both",
      {LT_PEOPLE,
       "SELECT ?w { :a :knows ?v VALUES ?w { :b } { ?v :knows ?x } UNION { ?w :near ?v } }",
       NULL}}},
    {0},
};

/* Sides */

static const lt_operation *first_inside(const lt_site *at)
{
    return at->op->body->body;
}

static bool is_optional(const lt_operation *op)
{
    return op->kind == LT_ALGEBRA_OPTIONAL;
}

static bool has_constant_pattern(const lt_site *at)
{
    for (const lt_operation *op = first_inside(at); op; op = op->next) {
        const lt_pattern *pattern = op->pattern;
        if (pattern->kind == LT_TRIPLE && pattern->subject->kind != LT_VARIABLE &&
            pattern->object->kind != LT_VARIABLE)
            return true;
    }
    return false;
}

static bool continues_into(const lt_operation *op, const void *side)
{
    return op->kind == LT_ALGEBRA_MATCH &&
           (lt_is_bound_before(side, op->subject) || lt_is_bound_before(side, op->object));
}

/* An EXISTS inside a side has a rule of its own. */
static bool is_connected(const lt_operation *side)
{
    return lt_algebra_find(side, LT_INTO_SUBQUERIES, continues_into, side);
}

static bool yields_rows(const lt_operation *op, const void *argument LT_UNUSED)
{
    return op->kind == LT_ALGEBRA_MATCH || op->kind == LT_ALGEBRA_VALUES;
}

/* Whether no rows come before a MINUS, or before the end of the group of an EXISTS. Those of an
 * EXISTS itself do not count. */
static bool is_alone(const lt_site *at)
{
    const lt_operation *first =
        lt_algebra_find(at->algebra->root, LT_INTO_SUBQUERIES, yields_rows, NULL);
    return !first ||
           first->id > (at->op->kind == LT_ALGEBRA_MINUS ? at->op->id : at->group->last_id);
}

static bool is_unconnected_negation(const lt_site *at)
{
    return !is_optional(at->op) && (at->has_outer_join || is_alone(at)) && !is_connected(at->op);
}

static bool has_loop(const lt_site *at)
{
    for (const lt_operation *op = first_inside(at); op; op = op->next)
        if (op->kind == LT_ALGEBRA_MATCH && lt_term_equal(op->subject, op->object))
            return true;
    return false;
}

static bool has_two_anchors(const lt_site *at)
{
    if (!at->branch && !has_loop(at))
        return false;
    const lt_term *anchor = NULL;
    for (const lt_operation *op = first_inside(at); op; op = op->next) {
        const lt_term *start = op->kind == LT_ALGEBRA_MATCH ? lt_known_end(op) : NULL;
        if (!start || (start->kind == LT_VARIABLE && !lt_is_bound_before(at->op, start)))
            continue;
        if (anchor && !lt_term_equal(anchor, start))
            return true;
        anchor = start;
    }
    return false;
}

static bool is_unconnected_optional(const lt_site *at)
{
    bool exposed = at->branch || at->algebra->query->form != LT_SELECT;
    return exposed && !at->side && !is_connected(at->op);
}

static bool is_nested_negation(const lt_site *at)
{
    return at->side && !is_optional(at->op);
}

static bool is_in_negation(const lt_site *at)
{
    return at->side && !is_optional(at->side);
}

static bool is_nested_before_pattern(const lt_site *at)
{
    return at->side && lt_members_include(at->op->next, LT_ALGEBRA_MATCH);
}

/* It loses the new subject, under some of its plans. */
static bool is_between_union_and_optional(const lt_site *at)
{
    const lt_operation *first = first_inside(at);
    while (first && first->kind != LT_ALGEBRA_MATCH)
        first = first->next;
    return first && lt_members_include(first->next, LT_ALGEBRA_MATCH) &&
           lt_members_include(at->group->body, LT_ALGEBRA_UNION) &&
           lt_members_include(at->op->next, LT_ALGEBRA_OPTIONAL) &&
           lt_known_end(first) != first->subject;
}

/* Whether, under GROUP BY, only plain patterns come before it, and only OPTIONALs after it that
 * start from what is bound by then. */
static bool is_plain_run(const lt_site *at)
{
    for (const lt_operation *op = at->op->next; op; op = op->next)
        if (!is_optional(op) || !is_connected(op))
            return false;
    for (const lt_operation *op = at->group->body; op != at->op; op = op->next)
        if (!is_optional(op) && op->kind != LT_ALGEBRA_MATCH)
            return false;
    return at->select->group_by && !at->branch;
}

static bool is_grouped_before_optional(const lt_site *at)
{
    return !at->side && at->select->grouped &&
           lt_members_include(at->op->next, LT_ALGEBRA_OPTIONAL) && !is_plain_run(at);
}

static bool binds_constant_for(const lt_operation *op, const void *negation)
{
    return op->kind == LT_ALGEBRA_BIND && lt_expr_is_constant(op->expr) &&
           lt_operation_mentions(negation, op->variable->variable);
}

static bool negates_on_constant(const lt_site *at)
{
    return !is_optional(at->op) &&
           lt_algebra_find(at->algebra->root, LT_INTO_ALL, binds_constant_for, at->op);
}

/* Whether one of the operations from `first` on that are written between two others binds a
 * variable. MINUS and EXISTS let no binding out. */
static bool binds_between(const lt_operation *first, int variable, int after, int before)
{
    for (const lt_operation *op = first; op; op = op->next) {
        if (after < op->id && op->id < before && lt_operation_binds(op, variable))
            return true;
        if (op->kind != LT_ALGEBRA_MINUS && binds_between(op->body, variable, after, before))
            return true;
    }
    return false;
}

/* It lets them see what is bound only later. */
static bool negates_on_later_variable(const lt_site *at)
{
    const lt_operation *side = at->op;
    int end_of_scope = side->kind == LT_ALGEBRA_MINUS ? side->id : INT_MAX;
    for (int i = 0; !is_optional(side) && i < side->mention_count; i++) {
        int variable = side->mentions[i];
        if (!binds_between(at->group->body, variable, 0, end_of_scope) &&
            binds_between(at->algebra->root, variable, side->last_id, INT_MAX))
            return true;
    }
    return false;
}

const lt_structure_rule lt_virtuoso_side_rules[] = {
    {has_constant_pattern,
     {"constant-pattern",
      "a pattern without a variable inside OPTIONAL, MINUS or EXISTS",
      {LT_PEOPLE,
       "SELECT ?w { ?v !(^:near) :b { ?w :near :b } UNION { ?v :near ?v "
       "OPTIONAL { :c :knows :c . ?v :age|:absent ?n } } }",
       NULL}}},
    {is_unconnected_negation,
     {"unconnected",
      "MINUS or EXISTS that shares no variable with the rest, "
      "alone or beside OPTIONAL or UNION",
      {LT_PEOPLE, "SELECT (COUNT(*) AS ?n) { FILTER EXISTS { :a :absent ?v } }", NULL}}},
    {is_unconnected_optional,
     {"unconnected-in-group",
      "an OPTIONAL that shares no variable with the rest, in a nested group or outside "
      "SELECT",
      {LT_PEOPLE, "SELECT * { { OPTIONAL { :c :absent ?v } } UNION { :a :name ?n } }", NULL}}},
    {has_two_anchors,
     {"two-anchors",
      "patterns inside OPTIONAL, MINUS or EXISTS that start from different terms, "
      "in a nested group or where one has the same term at both ends",
      {LT_PEOPLE, "SELECT ?w { :b :likes ?v OPTIONAL { ?v :knows ?v . :c :knows ?w } }", NULL}}},
    {is_nested_negation,
     {"nested-negation",
      "MINUS or EXISTS inside OPTIONAL, MINUS or EXISTS",
      {LT_PEOPLE,
       "SELECT ?v { :b :knows ?v OPTIONAL { ?w :likes ?v FILTER EXISTS { ?v :absent ?x } } }",
       NULL}}},
    {is_in_negation,
     {"optional-in-negation",
      "OPTIONAL inside MINUS or EXISTS",
      {LT_PEOPLE,
       "SELECT ?v { VALUES ?v { :b :a } FILTER EXISTS { ?v :knows ?w OPTIONAL { ?v :knows ?x . ?x "
       ":knows ?y } FILTER(?x != :c) } }",
       NULL}}},
    {is_nested_before_pattern,
     {"optional-before-pattern",
      "a pattern after a nested OPTIONAL",
      {LT_PEOPLE,
       "SELECT * { ?v :knows :b OPTIONAL { ?v :knows ?w OPTIONAL { ?v :absent ?x } ?v :age "
       "?n } VALUES ?x { 'a' } }",
       NULL}}},
    {is_grouped_before_optional,
     {"grouped-optionals",
      "an aggregate over an OPTIONAL that follows another, unless it has GROUP BY and only "
      "patterns precede them",
      {LT_PEOPLE,
       "SELECT (COUNT(?x) AS ?n) { :b :knows ?v . ?v :near ?w OPTIONAL { ?v :name ?x } OPTIONAL { "
       "?v :likes ?w } { ?w :likes ?y } UNION { ?z :knows ?v } }",
       NULL}}},
    {is_between_union_and_optional,
     {"optional-after-union",
      "an OPTIONAL of several patterns that starts with a new subject, between a UNION and "
      "another OPTIONAL",
      {LT_PEOPLE,
       LT_ONLY_IN("7.2.5") "SELECT * { :a :knows ?v { ?v :knows ?w } UNION { ?v :age ?w } "
                           "OPTIONAL { ?x :likes ?v . ?y :knows ?x } OPTIONAL { ?v :name ?n } }",
       NULL}}},
    {negates_on_constant,
     {"negation-of-constant",
      "MINUS or EXISTS on a variable to which BIND gives a constant",
      {LT_PEOPLE, "SELECT ?v { BIND(:d AS ?v) FILTER EXISTS { ?w :knows ?v } }", NULL}}},
    {negates_on_later_variable,
     {"reused-after-negation",
      "a variable of MINUS or EXISTS that is bound only after it, or after the group of the EXISTS",
      {LT_PEOPLE, "SELECT ?v { :a :knows ?v MINUS { ?v :age ?w } ?v :knows ?w }", NULL}}},
    {0},
};
