/* Arithmetic on the numbers of rdf/value.h. */
#include "rdf/number.h"

#include <assert.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

lt_wide lt_power_of_ten(int exponent)
{
    lt_wide power = 1;
    while (exponent-- > 0)
        power *= 10;
    return power;
}

bool lt_number_normalize(lt_value *value)
{
    for (; value->scale > 0 && value->digits % 10 == 0; value->scale--)
        value->digits /= 10;
    value->real = (double)((long double)value->digits / (long double)lt_power_of_ten(value->scale));
    if (value->scale > LT_MAX_PLACES)
        return false;
    lt_wide limit = lt_power_of_ten(LT_MAX_PLACES + value->scale);
    return value->digits < limit && value->digits > -limit;
}

static lt_wide at_scale(const lt_value *value, int scale)
{
    return value->digits * lt_power_of_ten(scale - value->scale);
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
    assert(places >= 0 && places <= LT_MAX_PLACES);
    int scale = LT_MAX(a->scale, b->scale);
    lt_wide dividend = magnitude_of(at_scale(a, scale));
    lt_wide divisor = magnitude_of(at_scale(b, scale));
    if (!divisor)
        return LT_UNDEFINED;
    lt_value made = {.type = LT_DECIMAL, .digits = dividend / divisor};
    if (made.digits >= lt_power_of_ten(LT_MAX_PLACES))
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
    if (!lt_number_normalize(&made))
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
        if (made.type == LT_FLOAT && fabs(made.real) > LT_LARGEST_FLOAT)
            return LT_INEXACT;
        made.real = promoted(&made, made.type);
        *result = made;
        return LT_EXACT;
    }
    if (sign == '/')
        return lt_number_divide(a, b, LT_MAX_PLACES, result);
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
    bool fits = lt_number_normalize(&made);
    *result = made;
    return fits ? LT_EXACT : LT_INEXACT;
}

static double round_real(double real, lt_rounding way)
{
    switch (way) {
    case LT_DOWNWARD: return floor(real);
    case LT_UPWARD: return ceil(real);
    case LT_TO_ZERO: return trunc(real);
    case LT_TO_NEAREST: break;
    }
    return real - floor(real) >= 0.5 ? ceil(real) : floor(real);
}

lt_arithmetic lt_number_round(const lt_value *number, lt_rounding way, lt_value *result)
{
    lt_value made = {.type = number->type};
    if (lt_value_is_floating(number)) {
        made.real = round_real(number->real, way);
        *result = made;
        return LT_EXACT;
    }
    lt_wide unit = lt_power_of_ten(number->scale);
    lt_wide digits = number->digits + (way == LT_TO_NEAREST ? unit / 2 : 0);
    made.digits = digits / unit;
    if (way == LT_UPWARD && digits % unit > 0)
        made.digits++;
    if ((way == LT_DOWNWARD || way == LT_TO_NEAREST) && digits % unit < 0)
        made.digits--;
    bool fits = lt_number_normalize(&made);
    *result = made;
    return fits ? LT_EXACT : LT_INEXACT;
}

static lt_arithmetic real_to_decimal(double real, lt_value_type type, lt_value *result)
{
    if (!isfinite(real))
        return LT_UNDEFINED;
    if (fabs(real) >= (double)lt_power_of_ten(LT_MAX_PLACES))
        return LT_INEXACT;
    for (int places = 0; places <= LT_MAX_PLACES; places++) {
        char text[2 * LT_MAX_PLACES + sizeof "-."];
        snprintf(text, sizeof text, "%.*f", places, real);
        if (promoted(&(lt_value){.real = strtod(text, NULL)}, type) != real)
            continue;
        lt_value made = {.type = LT_DECIMAL};
        if (!lt_decimal_read(lt_str_of(text), &made))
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
        if (type == LT_FLOAT && isfinite(from->real) && fabs(from->real) > LT_LARGEST_FLOAT)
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
    lt_wide unit = lt_power_of_ten(number->scale);
    long long whole = (long long)(magnitude_of(number->digits) / unit);
    long long fraction = (long long)(magnitude_of(number->digits) % unit);
    char text[64];
    int len = snprintf(text, sizeof text, "%s%lld", number->digits < 0 ? "-" : "", whole);
    if (number->scale || (number->type == LT_DECIMAL && !bare))
        len += snprintf(text + len, sizeof text - (size_t)len, ".%0*lld",
                        LT_MIN(number->scale, LT_MAX_PLACES), fraction);
    return lt_term_literal(lt_str_copy(pool, (lt_str){text, (size_t)len}), datatype);
}
