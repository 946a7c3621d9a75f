/* Documents: the input as Turtle, as a cached block, as damage to a real block, as an item from a
 * cache's store, and as caching headers. Whatever opens is queried. */
#include "documents/block_store.h"
#include "documents/cache.h"
#include "eval/traverse.h"
#include "fuzz/fuzz.h"

static void use(apr_pool_t *pool, lt_str block)
{
    const lt_store *store = lt_block_store_make(pool, "document", block);
    lt_assessment assessment;
    lt_outcome outcome;
    if (!store)
        return;
    fuzz_assess(&assessment, pool,
                LT_STR("SELECT * { :a ?p ?b OPTIONAL { ?c :knows ?b } } ORDER BY ?b"), NULL);
    lt_traversal traversal = {
        .budget = lt_budget_default(0), .store = store, .dialect = &lt_own_dialect};
    lt_traverse(&outcome, pool, assessment.plan, lt_format_choose(LT_SELECT, LT_STR("xml"), NULL),
                &traversal);
}

static bool parse(lt_str *block, apr_pool_t *pool, lt_str text)
{
    lt_error error;
    return lt_block_parse(block, pool, "document", text, LT_TURTLE, LT_STR("http://example.org/"),
                          1 << 24, &error) == APR_SUCCESS;
}

static bool give(void *context, const lt_cache_key *key, void *to, size_t *len)
{
    (void)key;
    const lt_str *item = context;
    *len = LT_MIN(*len, item->len);
    memcpy(to, item->ptr, *len);
    return true;
}

void fuzz_one(apr_pool_t *pool, lt_str bytes)
{
    lt_str block;
    if (parse(&block, pool, bytes))
        use(pool, block);
    use(pool, bytes);

    bool parsed = parse(&block, pool, fuzz_graph());
    assert(parsed);
    unsigned char *copy = memcpy(apr_palloc(pool, block.len), block.ptr, block.len);
    const unsigned char *edit = (const void *)bytes.ptr;
    for (size_t i = 0; i + 3 <= bytes.len; i += 3)
        copy[(size_t)(edit[i] << 8 | edit[i + 1]) % block.len] = edit[i + 2];
    use(pool, (lt_str){(const char *)copy, block.len});

    lt_cache_storage store = {.get = give, .context = &bytes, .item_bytes = 256};
    lt_cache cache = {.options.store = &store, .pool = pool};
    lt_cache_entry entry = {0};
    bool forged = lt_cache_get(&cache, LT_STR("name"), 1 << 16, &entry);
    assert(!forged);

    apr_table_t *headers = apr_table_make(pool, 4);
    const char *const names[] = {"Cache-Control", "Expires", "Date", "Age"};
    for (int i = 0; i < 4; i++)
        apr_table_setn(headers, names[i], lt_str_dup(pool, lt_str_cut(&bytes, '\n')));
    lt_cache_entry_date(&entry, headers, apr_time_from_sec(1700000000),
                        apr_time_from_sec(1700000001));
}
