/* The XPath constructor functions, such as xsd:integer(?x): SPARQL 1.1, section 17.5. */
#include "eval/functions/functions.h"

#include <math.h>

#include "eval/decline.h"
#include "eval/functions/arithmetic.h"

/* XPath writes a float without an exponent within these. */
#define LEAST_PLAIN_FLOAT 1e-6
#define LEAST_FLOAT_WITH_EXPONENT 1e6

typedef struct {
    const char *datatype;
    lt_value_type type;
    bool is_standard;
    const char *alphabet; /* a text with another character is surely none of its forms */
} target;

static const target targets[] = {
    {LT_XSD "string", LT_STRING, true, ""},
    {LT_XSD "boolean", LT_BOOLEAN, true, ""},
    {LT_XSD "integer", LT_INTEGER, true, "0123456789+-"},
    {LT_XSD "decimal", LT_DECIMAL, true, "0123456789+-."},
    {LT_XSD "float", LT_FLOAT, true, "0123456789+-.eEINF"},
    {LT_XSD "double", LT_DOUBLE, true, "0123456789+-.eEINF"},
    {LT_XSD "dateTime", LT_DATE_TIME, true, "0123456789+-.:TZ"},
    {LT_XSD "date", LT_DATE, false, "0123456789+-:Z"},
    {LT_XSD "int", LT_INTEGER, false, "0123456789+-"},
};

static const target *target_of(const lt_expr *call)
{
    for (size_t i = 0; i < LT_COUNT(targets); i++)
        if (lt_str_is(call->term->text, targets[i].datatype))
            return &targets[i];
    return NULL;
}

bool lt_is_cast(const lt_expr *call, const lt_computing *computing)
{
    if (call->op != LT_OP_CALL || call->distinct || !call->args || call->args->next)
        return false;
    const target *to = target_of(call);
    return to && (to->is_standard || computing->has_more_casts);
}

/* For a text that rdf/value.c cannot read: whether that may be for its size alone. */
static bool may_be_well_formed(lt_str text, const target *to)
{
    for (size_t i = 0; i < text.len; i++)
        if (!lt_str_has(lt_str_of(to->alphabet), text.ptr[i]))
            return false;
    return to->type == LT_DATE_TIME ? lt_str_has(text, 'T') : text.len > 1;
}

static lt_ref from_string(lt_run *run, lt_ref ref, const target *to)
{
    lt_str written = lt_ref_term(ref)->text;
    lt_run_work(run, written.len / LT_BYTES_DECODED);
    lt_term term = lt_term_literal(lt_str_trim(written), lt_str_of(to->datatype));
    lt_value value = lt_value_of(&term);
    if (value.type == LT_OPAQUE && !may_be_well_formed(term.text, to))
        return LT_UNBOUND;
    if (value.type == LT_OPAQUE)
        lt_run_decline(run, LT_GAP_UNKNOWN_VALUE, ref);
    if (term.text.len != written.len)
        lt_run_doubt(run, LT_DOUBT_PADDED_CAST, ref);

    if (value.type == LT_BOOLEAN)
        return lt_run_boolean(run, value.digits != 0);
    return lt_value_is_number(&value) ? lt_run_number(run, &value) : lt_run_intern(run, &term);
}

/* From a number or a boolean. */
static lt_ref from_number(lt_run *run, lt_ref ref, lt_value_type type)
{
    const lt_value *value = lt_ref_value(ref);
    if (type == LT_BOOLEAN)
        return lt_run_boolean(run, value->real != 0 && !isnan(value->real));

    lt_value converted;
    lt_run_work(run, lt_value_is_floating(value) ? LT_CONVERTING_STEPS : 1);
    lt_arithmetic outcome = lt_number_convert(value, type, &converted);
    if (outcome == LT_UNDEFINED)
        return lt_run_type_error(run, ref);
    if (outcome == LT_INEXACT)
        lt_run_decline(run, LT_GAP_NUMBER_RANGE, ref);
    if (outcome == LT_ROUNDED)
        lt_run_doubt(run, LT_DOUBT_ROUNDED_CAST, ref);
    return lt_run_number(run, &converted);
}

