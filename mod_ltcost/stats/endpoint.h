/* Makes the paper's averages by asking an endpoint its queries. Each answer goes to a journal as
 * it comes, so that a run which fails or is stopped can go on where it was. */
#ifndef LT_STATS_ENDPOINT_H
#define LT_STATS_ENDPOINT_H

#include <apr_time.h>

#include "stats/image.h"

typedef struct {
    const char *url;
    const char *graph;   /* sent as default-graph-uri; may be NULL */
    const char *journal; /* its path; the caller removes it once the result is safe */
    size_t retries, page_size;
    apr_interval_time_t timeout;
    bool skip_failed; /* a figure that cannot be had is left unknown */
    void (*note)(const char *message);
    void (*progress)(size_t done, size_t total);
} lt_endpoint_survey;

/* lt_http_init must have been called. */
apr_status_t lt_stats_ask_endpoint(lt_str *image, apr_pool_t *pool,
                                   const lt_endpoint_survey *survey, lt_error *error);

#endif
