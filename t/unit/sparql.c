#include "support/unit.h"

#include "sparql/parse.h"
#include "sparql/print.h"

static lt_error error;
static lt_query *query;

static lt_parse_result parse(const char *text, lt_grammar grammar)
{
    return lt_query_parse(&query, test_pool, lt_str_of(text),
                          &(lt_parse_options){.grammar = grammar, .max_bytes = LT_MAX_QUERY_BYTES},
                          &error);
}

static const char *reprinted(const char *text)
{
    lt_buf out = lt_buf_make(test_pool, LT_NO_LIMIT);
    if (parse(text, LT_VIRTUOSO) != LT_PARSE_OK)
        return error.message;
    lt_print_query(&(lt_printer){.out = &out}, query);
    return lt_buf_str(&out).ptr;
}

TEST(errors_give_line_column_and_cause)
{
    static const char *const cases[][2] = {
        {"SELECT *\r\n{ ?é ?p }",
         "line 2, column 9: expected a variable, an IRI, a literal or a blank node, found '}'"},
        {"ASK { ex:a ?p ?o }", "line 1, column 7: the prefix 'ex:' is not declared"},
        {"ASK { ?s ?p 'open }", "line 1, column 13: a string that is never closed"},
        {"ASK { ?s ?p '\xE9' }", "line 1, column 14: the text is not UTF-8"},
        {"ASK { VALUES (?a ?b) { (1) 2 } }", "column 26: expected a value or UNDEF"},
        {"ASK { FILTER(STRLEN()) }", "STRLEN cannot take 0 arguments"},
        {"ASK { FILTER(1 < 2 < 3) }", "expected ')'"},
        {"ASK { FILTER(COUNT(*)) }", "an aggregate may stand only"},
        {"", "but the query ends"}};
    for (size_t i = 0; i < LT_COUNT(cases); i++) {
        assert_int_equal(parse(cases[i][0], LT_STRICT), LT_PARSE_BAD);
        assert_contains(error.message, cases[i][1]);
    }
}

TEST(terms_and_operators_keep_their_meaning)
{
    static const char *const cases[][2] = {
        {"ASK { dbpedia:Category:X dbpedia:A_\\(b\\) dbpedia:A%20b. }",
         "resource/Category:X> <http://dbpedia.org/resource/A_(b)> "
         "<http://dbpedia.org/resource/A%20b> ."},
        {"BASE <http://h/a/> PREFIX : <b#> ASK { <../c> :d '\\u00e9\\n\"' }",
         "<http://h/c> <http://h/a/b#d> \"é\\n\\\"\""},
        {"ASK { FILTER(?a -1*2 = - 3 || !?b && ?c) }", "((?a - (1 * 2)) = (- 3)) || ((!?b) && ?c)"},
        {"ASK { FILTER(?a<?b&&?c>?d) }", "expected ')'"},
        {"ASK { ?s ^<p>*/(<q>|!(<r>|^a)) 1. }",
         "?s (^(<p>*))/(<q>|(!(<r>|^<http://www.w3.org/1999/02/22-rdf-syntax-ns#type>))) 1 ."},
        {"ASK { ?s ?p '1) } #'^^xsd:integer }", "\"1) } #\"^^<"}};
    for (size_t i = 0; i < LT_COUNT(cases); i++)
        assert_contains(reprinted(cases[i][0]), cases[i][1]);
}

TEST(the_dialect_is_read_only_when_asked_for)
{
    static const struct {
        const char *text;
        bool extension;
    } cases[] = {{"SELECT ?a, ?b { ?a ?b ?c }", false},
                 {"SELECT DISTINCT(?a) { ?a foaf:name ?c }", false},
                 {"SELECT COUNT(*) AS ?n {}", false},
                 {"SELECT COUNT(*) {}", false},
                 {"SELECT * { { SELECT COUNT(*) {} } }", true},
                 {"SELECT COUNT DISTINCT ?a {}", true},
                 {"SELECT ?a (COUNT(*) AS ?n) { ?a ?b ?c }", false},
                 {"SELECT ?a (COUNT(*) AS ?n) { ?a ?b ?c } GROUP BY ?b", true},
                 {"SELECT (STR(?a) AS ?a) { ?a ?b ?c }", false},
                 {"SELECT (STR(?a) AS ?a) (?a AS ?d) { ?a ?b ?c }", true},
                 {"DEFINE input:inference 'x' ASK {}", true},
                 {"ASK { ?s ?p ?o OPTION (TRANSITIVE, t_max(2)) }", true},
                 {"ASK { ?s <p>{1,2} ?o }", true},
                 {"ASK { ?o bif:contains 'x' }", true},
                 {"ASK { FILTER(?o LIKE 'x%') }", true},
                 {"SELECT ?a { ?a ?b ?c } ORDER BY DESC 1", true},
                 {"ASK { ?s ?p `?x + 1` }", true},
                 {"SELECT (SELECT COUNT(*) { ?s ?p ?o }) AS ?n {}", true}};
    for (size_t i = 0; i < LT_COUNT(cases); i++) {
        assert_int_equal(parse(cases[i].text, LT_STRICT), LT_PARSE_BAD);
        if (parse(cases[i].text, LT_VIRTUOSO) != LT_PARSE_OK ||
            (query->extension != NULL) != cases[i].extension)
            fail_msg("%s", cases[i].text);
    }
}

