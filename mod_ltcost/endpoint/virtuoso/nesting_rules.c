/* The nested groups, unions, OPTIONALs, MINUS and EXISTS that Virtuoso may get wrong. The last
 * three are called sides here. */
#include "endpoint/virtuoso/form_rule.h"

/* Groups and unions */

static bool is_in_side(const lt_site *at)
{
    return at->side != NULL;
}

const lt_form_rule lt_virtuoso_group_rules[] = {
    {is_in_side,
     {"nested-group", "a group of its own inside OPTIONAL, MINUS or EXISTS", LT_NO_EXAMPLE}},
    {0},
};

static bool is_path(const lt_step *step)
{
    return step->pattern->kind == LT_TRIPLE;
}

static bool is_in_union(const lt_site *at)
{
    return at->in_union && !is_path(at->step);
}

static bool are_same_link(const lt_step *a, const lt_step *b)
{
    return a->kind == LT_STEP_MATCH && b->kind == LT_STEP_MATCH && a->predicate && b->predicate &&
           lt_term_equal(a->predicate, b->predicate) && lt_term_equal(a->subject, b->subject);
}

/* It takes p|p for p. */
static bool repeats_branch(const lt_site *at)
{
    for (const lt_step *a = at->step->body; a && is_path(at->step); a = a->next)
        for (const lt_step *b = a->next; b; b = b->next)
            if (are_same_link(a->body, b->body))
                return true;
    return false;
}

static bool starts_from_values(const lt_step *branch)
{
    const lt_step *first = branch->body;
    return first && first->kind == LT_STEP_MATCH && first->from->step->kind == LT_STEP_VALUES;
}

static bool bypasses_values(const lt_site *at)
{
    if (!lt_steps_include(at->siblings, LT_STEP_VALUES))
        return false;
    for (const lt_step *branch = at->step->body; branch; branch = branch->next)
        if (!starts_from_values(branch))
            return true;
    return false;
}

const lt_form_rule lt_virtuoso_union_rules[] = {
    {is_in_side,
     {"union-in-optional", "UNION or p|q inside OPTIONAL, MINUS or EXISTS", LT_NO_EXAMPLE}},
    {is_in_union, {"union-in-union", "a UNION inside another", LT_NO_EXAMPLE}},
    {repeats_branch,
     {"repeated-alternative", "a path p|p", {LT_PEOPLE, "SELECT * { :b :likes|:likes ?v }", NULL}}},
    {bypasses_values,
     {"union-with-values",
      "a branch of a UNION that does not start from the VALUES beside it",
      {LT_PEOPLE, "SELECT ?v { VALUES ?w { :c } { :a :likes ?v } UNION { } }", NULL}}},
    {0},
};

/* Sides */

static const lt_step *first_inside(const lt_site *at)
{
    return at->step->body->body;
}

static bool is_optional(const lt_step *step)
{
    return step->kind == LT_STEP_OPTIONAL;
}

static bool has_constant_pattern(const lt_site *at)
{
    for (const lt_step *step = first_inside(at); step; step = step->next)
        if (step->kind == LT_STEP_MATCH && !step->mention_count)
            return true;
    return false;
}

static bool has_two_anchors(const lt_site *at)
{
    const lt_term *anchor = NULL;
    for (const lt_step *step = first_inside(at); step; step = step->next) {
        if (step->kind != LT_STEP_MATCH)
            continue;
        if (step->source->kind != LT_IRI && lt_node_is_inside(step->from, at->step))
            continue;
        if (anchor && !lt_term_equal(anchor, step->source))
            return true;
        anchor = step->source;
    }
    return false;
}

static bool shares_variable(const lt_site *at)
{
    for (const lt_step *step = first_inside(at); step; step = step->next) {
        if (step->kind != LT_STEP_MATCH)
            continue;
        if (!lt_node_is_inside(step->from, at->step) ||
            (step->to && !lt_node_is_inside(step->to, at->step)))
            return true;
    }
    return false;
}

/* Such a side is sound only as an OPTIONAL of a plain SELECT. */
static bool is_unconnected(const lt_site *at)
{
    bool sound = is_optional(at->step) && !at->branch && !at->after_union &&
                 at->plan->query->form == LT_SELECT && !at->select->grouped;
    return !sound && !shares_variable(at);
}

static bool negates_product(const lt_site *at)
{
    if (is_optional(at->step) || at->plan->seed_count < 2)
        return false;
    for (const lt_step *step = at->siblings->next; step; step = step->next)
        if (step->kind == LT_STEP_MATCH && step->source->kind == LT_IRI && step->to &&
            step->to->step == step)
            return true;
    return false;
}

static bool is_in_joined_union(const lt_site *at)
{
    return at->joined_later;
}

static bool is_nested_negation(const lt_site *at)
{
    return at->branch && !is_optional(at->step);
}

static bool is_in_negation(const lt_site *at)
{
    return at->side && !is_optional(at->side);
}

static bool is_nested_before_pattern(const lt_site *at)
{
    return at->side && lt_steps_include(at->step->next, LT_STEP_MATCH);
}

static bool is_grouped_before_optional(const lt_site *at)
{
    return !at->side && at->select->grouped && lt_steps_include(at->step->next, LT_STEP_OPTIONAL);
}

const lt_form_rule lt_virtuoso_side_rules[] = {
    {has_constant_pattern,
     {"constant-pattern", "a pattern without a variable inside OPTIONAL, MINUS or EXISTS",
      LT_NO_EXAMPLE}},
    {has_two_anchors,
     {"two-anchors",
      "patterns inside OPTIONAL, MINUS or EXISTS that start from different terms",
      {LT_PEOPLE, "SELECT ?w { :b :likes ?v OPTIONAL { ?v :knows ?v . :c :knows ?w } }", NULL}}},
    {is_unconnected,
     {"unconnected", "OPTIONAL, MINUS or EXISTS that shares no variable with the rest",
      LT_NO_EXAMPLE}},
    {negates_product,
     {"negated-product", "MINUS or EXISTS beside patterns that start from different IRIs",
      LT_NO_EXAMPLE}},
    {is_in_joined_union,
     {"optional-in-union",
      "OPTIONAL, MINUS or EXISTS inside a UNION that more follows",
      {LT_PEOPLE,
       "SELECT ?n { { :c :likes ?v OPTIONAL { ?v :near ?n } } UNION { :b :likes ?w } "
       "FILTER(?v NOT IN (:a)) }",
       NULL}}},
    {is_nested_negation,
     {"nested-negation", "MINUS or EXISTS inside a nested group", LT_NO_EXAMPLE}},
    {is_in_negation, {"optional-in-negation", "OPTIONAL inside MINUS or EXISTS", LT_NO_EXAMPLE}},
    {is_nested_before_pattern,
     {"optional-before-pattern",
      "a pattern after a nested OPTIONAL",
      {LT_PEOPLE,
       "SELECT * { ?v :knows :b OPTIONAL { ?v :knows ?w OPTIONAL { ?v :absent ?x } ?v :age "
       "?n } VALUES ?x { 'a' } }",
       NULL}}},
    {is_grouped_before_optional,
     {"grouped-optionals", "an aggregate over an OPTIONAL that follows another", LT_NO_EXAMPLE}},
    {0},
};
