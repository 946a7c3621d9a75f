#include "documents/cache.h"

#include <apr_date.h>
#include <apr_lib.h>

/* It is part of each key, so that releases which differ in it can share a store. Raise it with
 * any change to this layout, to that of documents or to the rules of freshness. */
enum { CACHE_VERSION = 2 };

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
    uint32_t must_revalidate;   /* 0 or 1 */
    uint32_t life_from_max_age; /* 0 or 1 */
} header;

static lt_cache_key key_of(const lt_cache *cache, lt_str name)
{
    uint64_t first = lt_str_hash(name, (cache->salt ^ cache->options.edition) + CACHE_VERSION);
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

/* The whole of an entry whose first item is in `space`, or NULL. A failure leaves nothing in the
 * pool, since no budget is charged for it. */
static const char *gather(const lt_cache *cache, const lt_cache_key *key, size_t have, size_t total)
{
    const lt_cache_storage *store = cache->options.store;
    uint64_t checksum = ((const header *)(const void *)cache->space)->checksum;
    if (have == total)
        return checksum == checksum_of(key, (lt_str){cache->space, total})
                   ? apr_pmemdup(cache->pool, cache->space, total)
                   : NULL;

    apr_pool_t *pool;
    apr_pool_create(&pool, cache->pool);
    char *bytes = memcpy(apr_palloc(pool, total), cache->space, have);
    for (size_t len; have < total; have += len) {
        lt_cache_key part = key_of_part(key, checksum, have);
        len = total - have;
        if (!store->get(store->context, &part, bytes + have, &len) || !len)
            break;
    }
    if (have == total && checksum == checksum_of(key, (lt_str){bytes, total}))
        return bytes;
    apr_pool_destroy(pool);
    return NULL;
}

bool lt_cache_get(lt_cache *cache, lt_str name, size_t limit, lt_cache_entry *entry)
{
    const lt_cache_storage *store = cache->options.store;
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
    const char *bytes = gather(cache, &key, have, total);
    if (!bytes)
        return false;
    *entry = (lt_cache_entry){.fresh_until = head->fresh_until,
                              .life = LT_MIN(LT_MAX(head->life, 0), LONGEST_STAY),
                              .life_from_max_age = head->life_from_max_age,
                              .must_revalidate = head->must_revalidate};
    lt_str *fields[FIELD_COUNT] = {&entry->block, &entry->url, &entry->etag, &entry->last_modified};
    bytes += sizeof(header);
    for (int i = 0; i < FIELD_COUNT; i++) {
        *fields[i] = (lt_str){bytes, head->lengths[i]};
        bytes += head->lengths[i];
    }
    return true;
}

bool lt_cache_put(const lt_cache *cache, apr_pool_t *scratch, lt_str name,
                  const lt_cache_entry *entry)
{
    const lt_cache_storage *store = cache->options.store;
    apr_time_t now = apr_time_now();
    bool has_validator = entry->etag.len || entry->last_modified.len;
    apr_interval_time_t to_revalidate = has_validator ? REVALIDATION_TIME : 0;
    apr_interval_time_t to_serve_stale = entry->must_revalidate ? 0 : cache->options.stale_life;
    apr_time_t expiry = entry->fresh_until + LT_MAX(to_revalidate, to_serve_stale);
    if (!store || entry->no_store || expiry <= now)
        return false;
    /* Stores count in whole seconds, and round down. */
    expiry = LT_MIN(expiry, now + LONGEST_STAY) + apr_time_from_sec(2);

    const lt_str fields[FIELD_COUNT] = {entry->block, entry->url, entry->etag,
                                        entry->last_modified};
    header head = {.fresh_until = entry->fresh_until,
                   .life = entry->life,
                   .life_from_max_age = entry->life_from_max_age,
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
    return true;
}

/* What is too short to be an entry takes its place. */
void lt_cache_forget(const lt_cache *cache, lt_str name)
{
    const lt_cache_storage *store = cache->options.store;
    lt_cache_key key = key_of(cache, name);
    if (store)
        store->put(store->context, &key, LT_STR("-"), apr_time_now() + apr_time_from_sec(2));
}

/* Anything but digits counts as 0. */
static apr_interval_time_t read_seconds(lt_str text)
{
    apr_interval_time_t time = 0;
    text = lt_str_trim(text);
    if (text.len > 2 && text.ptr[0] == '"')
        text = (lt_str){text.ptr + 1, text.len - 2};
    for (size_t i = 0; i < text.len; i++) {
        if (!apr_isdigit(text.ptr[i]))
            return 0;
        time = LT_MIN(10 * time + apr_time_from_sec(text.ptr[i] - '0'), LONGEST_STAY);
    }
    return time;
}

/* Cuts at the first comma outside quotes. */
static lt_str cut_directive(lt_str *rest)
{
    size_t at = 0;
    for (bool quoted = false; at < rest->len && (quoted || rest->ptr[at] != ','); at++) {
        if (rest->ptr[at] == '"')
            quoted = !quoted;
        else if (quoted && rest->ptr[at] == '\\')
            at++;
    }
    lt_str directive = {rest->ptr, LT_MIN(at, rest->len)};
    *rest = lt_str_after(*rest, LT_MIN(at + 1, rest->len));
    return directive;
}

/* Of a lifetime that is given twice, the shorter counts. */
static void read_cache_control(lt_cache_entry *entry, lt_str directives)
{
    const apr_interval_time_t absent = INT64_MAX;
    apr_interval_time_t life = absent;
    apr_interval_time_t shared_life = absent;
    while (directives.len) {
        lt_str value = cut_directive(&directives);
        lt_str name = lt_str_trim(lt_str_cut(&value, '='));
        if (lt_str_equal_nocase(name, LT_STR("no-cache")))
            shared_life = 0;
        else if (lt_str_equal_nocase(name, LT_STR("s-maxage")))
            shared_life = LT_MIN(shared_life, read_seconds(value));
        else if (lt_str_equal_nocase(name, LT_STR("max-age")))
            life = LT_MIN(life, read_seconds(value));
        else if (lt_str_equal_nocase(name, LT_STR("must-revalidate")) ||
                 lt_str_equal_nocase(name, LT_STR("proxy-revalidate")))
            entry->must_revalidate = true;
        else if (lt_str_equal_nocase(name, LT_STR("no-store")) ||
                 lt_str_equal_nocase(name, LT_STR("private")))
            entry->no_store = true;
    }
    /* s-maxage implies proxy-revalidate. */
    if (shared_life != absent) {
        life = shared_life;
        entry->must_revalidate = true;
    }
    if (life != absent) {
        entry->life = life;
        entry->life_from_max_age = true;
    }
}

static apr_time_t read_date(const apr_table_t *headers, apr_time_t now)
{
    const char *text = apr_table_get(headers, "Date");
    apr_time_t date = text ? apr_date_parse_http(text) : APR_DATE_BAD;
    return date == APR_DATE_BAD ? now : date;
}

/* Of several values, the greatest counts. */
static apr_interval_time_t read_age(const apr_table_t *headers)
{
    apr_interval_time_t age = 0;
    for (lt_str values = lt_str_of(apr_table_get(headers, "Age")); values.len;) {
        apr_interval_time_t value = read_seconds(lt_str_cut(&values, ','));
        age = LT_MAX(age, value);
    }
    return age;
}

void lt_cache_entry_date(lt_cache_entry *entry, const apr_table_t *headers, apr_time_t asked,
                         apr_time_t now)
{
    apr_time_t sent = read_date(headers, now);
    const char *expires = apr_table_get(headers, "Expires");
    if (expires && !entry->life_from_max_age) {
        apr_interval_time_t life = apr_date_parse_http(expires) - sent;
        entry->life = LT_MIN(LT_MAX(life, 0), LONGEST_STAY);
    }
    read_cache_control(entry, lt_str_of(apr_table_get(headers, "Cache-Control")));
    entry->no_store |= lt_str_has(lt_str_of(apr_table_get(headers, "Vary")), '*');
    /* Its age is the greater of what Date shows, and of Age plus the time on its way. */
    apr_time_t born = asked - read_age(headers);
    entry->fresh_until = LT_MIN(born, sent) + entry->life;
}
