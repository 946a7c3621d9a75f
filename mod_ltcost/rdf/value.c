#include "rdf/value.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include <apr_lib.h>

/* Two such numbers can be aligned, added or multiplied within 128 bits. */
enum { MAX_DIGITS = 18 };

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

static lt_wide power_of_ten(int exponent)
{
    lt_wide power = 1;
    while (exponent-- > 0)
        power *= 10;
    return power;
}

/* Brings an integer or a decimal to its least scale. False if it has too many digits. */
static bool settle(lt_value *value)
{
    for (; value->scale > 0 && value->digits % 10 == 0; value->scale--)
        value->digits /= 10;
    value->real = (double)((long double)value->digits / (long double)power_of_ten(value->scale));
    lt_wide limit = power_of_ten(MAX_DIGITS);
    return value->scale <= MAX_DIGITS && value->digits < limit && value->digits > -limit;
}

static bool read_decimal(lt_str text, lt_value *value)
{
    bool point = false, any = false, negative = text.len && text.ptr[0] == '-';
    if (text.len > 2 * MAX_DIGITS)
        return false;
    for (size_t i = negative || (text.len && text.ptr[0] == '+'); i < text.len; i++) {
        if (text.ptr[i] == '.' && !point && value->type == LT_DECIMAL) {
            point = true;
            continue;
        }
        if (!apr_isdigit(text.ptr[i]))
            return false;
        value->digits = value->digits * 10 + (negative ? '0' - text.ptr[i] : text.ptr[i] - '0');
        value->scale += point;
        any = true;
    }
    return any && settle(value);
}

static bool read_real(lt_str text, lt_value *value)
{
    if (lt_str_is(text, "INF") || lt_str_is(text, "-INF") || lt_str_is(text, "NaN"))
        value->real = text.ptr[0] == 'N' ? NAN : text.ptr[0] == '-' ? -INFINITY : INFINITY;
    else if (!lt_str_to_double(text, &value->real) ||
             (value->type == LT_FLOAT && fabs(value->real) > 3e38))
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
                value->real = fraction / (double)power_of_ten(places);
                break;
            }
    }
    value->zoned = text.len != 0;
    if (text.len == 6 && (text.ptr[0] == '+' || text.ptr[0] == '-')) {
        int sign = text.ptr[0] == '+' ? 1 : -1, hours = take_field(&text, text.ptr[0], 2),
            minutes = take_field(&text, ':', 2);
        if (hours < 0 || minutes < 0 || minutes > 59 || hours * 60 + minutes > 14 * 60)
            return false;
        value->real -= sign * (hours * 3600 + minutes * 60);
    }
    else if (text.len && !lt_str_is(text, "Z"))
        return false;
    t.tm_year = value->year - 1900;
    t.tm_mon = value->month - 1;
    t.tm_mday = value->day;
    struct tm written = t;
    value->real += (double)timegm(&t);
    /* timegm carries over whatever is out of range. */
    return value->year > 0 && t.tm_mon == written.tm_mon && t.tm_mday == written.tm_mday &&
           t.tm_hour == written.tm_hour && t.tm_min == written.tm_min && t.tm_sec == written.tm_sec;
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
        return read_decimal(text, value) && value->real >= least && value->real <= most;
    case LT_FLOAT:
    case LT_DOUBLE: return read_real(text, value);
    case LT_DATE:
    case LT_DATE_TIME: return read_date(text, value);
    default: return true;
    }
}

lt_value lt_value_of(const lt_term *term)
{
    static const char *const interpreted[] = {LT_XSD, LT_RDF, "http://www.opengis.net/",
                                              "http://www.openlinksw.com/"};
    if (term->kind != LT_LITERAL || !term->datatype.len)
        return (lt_value){.type = term->kind != LT_LITERAL ? LT_NOT_LITERAL
                                  : term->language.len     ? LT_TAGGED
                                                           : LT_STRING};
    for (size_t i = 0; i < LT_COUNT(datatypes) && lt_str_starts(term->datatype, LT_STR(LT_XSD));
         i++)
        if (lt_str_is(lt_str_after(term->datatype, sizeof LT_XSD - 1), datatypes[i].name)) {
            lt_value value = {.type = datatypes[i].type};
            if (read_value(term->text, &value, datatypes[i].least, datatypes[i].most))
                return value;
        }
    for (size_t i = 0; i < LT_COUNT(interpreted); i++)
        if (lt_str_starts(term->datatype, lt_str_of(interpreted[i])))
            return (lt_value){.type = LT_OPAQUE};
    return (lt_value){.type = LT_FOREIGN};
}

