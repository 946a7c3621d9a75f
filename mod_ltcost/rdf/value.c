#include "rdf/value.h"

#include "rdf/number.h"

#include <math.h>
#include <time.h>

#include <apr_lib.h>

enum { MAX_ZONE_MINUTES = 14 * 60, HOURS_A_DAY = 24, SECONDS_A_DAY = HOURS_A_DAY * 3600 };

static const struct {
    const char *name;
    lt_value_type type;
    double least, most;
} datatypes[] = {{"integer", LT_INTEGER, -1e19, 1e19},
                 {"string", LT_STRING, 0, 0},
                 {"decimal", LT_DECIMAL, -1e19, 1e19},
                 {"double", LT_DOUBLE, 0, 0},
                 {"date", LT_DATE, 0, 0},
                 {"dateTime", LT_DATE_TIME, 0, 0},
                 {"float", LT_FLOAT, 0, 0},
                 {"boolean", LT_BOOLEAN, 0, 0},
                 {"nonNegativeInteger", LT_INTEGER, 0, 1e19},
                 {"positiveInteger", LT_INTEGER, 1, 1e19},
                 {"nonPositiveInteger", LT_INTEGER, -1e19, 0},
                 {"negativeInteger", LT_INTEGER, -1e19, -1},
                 {"long", LT_INTEGER, -1e19, 1e19},
                 {"int", LT_INTEGER, INT32_MIN, INT32_MAX},
                 {"short", LT_INTEGER, INT16_MIN, INT16_MAX},
                 {"byte", LT_INTEGER, INT8_MIN, INT8_MAX},
                 {"unsignedLong", LT_INTEGER, 0, 1e19},
                 {"unsignedInt", LT_INTEGER, 0, UINT32_MAX},
                 {"unsignedShort", LT_INTEGER, 0, UINT16_MAX},
                 {"unsignedByte", LT_INTEGER, 0, UINT8_MAX}};

bool lt_decimal_read(lt_str text, lt_value *value)
{
    if (text.len > 2 * LT_MAX_PLACES + sizeof "-." - 1)
        return false;
    bool negative = lt_str_starts(text, LT_STR("-"));
    if (negative || lt_str_starts(text, LT_STR("+")))
        text = lt_str_after(text, 1);
    bool past_point = false;
    bool has_digits = false;
    for (size_t i = 0; i < text.len; i++) {
        if (text.ptr[i] == '.' && !past_point && value->type == LT_DECIMAL) {
            past_point = true;
            continue;
        }
        if (!apr_isdigit(text.ptr[i]))
            return false;
        value->digits = value->digits * 10 + (text.ptr[i] - '0');
        if (past_point)
            value->scale++;
        has_digits = true;
    }
    if (negative)
        value->digits = -value->digits;
    return has_digits && lt_number_normalize(value);
}

static bool read_real(lt_str text, lt_value *value)
{
    if (lt_str_is(text, "NaN"))
        value->real = NAN;
    else if (lt_str_is(text, "INF"))
        value->real = INFINITY;
    else if (lt_str_is(text, "-INF"))
        value->real = -INFINITY;
    else if (!lt_str_to_double(text, &value->real) ||
             (value->type == LT_FLOAT && fabs(value->real) > LT_LARGEST_FLOAT))
        return false;
    if (value->type == LT_FLOAT)
        value->real = (float)value->real;
    return true;
}

/* Takes a separator, if not NUL, and then that many digits. -1 if they are not there. */
static int take_field(lt_str *text, char separator, size_t width)
{
    size_t start = separator != '\0';
    int field = 0;
    if (text->len < start + width || (separator && text->ptr[0] != separator))
        return -1;
    for (size_t i = start; i < start + width; i++) {
        if (!apr_isdigit(text->ptr[i]))
            return -1;
        field = field * 10 + text->ptr[i] - '0';
    }
    *text = lt_str_after(*text, start + width);
    return field;
}

/* Nothing, "Z" or the like of "+01:00", as seconds ahead of UTC. */
static bool read_zone(lt_str text, int *offset)
{
    *offset = 0;
    if (!text.len || lt_str_is(text, "Z"))
        return true;
    char sign = text.ptr[0];
    if (sign != '+' && sign != '-')
        return false;
    int hours = take_field(&text, sign, 2);
    int minutes = take_field(&text, ':', 2);
    if (text.len || hours < 0 || minutes < 0 || minutes > 59)
        return false;
    minutes += hours * 60;
    *offset = (sign == '+' ? minutes : -minutes) * 60;
    return minutes <= MAX_ZONE_MINUTES;
}

