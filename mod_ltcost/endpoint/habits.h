/* What differs between endpoints of one kind, with their release or their settings, and so must be
 * learnt from the endpoint itself. Each habit is known or unknown by itself, and all zeros means
 * that nothing is known. route/probes.h learns them. */
#ifndef LT_ENDPOINT_HABITS_H
#define LT_ENDPOINT_HABITS_H

#include "endpoint/languages.h"
#include "io/json.h"
#include "rdf/value.h"
#include "results/formats.h"

/* Virtuoso answers ASK with this column, which has 1 for yes, unless its CaseMode is 2. */
#define LT_ASK_COLUMN "__ASK_RETVAL"

/* The query whose answer shows how ASK is answered. */
#define LT_HABITS_QUERY "ASK {}"

/* Marks an answer that has reached the endpoint's limit on rows, and gives that limit. */
#define LT_MAX_ROWS_HEADER "X-SPARQL-MaxRows"

/* Where a term is written: in an lt_notation, or as the result of STR. */
enum { LT_IN_STR = LT_AS_RDFJSON + 1, LT_OUTPUT_COUNT };

/* The kinds of term that releases write in different ways. */
typedef enum {
    LT_FLOATS, /* and doubles */
    LT_BOOLEANS,
    LT_TIMES,    /* dates and times with a zone, a fraction of a second or a year before Christ */
    LT_TERMS,    /* all of them, and the text around them */
    LT_TYPED,    /* all that have a datatype */
    LT_DECIMALS, /* whole ones */
    LT_DENIALS,  /* no as the answer to ASK, if that has LT_ASK_COLUMN */
    LT_CHOICES,  /* no term: how it picks from Accept, noted under XML, which is its default */
    LT_KIND_COUNT
} lt_kind;

/* The ways that traversal can copy. X-LT-Traversal has their numbers, so new ones go last. */
typedef enum {
    LT_WAY_UNKNOWN,
    LT_6_DIGITS,
    LT_16_DIGITS,
    LT_20_DIGITS,
    LT_AS_DIGIT,      /* 1 and 0 */
    LT_AS_WORD,       /* true and false */
    LT_NORMALISED,    /* see virtuoso/times.c */
    LT_QUOTED_CELLS,  /* the text of each term, in quotes unless it is a number or a date */
    LT_TERM_CELLS,    /* each term as in Turtle */
    LT_NESTED,        /* by subject and predicate, with no context */
    LT_TYPED_LITERAL, /* the type in JSON */
    LT_PLAIN_LITERAL,
    LT_BARE, /* with no point and no datatype */
    LT_NO_ROW,
    LT_ROW_OF_ZERO,
    LT_FIRST_LISTED, /* it tries the client's first choice, and then its default */
    LT_FIRST_KNOWN,  /* it passes over wildcards, and types that it lacks */
    LT_WAY_COUNT
} lt_way;

/* An lt_way for each kind of term in each output. */
typedef struct {
    unsigned char ways[LT_OUTPUT_COUNT][LT_KIND_COUNT];
} lt_spelling;

typedef struct {
    bool ask_known;    /* it has been seen to answer ASK */
    bool ask_by_row;   /* ASK is answered with LT_ASK_COLUMN */
    uint32_t max_rows; /* it cuts answers there; 0 if it has not been seen to */
    lt_spelling spelling;
    lt_languages *languages; /* NULL where they are not learnt; copies of the habits share them */
} lt_habits;

enum { LT_PROBE_WAYS = 3 };

/* Finds how one kind of term is written. What no probe covers, all releases write alike. */
typedef struct {
    lt_kind kind;
    unsigned outputs;           /* a bit for each */
    const char *terms;          /* two or more in SPARQL, with the prefix xsd: */
    lt_way ways[LT_PROBE_WAYS]; /* those that its answer may show */
} lt_probe;

/* The probes in turn, and then NULL. Each relies only on those before it. */
const lt_probe *lt_probe_at(size_t index);

/* In these three a format of NULL stands for STR. */
static inline lt_way lt_spelling_way(const lt_spelling *spelling, const lt_format *format,
                                     lt_kind kind)
{
    return (lt_way)spelling->ways[format ? (int)format->notation : LT_IN_STR][kind];
}

/* Whether a kind of term needs a habit that is not known. */
bool lt_spelling_lacks(const lt_spelling *spelling, const lt_format *format, lt_kind kind);

/* Whether a typed literal does. */
bool lt_spelling_lacks_literal(const lt_spelling *spelling, const lt_format *format,
                               const lt_term *literal, const lt_value *value);

/* Takes from a dialect's style what this endpoint does not do in a format. */
void lt_spelling_adapt(const lt_spelling *spelling, const lt_format *format,
                       lt_result_style *style);

/* Learns from the start of an answer to ASK. False if that shows neither form. */
bool lt_habits_read_ask(lt_habits *habits, lt_str answer);

/* The limit in a value of LT_MAX_ROWS_HEADER, which may be NULL; 0 if there is none. */
uint32_t lt_max_rows_of(const char *header);

/* A new object, with null for each habit that is not known. */
json_t *lt_habits_describe(const lt_habits *habits);

/* releases.c: the releases that the tests run, numbered from 1. Release 0 is any other, of whose
 * spelling nothing is known. The Server header may be NULL. */
enum { LT_RELEASE_COUNT = 3 };
unsigned lt_release_of_server(const char *header);
const lt_spelling *lt_release_spelling(unsigned release);

/* Habits as tokens of X-LT-Traversal, each after a comma; and those that such a header has. */
const char *lt_habits_tokens(apr_pool_t *pool, const lt_habits *habits);
lt_habits lt_habits_of_tokens(const char *header);

#endif
