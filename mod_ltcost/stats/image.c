#include "stats/image.h"

#include <stddef.h>
#include <stdlib.h>

#define MAX_IMAGE_BYTES ((uint64_t)16 << 30)

static const size_t record_sizes[LT_SECTION_COUNT] = {sizeof(lt_predicate), sizeof(lt_degree),
                                                      sizeof(lt_pair),      sizeof(lt_correction),
                                                      sizeof(uint64_t),     1};

lt_stats lt_stats_empty(void)
{
    lt_stats stats = {0};
    for (int i = 0; i < LT_PARAMETER_COUNT; i++)
        stats.summary.parameters[i] = LT_UNKNOWN;
    return stats;
}

static uint64_t key_at(const void *records, size_t size, size_t index)
{
    return *(const uint64_t *)(const void *)((const char *)records + index * size);
}

static int compare_keys(const void *left, const void *right)
{
    uint64_t a = *(const uint64_t *)left, b = *(const uint64_t *)right;
    return (a > b) - (a < b);
}

void lt_stats_sort(lt_section section, void *records, size_t count)
{
    if (count)
        qsort(records, count, record_sizes[section], compare_keys);
}

/* Two to four records for each slot of the directory. */
static int directory_bits(size_t count)
{
    int bits = 1;
    while (((size_t)4 << bits) < count)
        bits++;
    return bits;
}

/* Where the records and the directory of each section start. Returns the image's size. */
static size_t lay_out(const uint64_t *counts, size_t records[], size_t directories[])
{
    size_t at = sizeof(lt_stats_header);
    for (int i = 0; i < LT_SECTION_COUNT; i++) {
        records[i] = at;
        directories[i] = at += APR_ALIGN(counts[i] * record_sizes[i], 8);
        if (i < LT_KEYED_SECTIONS)
            at += APR_ALIGN(sizeof(uint32_t) * (((size_t)1 << directory_bits(counts[i])) + 1), 8);
    }
    return at;
}

static uint64_t checksum_of(lt_str image)
{
    return lt_str_hash(lt_str_after(image, offsetof(lt_stats_header, size)), 0);
}

static void fill_directory(uint32_t *directory, const void *records, size_t size, size_t count)
{
    int bits = directory_bits(count);
    size_t index = 0;
    for (size_t slot = 0; slot <= (size_t)1 << bits; slot++) {
        while (index < count && key_at(records, size, index) >> (64 - bits) < slot)
            index++;
        directory[slot] = (uint32_t)index;
    }
}

lt_str lt_stats_pack(const lt_stats *draft, apr_pool_t *pool)
{
    lt_stats_header header = {
        .magic = LT_STATS_MAGIC, .version = LT_STATS_VERSION, .summary = draft->summary};
    size_t records[LT_SECTION_COUNT], directories[LT_SECTION_COUNT];
    for (int i = 0; i < LT_SECTION_COUNT; i++)
        header.counts[i] = draft->sections[i].count;
    header.size = lay_out(header.counts, records, directories);
    char *image = apr_pcalloc(pool, header.size);
    for (int i = 0; i < LT_SECTION_COUNT; i++) {
        if (header.counts[i])
            memcpy(image + records[i], draft->sections[i].records,
                   header.counts[i] * record_sizes[i]);
        if (i < LT_KEYED_SECTIONS)
            fill_directory((uint32_t *)(void *)(image + directories[i]), image + records[i],
                           record_sizes[i], header.counts[i]);
    }
    memcpy(image, &header, sizeof header);
    header.checksum = checksum_of((lt_str){image, header.size});
    memcpy(image, &header, sizeof header);
    return (lt_str){image, header.size};
}

apr_status_t lt_stats_check_header(lt_str head, size_t *size, lt_error *error)
{
    lt_stats_header header;
    size_t records[LT_SECTION_COUNT], directories[LT_SECTION_COUNT];
    if (!lt_str_starts(head, LT_STR(LT_STATS_MAGIC)))
        return LT_FAIL(error, "not a statistics file");
    if (head.len < sizeof header)
        return LT_FAIL(error, "the file is cut short; build or copy it again");
    memcpy(&header, head.ptr, sizeof header);
    if (header.version != LT_STATS_VERSION)
        return LT_FAIL(error,
                       "the file has format version %u, and this release reads version %d; "
                       "upgrade, or build the file again",
                       header.version, LT_STATS_VERSION);
    bool sound = header.size <= MAX_IMAGE_BYTES;
    for (int i = 0; i < LT_SECTION_COUNT; i++)
        sound = sound && header.counts[i] <= UINT32_MAX;
    if (!sound || lay_out(header.counts, records, directories) != header.size)
        return LT_FAIL(error, "the file's header is damaged; build or copy it again");
    *size = header.size;
    return APR_SUCCESS;
}

