/* The lexical forms of JSON's own values: numbers, and whole JSON literals. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "rdf/jsonld/run.h"

enum { MOST_DIGITS = 17, NUMBER_BYTES = 48 };

/* The powers of ten between which ECMAScript writes a number without an exponent. */
enum { LEAST_PLAIN_EXPONENT = -6, MOST_PLAIN_EXPONENT = 20 };
static const char zeros[] = "00000000000000000000";

/* The fewest digits that read back as the number. The point belongs after the first. */
typedef struct {
    const char *sign;
    char digits[MOST_DIGITS + 1];
    int count;
    int exponent;
} decimal;

static decimal to_decimal(double number)
{
    char text[NUMBER_BYTES];
    for (int places = 0; places < MOST_DIGITS; places++) {
        snprintf(text, sizeof text, "%.*e", places, fabs(number));
        if (strtod(text, NULL) == fabs(number))
            break;
    }
    decimal d = {.sign = number < 0 ? "-" : ""};
    const char *at = text;
    for (; *at != 'e'; at++)
        if (*at >= '0' && *at <= '9')
            d.digits[d.count++] = *at;
    d.exponent = (int)strtol(at + 1, NULL, 10);
    return d;
}

static void write_as_ecmascript(char text[NUMBER_BYTES], double number)
{
    decimal d = to_decimal(number);
    int whole = d.exponent + 1;
    if (d.exponent < LEAST_PLAIN_EXPONENT || d.exponent > MOST_PLAIN_EXPONENT)
        snprintf(text, NUMBER_BYTES, "%s%c%s%se%+d", d.sign, d.digits[0], d.count > 1 ? "." : "",
                 d.digits + 1, d.exponent);
    else if (whole <= 0)
        snprintf(text, NUMBER_BYTES, "%s0.%.*s%s", d.sign, -whole, zeros, d.digits);
    else if (whole >= d.count)
        snprintf(text, NUMBER_BYTES, "%s%s%.*s", d.sign, d.digits, whole - d.count, zeros);
    else
        snprintf(text, NUMBER_BYTES, "%s%.*s.%s", d.sign, whole, d.digits, d.digits + whole);
}

const char *lt_jsonld_number(lt_jsonld *run, const json_t *number, bool as_double)
{
    char *text = lt_jsonld_alloc(run, NUMBER_BYTES);
    if (as_double) {
        decimal d = to_decimal(json_number_value(number));
        snprintf(text, NUMBER_BYTES, "%s%c.%sE%d", d.sign, d.digits[0],
                 d.count > 1 ? d.digits + 1 : "0", d.exponent);
    }
    else if (json_is_integer(number))
        snprintf(text, NUMBER_BYTES, "%" JSON_INTEGER_FORMAT, json_integer_value(number));
    else
        write_as_ecmascript(text, json_number_value(number));
    return text;
}

bool lt_jsonld_is_rounded(const lt_jsonld *run, const json_t *number, bool as_double)
{
    if (fabs(json_number_value(number)) < 0x1p53)
        return false;
    return json_is_integer(number) ? as_double : !as_double || run->has_long_integer;
}

static void write_string(lt_buf *out, lt_str text)
{
    static const char letters[] = {['\b'] = 'b', ['\t'] = 't', ['\n'] = 'n', ['\f'] = 'f',
                                   ['\r'] = 'r', ['"'] = '"',  ['\\'] = '\\'};
    lt_buf_putc(out, '"');
    for (size_t i = 0; i < text.len; i++) {
        unsigned char c = (unsigned char)text.ptr[i];
        if (c < sizeof letters && letters[c])
            lt_buf_printf(out, "\\%c", letters[c]);
        else if (c < ' ')
            lt_buf_printf(out, "\\u%04x", c);
        else
            lt_buf_putc(out, (char)c);
    }
    lt_buf_putc(out, '"');
}

/* Keys are in the order of UTF-16, where U+E000 to U+FFFF come last. In UTF-8 those, and no
 * others, start with the bytes EE and EF. */
static int rank(char byte)
{
    unsigned char c = (unsigned char)byte;
    return c == 0xEE || c == 0xEF ? c + 0x100 : c;
}

static int compare_keys(const void *left, const void *right)
{
    const char *a = *(const char *const *)left;
    const char *b = *(const char *const *)right;
    for (; *a && *a == *b; a++)
        b++;
    return rank(*a) - rank(*b);
}

static void write_value(lt_jsonld *run, lt_buf *out, json_t *value);

static void write_object(lt_jsonld *run, lt_buf *out, json_t *object)
{
    const char **keys = lt_jsonld_alloc(run, json_object_size(object) * sizeof *keys);
    size_t count = 0;
    for (void *at = json_object_iter(object); at; at = json_object_iter_next(object, at))
        keys[count++] = json_object_iter_key(at);
    qsort((void *)keys, count, sizeof *keys, compare_keys);
    lt_buf_putc(out, '{');
    for (size_t i = 0; i < count; i++) {
        lt_buf_puts(out, i ? "," : "");
        write_string(out, lt_str_of(keys[i]));
        lt_buf_putc(out, ':');
        write_value(run, out, json_object_get(object, keys[i]));
    }
    lt_buf_putc(out, '}');
}

static void write_value(lt_jsonld *run, lt_buf *out, json_t *value)
{
    char number[NUMBER_BYTES];
    lt_jsonld_step(run);
    switch (json_typeof(value)) {
    case JSON_OBJECT: write_object(run, out, value); break;
    case JSON_ARRAY:
        lt_buf_putc(out, '[');
        for (size_t i = 0; i < json_array_size(value); i++) {
            lt_buf_puts(out, i ? "," : "");
            write_value(run, out, json_array_get(value, i));
        }
        lt_buf_putc(out, ']');
        break;
    case JSON_STRING: write_string(out, lt_json_text(value)); break;
    case JSON_INTEGER:
    case JSON_REAL:
        write_as_ecmascript(number, json_number_value(value));
        lt_buf_puts(out, number);
        if (lt_jsonld_is_rounded(run, value, true)) {
            run->doubted = true;
            lt_jsonld_doubt(run, LT_DOUBT_JSON_ROUNDED, number, NULL);
        }
        break;
    case JSON_TRUE: lt_buf_puts(out, "true"); break;
    case JSON_FALSE: lt_buf_puts(out, "false"); break;
    case JSON_NULL: lt_buf_puts(out, "null"); break;
    }
}

lt_str lt_jsonld_canonical(lt_jsonld *run, json_t *value)
{
    lt_buf out = lt_buf_make(run->pool, LT_NO_LIMIT);
    write_value(run, &out, value);
    lt_jsonld_spend(run, 2 * out.capacity);
    return lt_buf_str(&out);
}