/* Years 1 to 9999, and seconds to three places: what a double holds exactly enough. */
static bool read_date(lt_str text, lt_value *value)
{
    struct tm t = {0};
    value->year = take_field(&text, '\0', 4);
    value->month = take_field(&text, '-', 2);
    value->day = take_field(&text, '-', 2);
    if (value->type == LT_DATE_TIME) {
        t.tm_hour = take_field(&text, 'T', 2);
        t.tm_min = take_field(&text, ':', 2);
        t.tm_sec = take_field(&text, ':', 2);
        for (int places = 3, fraction; places > 0; places--)
            if ((fraction = take_field(&text, '.', (size_t)places)) >= 0) {
                value->real = fraction / (double)lt_power_of_ten(places);
                break;
            }
    }
    value->at_24_hours = t.tm_hour == HOURS_A_DAY && !t.tm_min && !t.tm_sec && value->real == 0;
    if (value->at_24_hours)
        t.tm_hour = 0;
    value->zoned = text.len != 0;
    int offset;
    if (!read_zone(text, &offset))
        return false;
    value->real -= offset;
    t.tm_year = value->year - 1900;
    t.tm_mon = value->month - 1;
    t.tm_mday = value->day;
    struct tm written = t;
    value->real += (double)timegm(&t);
    /* timegm carries over whatever is out of range. */
    bool valid = value->year > 0 && t.tm_mon == written.tm_mon && t.tm_mday == written.tm_mday &&
                 t.tm_hour == written.tm_hour && t.tm_min == written.tm_min &&
                 t.tm_sec == written.tm_sec;
    if (value->at_24_hours) {
        t.tm_mday++;
        timegm(&t);
        value->real += SECONDS_A_DAY;
        value->year = t.tm_year + 1900;
        value->month = t.tm_mon + 1;
        value->day = t.tm_mday;
    }
    return valid;
}

static bool read_value(lt_str text, lt_value *value, double least, double most)
{
    switch (value->type) {
    case LT_BOOLEAN:
        value->digits = lt_str_is(text, "true") || lt_str_is(text, "1");
        value->real = (double)value->digits;
        return value->digits || lt_str_is(text, "false") || lt_str_is(text, "0");
    case LT_INTEGER:
    case LT_DECIMAL:
        return lt_decimal_read(text, value) && value->real >= least && value->real <= most;
    case LT_FLOAT:
    case LT_DOUBLE: return read_real(text, value);
    case LT_DATE:
    case LT_DATE_TIME: return read_date(text, value);
    case LT_NOT_LITERAL:
    case LT_STRING:
    case LT_TAGGED:
    case LT_FOREIGN:
    case LT_OPAQUE: break;
    }
    return true;
}

static bool has_digit(lt_str text)
{
    for (size_t i = 0; i < text.len; i++)
        if (apr_isdigit(text.ptr[i]))
            return true;
    return false;
}

lt_value lt_value_of(const lt_term *term)
{
    static const char *const interpreted[] = {LT_XSD, LT_RDF, "http://www.opengis.net/",
                                              "http://www.openlinksw.com/"};
    if (term->kind != LT_LITERAL)
        return (lt_value){.type = LT_NOT_LITERAL};
    if (!term->datatype.len)
        return (lt_value){.type = term->language.len ? LT_TAGGED : LT_STRING};
    for (size_t i = 0; i < LT_COUNT(datatypes) && lt_str_starts(term->datatype, LT_STR(LT_XSD));
         i++)
        if (lt_str_is(lt_str_after(term->datatype, sizeof LT_XSD - 1), datatypes[i].name)) {
            lt_value value = {.type = datatypes[i].type};
            if (read_value(term->text, &value, datatypes[i].least, datatypes[i].most))
                return value;
            return (lt_value){.type = LT_OPAQUE, .malformed = !has_digit(term->text)};
        }
    for (size_t i = 0; i < LT_COUNT(interpreted); i++)
        if (lt_str_starts(term->datatype, lt_str_of(interpreted[i])))
            return (lt_value){.type = LT_OPAQUE};
    return (lt_value){.type = LT_FOREIGN};
}
