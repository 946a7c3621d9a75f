/* The literals that Virtuoso may not hold as they were loaded, or may write in another way than
 * spelling.c does. */
#include "endpoint/virtuoso/virtuoso.h"

#include <math.h>

#include <apr_lib.h>

#include "base/utf8.h"

enum { YEAR_DIGITS = 4, SURE_DECIMAL_PLACES = 12, YEAR_OF_CALENDAR_REFORM = 1582 };

enum { LONGEST_COLUMN_BYTES = 97 };

static bool is_long_iri(const lt_case *c)
{
    return c->first->term.text.len > LT_LONGEST_SURE_IRI;
}

static bool is_label_of_blank(const lt_case *c)
{
    return lt_str_starts(c->first->term.text, LT_STR("nodeID://"));
}

#define LETTERS_10 "abcdefghij"
#define TEN_TIMES(text) text text text text text text text text text text
#define LETTERS_1000 TEN_TIMES(TEN_TIMES(LETTERS_10))

const lt_value_rule lt_virtuoso_naming_rules[] = {
    {is_long_iri,
     {"long-iri",
      "an IRI of more than 1,870 bytes, which it may shorten",
      {":a :p <urn:" LETTERS_1000 LETTERS_1000 "> .", "SELECT * { :a :p ?v }", NULL}}},
    {is_label_of_blank,
     {"blank-label",
      "an IRI that starts with nodeID://, which it takes for a blank node",
      {LT_PEOPLE, "SELECT * { :a :age ?n FILTER(isBlank(<nodeID://b1>)) }", NULL}}},
    {0},
};

/* Datatypes that it stores as they are written. */
static bool is_verbatim(const lt_term *term)
{
    size_t digits = 0;
    while (digits < term->text.len && apr_isdigit(term->text.ptr[digits]))
        digits++;
    if (lt_str_is(term->datatype, LT_XSD "gYear"))
        return digits == YEAR_DIGITS && term->text.len == sizeof "2000" - 1;
    if (lt_str_is(term->datatype, LT_XSD "gYearMonth"))
        return digits == YEAR_DIGITS && term->text.len == sizeof "2000-01" - 1;
    /* The last is a common slip for dateTime, and means nothing to it. */
    static const char *const texts[] = {LT_XSD "anyURI",           LT_XSD "token",
                                        LT_XSD "normalizedString", LT_XSD "language",
                                        LT_XSD "NCName",           LT_XSD "datetime"};
    for (size_t i = 0; i < LT_COUNT(texts); i++)
        if (lt_str_is(term->datatype, texts[i]))
            return true;
    return false;
}

static bool is_copied_time(const lt_case *c)
{
    char text[LT_VIRTUOSO_TIME_BYTES];
    return c->only_written && lt_virtuoso_spell_time(&c->first->term, text);
}

static bool is_opaque(const lt_case *c)
{
    return c->first->value.type == LT_OPAQUE && !is_verbatim(&c->first->term) && !is_copied_time(c);
}

static bool is_in_year_of_reform(const lt_case *c)
{
    return lt_value_is_date(&c->first->value) && c->first->value.year == YEAR_OF_CALENDAR_REFORM &&
           !is_copied_time(c);
}

static bool is_date_with_zone(const lt_case *c)
{
    return c->first->value.type == LT_DATE && c->first->value.zoned && !is_copied_time(c);
}

static bool has_zero_offset(const lt_case *c)
{
    lt_str text = c->first->term.text;
    return c->first->value.type == LT_DATE_TIME &&
           (lt_str_ends(text, LT_STR("+00:00")) || lt_str_ends(text, LT_STR("-00:00"))) &&
           !is_copied_time(c);
}

static bool has_fraction_of_second(const lt_case *c)
{
    return c->first->value.type == LT_DATE_TIME && lt_str_has(c->first->term.text, '.') &&
           !is_copied_time(c);
}

static bool is_at_24_hours(const lt_case *c)
{
    return c->first->value.at_24_hours;
}

static bool is_special_float(const lt_case *c)
{
    const lt_value *value = &c->first->value;
    return lt_value_is_floating(value) &&
           (!isfinite(value->real) || (value->real == 0 && signbit(value->real)));
}

static bool is_long_decimal(const lt_case *c)
{
    return c->first->value.type == LT_DECIMAL && c->first->value.scale > SURE_DECIMAL_PLACES;
}

/* It makes "7900000000"^^xsd:integer a decimal, but not the same number written bare in Turtle.
 * An xsd:unsignedInt wraps round. */
static bool is_wide_integer(const lt_case *c)
{
    lt_str datatype = c->first->term.datatype;
    return c->first->value.type == LT_INTEGER && !lt_virtuoso_is_narrow(&c->first->value) &&
           (lt_str_is(datatype, LT_XSD "integer") || lt_str_is(datatype, LT_XSD "unsignedInt"));
}

