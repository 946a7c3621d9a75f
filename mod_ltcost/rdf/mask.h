/* Hides from serd 0.30 the parts of Turtle that it misreads, or refuses where Virtuoso does not:
 *
 *   - an escape after a quote in a long string stays undecoded, and so do surrogate pairs;
 *   - an IRI may not hold a space, a bar and the like, some of them not even escaped;
 *   - the blank nodes _:B1 and _:b1 become one;
 *   - an integer just before the final dot loses its datatype;
 *   - a prefixed name may not hold + / ? & = @ or *, nor a language tag _;
 *   - it does not tell whether a prefixed name had an escape.
 *
 * In IRIs and strings, each such byte and each backslash becomes LT_MASK and two hex digits. Lines
 * keep their numbers. In a name, an escaped character comes out after a %, which is otherwise
 * followed by a hex digit. In a language tag, _ becomes LT_MASKED_UNDERSCORE. */
#ifndef LT_RDF_MASK_H
#define LT_RDF_MASK_H

#include "base/buf.h"

#define LT_MASK '\x7f'
#define LT_MASKED_UNDERSCORE "-0underscore0"

/* Where the text so far has ended. It starts as zeros. */
typedef struct {
    int state;
    char quote;    /* that opened the string */
    int quotes;    /* how many of those have just come in a row */
    bool escaped;  /* the last byte began an escape */
    bool is_local; /* the name has had its colon, and is no blank node label */
    bool is_label;
    char last;          /* the byte before, in a name */
    uint64_t lines;     /* that have ended */
    uint64_t hash_line; /* the first with a # straight after a name, from 1; or 0 */
} lt_masker;

/* Appends the next piece of a text, masked. An empty piece ends the text. */
void lt_mask_turtle(lt_masker *masker, lt_buf *out, lt_str piece);

/* Appends the text of an IRI or a string as it was written. */
void lt_unmask(lt_buf *out, lt_str text);

/* A label that starts like serd's own gets a B in front, in every syntax that may go on as Turtle.
 */
static inline bool lt_label_needs_mask(char first)
{
    return first == 'b' || first == 'B';
}

#endif
