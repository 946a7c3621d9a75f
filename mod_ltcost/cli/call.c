#include "cli/cli.h"

#include <stdio.h>

#include <apr_lib.h>

#include "cli/progress.h"

enum { LONGEST_NOTE = 16 * 1024 };

static int collect(void *list, const char *name LT_UNUSED, const char *value)
{
    APR_ARRAY_PUSH((apr_array_header_t *)list, const char *) = value;
    return 1;
}

const apr_array_header_t *lt_call_list(const lt_call *call, const char *name)
{
    apr_array_header_t *list = apr_array_make(call->pool, 2, sizeof(const char *));
    apr_table_do(collect, list, call->options, name, NULL);
    return list;
}

const char *lt_call_text(const lt_call *call, const char *name)
{
    const apr_array_header_t *list = lt_call_list(call, name);
    return list->nelts ? APR_ARRAY_IDX(list, list->nelts - 1, const char *) : NULL;
}

apr_status_t lt_call_required(const lt_call *call, const char *name, const char **value,
                              lt_error *error)
{
    *value = lt_call_text(call, name);
    return *value ? APR_SUCCESS : LT_USAGE(error, "--%s is required", name);
}

apr_status_t lt_call_size(const lt_call *call, const char *name, size_t *value, lt_error *error)
{
    const char *text = lt_call_text(call, name);
    uint64_t size = *value;
    if (text && !lt_str_to_size(lt_str_of(text), &size))
        return LT_USAGE(error, "--%s takes a whole number (K, M and G are allowed), not '%s'", name,
                        text);
    *value = size;
    return APR_SUCCESS;
}

apr_status_t lt_call_number(const lt_call *call, const char *name, double *value, lt_error *error)
{
    const char *text = lt_call_text(call, name);
    if (text && (!lt_str_to_double(lt_str_of(text), value) || *value < 0 || *value > 1e15))
        return LT_USAGE(error, "--%s takes a number of 0 or more, not '%s'", name, text);
    return APR_SUCCESS;
}

void lt_call_print(lt_str text)
{
    if (text.len)
        fwrite(text.ptr, 1, text.len, stdout);
}

void lt_call_note(const char *format, ...)
{
    char line[LONGEST_NOTE];
    va_list args;
    va_start(args, format);
    vsnprintf(line, sizeof line, format, args);
    va_end(args);
    /* A name from an archive must not drive the terminal, or pass for a note of its own. */
    for (char *c = line; *c; c++)
        if (apr_iscntrl(*c))
            *c = apr_isspace(*c) ? ' ' : '?';
    lt_progress_clear();
    fprintf(stderr, "ltcost: %s\n", line);
}

void lt_call_pass_over(const char *name, const char *nature)
{
    lt_call_note("passed over %s, which is %s", name, nature);
}

apr_status_t lt_call_each_file(apr_pool_t *pool, const char *path,
                               apr_status_t (*visit)(void *context, const lt_member *member,
                                                     lt_error *error),
                               void *context, lt_error *error)
{
    lt_member_walk walk = {.visit = visit, .pass_over = lt_call_pass_over, .context = context};
    return lt_members_walk(&walk, pool, path, error);
}
