/* The dialects that go by the standard alone. */
#include "endpoint/dialect.h"

#include <apr_lib.h>

#include "endpoint/virtuoso/virtuoso.h"

/* The standard defines no other parameter, so an endpoint may do anything with one. */
static lt_field_role standard_role_of(lt_str name LT_UNUSED)
{
    return LT_FIELD_CHANGES;
}

/* Endpoints differ on the other names of these, such as application/json and text/plain. */
static bool is_registered(lt_str type)
{
    static const char *const types[] = {"application/sparql-results+xml",
                                        "application/sparql-results+json",
                                        "text/csv",
                                        "text/tab-separated-values",
                                        "text/turtle",
                                        "application/n-triples",
                                        "application/rdf+xml"};
    for (size_t i = 0; i < LT_COUNT(types); i++)
        if (lt_str_is(type, types[i]))
            return true;
    return false;
}

/* Such as a charset or a profile, which an endpoint may honour. */
static bool has_media_parameter(lt_str accept)
{
    lt_str_cut(&accept, ';');
    while (accept.len)
        if (!lt_str_starts(lt_str_trim(lt_str_cut(&accept, ';')), LT_STR("q=")))
            return true;
    return false;
}

/* The choice is the endpoint's, unless the client prefers one type to all others. */
static const lt_format *standard_negotiate(lt_query_form form, lt_str parameter, const char *accept)
{
    if (parameter.len || !accept || has_media_parameter(lt_str_of(accept)))
        return NULL;
    lt_str best = {0};
    double best_quality = 0;
    bool tied = false;
    for (lt_str rest = lt_str_of(accept); rest.len;) {
        double quality;
        lt_str range = lt_accept_next(&rest, &quality);
        if (quality <= 0)
            return NULL;
        if (quality >= best_quality) {
            tied = quality == best_quality;
            best = range;
            best_quality = quality;
        }
    }
    return !tied && is_registered(best) ? lt_format_find(form, best) : NULL;
}

/* A store may keep a value in place of its text, and the standard does not fix the form of a
 * computed one. All write 8 and 0.5 alike, but not +08, 0.50 or 5.0E-1. */
static bool has_other_forms(const lt_case *c)
{
    lt_str text = c->first->term.text;
    if (c->first->value.type == LT_BOOLEAN)
        return !lt_str_is(text, "true") && !lt_str_is(text, "false");
    if (!lt_value_is_number(&c->first->value))
        return false;
    if (lt_str_is(text, "-0"))
        return true;
    lt_str fraction = lt_str_after(text, lt_str_starts(text, LT_STR("-")) ? 1 : 0);
    for (size_t i = 0; i < fraction.len; i++)
        if (!apr_isdigit(fraction.ptr[i]) && fraction.ptr[i] != '.')
            return true;
    lt_str whole = lt_str_cut(&fraction, '.');
    bool padded_start = !whole.len || (whole.len > 1 && whole.ptr[0] == '0');
    bool padded_end =
        lt_str_has(text, '.') && (!fraction.len || lt_str_ends(fraction, LT_STR("0")));
    return padded_start || padded_end;
}

static bool is_derived_integer(const lt_case *c)
{
    return c->first && c->first->value.type == LT_INTEGER &&
           !lt_str_ends(c->first->term.datatype, LT_STR("#integer"));
}

static bool has_capital_in_tag(const lt_case *c)
{
    for (size_t i = 0; c->first && i < c->first->term.language.len; i++)
        if (apr_isupper(c->first->term.language.ptr[i]))
            return true;
    return false;
}

static const lt_value_rule spelling_rules[] = {
    {has_other_forms,
     {"lexical-form",
      "a number or boolean not in its plainest form",
      {":a :p +08 .", "SELECT * { :a :p ?v }", NULL}}},
    {is_derived_integer,
     {"derived-integer",
      "a datatype derived from xsd:integer",
      {":a :p '17'^^xsd:int .", "SELECT * { :a :p ?v }", NULL}}},
    {0},
};

static const lt_value_rule argument_rules[] = {
    {has_capital_in_tag,
     {"tag-case",
      "a language tag with capitals",
      {":a :p 'a'@en-GB .", "SELECT (LANG(?v) AS ?w) { :a :p ?v }", NULL}}},
    {is_derived_integer,
     {"derived-argument",
      "a function of a datatype derived from xsd:integer",
      {":a :p '17'^^xsd:int .", "SELECT (DATATYPE(?v) AS ?w) { :a :p ?v }", NULL}}},
    {0},
};

/* XML Schema asks engines for no more than 18 digits. */
static bool has_many_digits(const lt_value *value)
{
    const lt_wide limit = 1000000000000000000;
    return value && value->type == LT_DECIMAL &&
           (value->digits >= limit || value->digits <= -limit);
}

static bool reads_many_digits(const lt_case *c)
{
    return has_many_digits(&c->first->value);
}

static bool yields_many_digits(const lt_case *c)
{
    return has_many_digits(c->result);
}

static bool is_at_24_hours(const lt_case *c)
{
    return c->first->value.at_24_hours;
}

static const lt_value_rule reading_rules[] = {
    {is_at_24_hours,
     {"hour-24",
      "the time 24:00:00",
      {":a :p '2001-02-03T24:00:00Z'^^xsd:dateTime .", "SELECT * { :a :p ?v }", NULL}}},
    {reads_many_digits,
     {"many-digits",
      "a decimal of more than 18 digits",
      {":a :p 1234567890.123456789012345678 .", "SELECT * { :a :p ?v }", NULL}}},
    {0},
};

static const lt_value_rule arithmetic_rules[] = {
    {yields_many_digits,
     {"many-digits-result",
      "a result of more than 18 digits",
      {":a :p 12.123456789 .", "SELECT (?v * 0.123456789 AS ?w) { :a :p ?v }", NULL}}},
    {0},
};

static const lt_value_rule *const value_rules[LT_OCCASION_COUNT] = {
    [LT_ON_ARGUMENT] = argument_rules,
    [LT_ON_READING] = reading_rules,
    [LT_ON_ARITHMETIC] = arithmetic_rules,
    [LT_ON_SPELLING] = spelling_rules,
};

/* The rules for spelling are consulted only for a dialect that spells. */
static lt_str spell_as_written(apr_pool_t *pool LT_UNUSED, const lt_case *c)
{
    return c->first->term.text;
}

/* Our own service takes the parameters that clients of Virtuoso send. */
static lt_field_role own_role_of(lt_str name)
{
    return lt_virtuoso_role_of(name, LT_FIELD_CHANGES);
}

const lt_dialect lt_standard_dialect = {
    .name = "strict",
    .grammar = LT_STRICT,
    .role_of = standard_role_of,
    .negotiate = standard_negotiate,
    .value_rules = value_rules,
    .spell = spell_as_written,
};

const lt_dialect lt_own_dialect = {
    .name = "own",
    .grammar = LT_STRICT,
    .own_answers = true,
    .role_of = own_role_of,
    .negotiate = lt_format_choose,
    .describes = true,
};
