/* The table of functions, and those on terms, numbers and dates. */
#include "eval/functions/functions.h"

#include <math.h>

#include <apr_lib.h>

#include "base/iri.h"
#include "eval/functions/arithmetic.h"
#include "eval/decline.h"

lt_id lt_run_string(lt_run *run, lt_str text, lt_id like)
{
    lt_term term = like ? *lt_run_term(run, like) : (lt_term){.kind = LT_LITERAL};
    term.text = text;
    return lt_run_intern(run, &term);
}

static lt_id make_iri(lt_run *run, lt_str text)
{
    lt_term term = lt_term_iri(text);
    return lt_run_intern(run, &term);
}

static lt_id call_is_iri(lt_run *run, const lt_arguments *call)
{
    return lt_run_boolean(run, lt_run_is_kind(run, call->ids[0], LT_IRI));
}

static lt_id call_is_blank(lt_run *run, const lt_arguments *call)
{
    return lt_run_boolean(run, lt_run_is_kind(run, call->ids[0], LT_BLANK));
}

static lt_id call_is_literal(lt_run *run, const lt_arguments *call)
{
    return lt_run_boolean(run, lt_run_is_kind(run, call->ids[0], LT_LITERAL));
}

static lt_id call_is_numeric(lt_run *run, const lt_arguments *call)
{
    const lt_value *value = lt_run_value(run, call->ids[0]);
    if (value->type == LT_OPAQUE)
        lt_run_decline(run, "whether a number is", call->ids[0]);
    return lt_run_boolean(run, lt_value_is_number(value));
}

static lt_id call_same_term(lt_run *run, const lt_arguments *call)
{
    return lt_run_boolean(run, lt_run_same(run, call->ids[0], call->ids[1]));
}

static lt_id call_str(lt_run *run, const lt_arguments *call)
{
    lt_id id = call->ids[0];
    if (lt_run_is_kind(run, id, LT_BLANK))
        return lt_run_type_error(run, "STR of", id);
    return lt_run_string(run, lt_run_spell(run, id, NULL), LT_UNBOUND);
}

static lt_id call_lang(lt_run *run, const lt_arguments *call)
{
    const lt_term *term = lt_run_term(run, call->ids[0]);
    if (term->kind != LT_LITERAL)
        return lt_run_type_error(run, "LANG of", call->ids[0]);
    return lt_run_string(run, term->language.len ? term->language : LT_STR(""), LT_UNBOUND);
}

static lt_id call_datatype(lt_run *run, const lt_arguments *call)
{
    const lt_term *term = lt_run_term(run, call->ids[0]);
    if (term->kind != LT_LITERAL)
        return lt_run_type_error(run, "DATATYPE of", call->ids[0]);
    lt_run_vet(run, call->ids[0]);
    if (term->language.len)
        return make_iri(run, LT_STR(LT_RDF "langString"));
    return make_iri(run, term->datatype.len ? term->datatype : LT_STR(LT_XSD "string"));
}

static bool is_plausible_iri(lt_run *run, lt_str text)
{
    lt_run_work(run, text.len / LT_BYTES_DECODED);
    for (size_t i = 0; i < text.len; i++)
        if ((unsigned char)text.ptr[i] <= ' ' || strchr("<>\"{}|^`\\", text.ptr[i]))
            return false;
    return lt_iri_is_absolute(text);
}

static bool is_plausible_language(lt_run *run, lt_str text)
{
    lt_run_work(run, text.len / LT_BYTES_DECODED);
    for (size_t i = 0; i < text.len; i++)
        if (!apr_isalnum(text.ptr[i]) && text.ptr[i] != '-')
            return false;
    return text.len && apr_isalpha(text.ptr[0]);
}

static lt_id call_iri(lt_run *run, const lt_arguments *call)
{
    lt_id id = call->ids[0];
    const lt_term *term = lt_run_term(run, id);
    if (term->kind == LT_IRI)
        return id;
    if (!lt_run_is_string(run, id))
        return lt_run_type_error(run, "IRI of", id);
    if (term->datatype.len || !is_plausible_iri(run, term->text))
        lt_run_decline(run, "a term made from", id);
    return make_iri(run, term->text);
}

