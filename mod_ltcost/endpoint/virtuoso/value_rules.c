/* The values on which Virtuoso's operators depart from the standard. */
#include "endpoint/virtuoso/virtuoso.h"

static bool always(const lt_case *c LT_UNUSED)
{
    return true;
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
    return c->argument == c->expr->args && lt_op_is_ordering(c->expr->op) &&
           lt_operand_is(c->first, LT_BOOLEAN);
}

/* It compares a stored string by a digest. It gets STR(?x) against a constant right. */
static bool orders_strings_unsoundly(const lt_case *c)
{
    const lt_expr *expr = c->expr;
    if (c->argument != expr->args || !lt_op_is_ordering(expr->op) ||
        !lt_operand_is(c->first, LT_STRING))
        return false;
    const lt_expr *right = expr->args->next;
    if (right->op != LT_OP_TERM || right->term->kind != LT_LITERAL)
        return true;
    lt_value constant = lt_value_of(right->term);
    if (lt_value_is_number(&constant) || lt_value_is_date(&constant))
        return false;
    return expr->args->op != LT_OP_STR;
}

/* It takes that for an integer. */
static bool is_decimal_without_point(const lt_case *c)
{
    if (!lt_operand_is(c->first, LT_DECIMAL) || lt_op_is_test(c->expr->op))
        return false;
    const lt_expr *argument = c->argument;
    return lt_expr_is(argument, LT_LITERAL) && !lt_str_has(argument->term->text, '.');
}

/* It keeps these in a box with their datatype. */
static bool is_boxed_number(const lt_operand *operand)
{
    return lt_operand_is(operand, LT_FLOAT) ||
           (lt_operand_is(operand, LT_INTEGER) &&
            !lt_str_is(operand->term.datatype, LT_XSD "integer"));
}

static bool is_computed_or_stored_number(const lt_expr *expr, const lt_operand *operand)
{
    return operand && lt_value_is_number(&operand->value) &&
           (expr->op != LT_OP_TERM || expr->term->kind == LT_VARIABLE);
}

/* It is sure to take a number out of its box only where that meets a constant. */
static bool compares_boxed_number(const lt_case *c)
{
    lt_op op = c->expr->op;
    return (lt_op_is_comparison(op) || op == LT_OP_IN || op == LT_OP_NOT_IN) &&
           c->argument != c->expr->args && is_computed_or_stored_number(c->argument, c->first) &&
           is_computed_or_stored_number(c->expr->args, c->second) &&
           (is_boxed_number(c->first) || is_boxed_number(c->second));
}

static const lt_value_rule argument_rules[] = {
    {is_unbound_argument,
     {"unbound-argument",
      "a function of an unbound value, but for those that then only fail a filter",
      {":a :p 1 .", "SELECT * { :a :p ?v OPTIONAL { :a :q ?w } FILTER(!isIRI(?w)) }", NULL}}},
    {orders_booleans,
     {"order-of-booleans",
      "<, >, <= or >= on a boolean",
      {":a :p true, false .", "SELECT * { :a :p ?v FILTER(?v > (1 > 2)) }", NULL}}},
    {orders_strings_unsoundly,
     {"order-of-strings",
      "<, >, <= or >= on strings, but for STR(?x) against a constant",
      {":a :p 'ant', 'bee', 'cow' .", "SELECT * { :a :p ?v FILTER(?v > 'b') }", NULL}}},
    {lt_virtuoso_may_misread_text,
     {"outside-ascii",
      "a text outside ASCII in an expression, but for the plainest comparisons and searches",
      {":a :p 'Köln'@de .", "SELECT (IF(STR(?v) = 'Köln', 'yes', 'no') AS ?w) { :a :p ?v }",
       NULL}}},
    {compares_boxed_number,
     {"boxed-number",
      "comparing an xsd:float or a derived integer with a number that is no constant",
      {":a :p '4'^^xsd:int ; :q 9 .", "SELECT (?v < ?n AS ?w) { :a :p ?v ; :q ?n }", NULL}}},
    {is_decimal_without_point,
     {"decimal-without-point",
      "computing with an xsd:decimal that the query writes without a point",
      {":a :p 5 .", "SELECT (?v / '2'^^xsd:decimal AS ?w) { :a :p ?v }", NULL}}},
    {0},
};

