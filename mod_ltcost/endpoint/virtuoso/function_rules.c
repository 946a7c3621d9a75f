/* The arguments on which Virtuoso's functions and casts depart from the standard, in other ways
 * than computing.c copies. */
#include "endpoint/virtuoso/virtuoso.h"

#include <apr_lib.h>

#include "base/iri.h"
#include "base/utf8.h"

enum { SHARP_S = 0xDF };

/* The characters whose case it changes as Unicode does. Left out are those that become several,
 * the capital sigma, whose small form depends on its place, and those newer than its tables. */
static const struct {
    uint32_t first;
    uint32_t last;
} sure_cases[] = {{0x0, 0x12F},     {0x131, 0x148},   {0x14A, 0x17F},  {0x391, 0x3A1},
                  {0x3A4, 0x3AF},   {0x3B1, 0x3CE},   {0x400, 0x489},  {0x590, 0x109F},
                  {0x2000, 0x2131}, {0x3000, 0xA63F}, {0xAC00, 0xD7A3}};

static bool calls(const lt_case *c, lt_op op)
{
    return c->expr->op == op;
}

/* Terms */

static bool asks_if_boolean_is_numeric(const lt_case *c)
{
    return calls(c, LT_OP_ISNUMERIC) && c->first->value.type == LT_BOOLEAN;
}

static bool asks_datatype_of_tagged(const lt_case *c)
{
    return calls(c, LT_OP_DATATYPE) && c->first->value.type == LT_TAGGED;
}

/* Its answer depends on the structure of the query, even for IRIs. */
static bool asks_if_same(const lt_case *c)
{
    return calls(c, LT_OP_SAMETERM);
}

static bool makes_odd_iri(const lt_case *c)
{
    lt_str text = c->first->term.text;
    return (calls(c, LT_OP_IRI) || calls(c, LT_OP_URI)) && c->first->term.kind == LT_LITERAL &&
           (!lt_iri_is_absolute(text) || lt_str_starts(text, LT_STR("nodeID:")));
}

static bool makes_value(const lt_case *c)
{
    if (!calls(c, LT_OP_STRDT))
        return false;
    lt_term made = lt_term_literal(c->first->term.text, c->second->term.text);
    return lt_value_of(&made).type != LT_FOREIGN;
}

/* Strings */

static bool searches_for_nothing(const lt_case *c)
{
    return (calls(c, LT_OP_CONTAINS) || calls(c, LT_OP_STRSTARTS) || calls(c, LT_OP_STRENDS) ||
            calls(c, LT_OP_STRAFTER)) &&
           !c->second->term.text.len;
}

static bool concatenates_marked_constant(const lt_case *c)
{
    if (!calls(c, LT_OP_CONCAT))
        return false;
    for (const lt_expr *part = c->expr->args; part; part = part->next)
        if (lt_expr_is(part, LT_LITERAL) && (part->term->language.len || part->term->datatype.len))
            return true;
    return false;
}

static bool has_sure_case(uint32_t code)
{
    for (size_t i = 0; i < LT_COUNT(sure_cases); i++)
        if (code >= sure_cases[i].first && code <= sure_cases[i].last)
            return true;
    return false;
}

static bool changes_unsure_case(const lt_case *c)
{
    if (!calls(c, LT_OP_UCASE) && !calls(c, LT_OP_LCASE))
        return false;
    for (lt_str rest = c->first->term.text; rest.len;) {
        uint32_t code;
        size_t width = lt_utf8_decode(rest, &code);
        if (!width || !has_sure_case(code) || (code == SHARP_S && calls(c, LT_OP_UCASE)))
            return true;
        rest = lt_str_after(rest, width);
    }
    return false;
}

static bool encodes_what_it_leaves(const lt_case *c)
{
    lt_str text = c->first->term.text;
    for (size_t i = 0; calls(c, LT_OP_ENCODE_FOR_URI) && i < text.len; i++)
        if (apr_iscntrl(text.ptr[i]) || strchr("@`", text.ptr[i]))
            return true;
    return false;
}

/* No number or date matches a regular expression, unless it turns that into LIKE, which sees a text
 * of its own making. Both fail on a plain word with a letter that no such text has. */
