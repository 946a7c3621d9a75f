/* Statistics as one read-only block without pointers. Look-ups take no lock and no memory, and
 * their time does not grow with the block. */
#ifndef LT_STATS_IMAGE_H
#define LT_STATS_IMAGE_H

#include "base/error.h"
#include "stats/format.h"

/* A view of an image; or, filled in by hand, the makings of one. */
typedef struct {
    lt_stats_summary summary;
    struct {
        const void *records;
        size_t count;
        const uint32_t *directory;
        int bits;
    } sections[LT_SECTION_COUNT];
    lt_str bytes;
} lt_stats;

/* Statistics that know nothing. */
lt_stats lt_stats_empty(void);

/* Sorts the records of a keyed section, for lt_stats_pack. */
void lt_stats_sort(lt_section section, void *records, size_t count);

/* Makes an image from a summary and sorted sections. */
lt_str lt_stats_pack(const lt_stats *draft, apr_pool_t *pool);

/* Checks a header, and gives the size of its image. */
apr_status_t lt_stats_check_header(lt_str head, size_t *size, lt_error *error);

/* Checks an image, which must be aligned to 8 bytes, and makes a view of it. */
apr_status_t lt_stats_open(lt_stats *stats, lt_str bytes, lt_error *error);

/* Look-ups by key; each gives NULL for what is not there. */
const lt_predicate *lt_stats_predicate(const lt_stats *stats, uint64_t key);
const lt_degree *lt_stats_degree(const lt_stats *stats, uint64_t iri, const lt_predicate *predicate,
                                 lt_direction direction);
const lt_pair *lt_stats_pair(const lt_stats *stats, uint64_t given, uint64_t feature);
const lt_correction *lt_stats_correction(const lt_stats *stats, uint64_t key);

/* All the degrees of an IRI. */
const lt_degree *lt_stats_degrees(const lt_stats *stats, uint64_t iri, size_t *count);

/* The sample of a degree's neighbours, in ascending order. */
const uint64_t *lt_stats_sample(const lt_stats *stats, const lt_degree *degree, size_t *count);

lt_str lt_stats_name(const lt_stats *stats, const lt_predicate *predicate);

#endif
