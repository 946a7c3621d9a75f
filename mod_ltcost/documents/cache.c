#include "documents/cache.h"

#include <apr_date.h>

/* It is part of each key, so that releases which differ in it can share a store. Raise it with
 * any change to this layout or to that of documents. */
enum { CACHE_VERSION = 1 };

/* An entry that can be revalidated is kept this long after it goes stale. */
#define REVALIDATION_TIME apr_time_from_sec(24 * 3600)
/* memcached reads more than 30 days as a date. */
#define LONGEST_STAY apr_time_from_sec(29 * 24 * 3600)

enum { FIELD_COUNT = 4 };

/* Then come the block, the URL, the ETag and Last-Modified. What does not fit the first item goes
 * in others whose keys include the checksum, so that parts of two versions cannot mix. */
typedef struct {
    uint64_t checksum;   /* of all that follows it, seeded with the key */
    int64_t fresh_until; /* an apr_time_t */
    int64_t life;        /* in microseconds */
    uint32_t lengths[FIELD_COUNT];
    uint32_t must_revalidate; /* 0 or 1 */
    uint32_t reserved;        /* 0, so that no byte is padding */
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
    size_t have = store->item_bytes;
    size_t total = sizeof(header);
    if (!store->get(store->context, &key, cache->space, &have) || have < sizeof(header))
        return false;
    const header *head = (const void *)cache->space;
    for (int i = 0; i < FIELD_COUNT; i++)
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
    lt_str *fields[FIELD_COUNT] = {&entry->block, &entry->url, &entry->etag, &entry->last_modified};
    bytes += sizeof(header);
    for (int i = 0; i < FIELD_COUNT; i++) {
        *fields[i] = (lt_str){bytes, head->lengths[i]};
        bytes += head->lengths[i];
    }
    return true;
}

void lt_cache_put(const lt_cache *cache, apr_pool_t *scratch, lt_str name,
                  const lt_cache_entry *entry)
{
    const lt_store *store = cache->options.store;
    apr_time_t now = apr_time_now();
    bool has_validator = entry->etag.len || entry->last_modified.len;
    apr_interval_time_t to_revalidate = has_validator ? REVALIDATION_TIME : 0;
    apr_interval_time_t to_serve_stale = entry->must_revalidate ? 0 : cache->options.stale_life;
    apr_time_t expiry = entry->fresh_until + LT_MAX(to_revalidate, to_serve_stale);
    if (!store || entry->no_store || expiry <= now)
        return;
    /* Stores count in whole seconds, and round down. */
    expiry = LT_MIN(expiry, now + LONGEST_STAY) + apr_time_from_sec(2);

    const lt_str fields[FIELD_COUNT] = {entry->block, entry->url, entry->etag,
                                        entry->last_modified};
    header head = {.fresh_until = entry->fresh_until,
                   .life = entry->life,
                   .must_revalidate = entry->must_revalidate};
    size_t total = sizeof head;
    for (int i = 0; i < FIELD_COUNT; i++) {
        head.lengths[i] = (uint32_t)fields[i].len;
        total += head.lengths[i];
    }
    lt_buf bytes = lt_buf_make(scratch, total);
    lt_buf_reserve(&bytes, total);
    lt_buf_add_bytes(&bytes, &head, sizeof head);
    for (int i = 0; i < FIELD_COUNT; i++)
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
    if (!lt_str_to_double(text, &seconds) || seconds <= 0)
        return 0;
    return (apr_interval_time_t)LT_MIN(seconds * APR_USEC_PER_SEC, (double)LONGEST_STAY);
}

static void read_cache_control(lt_cache_entry *entry, lt_str directives)
{
    bool overrides_max_age = false;
    while (directives.len) {
        lt_str value = lt_str_cut(&directives, ',');
        lt_str name = lt_str_trim(lt_str_cut(&value, '='));
        if (lt_str_equal_nocase(name, LT_STR("no-cache"))) {
            entry->life = 0;
            entry->must_revalidate = true;
            overrides_max_age = true;
        }
        else if (!overrides_max_age && lt_str_equal_nocase(name, LT_STR("s-maxage"))) {
            entry->life = read_seconds(value);
            overrides_max_age = true;
        }
        else if (!overrides_max_age && lt_str_equal_nocase(name, LT_STR("max-age")))
            entry->life = read_seconds(value);
        else if (lt_str_equal_nocase(name, LT_STR("must-revalidate")) ||
                 lt_str_equal_nocase(name, LT_STR("proxy-revalidate")))
            entry->must_revalidate = true;
        else if (lt_str_equal_nocase(name, LT_STR("no-store")) ||
                 lt_str_equal_nocase(name, LT_STR("private")))
            entry->no_store = true;
    }
}

void lt_cache_entry_date(lt_cache_entry *entry, const apr_table_t *headers, apr_time_t now)
{
    const char *expires = apr_table_get(headers, "Expires");
    if (expires) {
        const char *date = apr_table_get(headers, "Date");
        apr_time_t sent = date ? apr_date_parse_http(date) : APR_DATE_BAD;
        if (sent == APR_DATE_BAD)
            sent = now;
        apr_interval_time_t life = apr_date_parse_http(expires) - sent;
        entry->life = LT_MIN(LT_MAX(life, 0), LONGEST_STAY);
    }
    read_cache_control(entry, lt_str_of(apr_table_get(headers, "Cache-Control")));
    entry->no_store |= lt_str_has(lt_str_of(apr_table_get(headers, "Vary")), '*');
    apr_interval_time_t age = read_seconds(lt_str_of(apr_table_get(headers, "Age")));
    entry->fresh_until = now + entry->life - age;
}
