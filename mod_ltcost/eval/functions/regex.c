/* REGEX, through PCRE2, for the patterns that mean the same there and in XPath. */
#include "eval/functions/functions.h"

#include <apr_lib.h>
#define PCRE2_CODE_UNIT_WIDTH 8
#include <pcre2.h>

#include "base/utf8.h"
#include "eval/decline.h"

enum { MAX_PATTERN_BYTES = 1024, HEAP_KILOBYTES = 1024 };

/* The match data keeps the heap that it grows, so each pattern is charged a part of the limit. */
enum { CHARGED_HEAP_BYTES = HEAP_KILOBYTES * 1024 / 8, COMPILING_STEPS = 64 };

enum { STEPS_BETWEEN_CLOCKS = 1 << 16 };

typedef struct {
    pcre2_code *code;
    pcre2_match_data *data;
    pcre2_match_context *context;
    bool ascii_only; /* engines agree on it only for ASCII text */
} compiled;

static apr_status_t free_compiled(void *data)
{
    compiled *c = data;
    pcre2_match_context_free(c->context);
    pcre2_match_data_free(c->data);
    pcre2_code_free(c->code);
    return APR_SUCCESS;
}

/* PCRE2 calls this at each item that it tries, which puts backtracking under the step budget. */
static int count_step(pcre2_callout_block *block LT_UNUSED, void *data)
{
    lt_run *run = data;
    run->steps_left--;
    bool late =
        run->steps_left % STEPS_BETWEEN_CLOCKS == 0 && apr_time_now() > run->allowance.deadline;
    return run->steps_left < 0 || late ? PCRE2_ERROR_CALLOUT : 0;
}

static bool is_portable(lt_str pattern, bool *ascii_only)
{
    static const char *const dialectal[] = {"(?", "(*", "-[", "[:", "[]", "[^]",
                                            "*+", "++", "?+", "}+", "{,"};
    for (size_t i = 0; i < LT_COUNT(dialectal); i++)
        if (lt_str_find(pattern, lt_str_of(dialectal[i])))
            return false;
    for (size_t i = 0; i + 1 < pattern.len; i++) {
        if (pattern.ptr[i] != '\\')
            continue;
        char escaped = pattern.ptr[++i];
        if (!apr_isalnum(escaped))
            continue;
        if (!strchr("nrtdDsS", escaped))
            return false;
        *ascii_only = true;
    }
    return pattern.len && pattern.len <= MAX_PATTERN_BYTES && !lt_str_has(pattern, '\0');
}

static uint32_t options_of(lt_run *run, lt_id flags)
{
    uint32_t options =
        PCRE2_UTF | PCRE2_DOLLAR_ENDONLY | PCRE2_AUTO_CALLOUT | PCRE2_NO_AUTO_CAPTURE;
    lt_str letters = lt_run_term(run, flags)->text;
    for (size_t i = 0; i < letters.len; i++)
        switch (letters.ptr[i]) {
        case 'i': options |= PCRE2_CASELESS; break;
        case 's': options |= PCRE2_DOTALL; break;
        case 'm': options |= PCRE2_MULTILINE; break;
        default: lt_run_decline(run, "the flags", flags);
        }
    return options;
}

static compiled *compile(lt_run *run, lt_id pattern, lt_id flags)
{
    lt_str text = lt_run_term(run, pattern)->text;
    lt_run_consult_on_pair(run, LT_ON_PATTERN, pattern, flags);
    lt_run_work(run, COMPILING_STEPS + text.len);

    compiled *c = lt_run_alloc(run, 1, sizeof *c);
    uint32_t options = options_of(run, flags);
    int fault;
    size_t offset;
    if (is_portable(text, &c->ascii_only))
        c->code = pcre2_compile((PCRE2_SPTR)text.ptr, text.len, options, &fault, &offset, NULL);
    if (!c->code)
        lt_run_decline(run, "the regular expression", pattern);

    c->data = pcre2_match_data_create(1, NULL);
    c->context = pcre2_match_context_create(NULL);
    apr_pool_cleanup_register(run->pool, c, free_compiled, apr_pool_cleanup_null);
    pcre2_set_callout(c->context, count_step, run);
    pcre2_set_heap_limit(c->context, HEAP_KILOBYTES);

    size_t size = 0;
    pcre2_pattern_info(c->code, PCRE2_INFO_SIZE, &size);
    lt_run_charge(run, size + CHARGED_HEAP_BYTES);
    return c;
}

/* Gives up where engines differ on what a character, a space or the end of a line is. */
static void check_subject(lt_run *run, const compiled *c, lt_id subject, lt_id pattern)
{
    lt_str text = lt_run_term(run, subject)->text;
    lt_str expression = lt_run_term(run, pattern)->text;
    lt_run_work(run, 1 + text.len / LT_BYTES_DECODED);
    lt_run_consult_on_pair(run, LT_ON_MATCHING, subject, pattern);

    bool minds_lines = lt_str_has(expression, '$') || lt_str_has(expression, '.');
    /* PCRE2 and its kin take these two for white space, and XPath does not. */
    bool minds_space =
        lt_str_find(expression, LT_STR("\\s")) || lt_str_find(expression, LT_STR("\\S"));
    bool has_odd_space = lt_str_has(text, '\f') || lt_str_has(text, '\v');
    if ((minds_space && has_odd_space) || (c->ascii_only && !lt_utf8_is_ascii(text)) ||
        (minds_lines && lt_str_has(text, '\r')))
        lt_run_decline(run, "this regular expression on", subject);
}

lt_id lt_function_regex(lt_run *run, const lt_arguments *call)
{
    lt_id subject = call->ids[0];
    lt_id pattern = call->ids[1];
    lt_id flags = call->count > 2 ? call->ids[2] : LT_UNBOUND;
    if (!lt_run_is_text(run, subject))
        return lt_run_type_error(run, "REGEX on", subject);
    if (!lt_run_is_string(run, pattern) || (flags && !lt_run_is_string(run, flags)))
        return lt_run_type_error(run, "REGEX with", pattern);

    lt_map_entry *entry = lt_map_put(&run->patterns, (int)flags, lt_run_term(run, pattern)->text);
    if (!entry->value)
        entry->value = compile(run, pattern, flags);
    const compiled *c = entry->value;
    check_subject(run, c, subject, pattern);

    lt_str text = lt_run_term(run, subject)->text;
    int result = pcre2_match(c->code, (PCRE2_SPTR)text.ptr, text.len, 0, 0, c->data, c->context);
    if (result < PCRE2_ERROR_NOMATCH) {
        lt_run_check_budget(run);
        lt_run_stop(run, LT_REASON_STEPS, "a regular expression takes too much work");
    }
    return lt_run_boolean(run, result >= 0);
}
