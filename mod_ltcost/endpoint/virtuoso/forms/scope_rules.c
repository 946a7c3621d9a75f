/* What Virtuoso may get wrong of a query as a whole. */
#include "base/iri.h"
#include "endpoint/virtuoso/forms/form_rule.h"

/* It lets a part that should run on its own see the variables around it. */
static bool has_part_apart(const lt_site *at)
{
    return at->plan->apart != NULL;
}

static bool has_exists_outside_where(const lt_site *at)
{
    return at->plan->root->exists != NULL;
}

/* It appends to a base that ends in #, drops the empty host of file:///, and keeps dots. */
static bool has_odd_base(const lt_site *at)
{
    lt_iri_parts base = lt_iri_split(at->plan->query->base);
    bool has_host = base.scheme.len && base.authority.len > strlen("//");
    for (size_t i = 0; i < base.path.len; i++)
        if (lt_str_starts(lt_str_after(base.path, i), LT_STR("/.")))
            return true;
    return at->plan->query->base.len && (!has_host || lt_str_is(base.fragment, "#"));
}

const lt_form_rule lt_virtuoso_scope_rules[] = {
    {has_part_apart,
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
