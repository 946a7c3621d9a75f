/* The comparison of answers: ours by a real traversal, and theirs written out or by another. */
#include "support/unit.h"

#include <zlib.h>

#include "audit/compare.h"
#include "cost/assess.h"
#include "documents/block_store.h"

enum { MEMORY = 16 << 20, GZIP = MAX_WBITS + 16, NODES = 5 };

#define PEOPLE ":a :p :b, :c, :d . :b :n 1 . :c :n 1 . :d :n 2 ."

static const lt_plan *plan;
static const lt_format *format;
static lt_outcome ours;
static lt_comparison result;

static lt_outcome traverse(const char *data, const char *query, const char *format_name)
{
    lt_str block;
    lt_error error;
    lt_assessment assessment;
    assert_int_equal(
        lt_block_parse(&block, test_pool, "data",
                       lt_str_of(apr_pstrcat(test_pool, "@prefix : <http://e/> . ", data, NULL)),
                       LT_TURTLE, LT_STR("urn:x"), MEMORY, &error),
        APR_SUCCESS);
    lt_assess(&assessment, test_pool,
              lt_str_of(apr_pstrcat(test_pool, "PREFIX : <http://e/> ", query, NULL)),
              &(lt_assessor){.model = lt_model_default()});
    assert_int_equal(assessment.status, LT_ANSWERABLE);
    plan = assessment.plan;
    format = lt_format_choose(plan->query->form, lt_str_of(format_name), NULL);
    assert_non_null(format);
    lt_traversal traversal = {.store = lt_block_store_make(test_pool, "data", block),
                              .dialect = &lt_own_dialect,
                              .budget = lt_budget_default(0),
                              .any_slice = true};
    lt_outcome outcome;
    lt_traverse(&outcome, test_pool, plan, format, &traversal);
    assert_string_equal(outcome.reason ? outcome.error.message : "", "");
    return outcome;
}

static lt_agreement against_coded(lt_str body, const char *coding)
{
    lt_endpoint_answer theirs = {
        .body = body, .content_type = format->type, .content_encoding = coding};
    lt_answers_compare(&result, test_pool, plan, format, &ours, &theirs, MEMORY);
    return result.agreement;
}

static lt_agreement against(const char *body)
{
    return against_coded(lt_str_of(body), NULL);
}

static lt_str compressed(const char *text, int window)
{
    z_stream z = {.next_in = (Bytef *)text, .avail_in = (uInt)strlen(text)};
    assert_int_equal(deflateInit2(&z, 1, Z_DEFLATED, window, MAX_MEM_LEVEL, Z_DEFAULT_STRATEGY),
                     Z_OK);
    z.avail_out = (uInt)deflateBound(&z, z.avail_in);
    char *bytes = apr_palloc(test_pool, z.avail_out);
    z.next_out = (Bytef *)bytes;
    assert_int_equal(deflate(&z, Z_FINISH), Z_STREAM_END);
    deflateEnd(&z);
    return (lt_str){bytes, z.total_out};
}

TEST(every_format_tells_terms_apart)
{
    static const char *const formats[] = {"json",
                                          "xml",
                                          "tsv",
                                          "turtle",
                                          "ntriples",
                                          "rdfxml",
                                          "application/ld+json",
                                          "application/rdf+json",
                                          "text/n3"};
    static const char *const terms[] = {"'1'",    "1",           "01", "'1'^^:t", "'1'@en",
                                        "'1'@de", "'1 '",        "''", ":b",      "'http://e/b'",
                                        "[]",     "'a\"\\n\\t,'"};
    enum { FORMATS_OF_ROWS = 3 };
    for (size_t f = 0; f < LT_COUNT(formats); f++) {
        const char *query =
            f < FORMATS_OF_ROWS ? "SELECT * { :a :p ?v }" : "CONSTRUCT WHERE { :a :p ?v }";
        lt_outcome *answers = LT_NEW_ARRAY(test_pool, lt_outcome, LT_COUNT(terms));
        for (size_t i = 0; i < LT_COUNT(terms); i++)
            answers[i] = traverse(apr_pstrcat(test_pool, ":a :p :z, ", terms[i], " .", NULL), query,
                                  formats[f]);
        for (size_t i = 0; i < LT_COUNT(terms); i++) {
            ours = answers[i];
            for (size_t j = 0; j < LT_COUNT(terms); j++)
                if (against_coded(answers[j].body, NULL) != (i == j ? LT_AGREES : LT_DIFFERS))
                    fail_msg("%s, %s and %s: %s", formats[f], terms[i], terms[j],
                             result.detail.message);
            assert_int_equal(
                against_coded((lt_str){ours.body.ptr, lt_str_trim(ours.body).len - 1}, NULL),
                LT_NOT_COMPARED);
        }
    }
}

