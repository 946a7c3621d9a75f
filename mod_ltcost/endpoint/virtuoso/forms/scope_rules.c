/* The queries in which a part runs on its own. Virtuoso lets it see the variables around it. */
#include "endpoint/virtuoso/forms/form_rule.h"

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
     {"values-after-grouping", "VALUES after GROUP BY or an aggregate", LT_NO_EXAMPLE}},
    {has_part_apart,
     {"inner-scope",
      "a nested group or MINUS that must not see the variables around it",
      {LT_PEOPLE, "SELECT * { :a :knows ?v { :b :knows ?w FILTER(?v = ?w) } }", NULL}}},
    {has_exists_outside_where,
     {"exists-outside-where", "EXISTS in SELECT, GROUP BY, HAVING or ORDER BY", LT_NO_EXAMPLE}},
    {0},
};
