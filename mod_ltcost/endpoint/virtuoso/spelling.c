/* Virtuoso stores numbers, booleans and dates as values, and writes them back its own way. This
 * does the same. literal_rules.c keeps from it the values whose spelling is not sure. */
#include "endpoint/virtuoso/virtuoso.h"

#include <stdio.h>

static lt_str spell_floating(apr_pool_t *pool, const lt_case *c)
{
    enum { FEW_DIGITS = 6, STR_DIGITS = 16, MANY_DIGITS = 20 };
    const lt_format *format = c->format;
    bool as_str = !format || lt_format_nests(format);
    bool in_full =
        format && (format->notation == LT_AS_TURTLE ||
                   (format->notation == LT_AS_JSON && c->spelling == LT_SPELLING_7_2_13));
    int digits = in_full ? MANY_DIGITS : FEW_DIGITS;
    char text[32];
    snprintf(text, sizeof text, "%.*g", as_str ? STR_DIGITS : digits, c->first->value.real);
    return lt_str_of(apr_pstrcat(pool, text, as_str || strpbrk(text, ".e") ? "" : ".0", NULL));
}

static lt_str spell_boolean(bool truth, const lt_format *format)
{
    bool as_digit = format && (format->notation == LT_AS_JSON || format->notation == LT_AS_CSV ||
                               format->notation == LT_AS_TSV);
    if (as_digit)
        return lt_str_of(truth ? "1" : "0");
    return lt_str_of(truth ? "true" : "false");
}

lt_str lt_virtuoso_spell(apr_pool_t *pool, const lt_case *c)
{
    const lt_value *value = &c->first->value;
    if (lt_value_is_floating(value))
        return spell_floating(pool, c);
    if (lt_value_is_number(value))
        return lt_number_term(pool, value, true).text;
    if (value->type == LT_BOOLEAN)
        return spell_boolean(value->digits != 0, c->format);
    char time[LT_VIRTUOSO_TIME_BYTES];
    if (lt_virtuoso_spell_time(&c->first->term, time))
        return lt_str_copy(pool, lt_str_of(time));
    return c->first->term.text;
}

/* In CSV and TSV it quotes all but what it stores as values. */
bool lt_virtuoso_quotes(const lt_term *term)
{
    /* By the datatype, since its own spelling of a year may be malformed. */
    if (lt_str_is(term->datatype, LT_XSD "date") || lt_str_is(term->datatype, LT_XSD "dateTime"))
        return false;
    lt_value value = lt_value_of(term);
    return !lt_value_is_number(&value) && value.type != LT_BOOLEAN;
}
