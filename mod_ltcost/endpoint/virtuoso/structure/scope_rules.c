/* What Virtuoso may get wrong of a query as a whole. */
#include <limits.h>

#include "base/iri.h"
#include "endpoint/virtuoso/structure/sites.h"

/* Whether a FILTER, OPTIONAL, MINUS or BIND would see a variable from outside its group, if
 * bindings were handed inwards. The FILTER of an OPTIONAL is meant to. */
static bool would_see_outside(const lt_operation *op)
{
    const lt_operation *group = op->parent;
    bool is_filter = op->kind == LT_ALGEBRA_FILTER;
    if (is_filter ? group->parent->kind == LT_ALGEBRA_OPTIONAL : !lt_operation_is_barrier(op))
        return false;
    for (int i = 0; i < op->mention_count; i++)
        if (lt_origin_before(group, op->mentions[i]).certainty != LT_NEVER_BOUND &&
            lt_origin_in(group, is_filter ? INT_MAX : op->id, op->mentions[i]).certainty !=
                LT_ALWAYS_BOUND)
            return true;
    return false;
}

/* MINUS is NOT EXISTS if the two sides share variables, and each is certain on both. */
static bool is_negation(const lt_operation *minus)
{
    bool shares = false;
    for (int i = 0; i < minus->mention_count; i++) {
        lt_certainty outside = lt_origin_before(minus, minus->mentions[i]).certainty;
        if (outside == LT_NEVER_BOUND)
            continue;
        if (outside != LT_ALWAYS_BOUND ||
            lt_origin_in(minus->body, INT_MAX, minus->mentions[i]).certainty != LT_ALWAYS_BOUND)
            return false;
        shares = true;
    }
    return shares;
}

static bool needs_own_scope(const lt_operation *op, const void *argument LT_UNUSED)
{
    if (op->kind == LT_ALGEBRA_VALUES)
        return op->after_grouping;
    return would_see_outside(op) || (op->kind == LT_ALGEBRA_MINUS && !is_negation(op));
}

/* It lets a part that should run on its own see the variables around it. EXISTS is defined by
 * handing bindings inwards, so it has no such part. */
static bool has_inner_scope(const lt_site *at)
{
    return lt_algebra_find(at->algebra->root, LT_INTO_SUBQUERIES, needs_own_scope, NULL);
}

static bool has_exists_outside_where(const lt_site *at)
{
    return at->algebra->root->exists != NULL;
}

/* It appends to a base that ends in #, drops the empty host of file:///, and keeps dots. */
static bool has_odd_base(const lt_site *at)
{
    lt_iri_parts base = lt_iri_split(at->algebra->query->base);
    bool has_host = base.scheme.len && base.authority.len > strlen("//");
    for (size_t i = 0; i < base.path.len; i++)
        if (lt_str_starts(lt_str_after(base.path, i), LT_STR("/.")))
            return true;
    return at->algebra->query->base.len && (!has_host || lt_str_is(base.fragment, "#"));
}

const lt_structure_rule lt_virtuoso_scope_rules[] = {
    {has_inner_scope,
     {"inner-scope",
      "a nested group or MINUS that must not see the variables around it",
      {LT_PEOPLE, "SELECT * { :a :knows ?v { :b :knows ?w FILTER(?v = ?w) } }", NULL}}},
    {has_exists_outside_where,
     {"exists-outside-where",
      "EXISTS in SELECT, GROUP BY, HAVING or ORDER BY",
      {LT_PEOPLE, "SELECT ?v (EXISTS { ?w :near ?x } AS ?b) { :a :likes ?v VALUES ?w { :b :c } }",
       NULL}}},
    {has_odd_base,
     {"odd-base",
      "a BASE that ends in #, has no host, or has a segment that starts with a dot",
      {LT_PEOPLE, "BASE <http://example.org/onto#> SELECT * { :a :age ?n BIND(<Thing> AS ?v) }",
       NULL}}},
    {0},
};
