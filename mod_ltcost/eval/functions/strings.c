/* The functions on strings. */
#include "eval/functions/functions.h"

#include <stdlib.h>

#include <apr_lib.h>
#include <unicase.h>

#include "base/utf8.h"
#include "eval/functions/arithmetic.h"
#include "eval/decline.h"
#include "base/escape.h"

/* A change of case makes a character at most so many times as long. */
enum { CASE_GROWTH = 3 };

static lt_str text_of(lt_ref ref)
{
    return lt_ref_term(ref)->text;
}

lt_ref lt_function_langmatches(lt_run *run, const lt_arguments *call)
{
    if (!lt_ref_is_string(call->refs[0]) || !lt_ref_is_string(call->refs[1]))
        return lt_run_type_error(run, call->refs[0]);
    lt_str tag = text_of(call->refs[0]);
    lt_str range = text_of(call->refs[1]);
    if (lt_str_is(range, "*"))
        return lt_run_boolean(run, tag.len != 0);
    if (tag.len > range.len && tag.ptr[range.len] == '-')
        tag.len = range.len;
    return lt_run_boolean(run, lt_str_equal_nocase(tag, range));
}

/* Whether the second argument may be sought in the first. If not, that is a type error. */
static bool can_search(lt_run *run, lt_ref whole, lt_ref part)
{
    lt_str language = lt_ref_term(part)->language;
    if (lt_ref_is_text(whole) && lt_ref_is_text(part) &&
        (!language.len || lt_str_equal_nocase(lt_ref_term(whole)->language, language))) {
        lt_run_work(run, text_of(whole).len / LT_BYTES_SEARCHED);
        return true;
    }
    lt_run_type_error(run, lt_ref_is_text(part) ? whole : part);
    return false;
}

lt_ref lt_function_test_part(lt_run *run, const lt_arguments *call)
{
    if (!can_search(run, call->refs[0], call->refs[1]))
        return LT_UNBOUND;
    lt_str whole = text_of(call->refs[0]);
    lt_str part = text_of(call->refs[1]);
    switch (call->op) {
    case LT_OP_STRSTARTS: return lt_run_boolean(run, lt_str_starts(whole, part));
    case LT_OP_STRENDS: return lt_run_boolean(run, lt_str_ends(whole, part));
    default: return lt_run_boolean(run, lt_str_find(whole, part) != NULL);
    }
}

lt_ref lt_function_split(lt_run *run, const lt_arguments *call)
{
    if (!can_search(run, call->refs[0], call->refs[1]))
        return LT_UNBOUND;
    lt_str whole = text_of(call->refs[0]);
    lt_str part = text_of(call->refs[1]);
    const char *found = lt_str_find(whole, part);
    if (!found)
        return lt_run_string(run, LT_STR(""), LT_UNBOUND);
    lt_str before = lt_str_between(whole.ptr, found);
    lt_str after = lt_str_after(whole, before.len + part.len);
    return lt_run_string(run, call->op == LT_OP_STRBEFORE ? before : after, call->refs[0]);
}

lt_ref lt_function_strlen(lt_run *run, const lt_arguments *call)
{
    if (!lt_ref_is_text(call->refs[0]))
        return lt_run_type_error(run, call->refs[0]);
    lt_str text = text_of(call->refs[0]);
    lt_run_work(run, text.len / LT_BYTES_DECODED);
    return lt_run_integer(run, (int64_t)lt_utf8_length(text));
}

/* By Unicode's full mappings, for no language in particular. */
static lt_str change_unicode_case(lt_run *run, lt_str text, bool upper)
{
    lt_run_work(run, text.len);
    size_t length = CASE_GROWTH * text.len;
    uint8_t *space = lt_run_alloc(run, length, 1);
    uint8_t *changed = (upper ? u8_toupper : u8_tolower)((const uint8_t *)text.ptr, text.len, NULL,
                                                         NULL, space, &length);
    if (changed != space) {
        free(changed);
        lt_run_stop(run, LT_REASON_MEMORY, "a change of letter case outgrows its space");
    }
    return (lt_str){(const char *)space, length};
}

