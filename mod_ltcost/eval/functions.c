/* The built-in functions whose arguments are all bound. */
#include "eval/run.h"

#include <math.h>

#include <apr_lib.h>

#include "base/iri.h"
#include "base/utf8.h"

static const lt_term *term_of(const lt_run *run, lt_id id)
{
    return &lt_run_term(run, id)->term;
}

static lt_value_type type_of(const lt_run *run, lt_id id)
{
    return lt_run_term(run, id)->value.type;
}

static bool is_text(const lt_run *run, lt_id id)
{
    return type_of(run, id) == LT_STRING || type_of(run, id) == LT_TAGGED;
}

/* A literal with this text, and the language or datatype of `like` if that is not 0. */
static lt_id make_string(lt_run *run, lt_str text, lt_id like)
{
    lt_term term = like ? *term_of(run, like) : (lt_term){.kind = LT_LITERAL};
    term.text = text;
    return lt_run_intern(run, &term);
}

static lt_id make_iri(lt_run *run, lt_str text)
{
    lt_term term = lt_term_iri(text);
    return lt_run_intern(run, &term);
}

static lt_id test_kind(lt_run *run, lt_op op, const lt_id a[3])
{
    lt_term_kind kind = term_of(run, a[0])->kind;
    lt_value_type type = type_of(run, a[0]);
    if (op == LT_OP_ISNUMERIC && (type == LT_OPAQUE || (run->virtuoso && type == LT_BOOLEAN)))
        lt_run_doubt(run, "whether a number is", a[0]);
    return run->booleans[op == LT_OP_ISNUMERIC ? lt_value_is_number(&lt_run_term(run, a[0])->value)
                                               : kind == (op == LT_OP_ISBLANK     ? LT_BLANK
                                                          : op == LT_OP_ISLITERAL ? LT_LITERAL
                                                                                  : LT_IRI)];
}

static lt_id same_term(lt_run *run, lt_op op __attribute__((unused)), const lt_id a[3])
{

    return run->booleans[lt_run_same(run, a[0], a[1])];
}

static lt_id part_of_term(lt_run *run, lt_op op, const lt_id a[3])
{
    const lt_term *term = term_of(run, a[0]);
    if (op == LT_OP_STR && term->kind != LT_BLANK)
        return make_string(run, run->virtuoso ? lt_virtuoso_spelling(run, a[0], NULL) : term->text,
                           0);
    if (term->kind != LT_LITERAL)
        return lt_run_type_error(run, lt_operators[op].spelling, a[0]);
    if (op == LT_OP_LANG)
        return make_string(run, term->language.len ? term->language : LT_STR(""), 0);
    if (run->virtuoso && term->language.len)
        lt_run_doubt(run, "the datatype of", a[0]);
    if (run->virtuoso)
        lt_virtuoso_check(run, a[0]);
    return make_iri(run, term->language.len   ? LT_STR(LT_RDF "langString")
                         : term->datatype.len ? term->datatype
                                              : LT_STR(LT_XSD "string"));
}

static lt_id match_language(lt_run *run, lt_op op __attribute__((unused)), const lt_id a[3])
{
    if (type_of(run, a[0]) != LT_STRING || type_of(run, a[1]) != LT_STRING)
        return lt_run_type_error(run, "langMatches of", a[0]);
    lt_str tag = term_of(run, a[0])->text, range = term_of(run, a[1])->text;
    if (lt_str_is(range, "*"))
        return run->booleans[tag.len != 0];
    if (!range.len && run->traversal->stand_in != LT_OWN_ANSWER)
        lt_run_doubt(run, "the language range", a[1]);
    if (tag.len > range.len && tag.ptr[range.len] == '-')
        tag.len = range.len;
    return run->booleans[lt_str_equal_nocase(tag, range)];
}

