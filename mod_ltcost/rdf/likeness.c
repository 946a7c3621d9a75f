#include "rdf/likeness.h"

#include <apr_lib.h>
#include <float.h>
#include <math.h>
#include <time.h>

enum { MAX_FIELD_DIGITS = 9 };

static const char number_types[] =
    "integer decimal double float int long short byte nonNegativeInteger positiveInteger "
    "nonPositiveInteger negativeInteger unsignedLong unsignedInt unsignedShort unsignedByte "
    "boolean";

static const char time_types[] = "date dateTime gYear gYearMonth";

static bool read_number(lt_str type, lt_str text, double *value)
{
    if (lt_str_is(type, "boolean") && (lt_str_is(text, "true") || lt_str_is(text, "false"))) {
        *value = lt_str_is(text, "true");
        return true;
    }
    if (!lt_str_to_double(text, value))
        return false;
    if (lt_str_is(type, "float") && fabs(*value) <= FLT_MAX)
        *value = (float)*value;
    return true;
}

static bool take_character(lt_str *text, char wanted)
{
    bool found = text->len && text->ptr[0] == wanted;
    *text = lt_str_after(*text, found);
    return found;
}

static int take_digits(lt_str *text)
{
    int number = 0;
    for (int i = 0; i < MAX_FIELD_DIGITS && text->len && apr_isdigit(text->ptr[0]); i++) {
        number = number * 10 + text->ptr[0] - '0';
        *text = lt_str_after(*text, 1);
    }
    return number;
}

/* Cuts a zone such as +02:00 off the end, and returns it in seconds. */
static double cut_zone(lt_str *text)
{
    size_t width = sizeof "+00:00" - 1;
    if (text->len <= width || text->ptr[text->len - sizeof "00"] != ':')
        return 0;
    lt_str zone = lt_str_after(*text, text->len - width);
    bool west = take_character(&zone, '-');
    if (!west && !take_character(&zone, '+'))
        return 0;
    text->len -= width;
    double hours = take_digits(&zone);
    take_character(&zone, ':');
    double seconds = hours * 3600 + take_digits(&zone) * 60.0;
    return west ? -seconds : seconds;
}

/* To the whole second. A field that is absent has its least value. */
static double read_time(lt_str text)
{
    text = lt_str_trim(text);
    double zone = cut_zone(&text);
    struct tm t = {0};
    int sign = take_character(&text, '-') ? -1 : 1;
    t.tm_year = sign * take_digits(&text) - 1900;
    t.tm_mon = take_character(&text, '-') ? take_digits(&text) - 1 : 0;
    t.tm_mday = take_character(&text, '-') ? take_digits(&text) : 1;
    t.tm_hour = take_character(&text, 'T') ? take_digits(&text) : 0;
    t.tm_min = take_character(&text, ':') ? take_digits(&text) : 0;
    t.tm_sec = take_character(&text, ':') ? take_digits(&text) : 0;
    return (double)timegm(&t) - zone;
}

lt_likeness lt_likeness_of(const lt_term *term)
{
    if (!lt_str_starts(term->datatype, LT_STR(LT_XSD)))
        return (lt_likeness){LT_LIKE_TEXT, 0};
    lt_str type = lt_str_after(term->datatype, sizeof LT_XSD - 1);
    double value;
    if (lt_str_is_among(type, number_types) && read_number(type, lt_str_trim(term->text), &value))
        return (lt_likeness){LT_LIKE_NUMBER, value + 0.0 /* no negative zero */};
    if (lt_str_is_among(type, time_types))
        return (lt_likeness){LT_LIKE_TIME, read_time(term->text)};
    return (lt_likeness){LT_LIKE_TEXT, 0};
}

uint64_t lt_likeness_hash(const lt_term *term)
{
    lt_likeness likeness = lt_likeness_of(term);
    if (likeness.kind == LT_LIKE_TEXT)
        return lt_str_hash(term->text, term->kind);
    lt_str bytes = {(const char *)&likeness.value, sizeof likeness.value};
    return lt_str_hash(bytes, LT_VARIABLE + likeness.kind);
}