static bool may_match_value(const lt_case *c)
{
    if (!calls(c, LT_OP_REGEX) || !lt_virtuoso_keeps_as_value(c->first))
        return false;
    lt_str pattern = c->second->term.text;
    return lt_virtuoso_has_any_of(pattern, "|*?{[\\") ||
           !lt_virtuoso_has_any_of(pattern, "bcdghjklmopqrsuvwxyBCDGHJKLMOPQRSUVWXY");
}

/* Numbers and dates */

/* It loses the result if one expression is on both sides, unless that is a machine's number. */
static bool has_same_operands(const lt_case *c)
{
    if (lt_operators[c->expr->op].syntax != LT_INFIX || c->first != c->second)
        return false;
    const lt_operand *number = c->first;
    return !lt_value_is_floating(&number->value) &&
           !lt_str_is(number->term.datatype, LT_XSD "integer");
}

static bool rounds_to_negative_zero(const lt_case *c)
{
    const lt_value *value = &c->first->value;
    return lt_value_is_number(value) && value->real < 0 &&
           ((calls(c, LT_OP_CEIL) && value->real > -1) ||
            (calls(c, LT_OP_ROUND) && value->real >= -0.5));
}

static bool rounds_long(const lt_case *c)
{
    return (calls(c, LT_OP_CEIL) || calls(c, LT_OP_FLOOR) || calls(c, LT_OP_ROUND)) &&
           lt_virtuoso_is_long(&c->first->term);
}

static bool asks_zone_ahead(const lt_case *c)
{
    return calls(c, LT_OP_TZ) && lt_str_has(c->first->term.text, '+');
}

/* Casts */

static bool casts_to(const lt_case *c, const char *datatype)
{
    return calls(c, LT_OP_CALL) && lt_str_is(c->expr->term->text, datatype);
}

static bool is_text(const lt_operand *operand)
{
    lt_value_type type = operand->value.type;
    return type == LT_STRING || type == LT_TAGGED || type == LT_FOREIGN ||
           operand->term.kind == LT_IRI;
}

/* It reads what it can of a text. Only a word that starts like no number is surely an error. */
static bool casts_malformed_text(const lt_case *c)
{
    if (!calls(c, LT_OP_CALL) || !is_text(c->first) || casts_to(c, LT_XSD "string"))
        return false;
    lt_str text = c->first->term.text;
    lt_term cast = lt_term_literal(text, c->expr->term->text);
    if (lt_value_of(&cast).type != LT_OPAQUE)
        return false;
    bool is_word = text.len && apr_isalpha(text.ptr[0]) && !strchr("eEiInN", text.ptr[0]);
    return !is_word || casts_to(c, LT_XSD "dateTime");
}

/* It reads a number, a year or a word in ways that differ between releases. */
static bool casts_other_to_date(const lt_case *c)
{
    if (!casts_to(c, LT_XSD "date"))
        return false;
    lt_term cast = lt_term_literal(c->first->term.text, c->expr->term->text);
    lt_value value = is_text(c->first) ? lt_value_of(&cast) : c->first->value;
    return !lt_value_is_date(&value) || value.zoned;
}

static bool casts_text_to_boolean(const lt_case *c)
{
    return casts_to(c, LT_XSD "boolean") && is_text(c->first);
}

static bool has_own_text(const lt_operand *operand)
{
    const lt_value *value = &operand->value;
    return lt_value_is_floating(value) || value->type == LT_BOOLEAN || value->type == LT_DATE_TIME;
}

static bool casts_other_to_string(const lt_case *c)
{
    return casts_to(c, LT_XSD "string") &&
           (c->first->term.kind != LT_LITERAL || has_own_text(c->first));
}

