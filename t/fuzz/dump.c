/* Dumps: the input in each syntax, and in the one that it is guessed to have, with bad lines
 * skipped. */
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

static void skip(void *context LT_UNUSED, const lt_error *error)
{
    assert(error->message[0]);
}

static apr_status_t touch(void *context LT_UNUSED, lt_touch_kind kind, const lt_term *term,
                          lt_error *error LT_UNUSED)
{
    assert(kind != LT_TOUCH_TERM || term);
    return APR_SUCCESS;
}

static void doubt(void *context LT_UNUSED, lt_dump_doubt kind, lt_str example)
{
    assert(kind < LT_DUMP_DOUBT_COUNT);
    lt_str_hash(example, 0);
}

void fuzz_one(apr_pool_t *pool, lt_str bytes)
{
    static const lt_syntax syntaxes[] = {LT_ANY_SYNTAX, LT_LINES, LT_TURTLE, LT_TRIG, LT_RDFXML};
    for (size_t i = 0; i < LT_COUNT(syntaxes); i++) {
        bool guessed = syntaxes[i] == LT_ANY_SYNTAX;
        lt_rdf_reader reader = {.syntax = syntaxes[i],
                                .sink = take,
                                .skip = guessed ? skip : NULL,
                                .touch = touch,
                                .doubt = doubt,
                                .rough_lines = syntaxes[i] == LT_TURTLE};
        lt_error error;
        lt_rdf_read(&reader, pool, lt_input_from_memory(pool, "dump", bytes), &error);
    }
}