static lt_wide at_scale(const lt_value *value, int scale)
{
    return value->digits * power_of_ten(scale - value->scale);
}

static double promoted(const lt_value *value, lt_value_type type)
{
    return type == LT_FLOAT ? (float)value->real : value->real;
}

int lt_number_compare(const lt_value *a, const lt_value *b)
{
    lt_value_type type = LT_MAX(a->type, b->type);
    if (type >= LT_FLOAT) {
        double x = promoted(a, type), y = promoted(b, type);
        return isnan(x) || isnan(y) ? 2 : (x > y) - (x < y);
    }
    lt_wide x = at_scale(a, LT_MAX(a->scale, b->scale)),
            y = at_scale(b, LT_MAX(a->scale, b->scale));
    return (x > y) - (x < y);
}

lt_arithmetic lt_number_apply(char sign, const lt_value *a, const lt_value *b, lt_value *result)
{
    lt_value made = {.type =
                         LT_MAX(LT_MAX(a->type, b->type), sign == '/' ? LT_DECIMAL : LT_INTEGER)};
    if (made.type >= LT_FLOAT) {
        double x = promoted(a, made.type), y = promoted(b, made.type);
        made.real = sign == '+' ? x + y : sign == '-' ? x - y : sign == '*' ? x * y : x / y;
        if (made.type == LT_FLOAT && fabs(made.real) > 3e38)
            return LT_INEXACT;
        made.real = promoted(&made, made.type);
        *result = made;
        return LT_EXACT;
    }
    if (sign == '/') {
        lt_wide dividend = at_scale(a, a->scale + MAX_DIGITS);
        if (!b->digits || dividend % b->digits)
            return b->digits ? LT_INEXACT : LT_UNDEFINED;
        made.digits = dividend / b->digits;
        made.scale = a->scale + MAX_DIGITS - b->scale;
    }
    else if (sign == '*') {
        made.digits = a->digits * b->digits;
        made.scale = a->scale + b->scale;
    }
    else {
        made.scale = LT_MAX(a->scale, b->scale);
        made.digits = at_scale(a, made.scale) + (sign == '+' ? 1 : -1) * at_scale(b, made.scale);
    }
    bool fits = settle(&made);
    *result = made;
    return fits ? LT_EXACT : LT_INEXACT;
}

/* The shortest mantissa that reads back the same, as in 1.5E3. */
static const char *write_real(apr_pool_t *pool, const lt_value *number)
{
    char text[40];
    if (!isfinite(number->real))
        return isnan(number->real) ? "NaN" : number->real > 0 ? "INF" : "-INF";
    for (int places = 1; places <= 16; places++) {
        snprintf(text, sizeof text, "%.*E", places, number->real);
        if (promoted(&(lt_value){.real = strtod(text, NULL)}, number->type) == number->real)
            break;
    }
    const char *exponent = strchr(text, 'E');
    return apr_psprintf(pool, "%.*sE%ld", (int)(exponent - text), text,
                        strtol(exponent + 1, NULL, 10));
}

lt_term lt_number_term(apr_pool_t *pool, const lt_value *number, bool bare)
{
    static const char *const types[] = {LT_XSD "integer", LT_XSD "decimal", LT_XSD "float",
                                        LT_XSD "double"};
    lt_str datatype = lt_str_of(types[number->type - LT_INTEGER]);
    if (number->type >= LT_FLOAT)
        return lt_term_literal(lt_str_of(write_real(pool, number)), datatype);
    long long magnitude = llabs((long long)number->digits),
              unit = (long long)power_of_ten(number->scale);
    char text[64];
    int len =
        snprintf(text, sizeof text, "%s%lld", number->digits < 0 ? "-" : "", magnitude / unit);
    if (number->scale || (number->type == LT_DECIMAL && !bare))
        len += snprintf(text + len, sizeof text - (size_t)len, ".%0*lld",
                        LT_MIN(number->scale, MAX_DIGITS), magnitude % unit);
    return lt_term_literal(lt_str_copy(pool, (lt_str){text, (size_t)len}), datatype);
}
