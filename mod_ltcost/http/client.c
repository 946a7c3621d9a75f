#include "http/client.h"

#include <arpa/inet.h>
#include <stdlib.h>

#include <apr_file_io.h>
#include <curl/curl.h>

#include "base/iri.h"
#include "base/version.h"
#include "http/memory.h"

enum { MAX_HEADER_BYTES = 128 * 1024, KEPT_CONNECTIONS = 128 };

/* curl_easy_nextheader walks all the headers for each one, and no deadline can stop it. */
enum { MAX_HEADER_LINES = 2000 };

typedef struct transfer {
    CURL *easy;
    struct curl_slist *headers;
    lt_http_request *request; /* NULL while it is spare */
    size_t header_bytes;      /* of the response so far */
    size_t header_lines;      /* likewise */
    int retries;              /* after a connection that was closed unanswered */
    bool denied, allowed;
    struct transfer *next;
} transfer;

struct lt_http_client {
    apr_pool_t *pool;
    CURLM *multi;
    transfer *transfers;
    int running;
};

/* The file of further authorities, or NULL. Like libcurl's own set-up, it is the process's. */
static const char *trusted_authorities;

static apr_status_t end_curl(void *data LT_UNUSED)
{
    trusted_authorities = NULL;
    curl_global_cleanup();
    return APR_SUCCESS;
}

apr_status_t lt_http_check_ca_file(apr_pool_t *pool, const char *path, lt_error *error)
{
    char line[256];
    apr_file_t *file;
    apr_status_t status = apr_file_open(&file, path, APR_FOPEN_READ | APR_FOPEN_BUFFERED, 0, pool);
    if (status != APR_SUCCESS)
        return LT_FAIL(error, "cannot read %s: %s", path, apr_strerror(status, line, sizeof(line)));
    bool found = false;
    while (!found && apr_file_gets(line, sizeof(line), file) == APR_SUCCESS)
        found = strstr(line, "-----BEGIN ") && strstr(line, "CERTIFICATE-----");
    apr_file_close(file);
    return found ? APR_SUCCESS : LT_FAIL(error, "%s holds no certificate in PEM format", path);
}

apr_status_t lt_http_init(apr_pool_t *pool, const char *ca_file, lt_error *error)
{
    trusted_authorities = ca_file;
    CURLcode code = curl_global_init_mem(CURL_GLOBAL_DEFAULT, malloc, free, lt_http_realloc, strdup,
                                         lt_http_calloc);
    if (code != CURLE_OK)
        return LT_FAIL(error, "libcurl cannot start: %s", curl_easy_strerror(code));
    apr_pool_cleanup_register(pool, NULL, end_curl, apr_pool_cleanup_null);
    return APR_SUCCESS;
}

static apr_status_t free_client(void *data)
{
    lt_http_client *client = data;
    lt_http_cancel(client);
    for (transfer *t = client->transfers; t; t = t->next)
        curl_easy_cleanup(t->easy);
    curl_multi_cleanup(client->multi);
    return APR_SUCCESS;
}

lt_http_client *lt_http_client_make(apr_pool_t *pool)
{
    lt_http_client *client = LT_NEW(pool, lt_http_client);
    client->pool = pool;
    client->multi = curl_multi_init();
    curl_multi_setopt(client->multi, CURLMOPT_MAXCONNECTS, (long)KEPT_CONNECTIONS);
    apr_pool_cleanup_register(pool, client, free_client, apr_pool_cleanup_null);
    return client;
}

apr_pool_t *lt_http_client_pool(const lt_http_client *client)
{
    return client->pool;
}

static bool has_excess_headers(const transfer *t)
{
    return t->header_bytes > MAX_HEADER_BYTES || t->header_lines > MAX_HEADER_LINES;
}

/* libcurl keeps the headers; this only bounds them. */
static size_t on_header(char *bytes LT_UNUSED, size_t size, size_t count, void *data)
{
    transfer *t = data;
    t->header_bytes += size * count;
    t->header_lines++;
    return has_excess_headers(t) ? 0 : size * count;
}

/* Repeated headers are joined once, at the end: joining each in turn takes quadratic memory. */
static void copy_headers(const transfer *t)
{
    enum { LAST_REQUEST = -1 };
    lt_http_request *request = t->request;
    struct curl_header *header = NULL;
    while ((header = curl_easy_nextheader(t->easy, CURLH_HEADER | CURLH_TRAILER, LAST_REQUEST,
                                          header))) {
        lt_str value = lt_str_trim(lt_str_of(header->value));
        apr_table_addn(request->response, apr_pstrdup(request->pool, header->name),
                       lt_str_dup(request->pool, value));
    }
    apr_table_compress(request->response, APR_OVERLAP_TABLES_MERGE);
}

