/* Slices of text. A slice points into memory that someone else owns and need not end in NUL. */
#ifndef LT_BASE_STR_H
#define LT_BASE_STR_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#include <apr_pools.h>
#include <apr_strings.h>

typedef struct {
    const char *ptr;
    size_t len;
} lt_str;

/* The slice of a string literal. */
#define LT_STR(literal) ((lt_str){(literal), sizeof(literal) - 1})
/* The arguments for a "%.*s" conversion. */
#define LT_STR_ARG(s) (int)(s).len, (s).ptr ? (s).ptr : ""

/* Marks a parameter that a function has only to fit a table or a hook. */
#define LT_UNUSED __attribute__((unused))

#define LT_COUNT(array) (sizeof(array) / sizeof((array)[0]))
#define LT_MIN(a, b) ((a) < (b) ? (a) : (b))
#define LT_MAX(a, b) ((a) > (b) ? (a) : (b))

/* Zeroed pool memory for one object, or for n of them. */
#define LT_NEW(pool, type) ((type *)apr_pcalloc((pool), sizeof(type)))
#define LT_NEW_ARRAY(pool, type, n) ((type *)apr_pcalloc((pool), sizeof(type) * (size_t)(n)))

static inline lt_str lt_str_of(const char *text)
{
    return (lt_str){text, text ? strlen(text) : 0};
}

static inline lt_str lt_str_between(const char *start, const char *end)
{
    return (lt_str){start, (size_t)(end - start)};
}

/* What follows the first n bytes. */
static inline lt_str lt_str_after(lt_str s, size_t n)
{
    return n ? (lt_str){s.ptr + n, s.len - n} : s;
}

static inline bool lt_str_starts(lt_str s, lt_str prefix)
{
    return s.len >= prefix.len && (prefix.len == 0 || memcmp(s.ptr, prefix.ptr, prefix.len) == 0);
}

static inline bool lt_str_equal(lt_str a, lt_str b)
{
    return a.len == b.len && lt_str_starts(a, b);
}

static inline bool lt_str_is(lt_str s, const char *text)
{
    return lt_str_equal(s, lt_str_of(text));
}

static inline bool lt_str_ends(lt_str s, lt_str suffix)
{
    return s.len >= suffix.len && lt_str_equal(lt_str_after(s, s.len - suffix.len), suffix);
}

static inline bool lt_str_has(lt_str s, char c)
{
    return s.len && memchr(s.ptr, c, s.len);
}

/* The first occurrence of a part, or NULL. */
static inline const char *lt_str_find(lt_str s, lt_str part)
{
    return !part.len ? s.ptr : s.ptr && s.len ? memmem(s.ptr, s.len, part.ptr, part.len) : NULL;
}

/* A copy that ends in NUL. */
static inline char *lt_str_dup(apr_pool_t *pool, lt_str s)
{
    return apr_pstrmemdup(pool, s.ptr ? s.ptr : "", s.len);
}

static inline lt_str lt_str_copy(apr_pool_t *pool, lt_str s)
{
    return (lt_str){lt_str_dup(pool, s), s.len};
}

/* Equality that ignores the case of ASCII letters. */
bool lt_str_equal_nocase(lt_str a, lt_str b);

/* Whether a slice is one of the words of a list, which has a space between each two. */
bool lt_str_is_among(lt_str s, const char *words);
bool lt_str_is_among_nocase(lt_str s, const char *words);

/* Orders bytewise, which for UTF-8 is by code point. */
int lt_str_compare(lt_str a, lt_str b);

/* Drops ASCII white space from both ends. */
lt_str lt_str_trim(lt_str s);

/* Drops a pair of brackets or quotes from around a slice, if it has both. */
lt_str lt_str_unwrap(lt_str s, char open, char close);

/* Returns what precedes the first separator, and leaves what follows it in *rest. */
lt_str lt_str_cut(lt_str *rest, char separator);

/* Reads the whole slice as a finite decimal number. */
bool lt_str_to_double(lt_str s, double *value);

/* Reads a whole number with an optional K, M or G (powers of 1024). */
bool lt_str_to_size(lt_str s, uint64_t *value);

/* XXH3. Statistics files hold its values, so it cannot change. */
uint64_t lt_str_hash(lt_str s, uint64_t seed);

/* The value of a hexadecimal digit, or -1. */
int lt_hex_value(char c);

#endif
