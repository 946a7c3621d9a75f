/* JSON-LD and HTML: the input as a document, as each of its own remote contexts, and as a page. */
#include "fuzz/fuzz.h"
#include "rdf/read.h"

static apr_status_t take(void *context LT_UNUSED, const lt_term triple[3],
                         lt_error *error LT_UNUSED)
{
    assert(triple[0].kind != LT_LITERAL && triple[1].kind == LT_IRI);
    /* The sanitizer checks each byte that is hashed. */
    for (int i = 0; i < 3; i++)
        lt_str_hash(triple[i].text, 0);
    lt_str_hash(triple[2].datatype, lt_str_hash(triple[2].language, 0));
    return APR_SUCCESS;
}

static apr_status_t load(void *state, apr_pool_t *pool, const char **iri, lt_input **input,
                         lt_error *error LT_UNUSED)
{
    *input = lt_input_from_memory(pool, *iri, *(const lt_str *)state);
    return APR_SUCCESS;
}

void fuzz_one(apr_pool_t *pool, lt_str bytes)
{
    size_t memory = 1 << 24;
    bool is_page = lt_str_starts(bytes, LT_STR("<"));
    lt_rdf_reader reader = {.syntax = is_page ? LT_HTML : LT_JSONLD,
                            .base = LT_STR("http://example.org/a/b"),
                            .sink = take,
                            .contexts = {load, &bytes},
                            .memory_left = &memory};
    lt_error error = {""};
    apr_status_t status =
        lt_rdf_read(&reader, pool, lt_input_from_memory(pool, "document", bytes), &error);
    assert(status == APR_SUCCESS || error.message[0]);
}
