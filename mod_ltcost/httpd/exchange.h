/* One SPARQL request on its way through the module. */
#ifndef LT_HTTPD_EXCHANGE_H
#define LT_HTTPD_EXCHANGE_H

#include <util_filter.h>

#include "httpd/config.h"
#include "route/decide.h"

typedef struct {
    request_rec *r; /* NULL in an audit, which outlives it */
    apr_pool_t *pool;
    const lt_config *config;

    lt_protocol protocol;
    bool direct; /* the body is the query */

    apr_bucket_brigade *replay; /* what was read of the body, for whoever handles it next */

    lt_assessment assessment;
    const lt_format *format;
    lt_shape shape;     /* its key is 0 unless the query was parsed */
    lt_outcome outcome; /* of the built-in traversal */
    bool traversed;     /* the route; else it is the endpoint */
    bool proxy_failed;  /* mod_proxy had no answer from the endpoint */
    lt_reason reason;
    const char *detail;  /* more on the reason, for the log, or NULL */
    int actual;          /* IRIs that a finished traversal looked up, or -1 */
    const char **report; /* the values of our headers, once the route is settled */
    lt_cache_counts cache;
} lt_exchange;

/* Starts an exchange and ties it to the request. */
lt_exchange *lt_exchange_make(request_rec *r, const lt_config *config);

/* The exchange of a request or of one that it was redirected from, or NULL. */
lt_exchange *lt_exchange_of(const request_rec *r);

/* The URL to which mod_proxy sends a request; empty if it does not. */
lt_str lt_proxy_target(const request_rec *r);

/* Sends a whole response of our own. */
int lt_respond(request_rec *r, int status, const char *content_type, lt_str body);

/* Sends a line of plain text. */
int lt_respond_text(request_rec *r, int status, const char *text);

#endif
