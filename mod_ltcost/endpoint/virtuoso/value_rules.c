/* The values on which Virtuoso's operators depart from the standard. */
#include "endpoint/virtuoso/virtuoso.h"

#include <math.h>

#include "base/utf8.h"

/* It sorts literals by so many of their first bytes. */
enum { SORTED_BYTES = 50 };

/* Floats that differ by less than this share may be equal to it. */
#define FLOAT_TOLERANCE 1e-6

static bool always(const lt_case *c LT_UNUSED)
{
    return true;
}

static bool has_type(const lt_operand *operand, lt_value_type type)
{
    return operand && operand->value.type == type;
}

/* Arguments */

/* These give it NULL or false for an unbound argument. */
static bool fails_on_null(lt_op op)
{
    switch (op) {
    case LT_OP_STR:
    case LT_OP_DATATYPE:
    case LT_OP_REGEX:
    case LT_OP_CONTAINS:
    case LT_OP_STRSTARTS:
    case LT_OP_STRENDS:
    case LT_OP_LANGMATCHES:
    case LT_OP_IN:
    case LT_OP_ADD:
    case LT_OP_SUBTRACT:
    case LT_OP_MULTIPLY:
    case LT_OP_ISIRI:
    case LT_OP_ISURI:
    case LT_OP_ISBLANK:
    case LT_OP_ISNUMERIC:
    case LT_OP_STRLEN:
    case LT_OP_LCASE:
    case LT_OP_UCASE: return true;
    default: return false;
    }
}

static bool is_unbound_argument(const lt_case *c)
{
    return !c->first && !lt_op_is_comparison(c->expr->op) &&
           !(c->must_hold && fails_on_null(c->expr->op));
}

static bool orders_booleans(const lt_case *c)
{
    return c->position == 0 && lt_op_is_ordering(c->expr->op) && has_type(c->first, LT_BOOLEAN);
}

/* It compares a stored string by a digest. It gets STR(?x) against a constant right. */
static bool orders_strings_unsoundly(const lt_case *c)
{
    const lt_expr *expr = c->expr;
    if (c->position != 0 || !lt_op_is_ordering(expr->op) || !has_type(c->first, LT_STRING))
        return false;
    const lt_expr *right = expr->args->next;
    if (right->op != LT_OP_TERM || right->term->kind != LT_LITERAL)
        return true;
    lt_value constant = lt_value_of(right->term);
    if (lt_value_is_number(&constant) || lt_value_is_date(&constant))
        return false;
    return expr->args->op != LT_OP_STR || !lt_utf8_is_ascii(right->term->text);
}

static bool lists_string_outside_ascii(const lt_case *c)
{
    const lt_expr *expr = c->expr;
    return (expr->op == LT_OP_IN || expr->op == LT_OP_NOT_IN) && expr->args->op != LT_OP_TERM &&
           c->position > 0 && has_type(c->first, LT_STRING) &&
           !lt_utf8_is_ascii(c->first->term.text);
}

static const lt_value_rule argument_rules[] = {
    {is_unbound_argument,
     {"unbound-argument",
      "a function of an unbound value, but for those that then only fail a filter",
      {":a :p 1 .", "SELECT * { :a :p ?v OPTIONAL { :a :q ?w } FILTER(!isIRI(?w)) }", NULL}}},
    {orders_booleans, {"order-of-booleans", "<, >, <= or >= on a boolean", LT_NO_EXAMPLE}},
    {orders_strings_unsoundly,
     {"order-of-strings",
      "<, >, <= or >= on strings, but for STR(?x) against an ASCII constant",
      {":a :p 'ant', 'bee', 'cow' .", "SELECT * { :a :p ?v FILTER(?v > 'b') }", NULL}}},
    {lists_string_outside_ascii,
     {"in-outside-ascii",
      "a computed string IN a list that has one outside ASCII",
      {":a :p 'Käse'@de .", "SELECT * { :a :p ?v FILTER(STR(?v) IN ('Käse', 'Brot')) }", NULL}}},
    {0},
};

/* Truth and errors */

static bool is_no_computed_boolean(const lt_case *c)
{
    bool stored = c->expr->op == LT_OP_TERM && c->expr->term->kind == LT_VARIABLE;
    return stored || !has_type(c->first, LT_BOOLEAN);
}

