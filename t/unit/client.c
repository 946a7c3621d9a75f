/* How the HTTP client reads the headers of a response. */
#include "support/unit.h"

#include <arpa/inet.h>
#include <pthread.h>
#include <unistd.h>

#include "http/client.h"

typedef struct {
    int listener;
    lt_str response;
} server;

static void *serve_once(void *data)
{
    const server *s = data;
    char ignored[1024];
    int peer = accept(s->listener, NULL, NULL);
    send(peer, s->response.ptr, s->response.len, MSG_NOSIGNAL);
    shutdown(peer, SHUT_WR);
    while (read(peer, ignored, sizeof ignored) > 0)
        continue;
    close(peer);
    return NULL;
}

static lt_http_request fetch(lt_str response)
{
    server s = {socket(AF_INET, SOCK_STREAM, 0), response};
    struct sockaddr_in address = {.sin_family = AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}};
    socklen_t size = sizeof address;
    assert_int_equal(bind(s.listener, (struct sockaddr *)&address, size), 0);
    assert_int_equal(listen(s.listener, 1), 0);
    assert_int_equal(getsockname(s.listener, (struct sockaddr *)&address, &size), 0);
    pthread_t thread;
    assert_int_equal(pthread_create(&thread, NULL, serve_once, &s), 0);
    lt_http_request request = {
        .pool = test_pool,
        .url = apr_psprintf(test_pool, "http://127.0.0.1:%d/", ntohs(address.sin_port)),
        .max_bytes = 1024,
        .close = true};
    lt_http_run(lt_http_client_make(test_pool), &request, apr_time_from_sec(60));
    pthread_join(thread, NULL);
    close(s.listener);
    return request;
}

static lt_http_request fetch_repeated_header(int count)
{
    lt_buf response = lt_buf_make(test_pool, LT_NO_LIMIT);
    lt_buf_puts(&response, "HTTP/1.1 200 OK\r\n");
    for (int i = 0; i < count; i++)
        lt_buf_puts(&response, "a:b\r\n");
    lt_buf_puts(&response, "\r\n");
    return fetch(lt_buf_str(&response));
}

TEST(headers_and_trailers_of_the_final_response_are_merged_in_order)
{
    lt_http_request request =
        fetch(LT_STR("HTTP/1.1 103 Early Hints\r\nLink: <a>\r\n\r\n"
                     "HTTP/1.1 200 OK\r\nVary:  b \r\nEmpty:\r\nvary: a\r\n"
                     "Transfer-Encoding: chunked\r\n\r\n0\r\nX-SQL-State: S1TAT\r\n\r\n"));
    assert_int_equal(request.outcome, LT_HTTP_DONE);
    assert_null(apr_table_get(request.response, "Link"));
    assert_string_equal(apr_table_get(request.response, "Vary"), "b, a");
    assert_string_equal(apr_table_get(request.response, "Empty"), "");
    assert_string_equal(apr_table_get(request.response, "X-SQL-State"), "S1TAT");
}

TEST(the_number_of_headers_is_bounded)
{
    lt_http_request request = fetch_repeated_header(1900);
    assert_int_equal(request.outcome, LT_HTTP_DONE);
    assert_int_equal(strlen(apr_table_get(request.response, "a")), 1900 * 3 - 2);
    request = fetch_repeated_header(25000);
    assert_int_equal(request.outcome, LT_HTTP_FAILED);
    assert_string_equal(request.failure, "the response's headers are too many or too long");
}

RUN_CASES(CASE(headers_and_trailers_of_the_final_response_are_merged_in_order),
          CASE(the_number_of_headers_is_bounded))
