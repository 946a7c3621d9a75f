/* Writes the results of CONSTRUCT and DESCRIBE. N-Triples serves as Turtle too. */
#include "eval/run.h"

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

static void write_description(lt_buf *out, const lt_term triple[3], lt_str name)
{
    const lt_term *object = &triple[2];
    lt_buf_puts(out, " <rdf:Description");
    write_attribute(out, triple[0].kind == LT_BLANK ? "rdf:nodeID" : "rdf:about", triple[0].text);
    lt_buf_puts(out, "><p:");
    lt_buf_add(out, name);
    write_attribute(out, "xmlns:p", (lt_str){triple[1].text.ptr, triple[1].text.len - name.len});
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

void lt_write_graph(lt_run *run, lt_buf *out, const lt_rows *triples, lt_writer writer)
{
    if (writer == LT_AS_RDFXML)
        lt_buf_puts(out, "<?xml version=\"1.0\" encoding=\"utf-8\"?>\n<rdf:RDF xmlns:rdf=\"" LT_RDF
                         "\">\n");
    for (size_t i = 0; i < triples->count && !out->overflow; i++) {
        const lt_id *ids = lt_rows_at(triples, i);
        lt_term triple[3];
        for (int place = 0; place < 3; place++)
            triple[place] = lt_run_spell(run, ids[place], writer);
        lt_str name = local_name(triple[1].text);
        if (writer != LT_AS_RDFXML)
            lt_triple_write(out, triple);
        else if (name.len && name.len < triple[1].text.len)
            write_description(out, triple, name);
        else
            lt_run_doubt(run, "writing as RDF/XML the predicate", ids[1]);
    }
    if (writer == LT_AS_RDFXML)
        lt_buf_puts(out, "</rdf:RDF>\n");
}
