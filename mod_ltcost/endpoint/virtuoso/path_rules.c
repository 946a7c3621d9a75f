/* The paths that Virtuoso may get wrong, and the queries in which a part must run on its own. */
#include "endpoint/virtuoso/form_rule.h"

static bool is_any_path(const lt_site *at LT_UNUSED)
{
    return true;
}

const lt_form_rule lt_virtuoso_path_rules[] = {
    {is_any_path, {"path", "the paths *, +, ? and !", LT_NO_EXAMPLE}},
    {0},
};

static bool has_values_after_grouping(const lt_site *at)
{
    return at->select->values && at->select->grouped;
}

static bool has_part_apart(const lt_site *at)
{
    return at->plan->apart != NULL;
}

static bool has_exists_outside_where(const lt_site *at)
{
    return at->plan->root->exists != NULL;
}

const lt_form_rule lt_virtuoso_scope_rules[] = {
    {has_values_after_grouping,
     {"values-after-grouping",
      "VALUES after GROUP BY or an aggregate",
      {LT_PEOPLE, "SELECT (COUNT(*) AS ?n) { :a :knows ?v } VALUES ?v { :b }", NULL}}},
    {has_part_apart,
     {"inner-scope",
      "a nested group or MINUS that must not see the variables around it",
      {LT_PEOPLE, "SELECT * { :a :knows ?v { :b :knows ?w FILTER(?v = ?w) } }", NULL}}},
    {has_exists_outside_where,
     {"exists-outside-where",
      "EXISTS in SELECT, GROUP BY, HAVING or ORDER BY",
      {LT_PEOPLE, "SELECT ?v (EXISTS { ?v :age ?n } AS ?w) { :a :knows ?v }", NULL}}},
    {0},
};
