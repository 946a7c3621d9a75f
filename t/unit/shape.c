/* Which queries share a shape, and which must not. */
#include "audit/shape.h"
#include "sparql/parse.h"
#include "support/unit.h"

static lt_shape shape_in(const char *text, lt_shape_context context)
{
    lt_query *query;
    lt_error error;
    lt_parse_options options = {.max_bytes = LT_MAX_QUERY_BYTES};
    text = apr_pstrcat(test_pool, "PREFIX : <urn:> PREFIX xsd: <" LT_XSD "> ", text, NULL);
    if (lt_query_parse(&query, test_pool, lt_str_of(text), &options, &error) != LT_PARSE_OK)
        fail_msg("%s: %s", text, error.message);
    return lt_shape_of(test_pool, query, &context);
}

static uint64_t key_of(const char *text)
{
    return shape_in(text, (lt_shape_context){0}).key;
}

TEST(data_and_names_are_abstracted)
{
    static const char *const pairs[][2] = {
        {"SELECT ?a { :s :p ?a }", "select ?b where {<urn:t> <urn:p> $b.} # note"},
        {"ASK { ?s :p 'x'@en, 1, [] }", "ASK { ?t :p 'y'@en, 22, _:b }"},
        {"SELECT * { :s :p ?o } LIMIT 1 OFFSET 2", "SELECT * { :s :p ?o } LIMIT 30 OFFSET 4"},
        {"ASK { :s :p ?o FILTER REGEX(?o, 'a', 'i') }",
         "ASK { :s :p ?o FILTER REGEX(?o, 'b', 'i') }"},
        {"DESCRIBE :a", "DESCRIBE :b"},
        {"CONSTRUCT { _:a :p ?o } { VALUES ?o { :a } }",
         "CONSTRUCT { _:b :p ?x } { VALUES ?x { :b } }"}};
    for (size_t i = 0; i < LT_COUNT(pairs); i++)
        if (key_of(pairs[i][0]) != key_of(pairs[i][1]))
            fail_msg("%s is unlike %s", pairs[i][0], pairs[i][1]);
}

TEST(all_else_stays)
{
    static const char *const tails[] = {"?o }",
                                        "?s }",
                                        ":a }",
                                        "[] }",
                                        "'a' }",
                                        "'' }",
                                        "'a'@en }",
                                        "'a'@de }",
                                        "'a'^^xsd:string }",
                                        "1 }",
                                        "1.0 }",
                                        "true }",
                                        "false }",
                                        ":a, :a }",
                                        ":a, :b }",
                                        "?o; :q ?x }",
                                        "?o; :r ?x }",
                                        "?o; :q+ ?x }",
                                        "?o; :r+ ?x }",
                                        "?o; ?q ?x }",
                                        "?o } LIMIT 1",
                                        "?o } OFFSET 1",
                                        "?o } ORDER BY ?o",
                                        "?o } ORDER BY DESC(?o)",
                                        "?o } ORDER BY ?s",
                                        "?o FILTER(?o < 1) }",
                                        "?o FILTER(?o > 1) }",
                                        "?o FILTER REGEX(?o, 'a') }",
                                        "?o FILTER REGEX(?o, 'a', 'i') }",
                                        "?o FILTER REGEX(?o, 'a', 's') }",
                                        "?o FILTER(REPLACE(?o, 'a', 'b', 'i')) }",
                                        "?o FILTER(REPLACE(?o, 'a', 'b', 's')) }",
                                        "?o FILTER xsd:int(?o) }",
                                        "?o FILTER :f(?o) }",
                                        "?o FILTER :g(?o) }",
                                        "?o GRAPH :g {} }",
                                        "?o GRAPH :h {} }",
                                        "?o { SELECT ?o { ?o :q 1 } } }",
                                        "?o { SELECT ?s { ?s :q 1 } } }",
                                        "?o VALUES ?o { 1 } }",
                                        "?o VALUES ?o { UNDEF } }"};
    uint64_t keys[LT_COUNT(tails)];
    for (size_t i = 0; i < LT_COUNT(tails); i++) {
        keys[i] = key_of(apr_pstrcat(test_pool, "SELECT * { ?s :p ", tails[i], NULL));
        for (size_t j = 0; j < i; j++)
            if (keys[i] == keys[j])
                fail_msg("%s is like %s", tails[i], tails[j]);
    }
}

