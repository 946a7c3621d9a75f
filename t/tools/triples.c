/* triples FILE [BASE]: prints a dump's triples as N-Triples, as the command reads them. */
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

int main(int count, char **words)
{
    apr_pool_t *pool;
    apr_initialize();
    apr_pool_create(&pool, NULL);
    lt_buf line = lt_buf_make(pool, LT_NO_LIMIT);
    lt_rdf_reader reader = {
        .base = lt_str_of(count > 2 ? words[2] : NULL), .sink = print, .context = &line};
    lt_error error = {"usage: triples FILE [BASE]"};
    lt_input *input;
    bool failed = count < 2 || lt_input_open(&input, pool, words[1], &error) != APR_SUCCESS ||
                  lt_rdf_read(&reader, pool, input, &error) != APR_SUCCESS;
    if (failed)
        fprintf(stderr, "%s\n", error.message);
    apr_terminate();
    return failed;
}
