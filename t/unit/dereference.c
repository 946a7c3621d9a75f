/* The guards on what is fetched, as functions: no packet is sent. */
#include "support/unit.h"

#include <arpa/inet.h>

#include "documents/access.h"

static lt_access access_of(const char *iri, const char *url)
{
    apr_array_header_t *mappings = apr_array_make(test_pool, 1, sizeof(lt_mapping));
    lt_error error;
    assert_int_equal(lt_mapping_make(apr_array_push(mappings), test_pool, iri, url, &error),
                     APR_SUCCESS);
    return (lt_access){mappings, NULL};
}

TEST(iris_map_to_urls_under_their_prefix)
{
    static const char *const cases[][4] = {
        {"http://e/r/", NULL, "http://e/r/é#x", "http://e/r/%C3%A9"},
        {"http://e/r/", "http://m/d/", "http://e/r/a%2Fb?c=100% |",
         "http://m/d/a%2Fb?c=100%25%20%7C"},
        {"http://e/r/", "http://m/d/", "http://e/r/a..b/...", "http://m/d/a..b/..."},
        {"http://e/r/", "http://m/?uri=", "http://e/r/a&query=b", "http://m/?uri=a%26query%3Db"},
        {"http://e/o#", NULL, "http://e/o#Term", "http://e/o"},
        {"http://e/o#", "http://m/o.ttl#", "http://e/o#Term", "http://m/o.ttl"},
        {"urn:isbn:", "http://m/", "urn:isbn:1", "http://m/1"},
        {"http://e", NULL, "http://e/a", "http://e/a"},
        {"http://e", NULL, "http://e.other/a", NULL},
        {"http://e", NULL, "http://e@other/a", NULL},
        {"http://e", NULL, "http://e:81/a", NULL},
        {"http://e/", "http://m", "http://e/@other/", NULL},
        {"http://e/r/", NULL, "http://e/r", NULL},
        {"http://e/r/", NULL, "http://e/r/..", NULL},
        {"http://e/r/", NULL, "http://e/r/a/.%2E/%2e./x", NULL},
        {"http://e/r/", NULL, "http://e/r/..\\x", NULL},
        {"http://e/r/", NULL, "http://e/r/a%2Fb/../../x", NULL},
        {"http://e/r/.", NULL, "http://e/r/../x", NULL}};
    for (size_t i = 0; i < LT_COUNT(cases); i++) {
        lt_access access = access_of(cases[i][0], cases[i][1]);
        lt_target target;
        bool found = lt_access_locate(&access, test_pool, lt_str_of(cases[i][2]), &target);
        assert_string_equal(found ? target.url : "denied", cases[i][3] ? cases[i][3] : "denied");
    }
}

TEST(redirects_are_checked_again)
{
    static const char *const cases[][2] = {
        {"b", "http://m/d/b"},   {"http://e/r/c", "http://m/d/c"}, {"/d/x/../y#f", "http://m/d/y"},
        {"../b", NULL},          {"http://m/d/../b", NULL},        {"//other/d/b", NULL},
        {"https://m/d/b", NULL}, {"gopher://m/d/b", NULL}};
    lt_access access = access_of("http://e/r/", "http://m/d/");
    for (size_t i = 0; i < LT_COUNT(cases); i++) {
        lt_target target;
        assert_true(lt_access_locate(&access, test_pool, LT_STR("http://e/r/a"), &target));
        assert_string_equal(lt_access_redirect(&target, test_pool, cases[i][0]) ? target.url
                                                                                : "denied",
                            cases[i][1] ? cases[i][1] : "denied");
    }
}

static bool allows(const lt_access *access, const char *address)
{
    struct sockaddr_in v4 = {.sin_family = AF_INET};
    struct sockaddr_in6 v6 = {.sin6_family = AF_INET6};
    lt_target target;
    assert_true(lt_access_locate(access, test_pool, LT_STR("http://e/a"), &target));
    if (inet_pton(AF_INET, address, &v4.sin_addr))
        return lt_target_allows(&target, (const void *)&v4);
    assert_true(inet_pton(AF_INET6, address, &v6.sin6_addr));
    return lt_target_allows(&target, (const void *)&v6);
}

TEST(private_addresses_need_the_operators_word)
{
    static const char *const denied[] = {"0.0.0.0",
                                         "10.1.2.3",
                                         "100.64.0.1",
                                         "127.0.0.1",
                                         "169.254.1.1",
                                         "172.31.255.255",
                                         "192.168.0.1",
                                         "224.0.0.1",
                                         "255.255.255.255",
                                         "::",
                                         "::1",
                                         "::ffff:10.0.0.1",
                                         "64:ff9b::a00:1",
                                         "2002:a00:1::",
                                         "fd00::1",
                                         "fe80::1"};
    static const char *const allowed[] = {"9.255.255.255", "11.0.0.0",        "172.32.0.0",
                                          "100.128.0.0",   "::ffff:11.0.0.0", "2a00::1"};
    lt_access by_name = access_of("http://e/", NULL);
    for (size_t i = 0; i < LT_COUNT(denied); i++)
        assert_false(allows(&by_name, denied[i]));
    for (size_t i = 0; i < LT_COUNT(allowed); i++)
        assert_true(allows(&by_name, allowed[i]));

    lt_error error;
    apr_array_header_t *networks = apr_array_make(test_pool, 1, sizeof(lt_network));
    assert_int_equal(lt_network_read(apr_array_push(networks), "10.1.0.0/17", &error), APR_SUCCESS);
    by_name.networks = networks;
    assert_true(allows(&by_name, "10.1.127.255"));
    assert_false(allows(&by_name, "10.1.128.0"));
    assert_int_not_equal(lt_network_read(&(lt_network){0}, "10.0.0.0/33", &error), APR_SUCCESS);

    lt_access by_address = access_of("http://e/", "http://[::1]:81/");
    assert_true(allows(&by_address, "::1"));
}

TEST(only_http_urls_can_be_mapped)
{
    static const char *const urls[] = {"file:///etc/", "ftp://m/", "http://", "http://user@m/",
                                       "http://m/../"};
    lt_error error;
    for (size_t i = 0; i < LT_COUNT(urls); i++)
        assert_int_not_equal(
            lt_mapping_make(&(lt_mapping){0}, test_pool, "http://e/", urls[i], &error),
            APR_SUCCESS);
}

RUN_CASES(CASE(iris_map_to_urls_under_their_prefix), CASE(redirects_are_checked_again),
          CASE(private_addresses_need_the_operators_word), CASE(only_http_urls_can_be_mapped))