static lt_id call_strlang(lt_run *run, const lt_arguments *call)
{
    if (!lt_run_is_string(run, call->ids[0]) || !lt_run_is_string(run, call->ids[1]))
        return lt_run_type_error(run, "STRLANG of", call->ids[0]);
    lt_term term = *lt_run_term(run, call->ids[0]);
    term.language = lt_run_term(run, call->ids[1])->text;
    if (term.datatype.len || !is_plausible_language(run, term.language))
        lt_run_decline(run, "a term made from", call->ids[1]);
    return lt_run_intern(run, &term);
}

static lt_id call_strdt(lt_run *run, const lt_arguments *call)
{
    if (!lt_run_is_string(run, call->ids[0]) || !lt_run_is_kind(run, call->ids[1], LT_IRI))
        return lt_run_type_error(run, "STRDT of", call->ids[0]);
    lt_term term = *lt_run_term(run, call->ids[0]);
    lt_str datatype = lt_run_term(run, call->ids[1])->text;
    if (term.datatype.len || !is_plausible_iri(run, datatype))
        lt_run_decline(run, "a term made from", call->ids[1]);
    term.datatype = datatype;
    return lt_run_intern(run, &term);
}

static lt_id call_abs(lt_run *run, const lt_arguments *call)
{
    bool negative = signbit(lt_run_value(run, call->ids[0])->real);
    return lt_run_arithmetic(run, '*', call->ids[0], lt_run_integer(run, negative ? -1 : 1));
}

static lt_id call_part_of_date(lt_run *run, const lt_arguments *call)
{
    const lt_value *value = lt_run_value(run, call->ids[0]);
    if (!lt_value_is_date(value))
        return lt_run_type_error(run, lt_operators[call->op].spelling, call->ids[0]);
    lt_run_vet(run, call->ids[0]);
    switch (call->op) {
    case LT_OP_YEAR: return lt_run_integer(run, value->year);
    case LT_OP_MONTH: return lt_run_integer(run, value->month);
    default: return lt_run_integer(run, value->day);
    }
}

static lt_function *const functions[LT_OP_LIMIT] = {
    [LT_OP_ISIRI] = call_is_iri,
    [LT_OP_ISURI] = call_is_iri,
    [LT_OP_ISBLANK] = call_is_blank,
    [LT_OP_ISLITERAL] = call_is_literal,
    [LT_OP_ISNUMERIC] = call_is_numeric,
    [LT_OP_SAMETERM] = call_same_term,
    [LT_OP_STR] = call_str,
    [LT_OP_LANG] = call_lang,
    [LT_OP_DATATYPE] = call_datatype,
    [LT_OP_IRI] = call_iri,
    [LT_OP_URI] = call_iri,
    [LT_OP_STRLANG] = call_strlang,
    [LT_OP_STRDT] = call_strdt,
    [LT_OP_LANGMATCHES] = lt_function_langmatches,
    [LT_OP_REGEX] = lt_function_regex,
    [LT_OP_CONTAINS] = lt_function_test_part,
    [LT_OP_STRSTARTS] = lt_function_test_part,
    [LT_OP_STRENDS] = lt_function_test_part,
    [LT_OP_STRBEFORE] = lt_function_split,
    [LT_OP_STRAFTER] = lt_function_split,
    [LT_OP_STRLEN] = lt_function_strlen,
    [LT_OP_UCASE] = lt_function_change_case,
    [LT_OP_LCASE] = lt_function_change_case,
    [LT_OP_SUBSTR] = lt_function_substr,
    [LT_OP_CONCAT] = lt_function_concat,
    [LT_OP_ABS] = call_abs,
    [LT_OP_YEAR] = call_part_of_date,
    [LT_OP_MONTH] = call_part_of_date,
    [LT_OP_DAY] = call_part_of_date,
};

lt_function *lt_function_find(lt_op op)
{
    return functions[op];
}
