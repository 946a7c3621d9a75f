/* The formats that nest triples by subject and then by predicate: JSON-LD and RDF/JSON. */
#include "results/writer.h"

#include "base/escape.h"
#include "rdf/value.h"

typedef struct {
    lt_buf *out;
    const lt_result_style *style;
} writer;

typedef struct {
    const char *start;     /* of the document */
    const char *end;       /* of the document */
    const char *before_id; /* of a subject */
    const char *after_id;  /* of a subject */
    bool compact;          /* rdf:type is @type, and a lone value has no array */
    void (*write_object)(const writer *w, const lt_term *object);
} layout;

bool lt_is_primitive_number(const lt_term *term)
{
    static const char *const types[] = {LT_XSD "integer", LT_XSD "decimal", LT_XSD "float",
                                        LT_XSD "double"};
    for (size_t i = 0; i < LT_COUNT(types); i++)
        if (lt_str_is(term->datatype, types[i]))
            return lt_value_of(term).type != LT_OPAQUE;
    return false;
}

static void write_text(const writer *w, const lt_term *term)
{
    if (term->kind == LT_BLANK)
        lt_buf_printf(w->out, "\"_:%.*s\"", LT_STR_ARG(term->text));
    else if (w->style->bare_numbers && lt_is_primitive_number(term))
        lt_buf_add(w->out, term->text);
    else
        lt_escape_quoted(w->out, term->text);
}

static void write_member(const writer *w, const char *name, lt_str value)
{
    if (!value.len)
        return;
    lt_buf_printf(w->out, ", \"%s\": ", name);
    lt_escape_quoted(w->out, value);
}

static void write_rdfjson_object(const writer *w, const lt_term *object)
{
    lt_buf_printf(w->out, "{\"type\": \"%s\", \"value\": ", lt_result_kind(object));
    write_text(w, object);
    write_member(w, "lang", object->language);
    write_member(w, "datatype", object->datatype);
    lt_buf_putc(w->out, '}');
}

bool lt_jsonld_is_bare(const lt_term *term)
{
    lt_value_type type = lt_value_of(term).type;
    return type == LT_BOOLEAN || (type == LT_STRING && !term->datatype.len) ||
           lt_is_primitive_number(term);
}

static void write_jsonld_object(const writer *w, const lt_term *object)
{
    if (!w->style->bare_numbers || !lt_jsonld_is_bare(object)) {
        lt_buf_puts(w->out, object->kind == LT_LITERAL ? "{\"@value\": " : "{\"@id\": ");
        write_text(w, object);
        write_member(w, "@language", object->language);
        write_member(w, "@type", object->datatype);
        lt_buf_putc(w->out, '}');
    }
    else if (lt_str_is(object->datatype, LT_XSD "boolean"))
        lt_buf_add(w->out, object->text);
    else
        write_text(w, object);
}

static bool is_same(const lt_term *a, const lt_term *b)
{
    return a->kind == b->kind && lt_str_equal(a->text, b->text);
}

/* Reads a row, if there is one, and finds the first place where it differs from `triple`. */
static bool read_next(const lt_result_rows *rows, size_t index, lt_term triple[LT_PLACE_COUNT],
                      lt_place *differs)
{
    *differs = LT_SUBJECT;
    if (index >= rows->height)
        return false;
    const lt_term *next = rows->row(rows, index);
    while (*differs < LT_OBJECT && is_same(&triple[*differs], &next[*differs]))
        (*differs)++;
    memcpy(triple, next, LT_PLACE_COUNT * sizeof *triple);
    return true;
}

static void write_nested(const writer *w, const lt_result_rows *rows, const layout *form)
{
    lt_buf *out = w->out;
    lt_term next[LT_PLACE_COUNT] = {{.kind = LT_VARIABLE}};
    lt_place opens; /* the first place where a triple differs from the one before */
    bool more = read_next(rows, 0, next, &opens);
    lt_buf_puts(out, more ? form->start : "{ }\n");
    for (size_t i = 0; more && !out->overflow; i++) {
        lt_term triple[LT_PLACE_COUNT];
        memcpy(triple, next, sizeof triple);
        lt_place closes; /* ... and from the one after */
        more = read_next(rows, i + 1, next, &closes);
        bool as_type = form->compact && lt_str_is(triple[LT_PREDICATE].text, LT_RDF "type");
        bool in_array = !form->compact || opens == LT_OBJECT || closes == LT_OBJECT;

        if (opens == LT_SUBJECT) {
            lt_buf_puts(out, form->before_id);
            write_text(w, &triple[LT_SUBJECT]);
            lt_buf_puts(out, form->after_id);
        }
        if (opens != LT_OBJECT) {
            lt_escape_quoted(out, as_type ? LT_STR("@type") : triple[LT_PREDICATE].text);
            lt_buf_puts(out, in_array ? ": [" : ": ");
        }
        if (as_type && triple[LT_OBJECT].kind != LT_LITERAL)
            write_text(w, &triple[LT_OBJECT]);
        else
            form->write_object(w, &triple[LT_OBJECT]);
        if (in_array && closes != LT_OBJECT)
            lt_buf_putc(out, ']');
        if (closes == LT_SUBJECT)
            lt_buf_putc(out, '}');
        lt_buf_puts(out, more ? ",\n " : form->end);
        opens = closes;
    }
}

void lt_write_jsonld(lt_buf *out, const lt_result_rows *rows, const lt_result_style *style)
{
    layout form = {"{\"@graph\": [\n ", "]}\n", "{\"@id\": ", ", ", style->bare_numbers,
                   write_jsonld_object};
    write_nested(&(writer){out, style}, rows, &form);
}

void lt_write_rdfjson(lt_buf *out, const lt_result_rows *rows, const lt_result_style *style)
{
    static const layout form = {"{\n ", "}\n", "", ": {", false, write_rdfjson_object};
    write_nested(&(writer){out, style}, rows, &form);
}

static void write_table_cell(lt_buf *out, const lt_term *term, const lt_result_style *style)
{
    if (term->kind == LT_BLANK)
        lt_buf_printf(out, "{\"type\": \"uri\", \"value\": \"_:%.*s\"}", LT_STR_ARG(term->text));
    else
        write_rdfjson_object(&(writer){out, style}, term);
}

void lt_write_rdfjson_table(lt_buf *out, const lt_result_rows *rows, const lt_result_style *style)
{
    lt_write_json_with(out, rows, style, write_table_cell);
}
