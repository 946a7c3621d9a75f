/* The table of functions, and those on terms. */
#include "eval/functions/functions.h"

#include <apr_lib.h>

#include "base/iri.h"
#include "eval/decline.h"

/* Resolving an IRI takes no more memory than so many copies of it. */
enum { RESOLVING_COPIES = 4 };

lt_ref lt_run_string(lt_run *run, lt_str text, lt_ref like)
{
    lt_term term = like ? *lt_ref_term(like) : (lt_term){.kind = LT_LITERAL};
    term.text = text;
    return lt_run_intern(run, &term);
}

lt_buf lt_run_begin_text(lt_run *run)
{
    /* A buffer that doubles leaves as much again behind it. */
    return lt_buf_make(run->pool, run->allowance.memory_left / 2);
}

lt_ref lt_run_end_text(lt_run *run, lt_buf *text, lt_ref like)
{
    lt_str made = lt_buf_str(text);
    lt_run_charge(run, text->overflow ? SIZE_MAX : 2 * text->capacity);
    lt_run_work(run, made.len / LT_BYTES_SEARCHED);
    return lt_run_string(run, made, like);
}

static lt_ref make_iri(lt_run *run, lt_str text)
{
    lt_term term = lt_term_iri(text);
    return lt_run_intern(run, &term);
}

static lt_ref call_is_iri(lt_run *run, const lt_arguments *call)
{
    return lt_run_boolean(run, lt_ref_is_kind(call->refs[0], LT_IRI));
}

static lt_ref call_is_blank(lt_run *run, const lt_arguments *call)
{
    return lt_run_boolean(run, lt_ref_is_kind(call->refs[0], LT_BLANK));
}

static lt_ref call_is_literal(lt_run *run, const lt_arguments *call)
{
    return lt_run_boolean(run, lt_ref_is_kind(call->refs[0], LT_LITERAL));
}

static lt_ref call_is_numeric(lt_run *run, const lt_arguments *call)
{
    const lt_value *value = lt_ref_value(call->refs[0]);
    if (value->type == LT_OPAQUE)
        lt_run_decline(run, LT_GAP_UNKNOWN_VALUE, call->refs[0]);
    return lt_run_boolean(run, lt_value_is_number(value));
}

static lt_ref call_same_term(lt_run *run, const lt_arguments *call)
{
    return lt_run_boolean(run,
                          lt_run_same(run, lt_ref_id(call->refs[0]), lt_ref_id(call->refs[1])));
}

static lt_ref call_str(lt_run *run, const lt_arguments *call)
{
    lt_ref ref = call->refs[0];
    if (lt_ref_is_kind(ref, LT_BLANK))
        return lt_run_type_error(run, ref);
    return lt_run_string(run, lt_run_spell(run, ref, NULL), LT_UNBOUND);
}

static lt_ref call_lang(lt_run *run, const lt_arguments *call)
{
    const lt_term *term = lt_ref_term(call->refs[0]);
    if (term->kind != LT_LITERAL)
        return lt_run_type_error(run, call->refs[0]);
    return lt_run_string(run, term->language.len ? term->language : LT_STR(""), LT_UNBOUND);
}