static lt_id search_text(lt_run *run, lt_op op, const lt_id a[3])
{
    const lt_term *whole = term_of(run, a[0]), *part = term_of(run, a[1]);
    if (!is_text(run, a[0]) || !is_text(run, a[1]) ||
        (part->language.len && !lt_str_equal_nocase(whole->language, part->language)))
        return lt_run_type_error(run, "searching in", is_text(run, a[1]) ? a[0] : a[1]);
    if (run->virtuoso && !part->text.len)
        lt_run_doubt(run, "searching for", a[1]);
    lt_run_work(run, whole->text.len / 64);
    if (op == LT_OP_STRSTARTS || op == LT_OP_STRENDS)
        return run->booleans[op == LT_OP_STRSTARTS ? lt_str_starts(whole->text, part->text)
                                                   : lt_str_ends(whole->text, part->text)];
    const char *found = lt_str_find(whole->text, part->text);
    if (op == LT_OP_CONTAINS)
        return run->booleans[found != NULL];
    if (!found)
        return make_string(run, LT_STR(""), 0);
    lt_str before = lt_str_between(whole->text.ptr, found);
    return make_string(
        run,
        op == LT_OP_STRBEFORE ? before : lt_str_after(whole->text, before.len + part->text.len),
        a[0]);
}

static lt_id transform_text(lt_run *run, lt_op op, const lt_id a[3])
{
    if (!is_text(run, a[0]))
        return lt_run_type_error(run, lt_operators[op].spelling, a[0]);
    lt_str text = term_of(run, a[0])->text;
    size_t length = lt_utf8_length(text);
    lt_run_work(run, text.len / 16);
    if (op == LT_OP_STRLEN)
        return lt_run_integer(run, (int64_t)length);
    if (length != text.len)
        lt_run_doubt(run, "the letter case of", a[0]);
    char *changed = lt_run_alloc(run, text.len + 1, 1);
    for (size_t i = 0; i < text.len; i++)
        changed[i] =
            (char)(op == LT_OP_UCASE ? apr_toupper(text.ptr[i]) : apr_tolower(text.ptr[i]));
    return make_string(run, (lt_str){changed, text.len}, a[0]);
}

static lt_str skip_characters(lt_str text, double count)
{
    size_t at = 0;
    for (int64_t left = (int64_t)count; left > 0 && at < text.len; left--)
        while (++at < text.len && (text.ptr[at] & 0xC0) == 0x80)
            continue;
    return lt_str_after(text, at);
}

static lt_id substring(lt_run *run, lt_op op __attribute__((unused)), const lt_id a[3])
{
    if (!is_text(run, a[0]))
        return lt_run_type_error(run, "SUBSTR of", a[0]);
    if (type_of(run, a[1]) != LT_INTEGER || (a[2] && type_of(run, a[2]) != LT_INTEGER) ||
        lt_run_term(run, a[1])->value.real < 1)
        lt_run_doubt(run, "SUBSTR from", a[1]);
    lt_run_work(run, term_of(run, a[0])->text.len / 16);
    lt_str text = skip_characters(term_of(run, a[0])->text, lt_run_term(run, a[1])->value.real - 1);
    if (a[2])
        text.len -= skip_characters(text, lt_run_term(run, a[2])->value.real).len;
    return make_string(run, text, a[0]);
}

/* The second argument may be absent. */
static lt_id concatenate(lt_run *run, lt_op op __attribute__((unused)), const lt_id a[3])
{
    if (!is_text(run, a[0]) || (a[1] && !is_text(run, a[1])))
        return lt_run_type_error(run, "CONCAT of", is_text(run, a[0]) ? a[1] : a[0]);
    const lt_term *left = term_of(run, a[0]), *right = term_of(run, a[1]);
    if (run->virtuoso &&
        (left->language.len || left->datatype.len || right->language.len || right->datatype.len))
        lt_run_doubt(run, "CONCAT of", a[0]);
    if (!a[1])
        return a[0];
    lt_run_charge(run, left->text.len + right->text.len + 8);
    lt_buf joined = lt_buf_make(run->pool, left->text.len + right->text.len);
    lt_buf_reserve(&joined, joined.limit);
    lt_buf_add(&joined, left->text);
    lt_buf_add(&joined, right->text);
    bool alike = lt_str_equal_nocase(left->language, right->language) &&
                 left->datatype.len == right->datatype.len;
    return make_string(run, lt_buf_str(&joined), alike ? a[0] : 0);
}

