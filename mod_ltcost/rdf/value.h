/* The values of literals: numbers, booleans and dates. */
#ifndef LT_RDF_VALUE_H
#define LT_RDF_VALUE_H

#include "rdf/term.h"

typedef enum {
    LT_NOT_LITERAL,
    LT_STRING, /* simple, or xsd:string */
    LT_TAGGED,
    LT_BOOLEAN,
    LT_INTEGER,
    LT_DECIMAL,
    LT_FLOAT,
    LT_DOUBLE,
    LT_DATE_TIME,
    LT_DATE,
    LT_FOREIGN, /* a datatype outside XSD, RDF and the geometries: no engine gives it a value */
    LT_OPAQUE,  /* any other datatype, or a form that is malformed or too large for this code */
} lt_value_type;

__extension__ typedef __int128 lt_wide;

typedef struct {
    lt_value_type type;
    int scale; /* integers, decimals and booleans are `digits` / 10^scale, with the least scale */
    lt_wide digits;
    double real;      /* any number or boolean, roughly; for dates, seconds since 1970 in UTC */
    int year;         /* of a date, as written */
    int month;        /* from 1 */
    int day;          /* from 1 */
    bool zoned;       /* the date has a time zone */
    bool at_24_hours; /* it is written as the end of the day before the one given here */
    bool malformed;   /* it is opaque, and surely not just for its size */
} lt_value;

lt_value lt_value_of(const lt_term *term);

static inline bool lt_value_is_floating(const lt_value *value)
{
    return value->type == LT_FLOAT || value->type == LT_DOUBLE;
}

static inline bool lt_value_is_number(const lt_value *value)
{
    return value->type == LT_INTEGER || value->type == LT_DECIMAL || lt_value_is_floating(value);
}

static inline bool lt_value_is_date(const lt_value *value)
{
    return value->type == LT_DATE || value->type == LT_DATE_TIME;
}

enum { LT_NUMBERS_UNORDERED = 2 };

/* -1, 0 or 1 for two numbers; LT_NUMBERS_UNORDERED if either is NaN. */
int lt_number_compare(const lt_value *a, const lt_value *b);

typedef enum {
    LT_EXACT,
    LT_ROUNDED,   /* the result is a decimal that lacks some of the places */
    LT_UNDEFINED, /* there is none, as for a division by zero */
    LT_INEXACT,   /* it is too large or too fine for this code */
} lt_arithmetic;

/* The places that a decimal may have. It may have as many digits again before the point. */
enum { LT_MAX_PLACES = 18 };

/* One of + - * / on two numbers. */
lt_arithmetic lt_number_apply(char sign, const lt_value *a, const lt_value *b, lt_value *result);

/* The quotient of two integers or decimals, as a decimal. Halves are rounded away from zero. */
lt_arithmetic lt_number_divide(const lt_value *a, const lt_value *b, int places, lt_value *result);

typedef enum { LT_DOWNWARD, LT_UPWARD, LT_TO_NEAREST /* halves go up */, LT_TO_ZERO } lt_rounding;

/* A whole number of the same type. */
lt_arithmetic lt_number_round(const lt_value *number, lt_rounding way, lt_value *result);

/* A number or a boolean as a number of another type. A float becomes the shortest decimal that
 * reads back the same. */
lt_arithmetic lt_number_convert(const lt_value *from, lt_value_type type, lt_value *result);

/* A number as a literal in its canonical form. With `bare`, a whole decimal has no ".0". */
lt_term lt_number_term(apr_pool_t *pool, const lt_value *number, bool bare);

#endif
