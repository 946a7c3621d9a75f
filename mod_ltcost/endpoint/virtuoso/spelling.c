/* Virtuoso stores numbers, booleans and dates as values, and writes them back its own way. This
 * does the same. literal_rules.c keeps from it the values whose spelling is not sure. */
#include "endpoint/virtuoso/virtuoso.h"

#include <stdio.h>

static lt_str spell_floating(apr_pool_t *pool, double number)
{
    char text[32];
    snprintf(text, sizeof text, "%g", number);
    return lt_str_of(apr_pstrcat(pool, text, strpbrk(text, ".e") ? "" : ".0", NULL));
}

static lt_str spell_boolean(bool truth, const lt_format *format)
{
    bool as_digit = format && (format->notation == LT_AS_JSON || format->notation == LT_AS_CSV ||
                               format->notation == LT_AS_TSV);
    if (as_digit)
        return lt_str_of(truth ? "1" : "0");
    return lt_str_of(truth ? "true" : "false");
}

lt_str lt_virtuoso_spell(apr_pool_t *pool, const lt_operand *literal, const lt_format *format)
{
    const lt_value *value = &literal->value;
    if (lt_value_is_floating(value))
        return spell_floating(pool, value->real);
    if (lt_value_is_number(value))
        return lt_number_term(pool, value, true).text;
    if (value->type == LT_BOOLEAN)
        return spell_boolean(value->digits != 0, format);
    return literal->term.text;
}

/* In CSV and TSV it quotes all but what it stores as values. */
bool lt_virtuoso_quotes(const lt_term *term)
{
    lt_value value = lt_value_of(term);
    return !lt_value_is_number(&value) && !lt_value_is_date(&value) && value.type != LT_BOOLEAN;
}