static const lt_value_rule testing_rules[] = {
    {is_no_computed_boolean,
     {"truth-of-value", "a variable, a number or a string as a condition", LT_NO_EXAMPLE}},
    {0},
};

static const lt_value_rule type_error_rules[] = {
    {always,
     {"type-error",
      "what the standard makes a type error",
      {":a :p :b .", "SELECT * { :a :p ?v FILTER(?v > 1) }", NULL}}},
    {0},
};

/* Comparisons */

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
    return has_type(c->first, LT_STRING) && has_type(c->second, LT_STRING) &&
           c->first->term.datatype.len != c->second->term.datatype.len;
}

static bool has_no_value(const lt_operand *operand)
{
    return has_type(operand, LT_NOT_LITERAL) || has_type(operand, LT_TAGGED);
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

static const lt_value_rule comparing_rules[] = {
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
     {"same-text", "comparing terms of different kinds that have the same text", LT_NO_EXAMPLE}},
    {0},
};

static bool is_stored_as_text(const lt_operand *operand)
{
    return has_type(operand, LT_STRING) || has_type(operand, LT_TAGGED) ||
           has_type(operand, LT_FOREIGN);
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
    if (c->first != c->second || !has_type(c->first, LT_TAGGED))
        return false;
    for (const lt_expr *side = c->expr->args; side; side = side->next)
        if (side->op != LT_OP_TERM)
            return true;
    return false;
}

static const lt_value_rule operand_rules[] = {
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
      {LT_PEOPLE, "SELECT * { :a :name ?n FILTER(STRLEN(?n) != 'Zoë') }", NULL}}},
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

static bool substitutes_string_outside_ascii(const lt_case *c)
{
    return has_type(c->first, LT_STRING) && !lt_utf8_is_ascii(c->first->term.text) &&
           substitutes(c->expr);
}

