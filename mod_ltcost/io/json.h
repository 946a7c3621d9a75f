/* jansson, tied to pools and to slices. */
#ifndef LT_IO_JSON_H
#define LT_IO_JSON_H

#include <jansson.h>

#include "base/buf.h"

/* Hands the caller's reference to the pool. Returns the value, which may be NULL. */
json_t *lt_json_own(apr_pool_t *pool, json_t *value);

/* A new string; bytes that are not UTF-8 become '?'. */
json_t *lt_json_string(apr_pool_t *pool, lt_str text);

/* A new number, rounded to two places and written without a fraction if it has none. */
json_t *lt_json_number(double value);

/* The text of a string; empty, with a NULL pointer, for anything else. */
lt_str lt_json_text(const json_t *value);

/* A member of an object: NULL or 0 if it is absent or of another type. */
static inline const char *lt_json_text_in(const json_t *object, const char *name)
{
    return json_string_value(json_object_get(object, name));
}

static inline double lt_json_number_in(const json_t *object, const char *name)
{
    return json_number_value(json_object_get(object, name));
}

/* jansson's allocator is global and its depth is fixed, so both are checked before it starts. This
 * is about the most that the tree of a text takes, without its strings, and how deep it nests. */
size_t lt_json_measure(lt_str text, long *deepest);

/* Writes a value on one line, with a line end. */
lt_str lt_json_write(apr_pool_t *pool, const json_t *value);

#endif
