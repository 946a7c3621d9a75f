#include "stats/degrees.h"

#include <stdlib.h>

#include "io/sorter.h"

/* The histogram's last cell holds all higher degrees. */
enum { HIGHEST_COUNTED = 1 << 16 };

struct lt_degree_spool {
    apr_pool_t *pool;
    apr_file_t *file;
    uint64_t count;
    uint64_t by_degree[HIGHEST_COUNTED + 1];
    uint64_t by_sample[LT_MAX_SAMPLE + 1];
};

apr_status_t lt_degree_spool_make(lt_degree_spool **spool, apr_pool_t *pool, lt_error *error)
{
    *spool = LT_NEW(pool, lt_degree_spool);
    (*spool)->pool = pool;
    return lt_scratch_open(&(*spool)->file, pool, error);
}

static int compare_features(const void *left, const void *right)
{
    uint32_t a = *(const uint32_t *)left, b = *(const uint32_t *)right;
    return (a > b) - (a < b);
}

apr_status_t lt_degree_spool_add(lt_degree_spool *spool, const lt_node_tallies *node,
                                 lt_error *error)
{
    qsort(node->features, node->feature_count, sizeof(uint32_t), compare_features);
    for (size_t i = 0; i < node->feature_count; i++) {
        const lt_tally *tally = &node->tallies[node->features[i]];
        lt_degree degree = {node->key, node->features[i], tally->all, tally->iris, 0};
        size_t sampled = LT_MIN(tally->iris, LT_MAX_SAMPLE);
        apr_status_t status = apr_file_write_full(spool->file, &degree, sizeof degree, NULL);
        if (status == APR_SUCCESS && sampled)
            status =
                apr_file_write_full(spool->file, tally->sample, sampled * sizeof(uint64_t), NULL);
        if (status != APR_SUCCESS)
            return LT_FAIL_SCRATCH(error, status);
        spool->count++;
        spool->by_degree[LT_MIN(tally->all, HIGHEST_COUNTED)]++;
        spool->by_sample[sampled]++;
    }
    return APR_SUCCESS;
}

static uint64_t count_samples(const lt_degree_spool *spool, uint32_t sample_size)
{
    uint64_t count = 0;
    for (uint32_t size = 1; size <= LT_MAX_SAMPLE; size++)
        count += spool->by_sample[size] * LT_MIN(size, sample_size);
    return count;
}

/* Sets the summary's sample_size and least_degree, and returns how many degrees they keep. */
static uint64_t choose(const lt_degree_spool *spool, size_t bytes, lt_stats_summary *summary)
{
    /* A degree takes at most two bytes of directory. */
    const uint64_t each = sizeof(lt_degree) + 2;
    uint64_t kept = spool->count;
    summary->least_degree = 1;
    for (summary->sample_size = LT_MAX_SAMPLE; summary->sample_size >= 4; summary->sample_size /= 2)
        if (kept * each + count_samples(spool, summary->sample_size) * sizeof(uint64_t) <= bytes)
            return kept;
    summary->sample_size = 0;
    while (kept * each > bytes)
        kept -= spool->by_degree[summary->least_degree++];
    if (summary->least_degree > HIGHEST_COUNTED)
        summary->least_degree = UINT32_MAX;
    return kept;
}

apr_status_t lt_degree_spool_fill(lt_degree_spool *spool, size_t bytes, lt_catalog *catalog,
                                  lt_stats *draft, lt_error *error)
{
    lt_stats_summary *summary = &draft->summary;
    lt_degree *degrees = LT_NEW_ARRAY(spool->pool, lt_degree, choose(spool, bytes, summary));
    uint64_t *samples =
        LT_NEW_ARRAY(spool->pool, uint64_t, count_samples(spool, summary->sample_size));
    double *dropped = LT_NEW_ARRAY(spool->pool, double, 2 * catalog->predicates->nelts);
    size_t kept = 0, sampled = 0;
    apr_status_t status = apr_file_flush(spool->file);
    if (status == APR_SUCCESS)
        status = apr_file_seek(spool->file, APR_SET, &(apr_off_t){0});
    for (uint64_t i = 0; i < spool->count && status == APR_SUCCESS; i++) {
        lt_degree degree = {0};
        uint64_t sample[LT_MAX_SAMPLE];
        status = apr_file_read_full(spool->file, &degree, sizeof degree, NULL);
        if (status == APR_SUCCESS && degree.iris)
            status = apr_file_read_full(
                spool->file, sample, LT_MIN(degree.iris, LT_MAX_SAMPLE) * sizeof(uint64_t), NULL);
        if (degree.all < summary->least_degree) {
            double *rest =
                &lt_catalog_at(catalog, degree.feature / 2)->sides[degree.feature % 2].rest;
            *rest += (degree.all - *rest) / ++dropped[degree.feature];
            continue;
        }
        size_t size = LT_MIN(degree.iris, summary->sample_size);
        memcpy(samples + sampled, sample, size * sizeof(uint64_t));
        degree.sample_at = (uint32_t)sampled;
        sampled += size;
        degrees[kept++] = degree;
    }
    if (status != APR_SUCCESS)
        return LT_FAIL_SCRATCH(error, status);
    draft->sections[LT_DEGREES].records = degrees;
    draft->sections[LT_DEGREES].count = kept;
    draft->sections[LT_SAMPLES].records = samples;
    draft->sections[LT_SAMPLES].count = sampled;
    return APR_SUCCESS;
}