static size_t on_body(char *bytes, size_t size, size_t count, void *data)
{
    lt_http_request *request = ((transfer *)data)->request;
    lt_buf_add_bytes(&request->body, bytes, size * count);
    if (request->bytes_left && (*request->bytes_left -= (int64_t)(size * count)) < 0)
        request->body.overflow = true;
    return request->body.overflow ? 0 : size * count;
}

static bool admit(transfer *t, const struct sockaddr *address)
{
    bool allowed = t->request->allow(t->request->allow_context, address);
    *(allowed ? &t->allowed : &t->denied) = true;
    return allowed;
}

static curl_socket_t on_socket(void *data, curlsocktype purpose LT_UNUSED, struct curl_sockaddr *to)
{
    return admit(data, &to->addr) ? socket(to->family, to->socktype | SOCK_CLOEXEC, to->protocol)
                                  : CURL_SOCKET_BAD;
}

/* A connection that is reused was opened under someone else's rules. */
static int on_connected(void *data, char *ip, char *local_ip LT_UNUSED, int port LT_UNUSED,
                        int local_port LT_UNUSED)
{
    union {
        struct sockaddr any;
        struct sockaddr_in v4;
        struct sockaddr_in6 v6;
    } address = {.v6 = {0}};
    if (inet_pton(AF_INET, ip, &address.v4.sin_addr) == 1)
        address.v4.sin_family = AF_INET;
    else if (inet_pton(AF_INET6, ip, &address.v6.sin6_addr) == 1)
        address.v6.sin6_family = AF_INET6;
    return admit(data, &address.any) ? CURL_PREREQFUNC_OK : CURL_PREREQFUNC_ABORT;
}

static transfer *take_transfer(lt_http_client *client)
{
    transfer *t = client->transfers;
    while (t && t->request)
        t = t->next;
    if (t)
        return t;
    t = LT_NEW(client->pool, transfer);
    *t = (transfer){.easy = curl_easy_init(), .next = client->transfers};
    client->transfers = t;
    curl_easy_setopt(t->easy, CURLOPT_PRIVATE, t);
    curl_easy_setopt(t->easy, CURLOPT_PROTOCOLS_STR, "http,https");
    curl_easy_setopt(t->easy, CURLOPT_PROXY, "");
    if (trusted_authorities)
        curl_easy_setopt(t->easy, CURLOPT_CAINFO, trusted_authorities);
    curl_easy_setopt(t->easy, CURLOPT_NOSIGNAL, 1L);
    curl_easy_setopt(t->easy, CURLOPT_PATH_AS_IS, 1L);
    /* Else dropping a request waits for a name look-up that hangs. */
    curl_easy_setopt(t->easy, CURLOPT_QUICK_EXIT, 1L);
    curl_easy_setopt(t->easy, CURLOPT_ACCEPT_ENCODING, "gzip");
    curl_easy_setopt(t->easy, CURLOPT_USERAGENT, "mod_ltcost/" LT_VERSION);
    curl_easy_setopt(t->easy, CURLOPT_HEADERFUNCTION, on_header);
    curl_easy_setopt(t->easy, CURLOPT_HEADERDATA, t);
    curl_easy_setopt(t->easy, CURLOPT_WRITEFUNCTION, on_body);
    curl_easy_setopt(t->easy, CURLOPT_WRITEDATA, t);
    curl_easy_setopt(t->easy, CURLOPT_OPENSOCKETDATA, t);
    curl_easy_setopt(t->easy, CURLOPT_PREREQDATA, t);
    return t;
}

void lt_http_start(lt_http_client *client, lt_http_request *request)
{
    transfer *t = take_transfer(client);
    *t = (transfer){.easy = t->easy, .request = request, .next = t->next};
    request->status = 0;
    request->response = apr_table_make(request->pool, 12);
    request->body = lt_buf_make(request->pool, request->max_bytes);
    for (size_t i = 0; i < LT_COUNT(request->headers) && request->headers[i]; i++)
        t->headers = curl_slist_append(t->headers, request->headers[i]);
    if (request->form.ptr) {
        t->headers = curl_slist_append(t->headers, "Expect:");
        curl_easy_setopt(t->easy, CURLOPT_POSTFIELDSIZE_LARGE, (curl_off_t)request->form.len);
        curl_easy_setopt(t->easy, CURLOPT_POSTFIELDS, request->form.ptr);
    }
    else
        curl_easy_setopt(t->easy, CURLOPT_HTTPGET, 1L);
    curl_easy_setopt(t->easy, CURLOPT_URL, request->url);
    curl_easy_setopt(t->easy, CURLOPT_HTTPHEADER, t->headers);
    curl_easy_setopt(t->easy, CURLOPT_MAXFILESIZE_LARGE, (curl_off_t)request->max_bytes);
    curl_easy_setopt(t->easy, CURLOPT_FORBID_REUSE, (long)request->close);
    curl_easy_setopt(t->easy, CURLOPT_OPENSOCKETFUNCTION, request->allow ? on_socket : NULL);
    curl_easy_setopt(t->easy, CURLOPT_PREREQFUNCTION, request->allow ? on_connected : NULL);
    curl_multi_add_handle(client->multi, t->easy);
    client->running++;
}

