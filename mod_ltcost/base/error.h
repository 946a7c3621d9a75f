/* Failures with a message for people. A function that can fail takes an lt_error last and fills
 * it only when it fails. */
#ifndef LT_BASE_ERROR_H
#define LT_BASE_ERROR_H

#include <apr_errno.h>

typedef struct {
    char message[512]; /* the cause and, where there is one, the remedy */
} lt_error;

/* Sets the message. Its arguments may include the message that it replaces. */
void lt_error_set(lt_error *error, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Sets "cannot ACTION PATH: the system's reason". */
void lt_error_set_system(lt_error *error, apr_status_t status, const char *action,
                         const char *path);

/* The same as expressions that yield a failed status, for `return LT_FAIL(...)`. */
#define LT_FAIL(error, ...) (lt_error_set((error), __VA_ARGS__), APR_EGENERAL)
#define LT_FAIL_SYSTEM(error, ...) (lt_error_set_system((error), __VA_ARGS__), APR_EGENERAL)

/* Returns from the calling function if the call fails. */
#define LT_TRY(call)                                                                               \
    do {                                                                                           \
        apr_status_t tried = (call);                                                               \
        if (tried != APR_SUCCESS)                                                                  \
            return tried;                                                                          \
    } while (0)

#endif
