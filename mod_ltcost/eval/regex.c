/* REGEX, through PCRE2, for the patterns that mean the same there, in XPath and in Virtuoso. */
#include "eval/run.h"

#include <apr_lib.h>
#define PCRE2_CODE_UNIT_WIDTH 8
#include <pcre2.h>

#include "base/utf8.h"

enum { MAX_PATTERN_BYTES = 1024, HEAP_KILOBYTES = 1024 };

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
static int count_step(pcre2_callout_block *block __attribute__((unused)), void *data)
{
    lt_run *run = data;
    bool late = (--run->steps_left & 0xFFFF) == 0 && apr_time_now() > run->library.deadline;
    return run->steps_left < 0 || late ? PCRE2_ERROR_CALLOUT : 0;
}

static bool is_portable(lt_str pattern, bool *ascii_only)
{
    static const char *const dialectal[] = {"(?", "(*", "-[", "[:", "[]", "[^]",
                                            "*+", "++", "?+", "}+", "{,"};
    for (size_t i = 0; i < LT_COUNT(dialectal); i++)
        if (lt_str_find(pattern, lt_str_of(dialectal[i])))
            return false;
    for (size_t i = 0; i + 1 < pattern.len; i++)
        if (pattern.ptr[i] == '\\' && apr_isalnum(pattern.ptr[++i])) {
            if (!strchr("nrtdDsS", pattern.ptr[i]))
                return false;
            *ascii_only = true;
        }
    return pattern.len && pattern.len <= MAX_PATTERN_BYTES && !lt_str_has(pattern, '\0');
}

/* Virtuoso turns a REGEX without flags into LIKE if it sees no operator. It overlooks some, and
 * LIKE has its own use for others. */
static bool is_taken_as_text(lt_str pattern)
{
    for (const char *seen = "([.*+?"; *seen; seen++)
        if (lt_str_has(pattern, *seen))
            return false;
    for (size_t i = 0; i < pattern.len; i++) {
        char c = pattern.ptr[i];
        if (c == '|' || c == '{' || c == '@' || (c == '^' && i) ||
            (c == '$' && i + 1 < pattern.len))
            return true;
    }
    return false;
}

static compiled *compile(lt_run *run, lt_id pattern_id, lt_id flags_id)
{
    lt_str pattern = lt_run_term(run, pattern_id)->term.text,
           flags = lt_run_term(run, flags_id)->term.text;
    compiled *c = lt_run_alloc(run, 1, sizeof *c);
    uint32_t options =
        PCRE2_UTF | PCRE2_DOLLAR_ENDONLY | PCRE2_AUTO_CALLOUT | PCRE2_NO_AUTO_CAPTURE;
    for (size_t i = 0; i < flags.len; i++) {
        char flag = flags.ptr[i];
        if (flag != 'i' && (run->virtuoso || (flag != 's' && flag != 'm')))
            lt_run_doubt(run, "the flags", flags_id);
        options |= flag == 'i' ? PCRE2_CASELESS : flag == 's' ? PCRE2_DOTALL : PCRE2_MULTILINE;
    }
    int fault;
    size_t offset, size = 0;
    lt_run_work(run, 64 + pattern.len);
    if (!is_portable(pattern, &c->ascii_only) ||
        (run->virtuoso &&
         (lt_utf8_length(pattern) != pattern.len || (!flags_id && is_taken_as_text(pattern)))) ||
        !(c->code =
              pcre2_compile((PCRE2_SPTR)pattern.ptr, pattern.len, options, &fault, &offset, NULL)))
        lt_run_doubt(run, "the regular expression", pattern_id);
    /* Virtuoso may match bytes, not characters. */
    c->ascii_only |=
        run->virtuoso && (lt_str_has(pattern, '.') || lt_str_find(pattern, LT_STR("[^")));
    c->data = pcre2_match_data_create(1, NULL);
    c->context = pcre2_match_context_create(NULL);
    apr_pool_cleanup_register(run->pool, c, free_compiled, apr_pool_cleanup_null);
    pcre2_set_callout(c->context, count_step, run);
    pcre2_set_heap_limit(c->context, HEAP_KILOBYTES);
    /* The match data keeps the heap that it grows. */
    pcre2_pattern_info(c->code, PCRE2_INFO_SIZE, &size);
    lt_run_charge(run, size + (size_t)HEAP_KILOBYTES * 1024 / 8);
    return c;
}

lt_id lt_run_regex(lt_run *run, lt_op op __attribute__((unused)), const lt_id a[3])
{
    const lt_known *subject = lt_run_term(run, a[0]);
    if (subject->value.type != LT_STRING && subject->value.type != LT_TAGGED)
        return lt_run_type_error(run, "REGEX on", a[0]);
    if (lt_run_term(run, a[1])->value.type != LT_STRING ||
        (a[2] && lt_run_term(run, a[2])->value.type != LT_STRING))
        return lt_run_type_error(run, "REGEX with", a[1]);
    lt_map_entry *entry = lt_map_put(&run->patterns, (int)a[2], lt_run_term(run, a[1])->term.text);
    if (!entry->value)
        entry->value = compile(run, a[1], a[2]);
    const compiled *c = entry->value;
    lt_str text = subject->term.text, pattern = entry->key;
    lt_run_work(run, 1 + text.len / 16);
    bool breaks = lt_str_has(text, '\r') || (run->virtuoso && lt_str_has(text, '\n'));
    if ((c->ascii_only && lt_utf8_length(text) != text.len) ||
        (breaks && (lt_str_has(pattern, '$') || lt_str_has(pattern, '.'))))
        lt_run_doubt(run, "this regular expression on", a[0]);
    int result = pcre2_match(c->code, (PCRE2_SPTR)text.ptr, text.len, 0, 0, c->data, c->context);
    if (result < PCRE2_ERROR_NOMATCH) {
        lt_run_check_budget(run);
        lt_run_stop(run, LT_REASON_STEPS, "a regular expression takes too much work");
    }
    return run->booleans[result >= 0];
}
