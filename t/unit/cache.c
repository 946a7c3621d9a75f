/* The document cache, in a store that it shares with an earlier release. */
#include <apr_hash.h>

#include "documents/cache.h"
#include "support/unit.h"

static bool get(void *items, const lt_cache_key *key, void *to, size_t *len)
{
    const lt_str *item = apr_hash_get(items, key, sizeof *key);
    if (!item)
        return false;
    *len = LT_MIN(*len, item->len);
    memcpy(to, item->ptr, *len);
    return true;
}

static void put(void *items, const lt_cache_key *key, lt_str item, apr_time_t expiry LT_UNUSED)
{
    lt_str *copy = LT_NEW(test_pool, lt_str);
    *copy = lt_str_copy(test_pool, item);
    apr_hash_set(items, apr_pmemdup(test_pool, key, sizeof *key), sizeof *key, copy);
}

/* Stores a fresh entry in the layout that versions 1 and 2 share, under that version's key. */
static void put_as_version(apr_hash_t *items, uint64_t version, lt_str name)
{
    struct {
        uint64_t checksum;
        int64_t fresh_until;
        int64_t life;
        uint32_t lengths[4];
        uint32_t flags[2];
        char block[8];
    } item = {.fresh_until = INT64_MAX, .lengths = {8}, .block = "a block"};
    lt_str bytes = {(const char *)&item, sizeof item};
    uint64_t first = lt_str_hash(name, version);
    lt_cache_key key = {{first, lt_str_hash(name, first)}};
    item.checksum = lt_str_hash(lt_str_after(bytes, sizeof item.checksum), key.words[1]);
    put(items, &key, bytes, 0);
}

TEST(an_entry_of_version_1_is_a_miss)
{
    apr_hash_t *items = apr_hash_make(test_pool);
    lt_cache_storage store = {.get = get, .put = put, .context = items, .item_bytes = 256};
    lt_cache cache = {.options.store = &store, .pool = test_pool};
    lt_cache_entry entry;
    lt_str name = LT_STR("http://example.org/a");
    put_as_version(items, 1, name);
    assert_false(lt_cache_get(&cache, name, LT_NO_LIMIT, &entry));
    put_as_version(items, 2, name);
    assert_true(lt_cache_get(&cache, name, LT_NO_LIMIT, &entry));
    assert_string_equal(entry.block.ptr, "a block");
}

RUN_CASES(CASE(an_entry_of_version_1_is_a_miss))
