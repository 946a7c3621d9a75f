/* The runs of OPTIONALs that Virtuoso may get wrong. Its SQL for a fallback (algebra/origin.h)
 * means what the standard says, but the compiler of that SQL errs on all but the plainest. */
#include "endpoint/virtuoso/structure/sites.h"
#include "endpoint/virtuoso/virtuoso.h"

/* Fallbacks */

static bool uses_fallback(const lt_operation *op, const void *argument)
{
    const lt_operation *fallback = argument;
    int variable = fallback->body->body->object->variable;
    if (op->body || !lt_operation_mentions(op, variable))
        return false;
    const lt_operation *owner = op->parent->parent;
    return owner->parent != fallback->parent ||
           (owner->id > fallback->id && !lt_earlier_tries(owner));
}

/* It may take the value from one of the tries. */
static bool is_reused_fallback(const lt_site *at)
{
    return lt_earlier_tries(at->op) &&
           lt_algebra_find(at->algebra->root, LT_INTO_ALL, uses_fallback, at->op);
}

/* It may write one value of a key for all the groups. After two tries, the query around a subquery
 * still writes them right. */
static bool is_grouped_fallback(const lt_site *at)
{
    bool is_subquery = at->select != at->algebra->root->select;
    return at->select->grouped && lt_earlier_tries(at->op) > (is_subquery ? 1 : 0);
}

/* A path in an OPTIONAL that has ended by the second try does no harm. */
static bool tangles(const lt_operation *op, const void *argument)
{
    const lt_operation *fallback = argument;
    if (op->kind != LT_ALGEBRA_MATCH || !op->path)
        return op->kind == LT_ALGEBRA_UNION;
    const lt_operation *side = op->parent->parent;
    return side->kind != LT_ALGEBRA_OPTIONAL || side->parent != fallback->parent ||
           lt_earlier_tries(fallback) > 1;
}

/* It loses what OPTIONALs have found, on the way out of a nested table. */
static bool is_tangled_fallback(const lt_site *at)
{
    if (!lt_earlier_tries(at->op))
        return false;
    if (lt_algebra_find(at->algebra->root, LT_INTO_ALL, tangles, at->op))
        return true;
    for (const lt_operation *op = at->group->body; op && at->branch; op = op->next)
        if (op->kind == LT_ALGEBRA_OPTIONAL && !lt_lone_match(op))
            return true;
    return at->branch && (at->select->grouped || !lt_site_is_in_outer_optional(at));
}

const lt_structure_rule lt_virtuoso_fallback_rules[] = {
    {is_reused_fallback,
     {"reused-fallback",
      "a variable that several OPTIONALs try for, and that WHERE uses elsewhere",
      {LT_PEOPLE,
       "SELECT * { :a :knows ?v OPTIONAL { ?v :p ?n } OPTIONAL { ?v :name ?n } "
       "FILTER(!(LANG(?n) = 'en')) }",
       NULL}}},
    {is_grouped_fallback,
     {"grouped-fallbacks",
      "an aggregate over several OPTIONALs that try for one variable; in a subquery, over three",
      {":a :p :b, :c . :b :q 'x'@en . :c :q 'y'@en .",
       "SELECT ?n (COUNT(*) AS ?m) { :a :p ?v OPTIONAL { ?v :q ?n } OPTIONAL { ?v :r ?n } "
       "OPTIONAL { ?v :s ?n } } GROUP BY ?n",
       NULL}}},
    {is_tangled_fallback,
     {"tangled-fallback",
      "several OPTIONALs that try for one variable, with UNION or a path, "
      "or nested in more than a plain OPTIONAL",
      {LT_PEOPLE,
       "SELECT DISTINCT ?n { :b :age? ?v OPTIONAL { ?v :p ?n } OPTIONAL { ?v :q ?n } "
       "OPTIONAL { ?v :name ?n } }",
       NULL}}},
    {0},
};

/* OPTIONALs that find nothing for some row */

/* What is evaluated after it may read the fallback's own copy of the subject, which is then null.
 * FILTER and MINUS are, wherever they stand. */
static bool is_followed_fallback(const lt_case *c)
{
    const lt_operation *first = c->op->parent->body;
    return lt_earlier_tries(c->op) && (!lt_members_are(c->op->next, LT_ALGEBRA_OPTIONAL) ||
                                       lt_members_include(first, LT_ALGEBRA_FILTER) ||
                                       lt_members_include(first, LT_ALGEBRA_MINUS));
}

/* Each branch gets a copy of the OPTIONALs, and all write to one column. Where an earlier branch
 * has left a null in it, the value of a later one is lost, unless its OPTIONAL runs last. */
static bool is_partial_beside_union(const lt_case *c)
{
    int optionals = 0;
    for (const lt_operation *op = c->op->parent->body; op; op = op->next)
        optionals += op->kind == LT_ALGEBRA_OPTIONAL;
    return c->count && optionals > 1 && lt_members_include(c->op->parent->body, LT_ALGEBRA_UNION);
}

const lt_value_rule lt_virtuoso_miss_rules[] = {
    {is_followed_fallback,
     {"missed-fallback",
      "an OPTIONAL that tries again for a variable and finds nothing, beside FILTER or MINUS, "
      "or before anything but OPTIONAL",
      {LT_PEOPLE,
       "SELECT * { :a :knows ?v OPTIONAL { ?v :p ?n } OPTIONAL { ?v :q ?n } "
       "OPTIONAL { ?v :name ?n } FILTER EXISTS { ?w :knows ?v } }",
       NULL}}},
    {is_partial_beside_union,
     {"partly-found",
      "an OPTIONAL that finds something for only some rows, beside a UNION and another OPTIONAL",
      {":a :p :b, :c ; :q :c, :b . :b :r :d . :c :s :e .",
       LT_ONLY_IN("7.2.5") "SELECT * { { :a :p ?v } UNION { :a :q ?v } OPTIONAL { ?v :r ?w } "
                           "OPTIONAL { ?v :s ?x } }",
       NULL}}},
    {0},
};