const lt_value_rule lt_virtuoso_calling_rules[] = {
    {asks_if_boolean_is_numeric,
     {"numeric-boolean",
      "isNumeric of a boolean",
      {":a :p true .", "SELECT * { :a :p ?v FILTER(isNumeric(?v)) }", NULL}}},
    {asks_datatype_of_tagged,
     {"datatype-of-tagged",
      "DATATYPE of a literal with a language",
      {":a :p 'cat'@en .", "SELECT (DATATYPE(?v) AS ?w) { :a :p ?v }", NULL}}},
    {asks_if_same,
     {"same-term", "sameTerm", {":a :p 7 .", "SELECT (sameTerm(?v, 7) AS ?w) { :a :p ?v }", NULL}}},
    {makes_odd_iri,
     {"made-iri",
      "IRI of a relative reference, or of the label of a blank node",
      {":a :p 'nodeID://b1' .", "SELECT (IRI(?v) AS ?w) { :a :p ?v }", NULL}}},
    {makes_value,
     {"made-value",
      "STRDT with a datatype of XSD, RDF or the geometries",
      {":a :p '2001-02-03' .", "SELECT (STRDT(?v, xsd:date) AS ?w) { :a :p ?v }", NULL}}},
    {searches_for_nothing,
     {"empty-search",
      "a search for the empty string",
      {":a :p 'cat' .", "SELECT * { :a :p ?v FILTER(CONTAINS(?v, '')) }", NULL}}},
    {concatenates_marked_constant,
     {"concat-of-tagged",
      "CONCAT with a constant that has a language or a datatype",
      {":a :p 'a' .", "SELECT (CONCAT(?v, 'b'@en) AS ?w) { :a :p ?v }", NULL}}},
    {changes_unsure_case,
     {"letter-case",
      "UCASE or LCASE of a rare letter, or of one with no single counterpart",
      {":a :p 'Maß' .", "SELECT (UCASE(?v) AS ?w) { :a :p ?v }", NULL}}},
    {encodes_what_it_leaves,
     {"left-unencoded",
      "ENCODE_FOR_URI of an at sign, a backquote, or a control character",
      {":a :p 'a@b' .", "SELECT (ENCODE_FOR_URI(?v) AS ?w) { :a :p ?v }", NULL}}},
    {may_match_value,
     {"regex-on-value",
      "REGEX on a number or a date, unless it seeks a plain word",
      {":a :p 5 .", "SELECT * { :a :p ?v FILTER(REGEX(?v, '[0-9]')) }", NULL}}},
    {has_same_operands,
     {"same-operands",
      "arithmetic with one decimal or derived integer on both sides",
      {":a :p 2.5 .", "SELECT (?v * ?v AS ?w) { :a :p ?v }", NULL}}},
    {rounds_to_negative_zero,
     {"rounded-to-zero",
      "CEIL or ROUND of a negative number to zero",
      {":a :p -0.4 .", "SELECT (CEIL(?v) AS ?w) { :a :p ?v }", NULL}}},
    {rounds_long,
     {"rounded-long",
      "CEIL, FLOOR or ROUND of an xsd:long",
      {":a :p '5'^^xsd:long .", "SELECT (FLOOR(?v) AS ?w) { :a :p ?v }", NULL}}},
    {asks_zone_ahead,
     {"zone-ahead",
      "TZ of a time ahead of UTC",
      {":a :p '2010-05-05T10:00:00+02:00'^^xsd:dateTime .", "SELECT (TZ(?v) AS ?w) { :a :p ?v }",
       NULL}}},
    {casts_text_to_boolean,
     {"cast-to-boolean",
      "a cast of a text to xsd:boolean",
      {":a :p 'false' .", "SELECT (xsd:boolean(?v) AS ?w) { :a :p ?v }", NULL}}},
    {casts_other_to_date,
     {"cast-to-date",
      "xsd:date of anything but a date, a time or the text of a date, each without a zone",
      {":a :p 5 .", LT_ONLY_IN("7.2.16") "SELECT (xsd:date(?v) AS ?w) { :a :p ?v }", NULL}}},
    {casts_malformed_text,
     {"cast-of-malformed",
      "a cast of a text that is neither well-formed nor a plain word",
      {":a :p '1.5' .", "SELECT (xsd:integer(?v) AS ?w) { :a :p ?v }", NULL}}},
    {casts_other_to_string,
     {"cast-to-string",
      "a cast to xsd:string of an IRI, a blank node, a float, a boolean or a time",
      {":a :p :b .", "SELECT (xsd:string(?v) AS ?w) { :a :p ?v }", NULL}}},
    {0},
};

static bool always(const lt_case *c LT_UNUSED)
{
    return true;
}

const lt_value_rule lt_virtuoso_kept_error_rules[] = {
    {always,
     {"kept-error",
      "a condition in BIND, a column or a sort key that is an error or has one",
      {":a :p 2 .", "SELECT (?z > 1 || ?v = 2 AS ?w) { :a :p ?v }", NULL}}},
    {0},
};
