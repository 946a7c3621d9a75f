/* How Virtuoso writes dates and times back. It keeps the zone, calls +00:00 Z, gives a
 * fraction of a second three or six places, and counts the sign among a year's four digits. */
#include "endpoint/virtuoso/virtuoso.h"

#include <stdio.h>

#include <apr_lib.h>

/* Its day numbers start in 4713 BC, and it takes 1 BC for the year 0. */
enum { FIRST_YEAR = -4700, LAST_YEAR_BC = -2, YEAR_DIGITS = 4 };
enum { YEAR_OF_REFORM = 1582, MONTH_OF_REFORM = 10 };
enum { SHORT_FRACTION = 3, LONG_FRACTION = 6, MAX_ZONE_HOURS = 13 };

typedef enum {
    NORMALISED,
    VERBATIM, /* it does not read this form, and so keeps the text */
    EITHER,   /* by its release, so only a text that is already normal is sure */
} treatment;

/* In a layout Y is a year, M a month, D a day, h an hour, m minutes and s seconds. */
static const struct {
    const char *datatype;
    const char *layout;
    treatment treatment;
} forms[] = {
    {LT_XSD "date", "Y-M-D", NORMALISED},
    {LT_XSD "dateTime", "Y-M-DTh:m:s", NORMALISED},
    {LT_XSD "gYear", "Y", NORMALISED},
    {LT_XSD "gYearMonth", "Y-M", NORMALISED},
    {LT_XSD "gMonthDay", "--M-D", EITHER},
    {LT_XSD "gMonth", "--M", EITHER},
    {LT_XSD "gDay", "---D", EITHER},
    /* Older dumps of DBpedia have these. */
    {LT_XSD "gYear", "Y-M-DTh:m:s", VERBATIM},
    {LT_XSD "gYearMonth", "Y-M-DTh:m:s", VERBATIM},
};

typedef struct {
    lt_str rest; /* what is yet to be read */
    char *end;   /* of what is written */
    int year;    /* 0 if there is none */
    int month;   /* 0 if there is none */
} copier;

static bool take(copier *c, char wanted)
{
    bool found = c->rest.len && c->rest.ptr[0] == wanted;
    c->rest = lt_str_after(c->rest, found);
    return found;
}

static bool copy_mark(copier *c, char mark)
{
    if (!take(c, mark))
        return false;
    *c->end++ = mark;
    return true;
}

/* Takes up to `most` digits, and says how many there were. */
static int take_digits(copier *c, int most, int *number)
{
    int count = 0;
    for (*number = 0; count < most && c->rest.len && apr_isdigit(c->rest.ptr[0]); count++) {
        *number = *number * 10 + c->rest.ptr[0] - '0';
        c->rest = lt_str_after(c->rest, 1);
    }
    return count;
}

static void put_digits(copier *c, int width, int number)
{
    for (int i = width - 1; i >= 0; i--, number /= 10)
        c->end[i] = (char)('0' + number % 10);
    c->end += width;
}

/* Two digits. Returns their value, or -1 if that is out of range. */
static int copy_field(copier *c, int least, int most)
{
    int field;
    if (take_digits(c, 2, &field) != 2 || field < least || field > most)
        return -1;
    put_digits(c, 2, field);
    return field;
}

static bool copy_year(copier *c)
{
    enum { LEAST_OF_FOUR_DIGITS = 1000 };
    bool before_christ = copy_mark(c, '-');
    int digits;
    if (take_digits(c, YEAR_DIGITS, &digits) != YEAR_DIGITS)
        return false;
    put_digits(c, YEAR_DIGITS - (before_christ && digits < LEAST_OF_FOUR_DIGITS), digits);
    c->year = before_christ ? -digits : digits;
    return c->year > 0 || (c->year >= FIRST_YEAR && c->year <= LAST_YEAR_BC);
}

/* Its calendar is the Julian before the reform, and has other leap years before Christ. */
static int last_sure_day(const copier *c)
{
    static const int days[] = {31, 31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31};
    if (c->year == YEAR_OF_REFORM && c->month == MONTH_OF_REFORM)
        return 0;
    bool leap = c->year > 0 && c->year % 4 == 0 && (c->year % 100 || c->year % 400 == 0);
    return days[c->month] + (c->month == 2 && leap);
}

static bool copy_seconds(copier *c)
{
    enum { MICROS_PER_MILLI = 1000 };
    if (copy_field(c, 0, 59) < 0)
        return false;
    if (!take(c, '.'))
        return true;
    int micros;
    int places = take_digits(c, LONG_FRACTION, &micros);
    for (int i = places; i < LONG_FRACTION; i++)
        micros *= 10;
    if (micros)
        *c->end++ = '.';
    if (micros % MICROS_PER_MILLI)
        put_digits(c, LONG_FRACTION, micros);
    else if (micros)
        put_digits(c, SHORT_FRACTION, micros / MICROS_PER_MILLI);
    return places > 0;
}

static bool copy_part(copier *c, char part)
{
    switch (part) {
    case 'Y': return copy_year(c);
    case 'M': c->month = copy_field(c, 1, 12); return c->month > 0;
    case 'D': return copy_field(c, 1, last_sure_day(c)) > 0;
    case 'h': return copy_field(c, 0, 23) >= 0;
    case 'm': return copy_field(c, 0, 59) >= 0;
    case 's': return copy_seconds(c);
    default: return copy_mark(c, part);
    }
}

static bool copy_zone(copier *c)
{
    if (lt_str_is(c->rest, "Z") || lt_str_is(c->rest, "+00:00")) {
        *c->end++ = 'Z';
        return true;
    }
    if (!c->rest.len)
        return true;
    return !lt_str_is(c->rest, "-00:00") && (copy_mark(c, '+') || copy_mark(c, '-')) &&
           copy_field(c, 0, MAX_ZONE_HOURS) >= 0 && copy_mark(c, ':') &&
           copy_field(c, 0, 59) >= 0 && !c->rest.len;
}

bool lt_virtuoso_spell_time(const lt_term *term, char text[LT_VIRTUOSO_TIME_BYTES])
{
    for (size_t i = 0; i < LT_COUNT(forms); i++) {
        if (!lt_str_is(term->datatype, forms[i].datatype))
            continue;
        copier c = {.rest = term->text, .end = text};
        const char *part = forms[i].layout;
        while (*part && copy_part(&c, *part))
            part++;
        if (*part || !copy_zone(&c))
            continue;
        *c.end = '\0';
        if (forms[i].treatment == VERBATIM)
            snprintf(text, LT_VIRTUOSO_TIME_BYTES, "%.*s", LT_STR_ARG(term->text));
        return forms[i].treatment != EITHER || lt_str_is(term->text, text);
    }
    return false;
}