TEST(rows_are_a_multiset)
{
    ours = traverse(PEOPLE, "SELECT ?n { :a :p ?v . ?v :n ?n }", "csv");
    assert_int_equal(against("n\n2\n\"1\"\n1\n"), LT_AGREES);
    assert_false(result.empty);
    assert_int_equal(against("m\n2\n1\n1\n"), LT_DIFFERS);
    assert_int_equal(against("n\n2\n1\n"), LT_DIFFERS);
    assert_int_equal(against("n\n2\n2\n1\n"), LT_DIFFERS);
    assert_contains(result.detail.message, "only the endpoint has \"2\"; only traversal has \"1\"");
    assert_int_equal(against("n\n2\n1\n1"), LT_NOT_COMPARED);
    ours.dialect = lt_dialect_default();
    assert_int_equal(against("n\n2\n\"1\"\n1\n"), LT_DIFFERS);
}

TEST(a_hidden_key_decides_the_order)
{
    ours = traverse(PEOPLE, "SELECT ?v { :a :p ?v . ?v :n ?n } ORDER BY ?n", "csv");
    assert_int_equal(against("v\nhttp://e/b\nhttp://e/c\nhttp://e/d\n"), LT_AGREES);
    assert_int_equal(against("v\nhttp://e/c\nhttp://e/b\nhttp://e/d\n"), LT_AGREES);
    assert_int_equal(against("v\nhttp://e/b\nhttp://e/d\nhttp://e/c\n"), LT_DIFFERS);
    assert_contains(result.detail.message, "the order differs");
    ours = traverse(":a :p _:x, _:y . _:x :n 1, 2 . _:y :n 3 .",
                    "SELECT ?v { :a :p ?v . ?v :n ?n } ORDER BY ?n", "csv");
    assert_int_equal(against("v\n_:k\n_:k\n_:l\n"), LT_AGREES);
    assert_int_equal(against("v\n_:k\n_:l\n_:k\n"), LT_DIFFERS);
}

TEST(open_orders_prove_less)
{
    ours = traverse(PEOPLE, "SELECT ?v { :a :p ?v } LIMIT 1", "csv");
    assert_int_equal(against("v\nother\n"), LT_AGREES);
    assert_int_equal(against("v\n"), LT_DIFFERS);
    ours = traverse(PEOPLE, "SELECT ?v { :a :p ?v } ORDER BY ?v LIMIT 1", "csv");
    assert_int_equal(against("v\nother\n"), LT_DIFFERS);
    ours = traverse(PEOPLE, "SELECT (SAMPLE(?v) AS ?w) { :a :p ?v }", "csv");
    assert_int_equal(against(ours.body.ptr), LT_NOT_COMPARED);
    ours = traverse(PEOPLE, "SELECT ?v { { SELECT ?v { :a :p ?v } LIMIT 1 } }", "csv");
    assert_int_equal(against(ours.body.ptr), LT_NOT_COMPARED);
}

TEST(ask_callbacks_and_media_types)
{
    ours = traverse(PEOPLE, "ASK { :a :p :a }", "json");
    assert_int_equal(against("{\"boolean\": false}"), LT_AGREES);
    assert_true(result.empty);
    assert_int_equal(against("{\"boolean\": true}"), LT_DIFFERS);
    assert_int_equal(against("f({\"boolean\": false})"), LT_DIFFERS);
    lt_endpoint_answer theirs = {.body = LT_STR("f({\"boolean\": false})"),
                                 .content_type = format->type,
                                 .callback = LT_STR("f")};
    lt_answers_compare(&result, test_pool, plan, format, &ours, &theirs, MEMORY);
    assert_int_equal(result.agreement, LT_AGREES);
    theirs.content_type = "text/plain";
    lt_answers_compare(&result, test_pool, plan, format, &ours, &theirs, MEMORY);
    assert_int_equal(result.agreement, LT_DIFFERS);
}

TEST(codings_and_bodies_that_expand)
{
    ours = traverse(PEOPLE, "CONSTRUCT WHERE { :a :p ?v }", "turtle");
    lt_str packed = compressed(ours.body.ptr, GZIP);
    assert_int_equal(against_coded(packed, "GZIP"), LT_AGREES);
    assert_int_equal(against_coded(compressed(ours.body.ptr, MAX_WBITS), "deflate"), LT_AGREES);
    assert_int_equal(against_coded(compressed(ours.body.ptr, -MAX_WBITS), "deflate"), LT_AGREES);
    assert_int_equal(against_coded(packed, "br"), LT_NOT_COMPARED);
    assert_int_equal(against_coded(packed, NULL), LT_NOT_COMPARED);
    assert_int_equal(against_coded((lt_str){packed.ptr, packed.len - 1}, "gzip"), LT_NOT_COMPARED);
    assert_int_equal(
        against_coded(compressed(repeated("", "                ", MEMORY / 8, ""), GZIP), "gzip"),
        LT_NOT_COMPARED);
    assert_contains(result.detail.message, "too large");
    assert_int_equal(against(repeated(repeated("@prefix : <x:", "a", 50000, "> . :s :p :o"), ", :o",
                                      50000, " .")),
                     LT_NOT_COMPARED);
    assert_contains(result.detail.message, "too long");
}

