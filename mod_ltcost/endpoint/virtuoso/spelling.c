/* Virtuoso stores numbers, booleans and dates as values, and writes them back its own way. This
 * does the same, in the ways that its habits name. literal_rules.c keeps from it the values whose
 * spelling is not sure. */
#include "endpoint/virtuoso/virtuoso.h"

#include <stdio.h>

static lt_str spell_floating(apr_pool_t *pool, double number, lt_way way)
{
    enum { FEW_DIGITS = 6, SQL_DIGITS = 16, MANY_DIGITS = 20 };
    char text[32];
    /* With sixteen digits it writes as SQL casts, where a whole number has no point. */
    if (way == LT_16_DIGITS) {
        snprintf(text, sizeof text, "%.*g", SQL_DIGITS, number);
        return lt_str_copy(pool, lt_str_of(text));
    }
    snprintf(text, sizeof text, "%.*g", way == LT_20_DIGITS ? MANY_DIGITS : FEW_DIGITS, number);
    return lt_str_of(apr_pstrcat(pool, text, strpbrk(text, ".e") ? "" : ".0", NULL));
}

static lt_str spell_boolean(bool truth, lt_way way)
{
    if (way == LT_AS_DIGIT)
        return lt_str_of(truth ? "1" : "0");
    return lt_str_of(truth ? "true" : "false");
}

lt_str lt_virtuoso_spell(apr_pool_t *pool, const lt_case *c)
{
    const lt_value *value = &c->first->value;
    if (lt_value_is_floating(value))
        return spell_floating(pool, value->real,
                              lt_spelling_way(&c->spelling, c->format, LT_FLOATS));
    if (lt_value_is_number(value))
        return lt_number_term(pool, value, true).text;
    if (value->type == LT_BOOLEAN)
        return spell_boolean(value->digits != 0,
                             lt_spelling_way(&c->spelling, c->format, LT_BOOLEANS));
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