static lt_ref call_datatype(lt_run *run, const lt_arguments *call)
{
    const lt_term *term = lt_ref_term(call->refs[0]);
    if (term->kind != LT_LITERAL)
        return lt_run_type_error(run, call->refs[0]);
    lt_run_vet(run, call->refs[0]);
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

static lt_ref call_iri(lt_run *run, const lt_arguments *call)
{
    lt_ref ref = call->refs[0];
    const lt_term *term = lt_ref_term(ref);
    if (term->kind == LT_IRI)
        return ref;
    if (!lt_ref_is_string(ref))
        return lt_run_type_error(run, ref);
    lt_str iri = term->text;
    lt_str base = run->plan->query->base;
    if (base.len && !lt_iri_is_absolute(iri)) {
        lt_run_charge(run, RESOLVING_COPIES * (base.len + iri.len + LT_SHORT_TEXT_BYTES));
        iri = lt_iri_resolve(run->pool, base, iri);
    }
    if (!is_plausible_iri(run, iri))
        lt_run_decline(run, LT_GAP_MALFORMED_TERM, ref);
    return make_iri(run, iri);
}

static lt_ref call_strlang(lt_run *run, const lt_arguments *call)
{
    if (!lt_ref_is_string(call->refs[0]) || !lt_ref_is_string(call->refs[1]))
        return lt_run_type_error(run, call->refs[0]);
    lt_term term = *lt_ref_term(call->refs[0]);
    term.language = lt_ref_term(call->refs[1])->text;
    term.datatype = (lt_str){0};
    if (!is_plausible_language(run, term.language))
        lt_run_decline(run, LT_GAP_MALFORMED_TERM, call->refs[1]);
    return lt_run_intern(run, &term);
}

static lt_ref call_strdt(lt_run *run, const lt_arguments *call)
{
    if (!lt_ref_is_string(call->refs[0]) || !lt_ref_is_kind(call->refs[1], LT_IRI))
        return lt_run_type_error(run, call->refs[0]);
    lt_term term = *lt_ref_term(call->refs[0]);
    lt_str datatype = lt_ref_term(call->refs[1])->text;
    if (!is_plausible_iri(run, datatype))
        lt_run_decline(run, LT_GAP_MALFORMED_TERM, call->refs[1]);
    term.datatype = datatype;
    return lt_run_intern(run, &term);
}

/* One label gives one blank node within a solution. */
static lt_ref call_bnode(lt_run *run, const lt_arguments *call)
{
    if (!call->count)
        return lt_run_new_blank(run);
    lt_ref label = call->refs[0];
    if (!lt_ref_is_string(label))
        return lt_run_type_error(run, label);
    lt_run_doubt(run, LT_DOUBT_LABELLED_BLANK, label);

    uint64_t *key = lt_run_alloc(run, 2, sizeof *key);
    key[0] = run->solution;
    key[1] = lt_run_class(run, lt_ref_id(label));
    lt_run_charge(run, 2 * sizeof(lt_map_entry));
    lt_map_entry *entry =
        lt_map_put(&run->labelled_blanks, 0, (lt_str){(const char *)key, 2 * sizeof *key});
    if (!entry->value)
        entry->value = lt_run_new_blank(run);
    return entry->value;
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
    [LT_OP_BNODE] = call_bnode,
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
    [LT_OP_REPLACE] = lt_function_replace,
    [LT_OP_ENCODE_FOR_URI] = lt_function_encode_for_uri,
    [LT_OP_ABS] = lt_function_abs,
    [LT_OP_CEIL] = lt_function_round,
    [LT_OP_FLOOR] = lt_function_round,
    [LT_OP_ROUND] = lt_function_round,
    [LT_OP_YEAR] = lt_function_part_of_date,
    [LT_OP_MONTH] = lt_function_part_of_date,
    [LT_OP_DAY] = lt_function_part_of_date,
    [LT_OP_HOURS] = lt_function_part_of_time,
    [LT_OP_MINUTES] = lt_function_part_of_time,
    [LT_OP_SECONDS] = lt_function_part_of_time,
    [LT_OP_TZ] = lt_function_tz,
    [LT_OP_TIMEZONE] = lt_function_timezone,
    [LT_OP_MD5] = lt_function_hash,
    [LT_OP_SHA1] = lt_function_hash,
    [LT_OP_SHA256] = lt_function_hash,
    [LT_OP_SHA384] = lt_function_hash,
    [LT_OP_SHA512] = lt_function_hash,
};

lt_function *lt_function_find(const lt_expr *call)
{
    return call->op == LT_OP_CALL ? lt_function_cast : functions[call->op];
}

lt_ref lt_function_call(lt_run *run, lt_arguments *call)
{
    lt_function *function = lt_function_find(call->expr);
    if (!call->count)
        return function(run, call);

    const lt_computing *computing = &run->dialect->computing;
    lt_case c = {.first = lt_ref_operand(call->refs[0]),
                 .second = call->count > 1 ? lt_ref_operand(call->refs[1]) : NULL,
                 .expr = call->expr};
    lt_run_consult(run, LT_ON_CALLING, &c);
    if (computing->takes_as_text && computing->takes_as_text(call->expr, c.first))
        call->refs[0] = lt_run_string(run, lt_ref_term(call->refs[0])->text, LT_UNBOUND);

    lt_ref result = function(run, call);
    if (!result)
        return LT_UNBOUND;
    lt_term term = *lt_ref_term(result);
    if (computing->retype && computing->retype(call->expr, c.first, &term))
        result = lt_run_intern(run, &term);
    result->computed = true;
    return result;
}
