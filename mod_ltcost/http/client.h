/* An HTTP client over libcurl's multi interface. It speaks http and https only, ignores proxy
 * settings in the environment, follows no redirect and keeps its connections alive. One thread at
 * a time may use a client. */
#ifndef LT_HTTP_CLIENT_H
#define LT_HTTP_CLIENT_H

#include <sys/socket.h>

#include <apr_tables.h>
#include <apr_time.h>

#include "base/buf.h"
#include "base/error.h"

/* Marks the requests that the project sends, so that none is rerouted in its turn. */
#define LT_LOOP_HEADER "X-LT-Traversal"

typedef struct lt_http_client lt_http_client;

typedef enum {
    LT_HTTP_DONE,
    LT_HTTP_FAILED,
    LT_HTTP_TIMEOUT,
    LT_HTTP_TOO_LARGE,
    LT_HTTP_DENIED
} lt_http_outcome;

typedef struct {
    apr_pool_t *pool; /* takes the response */
    const char *url;
    const char *headers[6]; /* "Name: value", up to the first NULL */
    lt_str form;            /* if set, the request is a POST of this */
    size_t max_bytes;       /* of the body, once expanded */
    int64_t *bytes_left;    /* if set, a budget that several requests share */
    bool close;             /* do not keep the connection */
    /* If set, decides on the address that is connected to. */
    bool (*allow)(const void *context, const struct sockaddr *address);
    const void *allow_context;
    void *owner;

    lt_http_outcome outcome;
    const char *failure; /* words for any outcome but LT_HTTP_DONE */
    bool unreachable;    /* the host has no address or route, or refuses connections */
    bool untrusted;      /* its certificate did not pass */
    int status;
    apr_table_t *response;
    lt_buf body;
} lt_http_request;

/* Sets up libcurl until the pool goes. Call it before there are threads. All clients then trust the
 * authorities in `ca_file`, unless it is NULL, beside those of the system's directory. */
apr_status_t lt_http_init(apr_pool_t *pool, const char *ca_file, lt_error *error);

/* Checks that a file can be read and holds a PEM certificate. */
apr_status_t lt_http_check_ca_file(apr_pool_t *pool, const char *path, lt_error *error);

lt_http_client *lt_http_client_make(apr_pool_t *pool);
apr_pool_t *lt_http_client_pool(const lt_http_client *client);

/* Starts a request, which must live until lt_http_wait returns it or lt_http_cancel is called. */
void lt_http_start(lt_http_client *client, lt_http_request *request);

/* The next request to end; NULL at the deadline, or if none is under way. */
lt_http_request *lt_http_wait(lt_http_client *client, apr_time_t deadline);

/* Drops all the requests under way. */
void lt_http_cancel(lt_http_client *client);

/* Runs one request to its end, or to the timeout. */
void lt_http_run(lt_http_client *client, lt_http_request *request, apr_interval_time_t timeout);

/* Checks that a URL is http or https, with a host, and without a user name or a fragment. */
apr_status_t lt_http_check_url(const char *url, lt_error *error);

#endif
