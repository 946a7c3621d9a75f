/* UTF-8, the one encoding used inside the project. */
#ifndef LT_BASE_UTF8_H
#define LT_BASE_UTF8_H

#include "base/str.h"

/* Decodes the first character and returns its width: 0 if it is malformed or there is none. */
size_t lt_utf8_decode(lt_str text, uint32_t *code);

/* Writes at most four bytes and returns how many: 0 for a surrogate or a code past U+10FFFF. */
size_t lt_utf8_encode(uint32_t code, char *out);

/* The length of the longest well-formed prefix. */
size_t lt_utf8_span(lt_str text);

static inline bool lt_utf8_valid(lt_str text)
{
    return lt_utf8_span(text) == text.len;
}

/* The number of characters. */
size_t lt_utf8_length(lt_str text);

static inline bool lt_utf8_is_ascii(lt_str text)
{
    return lt_utf8_length(text) == text.len;
}

#endif