TEST(what_is_out_of_the_ordinary_stays)
{
    const char *const tails[] = {"?o }",
                                 "?größe }",
                                 repeated("?", "o", 120, " }"),
                                 "'Ulm' }",
                                 "'Köln' }",
                                 "'a\\tb' }",
                                 repeated("'", "a", 2000, "' }"),
                                 ":Ulm }",
                                 ":Zürich }",
                                 "<nodeID://b1> }",
                                 "?o BIND(1 AS ?x) }",
                                 "?o BIND(1 AS ?ö) }",
                                 ":Zürich, :Ulm }",
                                 ":Ulm, :Zürich }"};
    for (size_t i = 0; i < LT_COUNT(tails); i++)
        for (size_t j = 0; j < i; j++)
            if (key_of(apr_pstrcat(test_pool, "SELECT * { ?s :p ", tails[i], NULL)) ==
                key_of(apr_pstrcat(test_pool, "SELECT * { ?s :p ", tails[j], NULL)))
                fail_msg("%s is like %s", tails[i], tails[j]);
    assert_int_equal(key_of("ASK { :Köln :p 'ä' }"), key_of("ASK { :Zürich :p 'é' }"));
    assert_int_not_equal(key_of("SELECT (1 AS ?a) {}"), key_of("SELECT (1 AS ?ä) {}"));
    assert_int_equal(key_of("ASK { :a :p '\\u00E4' }"), key_of("ASK { :a :p 'ä' }"));
}

static uint32_t filling_of(const char *text)
{
    return shape_in(text, (lt_shape_context){0}).filling;
}

TEST(only_other_constants_make_another_query)
{
    uint32_t first = filling_of("SELECT ?a { :s :p ?a, :o } LIMIT 1");
    assert_int_equal(first, filling_of("select ?b {<urn:s> :p ?b,:o} LIMIT 2 # note"));
    assert_int_not_equal(first, filling_of("SELECT ?a { :t :p ?a, :o } LIMIT 1"));
    assert_int_not_equal(first, filling_of("SELECT ?a { :o :p ?a, :s } LIMIT 1"));
    assert_int_not_equal(filling_of("SELECT ?a { :s :p ?a } LIMIT 1 OFFSET 1"),
                         filling_of("SELECT ?a { :s :p ?a } LIMIT 1 OFFSET 2"));
    assert_int_equal(filling_of("SELECT ?s { ?s :p true, [] }"), LT_NO_FILLING);
    assert_int_not_equal(filling_of("SELECT ?s { ?s :p true } LIMIT 1"),
                         filling_of("SELECT ?s { ?s :p true } LIMIT 2"));
}

TEST(the_context_counts)
{
    const lt_shape_context contexts[] = {{0},
                                         {.format = lt_format_choose(LT_ASK, LT_STR("json"), NULL)},
                                         {.format = lt_format_choose(LT_ASK, LT_STR("xml"), NULL)},
                                         {.wrapped = true},
                                         {.rule = &(lt_rule){.name = "some"}},
                                         {.scope = LT_STR("other")},
                                         {.secret = 1}};
    for (size_t i = 0; i < LT_COUNT(contexts); i++)
        for (size_t j = 0; j < i; j++)
            assert_int_not_equal(shape_in("ASK {}", contexts[i]).key,
                                 shape_in("ASK {}", contexts[j]).key);
}

TEST(it_reads_as_a_query)
{
    lt_shape shape =
        shape_in("SELECT ?x { :s :p ?x, 'Ulm'@de } LIMIT 5", (lt_shape_context){.wrapped = true});
    assert_text(shape.text, "# another format, JSONP\nSELECT ?v1\nWHERE {\n  <1> <urn:p> ?v1 .\n  "
                            "<1> <urn:p> \"2\"@de .\n} LIMIT n");
    assert_text(lt_shape_excerpt(LT_STR("a\xC3\xA9z"), 2), "a");
}

TEST(what_follows_a_cut_still_counts)
{
    const char *prefix = repeated("PREFIX p: <urn:", "long", 200, "> ASK { :s ");
    const char *start = repeated(prefix, "p:a 1; ", 100, "");
    assert_int_not_equal(key_of(apr_pstrcat(test_pool, start, ":p 1 }", NULL)),
                         key_of(apr_pstrcat(test_pool, start, ":q 1 }", NULL)));
}

RUN_CASES(CASE(data_and_names_are_abstracted), CASE(all_else_stays),
          CASE(what_is_out_of_the_ordinary_stays), CASE(only_other_constants_make_another_query),
          CASE(the_context_counts), CASE(it_reads_as_a_query),
          CASE(what_follows_a_cut_still_counts))
