/* Virtuoso stores numbers, booleans and dates as values, and writes them back its own way. This
 * does the same where that is sure, and gives up on the rest. */
#include "eval/run.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

/* Datatypes that it stores as they are written. */
static bool is_verbatim(const lt_term *term)
{
    size_t digits = 0;
    while (digits < term->text.len && term->text.ptr[digits] >= '0' &&
           term->text.ptr[digits] <= '9')
        digits++;
    if (lt_str_is(term->datatype, LT_XSD "gYear"))
        return digits == 4 && term->text.len == 4;
    if (lt_str_is(term->datatype, LT_XSD "gYearMonth"))
        return digits == 4 && term->text.len == 7;
    return lt_str_is(term->datatype, LT_XSD "anyURI");
}

static bool is_plain_date(const lt_known *known)
{
    lt_str text = known->term.text;
    const char *fraction = memchr(text.ptr, '.', text.len);
    /* It has the Julian calendar until 1582. */
    return known->value.year != 1582 && !lt_str_ends(text, LT_STR("+00:00")) &&
           !lt_str_ends(text, LT_STR("-00:00")) && !fraction &&
           (known->value.type == LT_DATE_TIME || !known->value.zoned);
}

void lt_virtuoso_check(lt_run *run, lt_id id)
{
    const lt_known *known = lt_run_term(run, id);
    const lt_value *value = &known->value;
    bool sure = true;
    if (value->type == LT_OPAQUE)
        sure = is_verbatim(&known->term);
    else if (value->type == LT_DATE || value->type == LT_DATE_TIME)
        sure = is_plain_date(known);
    else if (value->type == LT_FLOAT || value->type == LT_DOUBLE)
        sure = isfinite(value->real) && !(value->real == 0 && signbit(value->real));
    else if (value->type == LT_DECIMAL)
        sure = value->scale <= 12;
    if (!sure)
        lt_run_doubt(run, "how they store", id);
}

/* Virtuoso 7.2.5 writes six digits and later releases more, so only those that six hold are sure.
 */
static lt_str spell_real(lt_run *run, lt_id id, const lt_writer *writer)
{
    const lt_value *value = &lt_run_term(run, id)->value;
    char text[32];
    snprintf(text, sizeof text, "%g", value->real);
    double read = strtod(text, NULL);
    /* In Turtle it writes a double as a decimal, and all the digits of a float. */
    if (!writer || *writer == LT_AS_TURTLE ||
        (value->type == LT_FLOAT ? (float)read : read) != value->real)
        lt_run_doubt(run, "the digits of", id);
    lt_run_charge(run, sizeof text);
    return lt_str_of(apr_pstrcat(run->pool, text, strpbrk(text, ".e") ? "" : ".0", NULL));
}

lt_str lt_virtuoso_spelling(lt_run *run, lt_id id, const lt_writer *writer)
{
    const lt_known *known = lt_run_term(run, id);
    const lt_value *value = &known->value;
    lt_virtuoso_check(run, id);
    if (value->type == LT_FLOAT || value->type == LT_DOUBLE)
        return spell_real(run, id, writer);
    if (value->type == LT_BOOLEAN) {
        if (!writer)
            lt_run_doubt(run, "how to write", id);
        bool digit = *writer == LT_AS_JSON || *writer == LT_AS_CSV || *writer == LT_AS_TSV;
        return lt_str_of(value->digits ? (digit ? "1" : "true") : (digit ? "0" : "false"));
    }
    if (!lt_value_is_number(value))
        return known->term.text;
    if (writer && *writer == LT_AS_TURTLE && value->type == LT_DECIMAL && !value->scale)
        lt_run_doubt(run, "the type of", id);
    lt_run_charge(run, 32);
    return lt_number_term(run->pool, value, true).text;
}

lt_term lt_run_spell(lt_run *run, lt_id id, lt_writer writer)
{
    lt_term term = lt_run_term(run, id)->term;
    lt_run_work(run, 1 + term.text.len / 64);
    if (term.kind == LT_BLANK) {
        lt_run_charge(run, 24);
        term.text = lt_str_of(apr_psprintf(
            run->pool, run->virtuoso && writer < LT_AS_TURTLE ? "nodeID://b%u" : "b%u", id));
    }
    else if (run->virtuoso && term.datatype.len)
        term.text = lt_virtuoso_spelling(run, id, &writer);
    /* XML has no way to write these. */
    for (size_t i = 0; (writer == LT_AS_XML || writer == LT_AS_RDFXML) && i < term.text.len; i++) {
        unsigned char c = (unsigned char)term.text.ptr[i];
        if (c < ' ' && c != '\n' && c != '\t' && (c != '\r' || run->virtuoso))
            lt_run_doubt(run, "writing as XML", id);
    }
    return term;
}
