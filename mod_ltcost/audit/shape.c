#include "audit/shape.h"

#include <nettle/sha2.h>

#include "base/escape.h"
#include "base/map.h"
#include "base/utf8.h"
#include "sparql/print.h"

enum { MAX_TEXT_BYTES = 64 * 1024 };

/* Endpoints cut long names, and store long texts in another way than short ones. */
enum { LONG_NAME_BYTES = 64, LONG_TEXT_BYTES = 1024 };

/* The scopes of the map of numbers: a term's kind, or this. */
enum { UNNAMED_VARIABLE = LT_VARIABLE + 1 };

typedef struct {
    lt_printer printer; /* first, so that its callback can find the rest */
    lt_map numbers;     /* unsigned, for each term that has been met */
    unsigned variable_count;
    unsigned constant_count;
    uint64_t filling; /* a hash of the constants so far */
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
        if (term->kind == LT_IRI || term->kind == LT_LITERAL)
            a->filling = lt_str_hash(term->text, a->filling);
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

/* Whether a text has a character that some result format must escape. */
static bool needs_escapes(lt_str text)
{
    for (size_t i = 0; i < text.len; i++)
        if ((unsigned char)text.ptr[i] < ' ' || lt_str_has(LT_STR("\"\\<>&\x7F"), text.ptr[i]))
            return true;
    return false;
}

/* A store may give a meaning of its own to any other, as Virtuoso does to nodeID:. */
static bool has_common_scheme(lt_str iri)
{
    lt_str scheme = lt_str_cut(&iri, ':');
    return lt_str_is(scheme, "http") || lt_str_is(scheme, "https") || lt_str_is(scheme, "urn");
}

/* A term's number, and each way in which it is out of the ordinary. Agreement on ordinary terms
 * says nothing of the others. */
static void print_stand_in(abstractor *a, const lt_term *term)
{
    lt_buf *out = a->printer.out;
    lt_buf_printf(out, "%u", number_of(a, term));
    if (!lt_utf8_is_ascii(term->text))
        lt_buf_puts(out, "_nonascii");
    if (term->text.len > (term->kind == LT_VARIABLE ? LONG_NAME_BYTES : LONG_TEXT_BYTES))
        lt_buf_puts(out, "_long");
    if (needs_escapes(term->text))
        lt_buf_puts(out, "_escaped");
    if (term->kind == LT_IRI && !has_common_scheme(term->text))
        lt_buf_puts(out, "_scheme");
}

static void print_abstract(lt_printer *printer, const lt_term *term)
{
    lt_buf *out = printer->out;
    if (is_kept(term)) {
        lt_term_write(out, term);
        return;
    }
    static const char *const brackets[][2] = {[LT_IRI] = {"<", ">"},
                                              [LT_LITERAL] = {"\"", "\""},
                                              [LT_BLANK] = {"_:b", ""},
                                              [LT_VARIABLE] = {"?v", ""}};
    bool unnamed = term->kind == LT_VARIABLE && !term->text.len;
    lt_buf_puts(out, unnamed ? "_:v" : brackets[term->kind][0]);
    print_stand_in((abstractor *)printer, term);
    lt_buf_puts(out, brackets[term->kind][1]);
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
    lt_buf_add(out, context->graphs);
    lt_buf_puts(out, query->extension || query->select.lax ? ", vendor syntax" : "");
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

/* Another page shows other rows. Another LIMIT need not, so it counts only if nothing else can. */
static uint32_t filling_of(const abstractor *a, const lt_select *select)
{
    const int64_t slice[] = {a->filling ? -1 : select->limit, select->offset};
    uint64_t hash = a->filling;
    if (slice[0] >= 0 || slice[1] >= 0)
        hash = lt_str_hash((lt_str){(const char *)slice, sizeof slice}, hash);
    return hash ? (uint32_t)hash | 1 : LT_NO_FILLING;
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
    const lt_str parts[] = {context->scope, context->graphs, text,
                            out.overflow ? query->text : LT_STR("")};
    return (lt_shape){.key = key_of(parts, LT_COUNT(parts), context->secret),
                      .text = lt_str_trim(text),
                      .example = query->text,
                      .filling = out.overflow ? LT_NO_FILLING : filling_of(&a, &query->select)};
}

lt_str lt_shape_excerpt(lt_str text, size_t limit)
{
    if (text.len <= limit)
        return text;
    while (limit && (text.ptr[limit] & 0xC0) == 0x80)
        limit--;
    return (lt_str){text.ptr, limit};
}
