/* application/x-www-form-urlencoded, as in a query string or a POST body. */
#ifndef LT_HTTP_FORM_H
#define LT_HTTP_FORM_H

#include "base/buf.h"

#define LT_FORM_TYPE "application/x-www-form-urlencoded"

typedef struct {
    lt_str rest;
    lt_buf name, value; /* of the current field, decoded */
    bool malformed;     /* a stray % was met; servers differ on what it means */
} lt_form;

lt_form lt_form_make(apr_pool_t *pool, lt_str text);

/* Moves to the next field. Its name and value are valid until the next call. */
bool lt_form_next(lt_form *form, lt_str *name, lt_str *value);

/* The form that sends a query, over a default graph unless that is NULL. */
lt_str lt_form_of_query(apr_pool_t *pool, lt_str query, const char *graph);

/* Appends name=value, after an ampersand unless the buffer is empty or ends in ? or &. */
void lt_form_add(lt_buf *out, const char *name, lt_str value);

/* Starts a buffer with a URL, ready for lt_form_add. */
lt_buf lt_form_url(apr_pool_t *pool, const char *url);

#endif