const lt_value_rule lt_virtuoso_reading_rules[] = {
    {is_wide_integer,
     {"wide-integer",
      "an xsd:integer or xsd:unsignedInt that 32 bits do not hold",
      {":a :p '7900000000'^^xsd:integer .", "SELECT * { :a :p ?v }", NULL}}},
    {is_opaque,
     {"opaque-literal",
      "a duration, a time of day, a geometry or a malformed literal; the value of a part of a "
      "date or of a date before Christ",
      {":a :p 'P1D'^^xsd:duration .", "SELECT * { :a :p ?v }", NULL}}},
    {is_in_year_of_reform,
     {"year-1582",
      "the value of a date in the year when the Julian calendar ended",
      {":a :p '1582-10-10'^^xsd:date .", "SELECT * { :a :p ?v }", "text/csv"}}},
    {is_date_with_zone,
     {"date-with-zone",
      "the value of an xsd:date with a time zone; one in the zone -00:00",
      {":a :p '2010-05-05-00:00'^^xsd:date .", "SELECT * { :a :p ?v }", NULL}}},
    {has_zero_offset,
     {"zero-offset",
      "the value of a time in the zone +00:00; one in the zone -00:00",
      {":a :p '2010-05-05T10:00:00-00:00'^^xsd:dateTime .", "SELECT * { :a :p ?v }", NULL}}},
    {has_fraction_of_second,
     {"fraction-of-second",
      "the value of a time with a fraction of a second",
      {":a :p '2010-05-05T10:00:00.5+14:00'^^xsd:dateTime .", "SELECT * { :a :p ?v }", NULL}}},
    {is_at_24_hours,
     {"end-of-day",
      "the time 24:00:00",
      {":a :p '2010-05-05T24:00:00Z'^^xsd:dateTime .", "SELECT * { :a :p ?v }", "text/csv"}}},
    {is_special_float,
     {"special-float",
      "INF, NaN or negative zero",
      {":a :p 'INF'^^xsd:double .", "SELECT * { :a :p ?v }", NULL}}},
    {is_long_decimal,
     {"long-decimal",
      "a decimal with more than 12 places",
      {":a :p 0.12345678901234567 .", "SELECT * { :a :p ?v }", NULL}}},
    {0},
};

/* It gives sixteen digits of a stored one, and six of another. */
static bool is_str_of_float(const lt_case *c)
{
    return !c->format && !c->stored && lt_value_is_floating(&c->first->value);
}

const lt_value_rule lt_virtuoso_spelling_rules[] = {
    {is_str_of_float,
     {"str-of-float",
      "STR of a float or a double that is not from the data",
      {":a :p 1 .", "SELECT (STR(1.23456789e0) AS ?w) { :a :p ?v }", NULL}}},
    {0},
};

static bool is_in_xml(const lt_case *c)
{
    return c->format->notation == LT_AS_XML || c->format->notation == LT_AS_RDFXML;
}

static bool has_carriage_return(const lt_case *c)
{
    return is_in_xml(c) && lt_str_has(c->first->term.text, '\r');
}

static bool has_wide_datatype(const lt_case *c)
{
    return c->format->notation == LT_AS_XML && !lt_utf8_is_ascii(c->first->term.datatype);
}

/* It leaves the triple out. */
static bool is_unwritten_predicate(const lt_case *c)
{
    if (c->format->notation != LT_AS_RDFXML || c->position != LT_PREDICATE)
        return false;
    lt_str iri = c->first->term.text;
    size_t start = iri.len;
    while (start && !lt_str_has(LT_STR("/#"), iri.ptr[start - 1]))
        start--;
    return !lt_utf8_is_ascii(lt_str_after(iri, start));
}

static bool is_column(const lt_case *c)
{
    return c->first->term.kind == LT_VARIABLE;
}

static bool is_wide_column(const lt_case *c)
{
    return is_column(c) && c->format->notation == LT_AS_JSON &&
           !lt_utf8_is_ascii(c->first->term.text);
}

static bool is_long_column(const lt_case *c)
{
    return is_column(c) && c->first->term.text.len > LONGEST_COLUMN_BYTES;
}

static bool is_column_of_ask(const lt_case *c)
{
    return is_column(c) && lt_str_is(c->first->term.text, "__ask_retval");
}

const lt_value_rule lt_virtuoso_escaping_rules[] = {
    {has_carriage_return,
     {"carriage-return-in-xml",
      "a carriage return in XML",
      {":a :p 'a\\rb' .", "SELECT * { :a :p ?v }", "application/sparql-results+xml"}}},
    {has_wide_datatype,
     {"non-ascii-datatype-in-xml",
      "a datatype with a character outside ASCII, in XML results",
      {":a :p '5'^^:Maß .", "SELECT * { :a :p ?v }", "application/sparql-results+xml"}}},
    {is_unwritten_predicate,
     {"non-ascii-predicate-in-xml",
      "a predicate whose last part has a character outside ASCII, in RDF/XML",
      {":a :größe 1 .", "CONSTRUCT { :a ?p ?v } { :a ?p ?v }", "application/rdf+xml"}}},
    {is_wide_column,
     {"non-ascii-column-in-json",
      "a column whose name has a character outside ASCII, in JSON",
      {":a :p 1 .", "SELECT ?größe { :a :p ?größe }", NULL}}},
    {is_long_column,
     {"long-column",
      "a column whose name has more than 97 bytes",
      {":a :p 1 .", "SELECT * { :a :p ?" TEN_TIMES(LETTERS_10) " }", NULL}}},
    {is_column_of_ask,
     {"column-of-ask",
      "a column named __ask_retval, which it takes for the answer to ASK",
      {":a :p 1 .", "SELECT * { :a :p ?__ask_retval }", NULL}}},
    {0},
};

/* Once it has written one bare value it writes the rest so too, in an order of its own. */
static bool may_lose_tag(const lt_case *c)
{
    const lt_term *term = &c->first->term;
    return c->format->notation == LT_AS_JSONLD && c->beside_bare && term->kind == LT_LITERAL &&
           !lt_jsonld_is_bare(term) && !lt_value_is_date(&c->first->value);
}

const lt_value_rule lt_virtuoso_nested_rules[] = {
    {may_lose_tag,
     {"lost-tag-in-json-ld",
      "a language or a datatype in JSON-LD that also has a plain string, a number or a boolean",
      {":a :p 1; :q 'x'@en . :b :p 'y'@en; :q 2 .",
       LT_ONLY_IN("7.2.5") "CONSTRUCT { ?s ?p ?v } { ?s ?p ?v VALUES ?s { :a :b } }",
       "application/ld+json"}}},
    {0},
};
