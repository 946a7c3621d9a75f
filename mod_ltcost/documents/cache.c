#include "documents/cache.h"

#include <apr_date.h>

/* It is part of each key, so that releases which differ in it can share a store. Raise it with
 * any change to this layout or to that of documents. */
enum { CACHE_VERSION = 1 };

/* An entry that can be revalidated is kept this long after it goes stale. */
#define REVALIDATION_TIME apr_time_from_sec(24 * 3600)
/* memcached reads more than 30 days as a date. */
#define LONGEST_STAY apr_time_from_sec(29 * 24 * 3600)

/* Then come the block, the URL, the ETag and Last-Modified. What does not fit the first item goes
 * in others whose keys include the checksum, so that parts of two versions cannot mix. */
typedef struct {
    uint64_t checksum; /* of all that follows it, seeded with the key */
    int64_t fresh_until, life;
    uint32_t lengths[4];
    uint32_t must_revalidate, reserved;
} header;

static lt_cache_key key_of(const lt_cache *cache, lt_str name)
{
    uint64_t first = lt_str_hash(name, cache->salt + CACHE_VERSION);
    return (lt_cache_key){{first, lt_str_hash(name, first)}};
}

static lt_cache_key key_of_part(const lt_cache_key *key, uint64_t checksum, size_t at)
{
    uint64_t mixed = lt_str_hash((lt_str){(const char *)&at, sizeof at}, checksum);
    return (lt_cache_key){{key->words[0] ^ mixed, key->words[1]}};
}

static uint64_t checksum_of(const lt_cache_key *key, lt_str bytes)
{
    return lt_str_hash(lt_str_after(bytes, sizeof(uint64_t)), key->words[1]);
}

bool lt_cache_get(lt_cache *cache, lt_str name, size_t limit, lt_cache_entry *entry)
{
    const lt_store *store = cache->options.store;
    if (!store)
        return false;
    if (!cache->space)
        cache->space = apr_palloc(cache->pool, store->item_bytes);
    lt_cache_key key = key_of(cache, name);
    size_t have = store->item_bytes, total = sizeof(header);
    if (!store->get(store->context, &key, cache->space, &have) || have < sizeof(header))
        return false;
    const header *head = (const void *)cache->space;
    for (int i = 0; i < 4; i++)
        total += head->lengths[i];
    if (total > limit || have > total)
        return false;
    char *bytes = memcpy(apr_palloc(cache->pool, total), cache->space, have);
    for (size_t len; have < total; have += len) {
        lt_cache_key part = key_of_part(&key, head->checksum, have);
        len = total - have;
        if (!store->get(store->context, &part, bytes + have, &len) || !len)
            return false;
    }
    if (head->checksum != checksum_of(&key, (lt_str){bytes, total}))
        return false;
    *entry = (lt_cache_entry){.fresh_until = head->fresh_until,
                              .life = LT_MIN(LT_MAX(head->life, 0), LONGEST_STAY),
                              .must_revalidate = head->must_revalidate};
    lt_str *fields[] = {&entry->block, &entry->url, &entry->etag, &entry->last_modified};
    bytes += sizeof(header);
    for (int i = 0; i < 4; bytes += head->lengths[i++])
        *fields[i] = (lt_str){bytes, head->lengths[i]};
    return true;
}

void lt_cache_put(const lt_cache *cache, apr_pool_t *scratch, lt_str name,
                  const lt_cache_entry *entry)
{
    const lt_store *store = cache->options.store;
    apr_time_t now = apr_time_now();
    apr_interval_time_t grace = entry->etag.len || entry->last_modified.len ? REVALIDATION_TIME : 0;
    apr_time_t expiry =
        entry->fresh_until + LT_MAX(grace, entry->must_revalidate ? 0 : cache->options.stale_life);
    if (!store || entry->no_store || expiry <= now)
        return;
    /* Stores count in whole seconds, and round down. */
    expiry = LT_MIN(expiry, now + LONGEST_STAY) + apr_time_from_sec(2);

    const lt_str fields[] = {entry->block, entry->url, entry->etag, entry->last_modified};
    header head = {.fresh_until = entry->fresh_until,
                   .life = entry->life,
                   .must_revalidate = entry->must_revalidate};
    size_t total = sizeof head;
    for (int i = 0; i < 4; i++)
        total += head.lengths[i] = (uint32_t)fields[i].len;
    lt_buf bytes = lt_buf_make(scratch, total);
    lt_buf_reserve(&bytes, total);
    lt_buf_add_bytes(&bytes, &head, sizeof head);
    for (int i = 0; i < 4; i++)
        lt_buf_add(&bytes, fields[i]);
    lt_cache_key key = key_of(cache, name);
    head.checksum = checksum_of(&key, lt_buf_str(&bytes));
    memcpy(bytes.data, &head, sizeof head);

    /* The first item goes last, so that no reader finds it before its parts. */
    for (size_t at = store->item_bytes; at < total; at += store->item_bytes) {
        lt_cache_key part = key_of_part(&key, head.checksum, at);
        store->put(store->context, &part,
                   (lt_str){bytes.data + at, LT_MIN(total - at, store->item_bytes)}, expiry);
    }
    store->put(store->context, &key, (lt_str){bytes.data, LT_MIN(total, store->item_bytes)},
               expiry);
}

/* An unreadable number counts as 0. */
static apr_interval_time_t read_seconds(lt_str text)
{
    double seconds;
    text = lt_str_trim(text);
    if (text.len > 2 && text.ptr[0] == '"')
        text = (lt_str){text.ptr + 1, text.len - 2};
    return lt_str_to_double(text, &seconds) && seconds > 0
               ? (apr_interval_time_t)LT_MIN(seconds * 1e6, (double)LONGEST_STAY)
               : 0;
}

void lt_cache_entry_date(lt_cache_entry *entry, const apr_table_t *headers, apr_time_t now)
{
    const char *expires = apr_table_get(headers, "Expires"), *date = apr_table_get(headers, "Date");
    if (expires) {
        apr_time_t sent = date ? apr_date_parse_http(date) : APR_DATE_BAD;
        entry->life =
            LT_MIN(LT_MAX(apr_date_parse_http(expires) - (sent ? sent : now), 0), LONGEST_STAY);
    }
    bool settled = false;
    for (lt_str rest = lt_str_of(apr_table_get(headers, "Cache-Control")); rest.len;) {
        lt_str value = lt_str_cut(&rest, ','), name = lt_str_trim(lt_str_cut(&value, '='));
        bool shared = lt_str_equal_nocase(name, LT_STR("s-maxage")),
             no_cache = lt_str_equal_nocase(name, LT_STR("no-cache"));
        if (no_cache || (!settled && (shared || lt_str_equal_nocase(name, LT_STR("max-age")))))
            entry->life = no_cache ? 0 : read_seconds(value);
        settled |= shared || no_cache;
        entry->must_revalidate |= no_cache ||
                                  lt_str_equal_nocase(name, LT_STR("must-revalidate")) ||
                                  lt_str_equal_nocase(name, LT_STR("proxy-revalidate"));
        entry->no_store |= lt_str_equal_nocase(name, LT_STR("no-store")) ||
                           lt_str_equal_nocase(name, LT_STR("private"));
    }
    entry->no_store |= lt_str_has(lt_str_of(apr_table_get(headers, "Vary")), '*');
    entry->fresh_until = now + entry->life - read_seconds(lt_str_of(apr_table_get(headers, "Age")));
}