static void release(lt_http_client *client, transfer *t)
{
    curl_multi_remove_handle(client->multi, t->easy);
    curl_slist_free_all(t->headers);
    t->headers = NULL;
    t->request = NULL;
    client->running--;
}

static lt_http_request *finish(lt_http_client *client, const CURLMsg *message)
{
    transfer *t;
    long status = 0;
    CURLcode code = message->data.result;
    curl_easy_getinfo(message->easy_handle, CURLINFO_PRIVATE, &t);
    curl_easy_getinfo(t->easy, CURLINFO_RESPONSE_CODE, &status);
    lt_http_request *request = t->request;
    request->status = (int)status;
    request->outcome = code == CURLE_OK ? LT_HTTP_DONE : LT_HTTP_FAILED;
    request->failure = curl_easy_strerror(code);
    request->unreachable = code == CURLE_COULDNT_CONNECT || code == CURLE_COULDNT_RESOLVE_HOST;
    request->untrusted = code == CURLE_PEER_FAILED_VERIFICATION || code == CURLE_SSL_CACERT_BADFILE;
    if (has_excess_headers(t))
        request->failure = "the response's headers are too many or too long";
    else
        copy_headers(t);
    if (request->body.overflow || code == CURLE_FILESIZE_EXCEEDED) {
        request->outcome = LT_HTTP_TOO_LARGE;
        request->failure = "the response is too large";
    }
    else if (code != CURLE_OK && t->denied && !t->allowed) {
        request->outcome = LT_HTTP_DENIED;
        request->failure = "the host has a private address";
    }
    release(client, t);
    return request;
}

/* A server short of workers, as httpd's event MPM, closes connections unanswered. A GET may safely
 * be sent again, and libcurl does so only if the connection was a reused one. */
static bool retry(lt_http_client *client, const CURLMsg *message)
{
    enum { MAX_RETRIES = 3 };
    transfer *t;
    CURLcode code = message->data.result;
    curl_easy_getinfo(message->easy_handle, CURLINFO_PRIVATE, &t);
    bool closed = code == CURLE_GOT_NOTHING || code == CURLE_RECV_ERROR || code == CURLE_SEND_ERROR;
    if (!closed || t->header_bytes || t->request->form.ptr || t->retries == MAX_RETRIES)
        return false;
    t->retries++;
    curl_multi_remove_handle(client->multi, t->easy);
    curl_multi_add_handle(client->multi, t->easy);
    return true;
}

lt_http_request *lt_http_wait(lt_http_client *client, apr_time_t deadline)
{
    for (bool polled = false; client->running; polled = true) {
        int left;
        const CURLMsg *message = curl_multi_info_read(client->multi, &left);
        if (message && !retry(client, message))
            return finish(client, message);
        apr_interval_time_t wait = deadline - apr_time_now();
        if (wait <= 0)
            break;
        if (polled && !message)
            curl_multi_poll(client->multi, NULL, 0, (int)LT_MIN(wait / 1000 + 1, 1000), NULL);
        curl_multi_perform(client->multi, &left);
    }
    return NULL;
}

void lt_http_cancel(lt_http_client *client)
{
    for (transfer *t = client->transfers; t && client->running; t = t->next)
        if (t->request)
            release(client, t);
}

void lt_http_run(lt_http_client *client, lt_http_request *request, apr_interval_time_t timeout)
{
    lt_http_start(client, request);
    if (!lt_http_wait(client, apr_time_now() + timeout)) {
        lt_http_cancel(client);
        request->outcome = LT_HTTP_TIMEOUT;
        request->failure = "no whole answer came in time";
    }
}

apr_status_t lt_http_check_url(const char *url, lt_error *error)
{
    lt_iri_parts parts = lt_iri_split(lt_str_of(url));
    if ((!lt_str_equal_nocase(parts.scheme, LT_STR("http:")) &&
         !lt_str_equal_nocase(parts.scheme, LT_STR("https:"))) ||
        parts.authority.len <= 2 || parts.authority.ptr[2] == ':')
        return LT_FAIL(error, "'%s' is not an http or https URL", url);
    if (lt_str_has(parts.authority, '@') || parts.fragment.len || strpbrk(url, " \t\r\n<>\"\\"))
        return LT_FAIL(
            error, "the URL '%s' may not have a user name, a fragment, a space or any of <>\"\\",
            url);
    return APR_SUCCESS;
}
