/* triples FILE [BASE [PREFIX DIRECTORY]]: prints a file's triples as N-Triples, as the command
 * reads them. Remote contexts under the prefix are in the directory. A .html file is a page.
 * A .ttl or .trig file is read as its name says, as with --format, whatever it looks like. */
#include <stdio.h>

#include "rdf/read.h"

static apr_status_t print(void *context, const lt_term triple[3], lt_error *error LT_UNUSED)
{
    lt_buf *line = context;
    line->len = 0;
    lt_triple_write(line, triple);
    fwrite(line->data, 1, line->len, stdout);
    return APR_SUCCESS;
}

static apr_status_t load(void *state, apr_pool_t *pool, const char **iri, lt_input **input,
                         lt_error *error)
{
    char **mapping = state;
    if (!lt_str_starts(lt_str_of(*iri), lt_str_of(mapping[0])))
        return LT_FAIL(error, "loading remote context failed: %s", *iri);
    return lt_input_open(input, pool,
                         apr_pstrcat(pool, mapping[1], *iri + strlen(mapping[0]), NULL), error);
}

int main(int count, char **words)
{
    apr_pool_t *pool;
    apr_initialize();
    apr_pool_create(&pool, NULL);
    lt_buf line = lt_buf_make(pool, LT_NO_LIMIT);
    lt_rdf_reader reader = {
        .base = lt_str_of(count > 2 ? words[2] : NULL), .sink = print, .context = &line};
    if (count > 4)
        reader.contexts = (lt_context_loader){load, (void *)(words + 3)};
    if (count > 1 && lt_str_ends(lt_str_of(words[1]), LT_STR(".html")))
        reader.syntax = LT_HTML;
    if (count > 1 && lt_str_ends(lt_str_of(words[1]), LT_STR(".ttl")))
        reader.syntax = LT_TURTLE;
    if (count > 1 && lt_str_ends(lt_str_of(words[1]), LT_STR(".trig")))
        reader.syntax = LT_TRIG;
    lt_error error = {"usage: triples FILE [BASE [PREFIX DIRECTORY]]"};
    lt_input *input;
    bool failed = count < 2 || lt_input_open(&input, pool, words[1], &error) != APR_SUCCESS ||
                  lt_rdf_read(&reader, pool, input, &error) != APR_SUCCESS;
    if (failed)
        fprintf(stderr, "%s\n", error.message);
    apr_terminate();
    return failed;
}