static const lt_value_rule choosing_rules[] = {
    {lt_virtuoso_may_convert_choice,
     {"choice-of-numbers",
      "a number from IF or COALESCE, other than a double, in a query that makes a float or a "
      "double",
      {":a :p 120 .", "SELECT (IF(?v > 110, 1, 2e0) AS ?w) { :a :p ?v }", NULL}}},
    {0},
};

/* Truth and errors */

static bool is_no_computed_boolean(const lt_case *c)
{
    bool stored = lt_expr_is(c->expr, LT_VARIABLE);
    return stored || !lt_operand_is(c->first, LT_BOOLEAN);
}

static const lt_value_rule testing_rules[] = {
    {is_no_computed_boolean,
     {"truth-of-value",
      "a variable, a number or a string as a condition",
      {":a :p '' .", "SELECT (!?v AS ?w) { :a :p ?v }", NULL}}},
    {0},
};

static const lt_value_rule type_error_rules[] = {
    {always,
     {"type-error",
      "what the standard makes a type error",
      {":a :p :b .", "SELECT * { :a :p ?v FILTER(?v > 1) }", NULL}}},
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

static const lt_value_rule several_keys_rules[] = {
    {always,
     {"several-sort-keys",
      "DISTINCT on rows that differ only in a key of ORDER BY that is no column",
      {":a :p :b, :c . :b :q 1, 4 . :c :q 2, 3 .",
       "SELECT DISTINCT ?v { :a :p ?v . ?v :q ?n } ORDER BY DESC(?n)", NULL}}},
    {0},
};

static bool is_float(const lt_case *c)
{
    return lt_operand_is(c->first, LT_FLOAT);
}

static const lt_value_rule grouping_rules[] = {
    {is_float,
     {"grouped-floats",
      "GROUP BY an xsd:float",
      {":a :p '1.5'^^xsd:float ; :q '1.5'^^xsd:float .",
       "SELECT ?v (COUNT(*) AS ?n) { :a ?p ?v } GROUP BY ?v", NULL}}},
    {lt_virtuoso_may_split_group,
     {"mixed-keys",
      "GROUP BY a string that is both stored and computed, in a query with UNION, IF or COALESCE",
      {":a :p 'cat' .",
       "SELECT ?w (COUNT(*) AS ?n) { { :a :p ?w } UNION { :a :p ?v BIND(STR(?v) AS ?w) } } GROUP "
       "BY ?w",
       NULL}}},
    {0},
};

static const lt_value_rule repeating_rules[] = {
    {is_float,
     {"distinct-floats",
      "DISTINCT on rows that repeat an xsd:float",
      {":a :p '1.5'^^xsd:float ; :q '1.5'^^xsd:float .", "SELECT DISTINCT ?v { :a ?p ?v }", NULL}}},
    {lt_virtuoso_is_recoded,
     {"mixed-outside-ascii",
      "DISTINCT on a string outside ASCII that is both stored and computed",
      {":a :p 'Köln', 'Köln'@de .",
       "SELECT DISTINCT ?w { { :a :p ?w } UNION { :a :p ?v BIND(STR(?v) AS ?w) } }", NULL}}},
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
      "a join on a variable that OPTIONAL or UNDEF left unbound, but for another try at it",
      {LT_PEOPLE, "SELECT * { :a :knows ?v OPTIONAL { ?v :age ?n } :c :age ?n }", NULL}}},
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
    [LT_ON_CHOOSING] = choosing_rules,
    [LT_ON_TESTING] = testing_rules,
    [LT_ON_TYPE_ERROR] = type_error_rules,
    [LT_ON_COMPARING] = lt_virtuoso_comparing_rules,
    [LT_ON_OPERANDS] = lt_virtuoso_operand_rules,
    [LT_ON_EQUATING] = lt_virtuoso_equating_rules,
    [LT_ON_SORTING] = lt_virtuoso_sorting_rules,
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
    [LT_ON_MISS] = lt_virtuoso_miss_rules,
    [LT_ON_EMPTY_PATH] = lt_virtuoso_empty_path_rules,
    [LT_ON_UNBOUND_SORT_KEY] = unbound_sort_key_rules,
    [LT_ON_SEVERAL_KEYS] = several_keys_rules,
    [LT_ON_DESCRIBE_UNLINKED] = describe_unlinked_rules,
    [LT_ON_SPELLING] = lt_virtuoso_spelling_rules,
    [LT_ON_NESTING] = lt_virtuoso_nested_rules,
    [LT_ON_ESCAPING] = lt_virtuoso_escaping_rules,
};
