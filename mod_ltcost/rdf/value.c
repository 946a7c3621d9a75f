#include "rdf/value.h"

#include <assert.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include <apr_lib.h>

/* On each side of the point. Two such numbers can be aligned and added within 128 bits. */
enum { MAX_DIGITS = LT_MAX_PLACES };

/* A little under FLT_MAX, so that rounding cannot overflow. */
#define LARGEST_FLOAT 3e38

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

static lt_wide power_of_ten(int exponent)
{
    lt_wide power = 1;
    while (exponent-- > 0)
        power *= 10;
    return power;
}

/* Brings an integer or a decimal to its least scale. False if it has too many digits. */
static bool normalize(lt_value *value)
{
    for (; value->scale > 0 && value->digits % 10 == 0; value->scale--)
        value->digits /= 10;
    value->real = (double)((long double)value->digits / (long double)power_of_ten(value->scale));
    if (value->scale > MAX_DIGITS)
        return false;
    lt_wide limit = power_of_ten(MAX_DIGITS + value->scale);
    return value->digits < limit && value->digits > -limit;
}

static bool read_decimal(lt_str text, lt_value *value)
{
    if (text.len > 2 * MAX_DIGITS + sizeof "-." - 1)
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
    return has_digits && normalize(value);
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
             (value->type == LT_FLOAT && fabs(value->real) > LARGEST_FLOAT))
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
                value->real = fraction / (double)power_of_ten(places);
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
        return read_decimal(text, value) && value->real >= least && value->real <= most;
    case LT_FLOAT:
    case LT_DOUBLE: return read_real(text, value);
    case LT_DATE:
    case LT_DATE_TIME: return read_date(text, value);
    default: return true;
    }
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

static lt_wide at_scale(const lt_value *value, int scale)
{
    return value->digits * power_of_ten(scale - value->scale);
}

static double promoted(const lt_value *value, lt_value_type type)
{
    return type == LT_FLOAT ? (float)value->real : value->real;
}

/* The type to which an operation promotes two numbers. */
static lt_value_type common_type(const lt_value *a, const lt_value *b)
{
    static const lt_value_type widest_first[] = {LT_DOUBLE, LT_FLOAT, LT_DECIMAL};
    for (size_t i = 0; i < LT_COUNT(widest_first); i++)
        if (a->type == widest_first[i] || b->type == widest_first[i])
            return widest_first[i];
    return LT_INTEGER;
}

int lt_number_compare(const lt_value *a, const lt_value *b)
{
    if (lt_value_is_floating(a) || lt_value_is_floating(b)) {
        lt_value_type type = common_type(a, b);
        double x = promoted(a, type);
        double y = promoted(b, type);
        if (isnan(x) || isnan(y))
            return LT_NUMBERS_UNORDERED;
        return (x > y) - (x < y);
    }
    int scale = LT_MAX(a->scale, b->scale);
    lt_wide x = at_scale(a, scale);
    lt_wide y = at_scale(b, scale);
    return (x > y) - (x < y);
}

static double apply_to_reals(char sign, double x, double y)
{
    switch (sign) {
    case '+': return x + y;
    case '-': return x - y;
    case '*': return x * y;
    default: return x / y;
    }
}

static lt_wide magnitude_of(lt_wide digits)
{
    return digits < 0 ? -digits : digits;
}

lt_arithmetic lt_number_divide(const lt_value *a, const lt_value *b, int places, lt_value *result)
{
    assert(places >= 0 && places <= MAX_DIGITS);
    int scale = LT_MAX(a->scale, b->scale);
    lt_wide dividend = magnitude_of(at_scale(a, scale));
    lt_wide divisor = magnitude_of(at_scale(b, scale));
    if (!divisor)
        return LT_UNDEFINED;
    lt_value made = {.type = LT_DECIMAL, .digits = dividend / divisor};
    if (made.digits >= power_of_ten(MAX_DIGITS))
        return LT_INEXACT;

    /* Long division, since the dividend with all its places would not fit. */
    lt_wide rest = dividend % divisor;
    for (; rest && made.scale < places; made.scale++) {
        made.digits = made.digits * 10 + rest * 10 / divisor;
        rest = rest * 10 % divisor;
    }
    if (2 * rest >= divisor)
        made.digits++;
    if ((a->digits < 0) != (b->digits < 0))
        made.digits = -made.digits;
    if (!normalize(&made))
        return LT_INEXACT;
    *result = made;
    return rest ? LT_ROUNDED : LT_EXACT;
}

