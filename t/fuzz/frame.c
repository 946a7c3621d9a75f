#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "fuzz/fuzz.h"
#include "io/input.h"

/* NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp): the linker's names */
__attribute__((visibility("default"))) void *__wrap_apr_palloc(apr_pool_t *pool, apr_size_t size);
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static apr_pool_t *lasting;
static struct block {
    struct block *before;
    max_align_t bytes[];
} * blocks;

/* ASan cannot see the edges of what a pool hands out, so each piece is a malloc of its own. */
void *__wrap_apr_palloc(apr_pool_t *pool, apr_size_t size)
{
    struct block *block = malloc(sizeof *block + size);
    assert(block);
    block->before = NULL;
    if (pool != lasting) {
        block->before = blocks;
        blocks = block;
    }
    return block->bytes;
}
/* NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */

static lt_str read_once(lt_str *bytes, const char *variable)
{
    if (!bytes->len) {
        lt_input *input;
        lt_error error = {"t/fuzz/run starts the targets"};
        lt_buf text = lt_buf_make(lasting, LT_NO_LIMIT);
        const char *path = getenv(variable);
        if (!path || lt_input_open(&input, lasting, path, &error) != APR_SUCCESS ||
            lt_input_rest(input, &text, &error) != APR_SUCCESS) {
            fputs(error.message, stderr);
            abort();
        }
        *bytes = lt_buf_str(&text);
    }
    return *bytes;
}

lt_str fuzz_stats_image(void)
{
    static lt_str bytes;
    return read_once(&bytes, "FUZZ_STATS");
}

lt_str fuzz_pack_image(void)
{
    static lt_str bytes;
    return read_once(&bytes, "FUZZ_PACK");
}

lt_str fuzz_old_pack_image(void)
{
    static lt_str bytes;
    return read_once(&bytes, "FUZZ_OLD_PACK");
}

lt_str fuzz_graph(void)
{
    static lt_str bytes;
    return read_once(&bytes, "FUZZ_GRAPH");
}

lt_assessor fuzz_assessor(apr_pool_t *pool, const lt_stats *stats)
{
    lt_assessor assessor = {.parse.prefixes = apr_hash_make(pool), .model = lt_model_default()};
    apr_hash_set(assessor.parse.prefixes, "", APR_HASH_KEY_STRING, "http://example.org/");
    assessor.model.stats = stats;
    return assessor;
}

void fuzz_assess(lt_assessment *assessment, apr_pool_t *pool, lt_str query, const lt_stats *stats)
{
    lt_assessor assessor = fuzz_assessor(pool, stats);
    lt_assess(assessment, pool, query, &assessor);
    assert(assessment->status != LT_ANSWERABLE ||
           (isfinite(assessment->estimate.cost) && assessment->estimate.cost >= 0));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (!lasting) {
        apr_initialize();
        apr_pool_create(&lasting, NULL);
    }
    apr_pool_t *pool;
    apr_pool_create(&pool, NULL);
    fuzz_one(pool, (lt_str){(const char *)data, size});
    apr_pool_destroy(pool);
    for (struct block *block; (block = blocks); free(block))
        blocks = block->before;
    return 0;
}
