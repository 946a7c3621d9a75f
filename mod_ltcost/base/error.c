#include "base/error.h"

#include <stdarg.h>
#include <stdio.h>

#include "base/utf8.h"

void lt_error_set(lt_error *error, const char *format, ...)
{
    lt_error made;
    va_list args;
    va_start(args, format);
    vsnprintf(made.message, sizeof made.message, format, args);
    va_end(args);

    /* Messages quote users' text and end up in terminals, logs and JSON. */
    lt_str rest = lt_str_of(made.message);
    while (rest.len) {
        uint32_t code;
        size_t width = lt_utf8_decode(rest, &code);
        if (width == 0 || code < ' ' || code == 0x7f) {
            made.message[rest.ptr - made.message] = width ? ' ' : '?';
            width = 1;
        }
        rest = lt_str_after(rest, width);
    }
    memcpy(error->message, made.message, strlen(made.message) + 1);
}

void lt_error_set_system(lt_error *error, apr_status_t status, const char *action, const char *path)
{
    char reason[128];
    lt_error_set(error, "cannot %s %s: %s", action, path,
                 apr_strerror(status, reason, sizeof reason));
}