static lt_id make_term(lt_run *run, lt_op op, const lt_id a[3])
{
    lt_term term = *term_of(run, a[0]);
    bool iri = op == LT_OP_IRI || op == LT_OP_URI;
    if (iri && term.kind == LT_IRI)
        return a[0];
    if (type_of(run, a[0]) != LT_STRING ||
        (op == LT_OP_STRDT && term_of(run, a[1])->kind != LT_IRI) ||
        (op == LT_OP_STRLANG && type_of(run, a[1]) != LT_STRING))
        return lt_run_type_error(run, lt_operators[op].spelling, a[0]);
    lt_str second = term_of(run, a[1])->text, checked = iri ? term.text : second;
    bool plausible = op == LT_OP_STRLANG ? checked.len && apr_isalpha(checked.ptr[0])
                                         : lt_iri_is_absolute(checked);
    for (size_t i = 0; i < checked.len && plausible; i++)
        plausible = op == LT_OP_STRLANG ? apr_isalnum(checked.ptr[i]) || checked.ptr[i] == '-'
                                        : (unsigned char)checked.ptr[i] > ' ' &&
                                              !strchr("<>\"{}|^`\\", checked.ptr[i]);
    lt_run_work(run, checked.len / 16);
    if (!plausible || term.datatype.len)
        lt_run_doubt(run, "a term made from", iri ? a[0] : a[1]);
    if (iri)
        return make_iri(run, term.text);
    *(op == LT_OP_STRLANG ? &term.language : &term.datatype) = second;
    return lt_run_intern(run, &term);
}

static lt_id absolute(lt_run *run, lt_op op __attribute__((unused)), const lt_id a[3])
{
    return lt_run_arithmetic(
        run, '*', a[0], lt_run_integer(run, signbit(lt_run_term(run, a[0])->value.real) ? -1 : 1));
}

static lt_id part_of_date(lt_run *run, lt_op op, const lt_id a[3])
{
    const lt_value *value = &lt_run_term(run, a[0])->value;
    if (value->type != LT_DATE && value->type != LT_DATE_TIME)
        return lt_run_type_error(run, lt_operators[op].spelling, a[0]);
    if (run->virtuoso)
        lt_virtuoso_check(run, a[0]);
    return lt_run_integer(run, op == LT_OP_YEAR    ? value->year
                               : op == LT_OP_MONTH ? value->month
                                                   : value->day);
}

lt_function *lt_function_find(lt_op op, bool virtuoso)
{
    static const struct {
        lt_function *function;
        bool virtuoso_agrees;
    } functions[LT_OP_LIMIT] = {
        [LT_OP_ISIRI] = {test_kind, true},        [LT_OP_ISURI] = {test_kind, true},
        [LT_OP_ISBLANK] = {test_kind, true},      [LT_OP_ISLITERAL] = {test_kind, true},
        [LT_OP_ISNUMERIC] = {test_kind, true},    [LT_OP_SAMETERM] = {same_term, false},
        [LT_OP_STR] = {part_of_term, true},       [LT_OP_LANG] = {part_of_term, true},
        [LT_OP_DATATYPE] = {part_of_term, true},  [LT_OP_LANGMATCHES] = {match_language, true},
        [LT_OP_REGEX] = {lt_run_regex, true},     [LT_OP_CONTAINS] = {search_text, true},
        [LT_OP_STRSTARTS] = {search_text, true},  [LT_OP_STRENDS] = {search_text, true},
        [LT_OP_STRBEFORE] = {search_text, false}, [LT_OP_STRAFTER] = {search_text, false},
        [LT_OP_STRLEN] = {transform_text, true},  [LT_OP_UCASE] = {transform_text, true},
        [LT_OP_LCASE] = {transform_text, true},   [LT_OP_SUBSTR] = {substring, false},
        [LT_OP_CONCAT] = {concatenate, true},     [LT_OP_IRI] = {make_term, false},
        [LT_OP_URI] = {make_term, false},         [LT_OP_STRLANG] = {make_term, false},
        [LT_OP_STRDT] = {make_term, false},       [LT_OP_ABS] = {absolute, true},
        [LT_OP_YEAR] = {part_of_date, true},      [LT_OP_MONTH] = {part_of_date, true},
        [LT_OP_DAY] = {part_of_date, true}};
    return virtuoso && !functions[op].virtuoso_agrees ? NULL : functions[op].function;
}