lt_arithmetic lt_number_apply(char sign, const lt_value *a, const lt_value *b, lt_value *result)
{
    assert(sign == '+' || sign == '-' || sign == '*' || sign == '/');
    lt_value made = {.type = common_type(a, b)};
    if (lt_value_is_floating(&made)) {
        made.real = apply_to_reals(sign, promoted(a, made.type), promoted(b, made.type));
        if (made.type == LT_FLOAT && fabs(made.real) > LARGEST_FLOAT)
            return LT_INEXACT;
        made.real = promoted(&made, made.type);
        *result = made;
        return LT_EXACT;
    }
    if (sign == '/')
        return lt_number_divide(a, b, MAX_DIGITS, result);
    if (sign == '*') {
        if (__builtin_mul_overflow(a->digits, b->digits, &made.digits))
            return LT_INEXACT;
        made.scale = a->scale + b->scale;
    }
    else {
        made.scale = LT_MAX(a->scale, b->scale);
        lt_wide x = at_scale(a, made.scale);
        lt_wide y = at_scale(b, made.scale);
        made.digits = sign == '+' ? x + y : x - y;
    }
    bool fits = normalize(&made);
    *result = made;
    return fits ? LT_EXACT : LT_INEXACT;
}

static double round_real(double real, lt_rounding way)
{
    switch (way) {
    case LT_DOWNWARD: return floor(real);
    case LT_UPWARD: return ceil(real);
    case LT_TO_ZERO: return trunc(real);
    default: return real - floor(real) >= 0.5 ? ceil(real) : floor(real);
    }
}

lt_arithmetic lt_number_round(const lt_value *number, lt_rounding way, lt_value *result)
{
    lt_value made = {.type = number->type};
    if (lt_value_is_floating(number)) {
        made.real = round_real(number->real, way);
        *result = made;
        return LT_EXACT;
    }
    lt_wide unit = power_of_ten(number->scale);
    lt_wide digits = number->digits + (way == LT_TO_NEAREST ? unit / 2 : 0);
    made.digits = digits / unit;
    if (way == LT_UPWARD && digits % unit > 0)
        made.digits++;
    if ((way == LT_DOWNWARD || way == LT_TO_NEAREST) && digits % unit < 0)
        made.digits--;
    bool fits = normalize(&made);
    *result = made;
    return fits ? LT_EXACT : LT_INEXACT;
}

static lt_arithmetic real_to_decimal(double real, lt_value_type type, lt_value *result)
{
    if (!isfinite(real))
        return LT_UNDEFINED;
    if (fabs(real) >= (double)power_of_ten(MAX_DIGITS))
        return LT_INEXACT;
    for (int places = 0; places <= MAX_DIGITS; places++) {
        char text[2 * MAX_DIGITS + sizeof "-."];
        snprintf(text, sizeof text, "%.*f", places, real);
        if (promoted(&(lt_value){.real = strtod(text, NULL)}, type) != real)
            continue;
        lt_value made = {.type = LT_DECIMAL};
        if (!read_decimal(lt_str_of(text), &made))
            return LT_INEXACT;
        *result = made;
        /* A binary fraction has as many decimal places as binary ones. */
        double shifted = ldexp(real, places);
        return shifted == floor(shifted) ? LT_EXACT : LT_ROUNDED;
    }
    return LT_INEXACT;
}

lt_arithmetic lt_number_convert(const lt_value *from, lt_value_type type, lt_value *result)
{
    if (type == LT_FLOAT || type == LT_DOUBLE) {
        if (type == LT_FLOAT && isfinite(from->real) && fabs(from->real) > LARGEST_FLOAT)
            return LT_INEXACT;
        *result = (lt_value){.type = type, .real = promoted(from, type)};
        return LT_EXACT;
    }
    lt_value made = *from;
    lt_arithmetic outcome =
        type == LT_INTEGER ? lt_number_round(from, LT_TO_ZERO, &made) : LT_EXACT;
    if (lt_value_is_floating(from))
        outcome = real_to_decimal(made.real, made.type, &made);
    made.type = type;
    *result = made;
    return outcome;
}

/* The shortest mantissa that reads back the same, as in 1.5E3. */
static const char *write_real(apr_pool_t *pool, const lt_value *number)
{
    char text[40];
    if (isnan(number->real))
        return "NaN";
    if (isinf(number->real))
        return number->real > 0 ? "INF" : "-INF";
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
    static const char *const types[] = {[LT_INTEGER] = LT_XSD "integer",
                                        [LT_DECIMAL] = LT_XSD "decimal",
                                        [LT_FLOAT] = LT_XSD "float",
                                        [LT_DOUBLE] = LT_XSD "double"};
    assert(lt_value_is_number(number));
    lt_str datatype = lt_str_of(types[number->type]);
    if (lt_value_is_floating(number))
        return lt_term_literal(lt_str_of(write_real(pool, number)), datatype);
    lt_wide unit = power_of_ten(number->scale);
    long long whole = (long long)(magnitude_of(number->digits) / unit);
    long long fraction = (long long)(magnitude_of(number->digits) % unit);
    char text[64];
    int len = snprintf(text, sizeof text, "%s%lld", number->digits < 0 ? "-" : "", whole);
    if (number->scale || (number->type == LT_DECIMAL && !bare))
        len += snprintf(text + len, sizeof text - (size_t)len, ".%0*lld",
                        LT_MIN(number->scale, MAX_DIGITS), fraction);
    return lt_term_literal(lt_str_copy(pool, (lt_str){text, (size_t)len}), datatype);
}