static const lt_value_rule equating_rules[] = {

    {substitutes_other_form,
     {"equal-in-other-form",
      "a variable that equals another form of its value",
      {":a :p '7'^^xsd:nonNegativeInteger .", "SELECT * { :a :p ?v FILTER(?v = 7) }", NULL}}},
    {substitutes_string_outside_ascii,
     {"equal-outside-ascii",
      "a variable that equals a simple literal outside ASCII",
      {":a :p 'Öl' .", "SELECT * { :a :p ?v FILTER(?v = 'Öl') }", NULL}}},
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

static bool sorts_booleans(const lt_case *c)
{
    return has_type(c->first, LT_BOOLEAN);
}

static bool sorts_across_kinds(const lt_case *c)
{
    return c->first->term.kind != c->second->term.kind;
}

static const lt_value_rule sorting_rules[] = {
    {sorts_long_literals,
     {"sorted-long-literals",
      "ORDER BY on literals that share their first 50 bytes",
      {":a :p '" LONG_START "c', '" LONG_START "a', '" LONG_START "b' .",
       "SELECT * { :a :p ?v } ORDER BY ?v", NULL}}},
    {sorts_booleans, {"sorted-booleans", "ORDER BY on booleans", LT_NO_EXAMPLE}},
    {sorts_across_kinds,
     {"sorted-kinds",
      "ORDER BY on a mix of IRIs, literals and blank nodes",
      {":a :p 1, :b .", "SELECT * { :a :p ?v } ORDER BY ?v LIMIT 1", NULL}}},
    {0},
};

static const lt_value_rule unbound_sort_key_rules[] = {
    {always,
     {"unbound-sort-key",
      "LIMIT or OFFSET after ORDER BY on an unbound value",
      {LT_PEOPLE, "SELECT * { :a :knows ?v OPTIONAL { ?v :name ?n } } ORDER BY ?n LIMIT 1", NULL}}},
    {0},
};

/* Grouping and DISTINCT */

static bool is_float(const lt_case *c)
{
    return has_type(c->first, LT_FLOAT);
}

static const lt_value_rule grouping_rules[] = {
    {is_float,
     {"grouped-floats",
      "GROUP BY an xsd:float",
      {":a :p '1.5'^^xsd:float ; :q '1.5'^^xsd:float .",
       "SELECT ?v (COUNT(*) AS ?n) { :a ?p ?v } GROUP BY ?v", NULL}}},
    {0},
};

static const lt_value_rule repeating_rules[] = {
    {is_float,
     {"distinct-floats",
      "DISTINCT on rows that repeat an xsd:float",
      {":a :p '1.5'^^xsd:float ; :q '1.5'^^xsd:float .", "SELECT DISTINCT ?v { :a ?p ?v }", NULL}}},
    {0},
};

/* Joins and graphs */

/* It matches numbers by value, whatever their types, and so does the evaluator. */
static bool are_not_one_number(const lt_case *c)
{
    const lt_value *a = &c->first->value;
    const lt_value *b = &c->second->value;
    return !lt_value_is_number(a) || !lt_value_is_number(b) || lt_number_compare(a, b) != 0;
}

static const lt_value_rule seeking_rules[] = {
    {are_not_one_number,
     {"sought-in-other-form",
      "a pattern's constant that the data has in another form, unless both are numbers",
      {":a :p 'a'^^xsd:string .", "ASK { :a :p 'a' }", NULL}}},
    {0},
};

static const lt_value_rule merging_rules[] = {
    {always,
     {"two-forms",
      "two forms of one value, such as 5 and 5.0",
      {":a :p 5 ; :q 5.0 .", "SELECT DISTINCT ?v { :a ?p ?v }", NULL}}},
    {0},
};

static const lt_value_rule unbound_join_rules[] = {
    {always,
     {"unbound-join",
      "a join on a variable that OPTIONAL or UNDEF left unbound",
      {LT_PEOPLE, "SELECT * { :a :knows ?v OPTIONAL { ?v :age ?n } :c :age ?n }", NULL}}},
    {0},
};

static const lt_value_rule ill_formed_triple_rules[] = {
    {always,
     {"ill-formed-triple", "CONSTRUCT with a literal as subject or predicate", LT_NO_EXAMPLE}},
    {0},
};

/* Unless a graph is named, it finds one through a link to a resource or through its type. */
static const lt_value_rule describe_unlinked_rules[] = {
    {always,
     {"describe-unlinked",
      "DESCRIBE of resources without a type or a link to them",
      {":a :p 1 .", "DESCRIBE :a", "text/turtle"}}},
    {0},
};

const lt_value_rule *const lt_virtuoso_value_rules[LT_OCCASION_COUNT] = {
    [LT_ON_NAMING] = lt_virtuoso_naming_rules,
    [LT_ON_READING] = lt_virtuoso_reading_rules,
    [LT_ON_ARGUMENT] = argument_rules,
    [LT_ON_TESTING] = testing_rules,
    [LT_ON_TYPE_ERROR] = type_error_rules,
    [LT_ON_COMPARING] = comparing_rules,
    [LT_ON_OPERANDS] = operand_rules,
    [LT_ON_EQUATING] = equating_rules,
    [LT_ON_SORTING] = sorting_rules,
    [LT_ON_ARITHMETIC] = lt_virtuoso_arithmetic_rules,
    [LT_ON_CALLING] = lt_virtuoso_calling_rules,
    [LT_ON_KEPT_ERROR] = lt_virtuoso_kept_error_rules,
    [LT_ON_PATTERN] = lt_virtuoso_pattern_rules,
    [LT_ON_MATCHING] = lt_virtuoso_matching_rules,
    [LT_ON_AGGREGATING] = lt_virtuoso_aggregating_rules,
    [LT_ON_GROUPING] = grouping_rules,
    [LT_ON_REPEATING] = repeating_rules,
    [LT_ON_SEEKING] = seeking_rules,
    [LT_ON_MERGING] = merging_rules,
    [LT_ON_UNBOUND_JOIN] = unbound_join_rules,
    [LT_ON_EMPTY_PATH] = lt_virtuoso_empty_path_rules,
    [LT_ON_UNBOUND_SORT_KEY] = unbound_sort_key_rules,
    [LT_ON_ILL_FORMED_TRIPLE] = ill_formed_triple_rules,
    [LT_ON_DESCRIBE_UNLINKED] = describe_unlinked_rules,
    [LT_ON_SPELLING] = lt_virtuoso_spelling_rules,
    [LT_ON_NESTING] = lt_virtuoso_nested_rules,
    [LT_ON_ESCAPING] = lt_virtuoso_escaping_rules,
};