TEST(blank_nodes_that_look_alike)
{
    ours = traverse(PEOPLE, "CONSTRUCT WHERE { :a :p ?v }", "turtle");
    ours.body = lt_str_of(repeated("", "_:a# <x:p> _:b# . _:b# <x:q> 1 . ", 2000, ""));
    assert_int_equal(against(repeated(repeated("_:d7 <x:q> 1 .", "_:d# <x:q> 1 . ", 2000, ""),
                                      "_:c# <x:p> _:d# . ", 2000, "")),
                     LT_AGREES);
    /* One ring against two, which only a search tells apart. */
    const char *link = "_:a# <x:p> _:a@ . ";
    ours.body = lt_str_of(repeated("_:a5 <x:p> _:a0 .", link, 5, ""));
    assert_int_equal(
        against(repeated("_:a3 <x:p> _:a0 . _:x <x:p> _:y . _:y <x:p> _:x .", link, 3, "")),
        LT_DIFFERS);
    ours.body = lt_str_of(repeated("_:a999 <x:p> _:a0 .", link, 999, ""));
    assert_int_equal(
        against(repeated("_:a997 <x:p> _:a0 . _:x <x:p> _:y . _:y <x:p> _:x .", link, 997, "")),
        LT_NOT_COMPARED);
}

static uint32_t draw(uint32_t below)
{
    static uint64_t count;
    return (uint32_t)(lt_str_hash(LT_STR("seed"), count++) % below);
}

static void shuffle(int order[NODES])
{
    for (int i = 0; i < NODES; i++) {
        int other = (int)draw((uint32_t)i + 1);
        order[i] = i;
        order[i] = order[other];
        order[other] = i;
    }
}

/* A graph is a bit for each pair of nodes. */
static uint32_t edge(int from, int to)
{
    return 1u << (from * NODES + to);
}

static uint32_t draw_graph(int degree)
{
    uint32_t graph = 0;
    for (int order[NODES]; degree--;) {
        shuffle(order);
        for (int i = 0; i < NODES; i++)
            graph |= edge(i, order[i]);
    }
    return graph;
}

static bool some_renaming_fits(uint32_t a, uint32_t b, int names[NODES], int named, unsigned used)
{
    for (int i = 0; i < named; i++)
        for (int j = 0; j < named; j++)
            if (!(a & edge(i, j)) != !(b & edge(names[i], names[j])))
                return false;
    if (named == NODES)
        return true;
    for (names[named] = 0; names[named] < NODES; names[named]++)
        if (!(used >> names[named] & 1) &&
            some_renaming_fits(a, b, names, named + 1, used | 1u << names[named]))
            return true;
    return false;
}

static const char *graph_text(uint32_t graph)
{
    lt_buf text = lt_buf_make(test_pool, LT_NO_LIMIT);
    for (int i = 0; i < NODES * NODES; i++)
        if (graph >> i & 1)
            lt_buf_printf(&text, "_:n%d <x:p> _:n%d .\n", i / NODES, i % NODES);
    return lt_buf_str(&text).ptr;
}

/* Nodes of equal degree are the hard case. */
TEST(renaming_is_as_by_brute_force)
{
    int seen[2] = {0};
    ours = traverse(PEOPLE, "CONSTRUCT WHERE { :a :p ?v }", "turtle");
    for (int round = 0; round < 3000; round++) {
        uint32_t a = draw_graph(1 + round % 2);
        uint32_t b = draw_graph(1 + round % 2);
        bool same = some_renaming_fits(a, b, (int[NODES]){0}, 0, 0);
        ours.body = lt_str_of(graph_text(a));
        assert_int_equal(against(graph_text(b)), same ? LT_AGREES : LT_DIFFERS);
        seen[same]++;
    }
    assert_true(seen[false] > 100 && seen[true] > 100);
}

RUN_CASES(CASE(every_format_tells_terms_apart), CASE(rows_are_a_multiset),
          CASE(a_hidden_key_decides_the_order), CASE(open_orders_prove_less),
          CASE(ask_callbacks_and_media_types), CASE(codings_and_bodies_that_expand),
          CASE(blank_nodes_that_look_alike), CASE(renaming_is_as_by_brute_force))
