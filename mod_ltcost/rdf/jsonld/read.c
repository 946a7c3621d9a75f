/* JSON-LD to triples: parse, expand, emit. The whole text is in memory, since a context may come
 * after the keys that it defines. */
#include "rdf/jsonld/expand.h"

/* For a reader with no budget of its own. */
#define MOST_MEMORY ((size_t)3 << 30)

static void convert(lt_jsonld *run, const lt_str *texts, size_t count)
{
    lt_jsonld_context *initial = lt_jsonld_alloc(run, sizeof *initial);
    initial->base = run->base;
    for (size_t i = 0; i < count; i++) {
        json_t *document = lt_jsonld_parse(run, texts[i]);
        lt_jsonld_items nodes = {0};
        lt_jsonld_expand(run, (lt_jsonld_place){.context = initial}, document, &nodes);
        /* An object that has only @graph is the default graph. */
        bool is_wrapper = json_is_object(document) && nodes.first && nodes.first == nodes.last &&
                          nodes.first->has == LT_HAS_GRAPH;
        lt_jsonld_emit(run, is_wrapper ? &nodes.first->members : &nodes);
    }
}

apr_status_t lt_rdf_read_jsonld_texts(const lt_rdf_reader *reader, apr_pool_t *pool,
                                      const lt_str *texts, size_t count, lt_error *error)
{
    lt_jsonld *run = LT_NEW(pool, lt_jsonld);
    *run = (lt_jsonld){.reader = reader,
                       .pool = pool,
                       .base = reader->base.len ? lt_str_dup(pool, reader->base) : NULL,
                       .remote = lt_map_make(pool),
                       .applied = lt_map_make(pool),
                       .memory_left = MOST_MEMORY,
                       .most_steps = LT_JSONLD_LEAST_STEPS,
                       .error = error};
    if (setjmp(run->escape) == 0)
        convert(run, texts, count);
    return run->status;
}

apr_status_t lt_rdf_read_jsonld(const lt_rdf_reader *reader, apr_pool_t *pool, lt_input *input,
                                lt_error *error)
{
    lt_buf buffer = lt_buf_make(pool, LT_MAX_JSONLD_BYTES);
    LT_TRY(lt_input_rest(input, &buffer, error));
    if (buffer.overflow)
        return LT_FAIL(
            error, "%s is over %d MB, the limit for JSON-LD; split it, or convert it to N-Triples",
            lt_input_name(input), LT_MAX_JSONLD_BYTES >> 20);
    LT_TRY(lt_rdf_spend(reader, 2 * buffer.capacity, error));
    lt_str text = lt_buf_str(&buffer);
    apr_status_t status = lt_rdf_read_jsonld_texts(reader, pool, &text, 1, error);
    if (status != APR_SUCCESS)
        lt_error_set(error, "%s: %s", lt_input_name(input), error->message);
    return status;
}
