/* The values that Virtuoso may compare or sort in another way than the standard. */
#include "endpoint/virtuoso/virtuoso.h"

#include <math.h>

/* It sorts literals by so many of their first bytes. */
enum { SORTED_BYTES = 50 };

/* Floats that differ by less than this share may be equal to it. */
#define FLOAT_TOLERANCE 1e-6

/* It promotes and rounds its own way, which shows when numbers are close. */
static bool are_close_floats(const lt_case *c)
{
    const lt_value *a = &c->first->value;
    const lt_value *b = &c->second->value;
    if (c->first == c->second || !lt_value_is_number(a) || !lt_value_is_number(b) ||
        (!lt_value_is_floating(a) && !lt_value_is_floating(b)))
        return false;
    bool exact_in_binary = a->real == b->real && a->real * 1024 == floor(a->real * 1024);
    return !exact_in_binary && fabs(a->real - b->real) <= FLOAT_TOLERANCE * fabs(a->real);
}

static bool are_simple_and_typed_string(const lt_case *c)
{
    return lt_operand_is(c->first, LT_STRING) && lt_operand_is(c->second, LT_STRING) &&
           c->first->term.datatype.len != c->second->term.datatype.len;
}

static bool has_no_value(const lt_operand *operand)
{
    return lt_operand_is(operand, LT_NOT_LITERAL) || lt_operand_is(operand, LT_TAGGED);
}

static bool share_only_their_text(const lt_case *c)
{
    return c->first->value.type != c->second->value.type &&
           (has_no_value(c->first) || has_no_value(c->second)) &&
           lt_str_equal(c->first->term.text, c->second->term.text);
}

/* It has more places of a quotient than it writes. */
static bool meet_at_rounded_quotient(const lt_case *c)
{
    return c->first == c->second && c->first->value.scale > LT_VIRTUOSO_SURE_PLACES;
}

const lt_value_rule lt_virtuoso_comparing_rules[] = {
    {meet_at_rounded_quotient,
     {"equal-to-quotient",
      "comparing a rounded quotient with the number that it is written as",
      {":a :p 2 .", "SELECT * { :a :p ?v FILTER(?v / 3.0 = 0.666666666666667) }", NULL}}},

    {are_close_floats,
     {"close-floats",
      "comparing a float with a number that is very close",
      {":a :p '1.1'^^xsd:float .", "SELECT * { :a :p ?v FILTER(?v = 1.1) }", NULL}}},
    {are_simple_and_typed_string,
     {"typed-string",
      "comparing an xsd:string with a simple literal",
      {":a :p 'cat'^^xsd:string .", "SELECT * { :a :p ?v FILTER(?v = 'cat') }", NULL}}},
    {share_only_their_text,
     {"same-text",
      "comparing terms of different kinds that have the same text",
      {":a :p <urn:b> .", "SELECT ?w { :a :p ?v BIND(?v = 'urn:b' AS ?w) }", NULL}}},
    {0},
};

static bool is_stored_as_text(const lt_operand *operand)
{
    return lt_operand_is(operand, LT_STRING) || lt_operand_is(operand, LT_TAGGED) ||
           lt_operand_is(operand, LT_FOREIGN);
}

/* It takes an unbound variable to differ from a text, and to be greater. */
static bool are_unbound_and_text(const lt_case *c)
{
    if (c->expr->op == LT_OP_EQ || (c->first && c->second))
        return false;
    const lt_expr *unbound = c->first ? c->expr->args->next : c->expr->args;
    return unbound->op != LT_OP_STR &&
           (is_stored_as_text(c->first) || is_stored_as_text(c->second));
}

/* What mixed_types.c knows holds for stored values. */
static bool are_computed_and_other_type(const lt_case *c)
{
    if (!c->first || !c->second || c->first->term.kind != LT_LITERAL ||
        c->second->term.kind != LT_LITERAL)
        return false;
    const lt_value *a = &c->first->value;
    const lt_value *b = &c->second->value;
    if (a->type == b->type || (lt_value_is_number(a) && lt_value_is_number(b)))
        return false;
    for (const lt_expr *operand = c->expr->args; operand; operand = operand->next)
        if (operand->op != LT_OP_TERM)
            return true;
    return false;
}

static bool equates_computed_tagged(const lt_case *c)
{
    if (c->first != c->second || !lt_operand_is(c->first, LT_TAGGED))
        return false;
    for (const lt_expr *side = c->expr->args; side; side = side->next)
        if (side->op != LT_OP_TERM)
            return true;
    return false;
}

const lt_value_rule lt_virtuoso_operand_rules[] = {
    {equates_computed_tagged,
     {"equal-to-computed-tagged",
      "a computed literal with a language that equals another",
      {":a :p '12'@en .", "SELECT * { :a :p ?v FILTER(LCASE(?v) = '12'@en) }", NULL}}},

    {are_unbound_and_text,
     {"unbound-with-text",
      "!=, <, >, <= or >= between an unbound variable and a text",
      {LT_PEOPLE, "SELECT * { :a :knows ?v OPTIONAL { ?v :name ?n } FILTER(?n != 'Bob') }", NULL}}},
    {are_computed_and_other_type,
     {"computed-with-other-type",
      "comparing a computed literal with one of another type",
      {LT_PEOPLE, "SELECT * { :a :name ?n FILTER(STRLEN(?n) != 'Zoe') }", NULL}}},
    {0},
};

/* Where a variable must equal one term, it puts that term in the variable's place. */
static bool substitutes(const lt_expr *expr)
{
    const lt_expr *left = expr->args;
    const lt_expr *right = left->next;
    return expr->op != LT_OP_NOT_IN && !right->next && left->op == LT_OP_TERM &&
           right->op == LT_OP_TERM;
}

static bool substitutes_other_form(const lt_case *c)
{
    return c->first != c->second && substitutes(c->expr);
}

const lt_value_rule lt_virtuoso_equating_rules[] = {

    {substitutes_other_form,
     {"equal-in-other-form",
      "a variable that equals another form of its value",
      {":a :p '7'^^xsd:nonNegativeInteger .", "SELECT * { :a :p ?v FILTER(?v = 7) }", NULL}}},
    {0},
};

static bool sorts_long_literals(const lt_case *c)
{
    const lt_term *a = &c->first->term;
    const lt_term *b = &c->second->term;
    return a->kind == LT_LITERAL && a->text.len >= SORTED_BYTES &&
           lt_str_starts(b->text, (lt_str){a->text.ptr, SORTED_BYTES});
}

#define LONG_START "It was the best of times, it was the worst of times, "

static bool sorts_across_kinds(const lt_case *c)
{
    return c->first->term.kind != c->second->term.kind;
}

const lt_value_rule lt_virtuoso_sorting_rules[] = {
    {sorts_long_literals,
     {"sorted-long-literals",
      "ORDER BY on literals that share their first 50 bytes",
      {":a :p '" LONG_START "c', '" LONG_START "a', '" LONG_START "b' .",
       "SELECT * { :a :p ?v } ORDER BY ?v", NULL}}},
    {sorts_across_kinds,
     {"sorted-kinds",
      "ORDER BY on a mix of IRIs, literals and blank nodes",
      {":a :p 'a', :b .", "SELECT * { :a :p ?v } ORDER BY ?v", NULL}}},
    {0},
};
