#include "base/str.h"

#include <math.h>
#include <stdlib.h>

#include <apr_lib.h>
#define XXH_INLINE_ALL
#include <xxhash.h>

static int fold(char c)
{
    return c >= 'A' && c <= 'Z' ? c + ('a' - 'A') : c;
}

bool lt_str_equal_nocase(lt_str a, lt_str b)
{
    if (a.len != b.len)
        return false;
    for (size_t i = 0; i < a.len; i++)
        if (fold(a.ptr[i]) != fold(b.ptr[i]))
            return false;
    return true;
}

static bool is_among(lt_str s, const char *words, bool equal(lt_str, lt_str))
{
    for (lt_str rest = lt_str_of(words); rest.len;)
        if (equal(lt_str_cut(&rest, ' '), s))
            return true;
    return false;
}

bool lt_str_is_among(lt_str s, const char *words)
{
    return is_among(s, words, lt_str_equal);
}

bool lt_str_is_among_nocase(lt_str s, const char *words)
{
    return is_among(s, words, lt_str_equal_nocase);
}

int lt_str_compare(lt_str a, lt_str b)
{
    size_t common = LT_MIN(a.len, b.len);
    int order = common ? memcmp(a.ptr, b.ptr, common) : 0;
    return order ? order : (a.len > b.len) - (a.len < b.len);
}

lt_str lt_str_trim(lt_str s)
{
    while (s.len && apr_isspace(s.ptr[0]))
        s = lt_str_after(s, 1);
    while (s.len && apr_isspace(s.ptr[s.len - 1]))
        s.len--;
    return s;
}

lt_str lt_str_unwrap(lt_str s, char open, char close)
{
    bool wrapped = s.len >= 2 && s.ptr[0] == open && s.ptr[s.len - 1] == close;
    return wrapped ? (lt_str){s.ptr + 1, s.len - 2} : s;
}

lt_str lt_str_cut(lt_str *rest, char separator)
{
    const char *found = rest->len ? memchr(rest->ptr, separator, rest->len) : NULL;
    lt_str head = found ? lt_str_between(rest->ptr, found) : *rest;
    *rest = lt_str_after(*rest, head.len + (found != NULL));
    return head;
}

bool lt_str_to_double(lt_str s, double *value)
{
    char text[80], *end;
    if (s.len == 0 || s.len >= sizeof text)
        return false;
    memcpy(text, s.ptr, s.len);
    text[s.len] = '\0';
    if (strspn(text, "0123456789+-.eE") != s.len)
        return false;
    *value = strtod(text, &end);
    return *end == '\0' && isfinite(*value);
}

bool lt_str_to_size(lt_str s, uint64_t *value)
{
    static const char units[] = {'k', 'm', 'g'};
    const char *unit = s.len ? memchr(units, fold(s.ptr[s.len - 1]), sizeof units) : NULL;
    size_t digits = s.len - (unit != NULL);
    if (digits == 0 || digits > (unit ? 9U : 18U))
        return false;
    *value = 0;
    for (size_t i = 0; i < digits; i++) {
        if (!apr_isdigit(s.ptr[i]))
            return false;
        *value = *value * 10 + (uint64_t)(s.ptr[i] - '0');
    }
    if (unit)
        *value <<= 10 * (unit - units + 1);
    return true;
}

uint64_t lt_str_hash(lt_str s, uint64_t seed)
{
    return XXH3_64bits_withSeed(s.ptr ? s.ptr : "", s.len, seed);
}

int lt_hex_value(char c)
{
    int lower = fold(c);
    if (lower >= '0' && lower <= '9')
        return lower - '0';
    return lower >= 'a' && lower <= 'f' ? lower - 'a' + 10 : -1;
}
