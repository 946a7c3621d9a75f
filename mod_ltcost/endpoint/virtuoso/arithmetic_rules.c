/* The numbers on which Virtuoso's arithmetic departs from the standard, and the values on which its
 * aggregates do. */
#include "endpoint/virtuoso/virtuoso.h"

/* Arithmetic */

static bool is_kept_as_decimal(const lt_operand *operand)
{
    return lt_operand_is(operand, LT_INTEGER) &&
           (!lt_virtuoso_is_narrow(&operand->value) || lt_virtuoso_is_long(&operand->term));
}

static bool takes_long(const lt_case *c)
{
    return c->result && c->result->type != LT_DECIMAL &&
           (is_kept_as_decimal(c->first) || is_kept_as_decimal(c->second));
}

/* It makes the float a decimal, where the standard makes the decimal a float. */
static bool mixes_float_and_decimal(const lt_case *c)
{
    return c->result && lt_value_is_floating(c->result) &&
           (lt_operand_is(c->first, LT_DECIMAL) || lt_operand_is(c->second, LT_DECIMAL));
}

static bool takes_rounded_quotient(const lt_case *c)
{
    return c->first->value.scale > LT_VIRTUOSO_SURE_PLACES ||
           c->second->value.scale > LT_VIRTUOSO_SURE_PLACES;
}

static bool yields_long_product(const lt_case *c)
{
    return c->sign != '/' && c->result && c->result->scale > LT_VIRTUOSO_SURE_PLACES;
}

/* Rounding twice may give another last place. And a rounded quotient must be known by its many
 * places, since it is more exact to Virtuoso than to us. */
static bool yields_unsure_quotient(const lt_case *c)
{
    if (c->sign != '/' || !c->result || c->result->type != LT_DECIMAL)
        return false;
    lt_value finer;
    if (lt_number_divide(&c->first->value, &c->second->value, LT_MAX_PLACES, &finer) == LT_EXACT &&
        finer.scale <= LT_VIRTUOSO_PLACES)
        return false;
    bool near_half = finer.scale == LT_VIRTUOSO_PLACES + 1 && finer.digits % 5 == 0;
    return near_half || c->result->scale <= LT_VIRTUOSO_SURE_PLACES;
}

const lt_value_rule lt_virtuoso_arithmetic_rules[] = {
    {takes_long,
     {"long-arithmetic",
      "arithmetic on an xsd:long, or on an integer that 32 bits do not hold",
      {":a :p '5'^^xsd:long .", "SELECT (?v + 1 AS ?w) { :a :p ?v }", NULL}}},
    {mixes_float_and_decimal,
     {"float-arithmetic",
      "arithmetic on a float or a double with a decimal, and AVG of them",
      {":a :p '1.5'^^xsd:float .", "SELECT (?v - 0.5 AS ?w) { :a :p ?v }", NULL}}},
    {takes_rounded_quotient,
     {"rounded-operand",
      "arithmetic on a quotient that has more than 12 places",
      {":a :p 2 .", "SELECT (?v / 3.0 * 3 AS ?w) { :a :p ?v }", NULL}}},
    {yields_long_product,
     {"long-decimal-result",
      "a product that has more than 12 places",
      {":a :p 0.123456789 .", "SELECT (?v * 0.987654321 AS ?w) { :a :p ?v }", NULL}}},
    {yields_unsure_quotient,
     {"rounded-quotient",
      "a quotient that is rounded at a half, or to 12 places or fewer",
      {":a :p 1 .", "SELECT (?v / 3000000000000000.0 > 0 AS ?w) { :a :p ?v }", NULL}}},
    {0},
};

/* Aggregates */

static bool is_extreme(const lt_case *c)
{
    return c->expr->op == LT_OP_MIN || c->expr->op == LT_OP_MAX;
}

static bool meets_unbound(const lt_case *c)
{
    return !c->first && c->expr->distinct && (is_extreme(c) || c->expr->op == LT_OP_SUM);
}

static bool sums_lone_derived_integer(const lt_case *c)
{
    return c->first && c->expr->op == LT_OP_SUM && c->count == 1 &&
           lt_operand_is(c->first, LT_INTEGER) &&
           !lt_str_is(c->first->term.datatype, LT_XSD "integer");
}

/* Their sum depends on their order. */
static bool sums_floats(const lt_case *c)
{
    return c->first && c->expr->op == LT_OP_SUM && c->count > 2 &&
           lt_value_is_floating(&c->first->value);
}

/* It compares IRIs by their numbers in the store, and loses stored strings. */
static bool seeks_extreme_text(const lt_case *c)
{
    if (!c->first || !is_extreme(c) || c->expr->args->op == LT_OP_STR)
        return false;
    return !lt_value_is_number(&c->first->value) && !lt_value_is_date(&c->first->value);
}

static bool joins_other_text(const lt_case *c)
{
    if (!c->first || c->expr->op != LT_OP_GROUP_CONCAT)
        return false;
    switch (c->first->value.type) {
    case LT_NOT_LITERAL: return c->count == 1; /* it stays an IRI */
    case LT_FLOAT:
    case LT_DOUBLE:
    case LT_BOOLEAN:
    case LT_DATE_TIME:
    case LT_OPAQUE: return true;
    case LT_STRING:
    case LT_TAGGED:
    case LT_INTEGER:
    case LT_DECIMAL:
    case LT_DATE:
    case LT_FOREIGN: break;
    }
    return false;
}

const lt_value_rule lt_virtuoso_aggregating_rules[] = {
    {meets_unbound,
     {"distinct-of-unbound",
      "SUM, MIN or MAX with DISTINCT over an unbound value",
      {":a :p :b, :c . :b :q 1 .",
       "SELECT ?s (SUM(DISTINCT ?v) AS ?w) { :a :p ?s OPTIONAL { ?s :q ?v } } GROUP BY ?s", NULL}}},
    {sums_lone_derived_integer,
     {"aggregated-type",
      "SUM of one value whose datatype is derived from xsd:integer",
      {":a :p '17'^^xsd:int .", "SELECT (SUM(?v) AS ?w) { :a :p ?v }", NULL}}},
    {sums_floats,
     {"summed-floats",
      "SUM of more than two floats or doubles",
      {":a :p 1e16, 1e0, -1e16 .", "SELECT (SUM(?v) AS ?w) { :a :p ?v }", NULL}}},
    {seeks_extreme_text,
     {"extreme-text",
      "MIN or MAX of anything but numbers, dates and STR(?x)",
      {":a :p 'ant', 'bee' .", "SELECT (MIN(?v) AS ?w) { :a :p ?v }", NULL}}},
    {joins_other_text,
     {"joined-value",
      "GROUP_CONCAT of a float, a boolean, a time or a lone IRI",
      {":a :p '2010-05-05T10:00:00Z'^^xsd:dateTime .",
       "SELECT (GROUP_CONCAT(?v; SEPARATOR=',') AS ?w) { :a :p ?v }", NULL}}},
    {0},
};
