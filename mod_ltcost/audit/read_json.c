/* Reads the SPARQL Query Results JSON Format, RDF/JSON and JSON-LD, each bare or as JSONP. */
#include "audit/answer.h"

#include "io/json.h"
#include "rdf/read.h"

/* More than jansson writes for any number. */
enum { NUMBER_BYTES = 64 };

/* Takes `callback(` and `)` from around the JSON, if they are there. */
static lt_str unwrap(lt_answer *answer, lt_str body)
{
    lt_str call = lt_str_trim(body);
    if (lt_str_ends(call, LT_STR(";")))
        call.len--;
    if (!lt_str_ends(call, LT_STR(")")))
        return body;
    call.len--;
    answer->callback = lt_str_trim(lt_str_cut(&call, '('));
    return call;
}

static apr_status_t read_term(lt_answer *answer, size_t column, const json_t *cell, lt_error *error)
{
    lt_str type = lt_json_text(json_object_get(cell, "type"));
    lt_term term = {
        .text = lt_json_text(json_object_get(cell, "value")),
        .datatype = lt_json_text(json_object_get(cell, "datatype")),
        .language = lt_json_text(json_object_get(cell, answer->is_graph ? "lang" : "xml:lang"))};
    bool early = lt_str_is(type, "typed-literal");
    /* A table of triples calls its blank nodes "uri" too. */
    bool is_table = answer->is_graph && answer->columns->nelts;
    if (lt_str_is(type, "uri"))
        term.kind = is_table && lt_str_starts(term.text, LT_STR("_:")) ? LT_BLANK : LT_IRI;
    else if (lt_str_is(type, "bnode"))
        term.kind = LT_BLANK;
    else if (early || lt_str_is(type, "literal"))
        term.kind = LT_LITERAL;
    else
        return LT_FAIL(error, "a term is of no known type");
    char digits[NUMBER_BYTES];
    const json_t *value = json_object_get(cell, "value");
    if (json_is_number(value) || json_is_boolean(value))
        term.text = (lt_str){digits, json_dumpb(value, digits, sizeof digits, JSON_ENCODE_ANY)};
    if (!term.text.ptr)
        return LT_FAIL(error, "a term has no value");

    size_t known = 2; /* the type and the value */
    if (term.kind == LT_LITERAL)
        known += (term.datatype.len != 0) + (term.language.len != 0);
    const char *mark = early ? "typed-literal" : NULL;
    if (!json_is_string(value))
        mark = "unquoted";
    if (json_object_size(cell) > known)
        mark = "with further members";
    return lt_answer_set(answer, column, &term, mark, error);
}

static apr_status_t read_solution(lt_answer *answer, json_t *solution, lt_error *error)
{
    if (!json_is_object(solution))
        return LT_FAIL(error, "a row is not an object");
    LT_TRY(lt_answer_add_row(answer, error));
    const char *name;
    const json_t *cell;
    json_object_foreach(solution, name, cell)
    {
        size_t column;
        LT_TRY(lt_answer_find_column(answer, lt_str_of(name), &column, error));
        LT_TRY(read_term(answer, column, cell, error));
    }
    return APR_SUCCESS;
}

static apr_status_t read_results(lt_answer *answer, json_t *root, lt_error *error)
{
    const json_t *truth = json_object_get(root, "boolean");
    if (json_is_boolean(truth))
        return lt_answer_set_boolean(answer, json_is_true(truth), error);

    const json_t *names = json_object_get(json_object_get(root, "head"), "vars");
    const json_t *rows = json_object_get(json_object_get(root, "results"), "bindings");
    if (!json_is_array(names) || !json_is_array(rows))
        return LT_FAIL(error, "it is JSON, but not SPARQL results");
    for (size_t i = 0; i < json_array_size(names); i++)
        LT_TRY(lt_answer_add_column(answer, lt_json_text(json_array_get(names, i)), error));
    for (size_t i = 0; i < json_array_size(rows); i++)
        LT_TRY(read_solution(answer, json_array_get(rows, i), error));
    return APR_SUCCESS;
}

static apr_status_t read_objects(lt_answer *answer, const lt_term *subject,
                                 const lt_term *predicate, const json_t *objects, lt_error *error)
{
    if (!json_is_array(objects))
        return LT_FAIL(error, "it is JSON, but not RDF/JSON");
    for (size_t i = 0; i < json_array_size(objects); i++) {
        LT_TRY(lt_answer_add_row(answer, error));
        LT_TRY(lt_answer_set(answer, LT_SUBJECT, subject, NULL, error));
        LT_TRY(lt_answer_set(answer, LT_PREDICATE, predicate, NULL, error));
        LT_TRY(read_term(answer, LT_OBJECT, json_array_get(objects, i), error));
    }
    return APR_SUCCESS;
}

static apr_status_t read_subjects(lt_answer *answer, json_t *root, lt_error *error)
{
    if (!json_is_object(root))
        return LT_FAIL(error, "it is JSON, but not RDF/JSON");
    const char *name;
    json_t *links;
    json_object_foreach(root, name, links)
    {
        if (!json_is_object(links))
            return LT_FAIL(error, "it is JSON, but not RDF/JSON");
        lt_term subject = lt_term_iri(lt_str_of(name));
        if (lt_str_starts(subject.text, LT_STR("_:")))
            subject.kind = LT_BLANK;
        const char *iri;
        const json_t *objects;
        json_object_foreach(links, iri, objects)
        {
            lt_term predicate = lt_term_iri(lt_str_of(iri));
            LT_TRY(read_objects(answer, &subject, &predicate, objects, error));
        }
    }
    return APR_SUCCESS;
}

typedef apr_status_t tree_reader(lt_answer *answer, json_t *root, lt_error *error);

static apr_status_t read_tree(lt_answer *answer, lt_str body, tree_reader *read, lt_error *error)
{
    body = unwrap(answer, body);
    long depth;
    size_t bytes = body.len + lt_json_measure(body, &depth);
    LT_TRY(lt_reading_charge(answer->reading, bytes, error));
    json_error_t fault;
    json_t *root = json_loadb(body.ptr ? body.ptr : "", body.len,
                              JSON_ALLOW_NUL | JSON_REJECT_DUPLICATES, &fault);
    if (!root)
        return LT_FAIL(error, "its JSON is malformed or cut short in line %d", fault.line);
    apr_status_t status = read(answer, root, error);
    json_decref(root);
    answer->reading->memory_left += bytes;
    return status;
}

apr_status_t lt_answer_read_json(lt_answer *answer, lt_str body, lt_error *error)
{
    return read_tree(answer, body, read_results, error);
}

apr_status_t lt_answer_read_rdfjson(lt_answer *answer, lt_str body, lt_error *error)
{
    return read_tree(answer, body, read_subjects, error);
}

apr_status_t lt_answer_read_jsonld(lt_answer *answer, lt_str body, lt_error *error)
{
    /* The reader has half of what is left, and the rows have the other. */
    size_t lent = answer->reading->memory_left / 2;
    size_t memory_left = lent;
    lt_rdf_reader reader = {.syntax = LT_JSONLD,
                            .sink = lt_answer_add_triple,
                            .context = answer,
                            .memory_left = &memory_left};
    LT_TRY(lt_reading_charge(answer->reading, lent, error));
    apr_pool_t *pool;
    apr_pool_create(&pool, answer->reading->pool);
    body = unwrap(answer, body);
    apr_status_t status = lt_rdf_read_jsonld_texts(&reader, pool, &body, 1, error);
    apr_pool_destroy(pool);
    answer->reading->memory_left += lent;
    return status;
}