lt_ref lt_function_change_case(lt_run *run, const lt_arguments *call)
{
    lt_ref ref = call->refs[0];
    if (!lt_ref_is_text(ref))
        return lt_run_type_error(run, ref);
    lt_str text = text_of(ref);
    lt_run_work(run, text.len / LT_BYTES_DECODED);
    bool upper = call->op == LT_OP_UCASE;
    if (!lt_utf8_is_ascii(text))
        return lt_run_string(run, change_unicode_case(run, text, upper), ref);

    char *changed = lt_run_alloc(run, text.len + 1, 1);
    for (size_t i = 0; i < text.len; i++)
        changed[i] = (char)(upper ? apr_toupper(text.ptr[i]) : apr_tolower(text.ptr[i]));
    return lt_run_string(run, (lt_str){changed, text.len}, ref);
}

static lt_str skip_characters(lt_str text, int64_t count)
{
    size_t at = 0;
    for (; count > 0 && at < text.len; count--) {
        at++;
        while (at < text.len && (text.ptr[at] & 0xC0) == 0x80)
            at++;
    }
    return lt_str_after(text, at);
}

lt_ref lt_function_substr(lt_run *run, const lt_arguments *call)
{
    if (!lt_ref_is_text(call->refs[0]))
        return lt_run_type_error(run, call->refs[0]);
    const lt_value *start = lt_ref_value(call->refs[1]);
    const lt_value *length = call->count > 2 ? lt_ref_value(call->refs[2]) : NULL;
    if (start->type != LT_INTEGER || start->digits < 1 || (length && length->type != LT_INTEGER))
        lt_run_decline(run, LT_GAP_SUBSTR_RANGE, call->refs[1]);

    lt_str text = text_of(call->refs[0]);
    lt_run_work(run, text.len / LT_BYTES_DECODED);
    text = skip_characters(text, (int64_t)start->digits - 1);
    if (length)
        text.len -= skip_characters(text, (int64_t)length->digits).len;
    return lt_run_string(run, text, call->refs[0]);
}

/* The result keeps a language or a datatype only if all the parts have it. */
lt_ref lt_function_concat(lt_run *run, const lt_arguments *call)
{
    lt_ref like = call->count ? call->refs[0] : LT_UNBOUND;
    const lt_term *first = lt_ref_term(like);
    size_t bytes = 0;
    for (int i = 0; i < call->count; i++) {
        const lt_term *part = lt_ref_term(call->refs[i]);
        if (!lt_ref_is_text(call->refs[i]))
            return lt_run_type_error(run, call->refs[i]);
        if (!lt_str_equal_nocase(part->language, first->language) ||
            !lt_str_equal(part->datatype, first->datatype))
            like = LT_UNBOUND;
        bytes += part->text.len;
    }

    lt_run_charge(run, bytes + LT_SHORT_TEXT_BYTES);
    lt_buf joined = lt_buf_make(run->pool, bytes);
    lt_buf_reserve(&joined, bytes);
    for (int i = 0; i < call->count; i++)
        lt_buf_add(&joined, text_of(call->refs[i]));
    return lt_run_string(run, lt_buf_str(&joined), like);
}

lt_ref lt_function_encode_for_uri(lt_run *run, const lt_arguments *call)
{
    if (!lt_ref_is_text(call->refs[0]))
        return lt_run_type_error(run, call->refs[0]);
    lt_str text = text_of(call->refs[0]);
    lt_run_work(run, text.len / LT_BYTES_DECODED);
    lt_buf encoded = lt_run_begin_text(run);
    lt_escape_url(&encoded, text);
    return lt_run_end_text(run, &encoded, LT_UNBOUND);
}
