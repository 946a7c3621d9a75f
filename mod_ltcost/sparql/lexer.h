/* Cuts SPARQL text into tokens, which are slices of it. Private to sparql/. */
#ifndef LT_SPARQL_LEXER_H
#define LT_SPARQL_LEXER_H

#include "base/str.h"
#include "sparql/operators.h"

/* Punctuation of one character is its own code. */
enum {
    LT_TOKEN_END = 256,
    LT_TOKEN_BAD, /* `value` says what is wrong */
    LT_TOKEN_IRI,
    LT_TOKEN_NAME, /* prefix:local */
    LT_TOKEN_BLANK,
    LT_TOKEN_VARIABLE,
    LT_TOKEN_STRING,
    LT_TOKEN_LANGUAGE,
    LT_TOKEN_INTEGER,
    LT_TOKEN_DECIMAL,
    LT_TOKEN_DOUBLE,
    LT_TOKEN_WORD,
    LT_TOKEN_A,
    LT_TOKEN_OR,
    LT_TOKEN_AND,
    LT_TOKEN_NE,
    LT_TOKEN_LE,
    LT_TOKEN_GE,
    LT_TOKEN_DATATYPE, /* ^^ */
};

typedef struct {
    int kind;
    bool escaped; /* `value` has backslashes */
    const char *start, *end;
    lt_str value;            /* without its delimiters; the local part of a name */
    lt_str prefix;           /* of a name */
    char word[LT_WORD_SIZE]; /* a word in upper case, padded with NULs; else empty */
} lt_token;

/* Replaces *token with the one that follows it. The text must be valid UTF-8 with a NUL at `end`,
 * which stops every scan. With `lenient`, short strings may span lines, as in Virtuoso. */
void lt_token_next(lt_token *token, const char *end, bool lenient);

#endif
