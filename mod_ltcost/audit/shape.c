#include "audit/shape.h"

#include <nettle/sha2.h>

#include "base/escape.h"
#include "base/map.h"
#include "sparql/print.h"

enum { MAX_TEXT_BYTES = 64 * 1024 };

/* The scopes of the map of numbers: a term's kind, or this. */
enum { UNNAMED_VARIABLE = LT_VARIABLE + 1 };

typedef struct {
    lt_printer printer; /* first, so that its callback can find the rest */
    lt_map numbers;     /* unsigned, for each term that has been met */
    unsigned variable_count;
    unsigned constant_count;
} abstractor;

/* Variables go by name, which is all that ties a subquery's to those around it. */
static unsigned number_of(abstractor *a, const lt_term *term)
{
    bool is_variable = term->kind == LT_VARIABLE;
    lt_map_entry *entry =
        is_variable && !term->text.len
            ? lt_map_put(&a->numbers, UNNAMED_VARIABLE,
                         (lt_str){(const char *)&term->variable, sizeof term->variable})
            : lt_map_put(&a->numbers, (int)term->kind, term->text);
    if (!entry->value) {
        unsigned number = is_variable ? ++a->variable_count : ++a->constant_count;
        entry->value = apr_pmemdup(a->numbers.pool, &number, sizeof number);
    }
    return *(const unsigned *)entry->value;
}

/* These few steer an evaluation more than they name data. */
static bool is_kept(const lt_term *term)
{
    if (term->kind == LT_IRI)
        return lt_str_starts(term->text, LT_STR(LT_XSD));
    return term->kind == LT_LITERAL &&
           (!term->text.len || lt_str_is(term->datatype, LT_XSD "boolean"));
}

static void print_abstract(lt_printer *printer, const lt_term *term)
{
    lt_buf *out = printer->out;
    if (is_kept(term)) {
        lt_term_write(out, term);
        return;
    }
    unsigned number = number_of((abstractor *)printer, term);
    switch (term->kind) {
    case LT_VARIABLE: lt_buf_printf(out, term->text.len ? "?v%u" : "_:v%u", number); break;
    case LT_BLANK: lt_buf_printf(out, "_:b%u", number); break;
    case LT_IRI: lt_buf_printf(out, "<%u>", number); break;
    case LT_LITERAL: lt_buf_printf(out, "\"%u\"", number); break;
    }
    if (term->language.len) {
        lt_buf_putc(out, '@');
        lt_buf_add(out, term->language);
    }
    else if (term->datatype.len) {
        lt_buf_puts(out, "^^");
        lt_escape_iri(out, term->datatype);
    }
}

static void print_context(lt_buf *out, const lt_query *query, const lt_shape_context *context)
{
    lt_buf_puts(out, "# ");
    lt_buf_puts(out, context->format ? context->format->type : "another format");
    lt_buf_puts(out, context->wrapped ? ", JSONP" : "");
    lt_buf_puts(out, query->extension ? ", vendor syntax" : "");
    if (context->rule) {
        lt_buf_puts(out, ", rule ");
        lt_buf_puts(out, context->rule->name);
    }
    lt_buf_putc(out, '\n');
}

/* A fast hash will not do: some have collisions that hold under every seed. */
static uint64_t key_of(const lt_str *parts, size_t count, uint64_t secret)
{
    struct sha256_ctx digest;
    sha256_init(&digest);
    sha256_update(&digest, sizeof secret, (const uint8_t *)&secret);
    for (const lt_str *part = parts; part < parts + count; part++) {
        sha256_update(&digest, sizeof part->len, (const uint8_t *)&part->len);
        if (part->len)
            sha256_update(&digest, part->len, (const uint8_t *)part->ptr);
    }
    uint64_t key;
    sha256_digest(&digest, sizeof key, (uint8_t *)&key);
    return key ? key : 1;
}

lt_shape lt_shape_of(apr_pool_t *pool, const lt_query *query, const lt_shape_context *context)
{
    lt_buf out = lt_buf_make(pool, MAX_TEXT_BYTES);
    abstractor a = {.printer = {.out = &out, .print_abstract = print_abstract},
                    .numbers = lt_map_make(pool)};
    print_context(&out, query, context);
    lt_print_query(&a.printer, query);
    lt_str text = lt_buf_str(&out);

    /* A query whose text is cut short shares its shape with no other. */
    const lt_str parts[] = {context->scope, text, out.overflow ? query->text : LT_STR("")};
    return (lt_shape){.key = key_of(parts, LT_COUNT(parts), context->secret),
                      .text = lt_str_trim(text),
                      .example = query->text,
                      .ruled = context->rule != NULL};
}

lt_str lt_shape_excerpt(lt_str text, size_t limit)
{
    if (text.len <= limit)
        return text;
    while (limit && (text.ptr[limit] & 0xC0) == 0x80)
        limit--;
    return (lt_str){text.ptr, limit};
}
