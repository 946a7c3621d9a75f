/* Reads the SPARQL Query Results XML Format. */
#include "audit/answer.h"

#include "rdf/xml.h"

#define RESULTS_NAMESPACE "http://www.w3.org/2005/sparql-results#"

typedef enum {
    DOCUMENT,
    SPARQL,
    HEAD,
    VARIABLE,
    LINK,
    BOOLEAN,
    RESULTS,
    RESULT,
    BINDING,
    URI,
    BNODE,
    LITERAL,
    ELEMENT_COUNT
} element;

static const struct {
    const char *name;
    element parent;
} elements[ELEMENT_COUNT] = {[SPARQL] = {"sparql", DOCUMENT}, [HEAD] = {"head", SPARQL},
                             [VARIABLE] = {"variable", HEAD}, [LINK] = {"link", HEAD},
                             [BOOLEAN] = {"boolean", SPARQL}, [RESULTS] = {"results", SPARQL},
                             [RESULT] = {"result", RESULTS},  [BINDING] = {"binding", RESULT},
                             [URI] = {"uri", BINDING},        [BNODE] = {"bnode", BINDING},
                             [LITERAL] = {"literal", BINDING}};

typedef struct {
    lt_answer *answer;
    element inside;
    bool answered;   /* there was a boolean or a list of results */
    size_t column;   /* of the binding at hand */
    lt_buf text;     /* since the last start tag */
    lt_buf datatype; /* of the literal at hand */
    lt_buf language;
} reader;

static lt_str attribute(const lt_xml_tag *tag, const char *name)
{
    for (size_t i = 0; i < tag->attribute_count; i++)
        if (lt_str_is(tag->attributes[i].name.local, name))
            return tag->attributes[i].value;
    return LT_STR("");
}

static apr_status_t start(void *context, const lt_xml_tag *tag, bool *as_text LT_UNUSED,
                          lt_error *error)
{
    reader *r = context;
    element found = SPARQL;
    while (found < ELEMENT_COUNT && !lt_str_is(tag->name.local, elements[found].name))
        found++;
    if (found == ELEMENT_COUNT || elements[found].parent != r->inside ||
        !lt_str_is(tag->name.space, RESULTS_NAMESPACE))
        return LT_FAIL(error, "this element has no place in SPARQL results");

    r->inside = found;
    r->answered |= found == BOOLEAN || found == RESULTS;
    r->text.len = r->datatype.len = r->language.len = 0;
    lt_buf_add(&r->datatype, attribute(tag, "datatype"));
    lt_buf_add(&r->language, attribute(tag, "lang"));
    if (found == VARIABLE)
        return lt_answer_add_column(r->answer, attribute(tag, "name"), error);
    if (found == BINDING)
        return lt_answer_find_column(r->answer, attribute(tag, "name"), &r->column, error);
    return found == RESULT ? lt_answer_add_row(r->answer, error) : APR_SUCCESS;
}

static apr_status_t add_text(void *context, lt_str piece, lt_error *error LT_UNUSED)
{
    lt_buf_add(&((reader *)context)->text, piece);
    return APR_SUCCESS;
}

static apr_status_t end(void *context, lt_error *error)
{
    reader *r = context;
    element ended = r->inside;
    r->inside = elements[ended].parent;
    lt_term term = {.kind = LT_LITERAL,
                    .text = lt_buf_str(&r->text),
                    .datatype = lt_buf_str(&r->datatype),
                    .language = lt_buf_str(&r->language)};
    if (ended == BOOLEAN) {
        lt_str word = lt_str_trim(term.text);
        if (!lt_str_is(word, "true") && !lt_str_is(word, "false"))
            return LT_FAIL(error, "the boolean is neither true nor false");
        return lt_answer_set_boolean(r->answer, lt_str_is(word, "true"), error);
    }
    if (r->inside != BINDING)
        return APR_SUCCESS;
    if (ended != LITERAL)
        term.kind = ended == URI ? LT_IRI : LT_BLANK;
    return lt_answer_set(r->answer, r->column, &term, NULL, error);
}

static apr_status_t refuse_entity(void *context LT_UNUSED, lt_error *error)
{
    return LT_FAIL(error, "it declares XML entities");
}

apr_status_t lt_answer_read_xml(lt_answer *answer, lt_str body, lt_error *error)
{
    apr_pool_t *pool;
    apr_pool_create(&pool, answer->reading->pool);
    lt_buf empty = lt_buf_make(pool, LT_NO_LIMIT);
    reader r = {.answer = answer, .text = empty, .datatype = empty, .language = empty};
    lt_xml_handler handler = {
        .start = start, .text = add_text, .end = end, .entity = refuse_entity, .context = &r};
    apr_status_t status =
        lt_xml_read(&handler, pool, lt_input_from_memory(pool, "the body", body), error);
    apr_pool_destroy(pool);
    if (status == APR_SUCCESS && !r.answered)
        return LT_FAIL(error, "it has neither results nor a boolean");
    return status;
}