static lt_str canonical_text(lt_run *run, lt_ref ref)
{
    lt_value value = *lt_ref_value(ref);
    if (value.type == LT_BOOLEAN)
        return lt_ref_term(lt_run_boolean(run, value.digits != 0))->text;
    if (!lt_value_is_number(&value))
        return lt_ref_term(ref)->text;

    double size = fabs(value.real);
    bool plain = size == 0 || (size >= LEAST_PLAIN_FLOAT && size < LEAST_FLOAT_WITH_EXPONENT);
    lt_run_work(run, LT_CONVERTING_STEPS);
    if (plain && lt_number_convert(lt_ref_value(ref), LT_DECIMAL, &value) == LT_INEXACT)
        lt_run_decline(run, LT_GAP_NUMBER_RANGE, ref);
    lt_run_charge(run, 2 * LT_SHORT_TEXT_BYTES);
    return lt_number_term(run->pool, &value, true).text;
}

/* Some engines give the lexical form of a value, and others its canonical one. */
static lt_ref to_string(lt_run *run, lt_ref ref)
{
    lt_str text = canonical_text(run, ref);
    if (!lt_str_equal(text, lt_run_spell(run, ref, NULL)))
        lt_run_doubt(run, LT_DOUBT_RESPELT_CAST, ref);
    return lt_run_string(run, text, LT_UNBOUND);
}

/* From a date or a time to either. The zone stays. */
static lt_ref from_date(lt_run *run, lt_ref ref, const target *to)
{
    if (lt_ref_value(ref)->type == to->type)
        return ref;
    lt_str text = lt_ref_term(ref)->text;
    size_t zone_bytes = lt_str_ends(text, LT_STR("Z")) ? 1 : sizeof "+00:00" - 1;
    lt_str zone = lt_str_after(text, text.len - (lt_ref_value(ref)->zoned ? zone_bytes : 0));
    text.len -= zone.len;
    lt_str day = lt_str_cut(&text, 'T');
    lt_run_charge(run, LT_SHORT_TEXT_BYTES);
    const char *made = apr_psprintf(run->pool, "%.*s%s%.*s", LT_STR_ARG(day),
                                    to->type == LT_DATE ? "" : "T00:00:00", LT_STR_ARG(zone));
    lt_term term = lt_term_literal(lt_str_of(made), lt_str_of(to->datatype));
    return lt_run_intern(run, &term);
}

lt_ref lt_function_cast(lt_run *run, const lt_arguments *call)
{
    const target *to = target_of(call->expr);
    lt_ref ref = call->refs[0];
    const lt_value *value = lt_ref_value(ref);
    lt_run_vet(run, ref);

    if (value->type == LT_OPAQUE)
        lt_run_decline(run, LT_GAP_UNKNOWN_VALUE, ref);
    bool to_date = to->type == LT_DATE || to->type == LT_DATE_TIME;
    if (to_date && lt_value_is_date(value) && run->dialect->computing.has_more_casts)
        return from_date(run, ref, to);
    /* The standard's table leaves these out, and engines add to it. */
    if (value->type == LT_TAGGED || value->type == LT_FOREIGN || value->type == LT_DATE)
        lt_run_doubt(run, LT_DOUBT_UNLISTED_CAST, ref);

    if (to->type == LT_STRING && !lt_ref_is_kind(ref, LT_BLANK))
        return to_string(run, ref);
    if (value->type == LT_STRING)
        return from_string(run, ref, to);
    if (to->type == LT_DATE_TIME && value->type == LT_DATE_TIME)
        return ref;
    if (!to_date && (lt_value_is_number(value) || value->type == LT_BOOLEAN))
        return from_number(run, ref, to->type);
    return lt_run_type_error(run, ref);
}