TEST(updates_are_recognised)
{
    assert_int_equal(parse("PREFIX : <x:> # SELECT\n insert data { :a :b :c }", LT_STRICT),
                     LT_PARSE_UPDATE);
    assert_int_equal(parse("DEFINE sql:log-enable 3 CLEAR GRAPH <g>", LT_VIRTUOSO),
                     LT_PARSE_UPDATE);
    assert_int_equal(parse("ASK { ?s ?p 'INSERT' }", LT_STRICT), LT_PARSE_OK);
    assert_int_equal(parse("ASK {} ; DROP ALL", LT_VIRTUOSO), LT_PARSE_BAD);
}

TEST(each_limit_has_two_sides)
{
    static const struct {
        const char *head, *part, *tail;
        int most;
    } cases[] = {{"ASK {", "<s> <p> ?o .", "}", LT_MAX_PATTERNS - 1},
                 {"ASK { <s> <p>", "/<p>", " ?o }", LT_MAX_PATTERNS - 2},
                 {"ASK { FILTER(1", "+1", ") }", LT_MAX_NESTING - 2},
                 {"ASK { FILTER(1", "||?v#", ") }", LT_MAX_VARIABLES},
                 {"ASK { VALUES ?v {", " #", "} }", LT_MAX_VALUES_ROWS},
                 {"ASK { <", "x", "> ?p ?o }", LT_MAX_IRI_BYTES}};
    for (size_t i = 0; i < LT_COUNT(cases); i++) {
        assert_int_equal(
            parse(repeated(cases[i].head, cases[i].part, cases[i].most, cases[i].tail), LT_STRICT),
            LT_PARSE_OK);
        assert_int_equal(
            parse(repeated(cases[i].head, cases[i].part, cases[i].most + 1, cases[i].tail),
                  LT_STRICT),
            LT_PARSE_TOO_LARGE);
    }
    for (int depth = LT_MAX_NESTING; depth <= LT_MAX_NESTING + 1; depth++)
        assert_int_equal(
            parse(repeated("ASK", "{", depth, repeated("", "}", depth, "")), LT_STRICT),
            depth == LT_MAX_NESTING ? LT_PARSE_OK : LT_PARSE_TOO_LARGE);
    const char *long_prefix = repeated("PREFIX : <", "x", 4096, "> ASK { VALUES ?v {");
    assert_int_equal(parse(repeated(long_prefix, " :", 2048, "} }"), LT_STRICT), LT_PARSE_OK);
    assert_int_equal(parse(repeated(long_prefix, " :", 2049, "} }"), LT_STRICT),
                     LT_PARSE_TOO_LARGE);
}

TEST(nothing_nests_without_bound)
{
    static const char *const cases[][2] = {
        {"ASK { FILTER", "("},   {"ASK { ?s ?p ", "[ ?p "}, {"ASK { ?s ?p ", "("},
        {"ASK { ?s ", "^("},     {"ASK ", "{ SELECT * "},   {"ASK ", "{ FILTER EXISTS "},
        {"SELECT ", "(SELECT "}, {"ASK { FILTER ", "STR("}, {"SELECT ", "COUNT "}};
    for (size_t i = 0; i < LT_COUNT(cases); i++)
        assert_int_not_equal(parse(repeated(cases[i][0], cases[i][1], 500000, ""), LT_VIRTUOSO),
                             LT_PARSE_OK);
}

RUN_CASES(CASE(errors_give_line_column_and_cause), CASE(terms_and_operators_keep_their_meaning),
          CASE(the_dialect_is_read_only_when_asked_for), CASE(updates_are_recognised),
          CASE(each_limit_has_two_sides), CASE(nothing_nests_without_bound))
