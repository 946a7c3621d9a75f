/* REGEX and REPLACE, through PCRE2, for the patterns that mean the same there and in XPath. */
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
    lt_run *run;
    size_t start;      /* where in the text the try at hand began */
    size_t steps;      /* in that try */
    size_t most_steps; /* in any try on this text */
    pcre2_code *code;
    pcre2_match_data *data;
    pcre2_match_context *context;
    uint32_t groups; /* those that it captures */
    bool literal;    /* the flag q */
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
static int count_step(pcre2_callout_block *block, void *data)
{
    compiled *c = data;
    c->steps = block->start_match == c->start ? c->steps + 1 : 1;
    c->start = block->start_match;
    c->most_steps = LT_MAX(c->most_steps, c->steps);

    lt_run *run = c->run;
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

static uint32_t options_of(lt_run *run, lt_ref flags, bool captures)
{
    uint32_t options = PCRE2_UTF | PCRE2_DOLLAR_ENDONLY | PCRE2_AUTO_CALLOUT;
    if (!captures)
        options |= PCRE2_NO_AUTO_CAPTURE;
    lt_str letters = lt_ref_term(flags)->text;
    lt_run_work(run, letters.len / LT_BYTES_DECODED);
    for (size_t i = 0; i < letters.len; i++)
        switch (letters.ptr[i]) {
        case 'i': options |= PCRE2_CASELESS; break;
        case 's': options |= PCRE2_DOTALL; break;
        case 'm': options |= PCRE2_MULTILINE; break;
        case 'x': break;
        /* It came after the XPath that SPARQL 1.1 cites. */
        case 'q': lt_run_doubt(run, LT_DOUBT_REGEX_FLAG_Q, flags); break;
        default: lt_run_decline(run, LT_GAP_REGEX_SYNTAX, flags);
        }
    if (lt_str_has(letters, 'q'))
        return PCRE2_LITERAL | (options & (PCRE2_UTF | PCRE2_AUTO_CALLOUT | PCRE2_CASELESS));
    return options;
}

/* For the flag x. PCRE2's own would also take # for the start of a comment. */
static lt_str without_spaces(lt_run *run, lt_str pattern)
{
    char *kept = lt_run_alloc(run, pattern.len + 1, 1);
    size_t length = 0;
    bool in_class = false;
    bool escaped = false;
    for (size_t i = 0; i < pattern.len; i++) {
        char sign = pattern.ptr[i];
        if (!in_class && lt_str_has(LT_STR(" \t\n\r"), sign))
            continue;
        if (!escaped && (sign == '[' || sign == ']'))
            in_class = sign == '[';
        escaped = !escaped && sign == '\\';
        kept[length++] = sign;
    }
    return (lt_str){kept, length};
}

/* Whether a match may take far more steps than the text has characters. */
static bool may_backtrack_much(lt_str pattern)
{
    int repeats = 0;
    for (size_t i = 0; i < pattern.len; i++)
        repeats += lt_str_has(LT_STR("*+?{"), pattern.ptr[i]);
    return repeats > 1 || (repeats && lt_str_has(pattern, '|'));
}

static compiled *compile(lt_run *run, lt_ref pattern, lt_ref flags, bool captures)
{
    lt_str text = lt_ref_term(pattern)->text;
    lt_run_work(run, COMPILING_STEPS + text.len);

    compiled *c = lt_run_alloc(run, 1, sizeof *c);
    uint32_t options = options_of(run, flags, captures);
    c->literal = options & PCRE2_LITERAL;
    if (!c->literal && lt_str_has(lt_ref_term(flags)->text, 'x'))
        text = without_spaces(run, text);
    /* With its short cuts PCRE2 would leave out steps that the endpoint takes. */
    if (lt_run_has_rules(run, LT_ON_MATCHING) && may_backtrack_much(text))
        options |= PCRE2_NO_START_OPTIMIZE | PCRE2_NO_AUTO_POSSESS;
    c->run = run;
    int fault;
    size_t offset;
    if (c->literal ? text.len <= MAX_PATTERN_BYTES : is_portable(text, &c->ascii_only))
        c->code = pcre2_compile((PCRE2_SPTR)text.ptr, text.len, options, &fault, &offset, NULL);
    if (!c->code)
        lt_run_decline(run, LT_GAP_REGEX_SYNTAX, pattern);

    pcre2_pattern_info(c->code, PCRE2_INFO_CAPTURECOUNT, &c->groups);
    c->data = pcre2_match_data_create(c->groups + 1, NULL);
    c->context = pcre2_match_context_create(NULL);
    apr_pool_cleanup_register(run->pool, c, free_compiled, apr_pool_cleanup_null);
    pcre2_set_callout(c->context, count_step, c);
    pcre2_set_heap_limit(c->context, HEAP_KILOBYTES);

    size_t size = 0;
    pcre2_pattern_info(c->code, PCRE2_INFO_SIZE, &size);
    lt_run_charge(run, size + CHARGED_HEAP_BYTES);
    return c;
}

/* Gives up where engines differ on what a character, a space or the end of a line is. */
static void check_subject(lt_run *run, const compiled *c, lt_ref subject, lt_ref pattern)
{
    lt_str text = lt_ref_term(subject)->text;
    lt_str expression = lt_ref_term(pattern)->text;
    lt_run_work(run, 1 + text.len / LT_BYTES_DECODED);

    bool minds_lines = lt_str_has(expression, '$') || lt_str_has(expression, '.');
    /* PCRE2 and its kin take these two for white space, and XPath does not. */
    bool minds_space =
        lt_str_find(expression, LT_STR("\\s")) || lt_str_find(expression, LT_STR("\\S"));
    bool has_odd_space = lt_str_has(text, '\f') || lt_str_has(text, '\v');
    if ((minds_space && has_odd_space) || (c->ascii_only && !lt_utf8_is_ascii(text)) ||
        (minds_lines && lt_str_has(text, '\r')))
        lt_run_decline(run, LT_GAP_REGEX_CHARACTERS, subject);
}

/* Checks the arguments, of which the flags are at `flags_at`. NULL for a type error. */
static compiled *prepare(lt_run *run, const lt_arguments *call, int flags_at)
{
    lt_ref subject = call->refs[0];
    lt_ref pattern = call->refs[1];
    lt_ref flags = call->count > flags_at ? call->refs[flags_at] : LT_UNBOUND;
    for (int i = 0; i < call->count; i++)
        if (!(i ? lt_ref_is_string : lt_ref_is_text)(call->refs[i])) {
            lt_run_type_error(run, call->refs[i]);
            return NULL;
        }

    bool captures = call->op == LT_OP_REPLACE;
    lt_map_entry *entry =
        lt_map_put(&run->patterns, 2 * (flags ? (int)flags->number : 0) + captures,
                   lt_ref_term(pattern)->text);
    if (!entry->value) {
        lt_run_consult_on_pair(run, LT_ON_PATTERN, pattern, flags);
        entry->value = compile(run, pattern, flags, captures);
    }
    compiled *c = entry->value;
    check_subject(run, c, subject, pattern);
    c->steps = c->most_steps = 0;
    return c;
}

static void consult_on_match(lt_run *run, const lt_arguments *call, const compiled *c)
{
    lt_case matching = {.first = lt_ref_operand(call->refs[0]),
                        .second = lt_ref_operand(call->refs[1]),
                        .count = c->most_steps};
    lt_run_consult(run, LT_ON_MATCHING, &matching);
}

/* A search from `start` must follow one from 0, which has checked the encoding. */
static bool search(lt_run *run, const compiled *c, lt_str text, size_t start)
{
    int result = pcre2_match(c->code, (PCRE2_SPTR)text.ptr, text.len, start,
                             start ? PCRE2_NO_UTF_CHECK : 0, c->data, c->context);
    if (result < PCRE2_ERROR_NOMATCH) {
        lt_run_check_budget(run);
        lt_run_stop(run, LT_REASON_STEPS, "a regular expression takes too much work");
    }
    return result >= 0;
}

lt_ref lt_function_regex(lt_run *run, const lt_arguments *call)
{
    const compiled *c = prepare(run, call, 2);
    if (!c)
        return LT_UNBOUND;
    bool found = search(run, c, lt_ref_term(call->refs[0])->text, 0);
    consult_on_match(run, call, c);
    return lt_run_boolean(run, found);
}

/* A backslash must be followed by another or by $, and any other $ by a digit. */
static bool is_replacement(lt_str text)
{
    for (size_t i = 0; i < text.len; i++) {
        char sign = text.ptr[i];
        if (sign != '\\' && sign != '$')
            continue;
        if (++i == text.len)
            return false;
        if (sign == '$' ? !apr_isdigit(text.ptr[i]) : text.ptr[i] != '\\' && text.ptr[i] != '$')
            return false;
    }
    return true;
}

/* Writes the replacement for the last match in `subject`. */
static void add_replacement(lt_buf *out, const compiled *c, lt_str subject, lt_str replacement)
{
    const size_t *bounds = pcre2_get_ovector_pointer(c->data);
    for (size_t i = 0; i < replacement.len; i++) {
        char sign = replacement.ptr[i];
        if (c->literal || sign != '$') {
            if (!c->literal && sign == '\\')
                i++;
            lt_buf_putc(out, replacement.ptr[i]);
            continue;
        }
        /* Further digits belong to the number as long as there is such a group. */
        size_t group = (size_t)(replacement.ptr[++i] - '0');
        for (; i + 1 < replacement.len && apr_isdigit(replacement.ptr[i + 1]); i++) {
            size_t longer = group * 10 + (size_t)(replacement.ptr[i + 1] - '0');
            if (longer > c->groups)
                break;
            group = longer;
        }
        if (group <= c->groups && bounds[2 * group] != PCRE2_UNSET)
            lt_buf_add(out, lt_str_between(subject.ptr + bounds[2 * group],
                                           subject.ptr + bounds[2 * group + 1]));
    }
}

lt_ref lt_function_replace(lt_run *run, const lt_arguments *call)
{
    const compiled *c = prepare(run, call, 3);
    if (!c)
        return LT_UNBOUND;
    lt_str text = lt_ref_term(call->refs[0])->text;
    lt_str replacement = lt_ref_term(call->refs[2])->text;
    lt_run_work(run, replacement.len / LT_BYTES_DECODED);
    /* XPath makes these errors, and most engines do what their library does. */
    if (search(run, c, LT_STR(""), 0) || (!c->literal && !is_replacement(replacement))) {
        lt_run_doubt(run, LT_DOUBT_FAULTY_REPLACE, call->refs[1]);
        return LT_UNBOUND;
    }

    lt_buf out = lt_run_begin_text(run);
    const size_t *match = pcre2_get_ovector_pointer(c->data);
    size_t done = 0;
    for (; !out.overflow && search(run, c, text, done); done = match[1]) {
        lt_run_work(run, 1 + replacement.len / LT_BYTES_DECODED);
        lt_buf_add(&out, lt_str_between(text.ptr + done, text.ptr + match[0]));
        add_replacement(&out, c, text, replacement);
    }
    consult_on_match(run, call, c);
    if (done < text.len)
        lt_buf_add(&out, lt_str_between(text.ptr + done, text.ptr + text.len));
    return lt_run_end_text(run, &out, call->refs[0]);
}
