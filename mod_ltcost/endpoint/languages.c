#include "endpoint/languages.h"

#include "base/buf.h"

/* The number before this one stands for no language. */
enum { FIRST_NUMBER = 258 };

/* The query adds one of each, which keeps it short enough for a GET. */
enum { STRIDE = 32 };

#define HEAD "\"n\",\"tag\""

static uint64_t hash_of(lt_str tag)
{
    return lt_str_hash(tag, 0) | 1;
}

const char *lt_languages_query(apr_pool_t *pool)
{
    lt_buf query = lt_buf_make(pool, LT_NO_LIMIT);
    lt_buf_puts(&query, "SELECT (?a + ?b AS ?n) (bif:rdf_cache_id_to_name('l', ?a + ?b) AS ?tag) "
                        "{ VALUES ?a {");
    for (int i = 0; i < LT_MOST_LANGUAGES; i += STRIDE)
        lt_buf_printf(&query, " %d", FIRST_NUMBER + i);
    lt_buf_puts(&query, " } VALUES ?b {");
    for (int i = 0; i < STRIDE; i++)
        lt_buf_printf(&query, " %d", i);
    lt_buf_puts(&query, " } }");
    return lt_buf_str(&query).ptr;
}

void lt_languages_read(lt_languages *languages, lt_str answer)
{
    uint64_t tags[LT_MOST_LANGUAGES] = {0};
    bool has_head = lt_str_is(lt_str_cut(&answer, '\n'), HEAD);
    while (has_head && answer.len) {
        lt_str cell = lt_str_cut(&answer, '\n');
        uint64_t number;
        if (!lt_str_to_size(lt_str_cut(&cell, ','), &number) || number < FIRST_NUMBER ||
            number - FIRST_NUMBER >= LT_MOST_LANGUAGES)
            continue;
        /* A number that is not in use has a bare 0. */
        lt_str tag = lt_str_unwrap(cell, '"', '"');
        if (tag.len < cell.len)
            tags[number - FIRST_NUMBER] = hash_of(tag);
    }
    for (size_t i = 0; i < LT_MOST_LANGUAGES; i++)
        atomic_store(&languages->tags[i], tags[i]);
}

size_t lt_languages_count(const lt_languages *languages)
{
    size_t count = 0;
    for (size_t i = 0; languages && i < LT_MOST_LANGUAGES; i++)
        count += atomic_load(&languages->tags[i]) != 0;
    return count;
}

static size_t place_of(const lt_languages *languages, lt_str tag)
{
    uint64_t hash = hash_of(tag);
    size_t place = 0;
    while (place < LT_MOST_LANGUAGES &&
           atomic_load_explicit(&languages->tags[place], memory_order_relaxed) != hash)
        place++;
    return place;
}

lt_relation lt_languages_relate(const lt_languages *languages, lt_str a, lt_str b)
{
    if (!languages)
        return LT_INCOMPARABLE;
    size_t first = place_of(languages, a);
    size_t second = place_of(languages, b);
    if (first == LT_MOST_LANGUAGES || second == LT_MOST_LANGUAGES)
        return LT_INCOMPARABLE;
    return first < second ? LT_LESS : LT_GREATER;
}