apr_status_t lt_stats_open(lt_stats *stats, lt_str bytes, lt_error *error)
{
    size_t size, records[LT_SECTION_COUNT], directories[LT_SECTION_COUNT];
    LT_TRY(lt_stats_check_header(bytes, &size, error));
    const lt_stats_header *header = (const void *)bytes.ptr;
    if (bytes.len < size)
        return LT_FAIL(error, "the file is cut short; build or copy it again");
    if (bytes.len > size || header->checksum != checksum_of(bytes))
        return LT_FAIL(error, "the file is damaged (wrong checksum); build or copy it again");
    *stats = (lt_stats){.summary = header->summary, .bytes = bytes};
    lay_out(header->counts, records, directories);
    for (int i = 0; i < LT_SECTION_COUNT; i++) {
        stats->sections[i].records = bytes.ptr + records[i];
        stats->sections[i].count = header->counts[i];
        stats->sections[i].directory = (const void *)(bytes.ptr + directories[i]);
        stats->sections[i].bits = directory_bits(header->counts[i]);
    }
    return APR_SUCCESS;
}

/* The first record not below (key, feature). It trusts no offset, so that opening a file need not
 * check each one. */
static inline size_t lower_bound(const lt_stats *stats, lt_section section, uint64_t key,
                                 uint32_t feature)
{
    size_t count = stats->sections[section].count;
    if (!count)
        return 0;
    const void *records = stats->sections[section].records;
    const uint32_t *slot =
        &stats->sections[section].directory[key >> (64 - stats->sections[section].bits)];
    size_t high = LT_MIN(slot[1], count), low = LT_MIN(slot[0], high);
    while (low < high) {
        size_t middle = (low + high) / 2;
        uint64_t found = key_at(records, record_sizes[section], middle);
        if (found < key ||
            (found == key && feature && ((const lt_degree *)records)[middle].feature < feature))
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static inline const void *find(const lt_stats *stats, lt_section section, uint64_t key,
                               uint32_t feature)
{
    size_t index = lower_bound(stats, section, key, feature);
    const char *records = stats->sections[section].records;
    if (index == stats->sections[section].count ||
        key_at(records, record_sizes[section], index) != key)
        return NULL;
    return records + index * record_sizes[section];
}

const lt_predicate *lt_stats_predicate(const lt_stats *stats, uint64_t key)
{
    return find(stats, LT_PREDICATES, key, 0);
}

const lt_degree *lt_stats_degree(const lt_stats *stats, uint64_t iri, const lt_predicate *predicate,
                                 lt_direction direction)
{
    uint32_t feature = 2 * predicate->id + direction;
    const lt_degree *degree = find(stats, LT_DEGREES, iri, feature);
    return degree && degree->feature == feature ? degree : NULL;
}

const lt_pair *lt_stats_pair(const lt_stats *stats, uint64_t given, uint64_t feature)
{
    return find(stats, LT_PAIRS, lt_stats_join_keys(given, feature), 0);
}

const lt_correction *lt_stats_correction(const lt_stats *stats, uint64_t key)
{
    return find(stats, LT_CORRECTIONS, key, 0);
}

const lt_degree *lt_stats_degrees(const lt_stats *stats, uint64_t iri, size_t *count)
{
    const lt_degree *first = find(stats, LT_DEGREES, iri, 0);
    size_t end = lower_bound(stats, LT_DEGREES, iri, UINT32_MAX),
           start = lower_bound(stats, LT_DEGREES, iri, 0);
    *count = first && end > start ? end - start : 0;
    return first;
}

const uint64_t *lt_stats_sample(const lt_stats *stats, const lt_degree *degree, size_t *count)
{
    size_t total = stats->sections[LT_SAMPLES].count, at = LT_MIN(degree->sample_at, total);
    *count = LT_MIN(LT_MIN(degree->iris, stats->summary.sample_size), total - at);
    return (const uint64_t *)stats->sections[LT_SAMPLES].records + at;
}

lt_str lt_stats_name(const lt_stats *stats, const lt_predicate *predicate)
{
    size_t total = stats->sections[LT_NAMES].count, at = LT_MIN(predicate->name_at, total);
    return (lt_str){(const char *)stats->sections[LT_NAMES].records + at,
                    LT_MIN(predicate->name_len, total - at)};
}
