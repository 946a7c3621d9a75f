/* What a writer of results is given: rows of terms, and the habits of the endpoint that it stands
 * in for. formats.c has the table of writers. */
#ifndef LT_RESULTS_WRITER_H
#define LT_RESULTS_WRITER_H

#include "rdf/term.h"

/* Solutions; or triples, as rows of three. */
typedef struct lt_result_rows {
    const lt_str *names; /* of the columns; NULL in a syntax of RDF */
    size_t width;
    size_t height;
    /* A row's terms, valid until the next call. An unbound cell is a variable. */
    const lt_term *(*row)(const struct lt_result_rows *rows, size_t index);
    void *context;
} lt_result_rows;

static inline bool lt_cell_is_bound(const lt_term *cell)
{
    return cell->kind != LT_VARIABLE;
}

/* Where an endpoint's results differ from the standard's. All zeros is the standard. */
typedef struct {
    bool early_json;     /* JSON has "link" and "distinct", as drafted for SPARQL 1.0 */
    bool typed_literals; /* ... and the type "typed-literal" */
    bool ascii_terms;    /* N-Triples, Turtle and TSV have escapes for all other characters */
    /* Integers, decimals and doubles have no quotes in Turtle, JSON-LD and RDF/JSON, though their
     * text may then be read as another type. JSON-LD is as compact as it can be. In TSV no
     * number or boolean has them. */
    bool bare_numbers;
    /* If set, TSV is CSV with tabs. Lines of both end in LF, names are quoted, and so are the
     * terms for which this is true. */
    bool (*quotes)(const lt_term *term);
} lt_result_style;

typedef void lt_rows_writer(lt_buf *out, const lt_result_rows *rows, const lt_result_style *style);
typedef void lt_boolean_writer(lt_buf *out, bool answer, const lt_result_style *style);

/* Whether a format can hold a term in a column. */
typedef bool lt_cell_test(const lt_term *term, size_t column);

/* terms.c */
void lt_write_term(lt_buf *out, const lt_term *term, const lt_result_style *style);

/* json.c */
lt_rows_writer lt_write_json;
lt_boolean_writer lt_write_json_boolean;

typedef void lt_cell_writer(lt_buf *out, const lt_term *term, const lt_result_style *style);
void lt_write_json_with(lt_buf *out, const lt_result_rows *rows, const lt_result_style *style,
                        lt_cell_writer *write_cell);

/* xml.c */
lt_rows_writer lt_write_xml;
lt_boolean_writer lt_write_xml_boolean;
lt_cell_test lt_xml_can_hold;

/* delimited.c */
lt_rows_writer lt_write_csv;
lt_rows_writer lt_write_tsv;

/* graph.c */
lt_rows_writer lt_write_turtle;
lt_rows_writer lt_write_ntriples;
lt_rows_writer lt_write_rdfxml;
lt_cell_test lt_rdfxml_can_hold;

/* nested.c. Triples with one subject must be together, and among them those with one predicate. */
lt_rows_writer lt_write_jsonld;
lt_rows_writer lt_write_rdfjson;

/* The JSON of solutions, with cells as RDF/JSON has its objects and a blank node as a "uri". */
lt_rows_writer lt_write_rdfjson_table;

/* Whether a term is a well-formed xsd:integer, xsd:decimal, xsd:float or xsd:double. */
bool lt_is_primitive_number(const lt_term *term);

/* Whether compact JSON-LD has a term as a string, a number or a truth value, and not an object. */
bool lt_jsonld_is_bare(const lt_term *term);

/* "bnode", "uri" or "literal", as both JSON and XML have them. */
static inline const char *lt_result_kind(const lt_term *term)
{
    static const char *const names[] = {
        [LT_BLANK] = "bnode", [LT_IRI] = "uri", [LT_LITERAL] = "literal", [LT_VARIABLE] = ""};
    return names[term->kind];
}

#endif
