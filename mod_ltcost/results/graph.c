/* Writes the results of CONSTRUCT and DESCRIBE. */
#include "results/writer.h"

#include <apr_lib.h>

#include "base/escape.h"

static void write_attribute(lt_buf *out, const char *name, lt_str value)
{
    lt_buf_printf(out, " %s=\"", name);
    lt_escape_xml(out, value, true);
    lt_buf_putc(out, '"');
}

/* The longest end of an IRI that is an XML name; empty if there is none. */
static lt_str local_name(lt_str iri)
{
    size_t start = iri.len;
    for (size_t at = iri.len; at > 0; at--) {
        char c = iri.ptr[at - 1];
        if ((c & 0x80) || (!apr_isalnum(c) && c != '_' && c != '-' && c != '.'))
            break;
        if (apr_isalpha(c) || c == '_')
            start = at - 1;
    }
    return lt_str_after(iri, start);
}

bool lt_rdfxml_can_hold(const lt_term *term, size_t column)
{
    if (column == LT_PREDICATE) {
        lt_str name = local_name(term->text);
        if (!name.len || name.len == term->text.len)
            return false;
    }
    return lt_xml_can_hold(term, column);
}

static void write_description(lt_buf *out, const lt_term triple[3])
{
    lt_str name = local_name(triple[LT_PREDICATE].text);
    const lt_term *object = &triple[LT_OBJECT];
    lt_buf_puts(out, " <rdf:Description");
    write_attribute(out, triple[LT_SUBJECT].kind == LT_BLANK ? "rdf:nodeID" : "rdf:about",
                    triple[LT_SUBJECT].text);
    lt_buf_puts(out, "><p:");
    lt_buf_add(out, name);
    write_attribute(
        out, "xmlns:p",
        (lt_str){triple[LT_PREDICATE].text.ptr, triple[LT_PREDICATE].text.len - name.len});
    if (object->kind != LT_LITERAL)
        write_attribute(out, object->kind == LT_BLANK ? "rdf:nodeID" : "rdf:resource",
                        object->text);
    else if (object->language.len || object->datatype.len)
        write_attribute(out, object->language.len ? "xml:lang" : "rdf:datatype",
                        object->language.len ? object->language : object->datatype);
    lt_buf_putc(out, '>');
    if (object->kind == LT_LITERAL)
        lt_escape_xml(out, object->text, false);
    lt_buf_puts(out, "</p:");
    lt_buf_add(out, name);
    lt_buf_puts(out, "></rdf:Description>\n");
}

void lt_write_rdfxml(lt_buf *out, const lt_result_rows *rows,
                     const lt_result_style *style LT_UNUSED)
{
    lt_buf_puts(out, "<?xml version=\"1.0\" encoding=\"utf-8\"?>\n");
    lt_buf_puts(out, "<rdf:RDF xmlns:rdf=\"" LT_RDF "\">\n");
    for (size_t i = 0; i < rows->height && !out->overflow; i++)
        write_description(out, rows->row(rows, i));
    lt_buf_puts(out, "</rdf:RDF>\n");
}

static void write_triple(lt_buf *out, const lt_term triple[3], const lt_result_style *style,
                         bool bare_object)
{
    for (lt_place place = LT_SUBJECT; place < LT_PLACE_COUNT; place++) {
        if (place == LT_OBJECT && bare_object)
            lt_buf_add(out, triple[place].text);
        else
            lt_write_term(out, &triple[place], style);
        lt_buf_putc(out, ' ');
    }
    lt_buf_puts(out, ".\n");
}

void lt_write_ntriples(lt_buf *out, const lt_result_rows *rows, const lt_result_style *style)
{
    for (size_t i = 0; i < rows->height && !out->overflow; i++)
        write_triple(out, rows->row(rows, i), style, false);
}

/* N-Triples, but for the numbers. */
void lt_write_turtle(lt_buf *out, const lt_result_rows *rows, const lt_result_style *style)
{
    for (size_t i = 0; i < rows->height && !out->overflow; i++) {
        const lt_term *triple = rows->row(rows, i);
        const lt_term *object = &triple[LT_OBJECT];
        write_triple(out, triple, style,
                     style->bare_numbers && lt_is_primitive_number(object) &&
                         !lt_str_is(object->datatype, LT_XSD "float"));
    }
}
