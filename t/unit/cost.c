/* The planner and the paper's four methods, on examples worked by hand. */
#include "support/unit.h"

#include <math.h>

#include "cost/assess.h"
#include "plan/rewrite.h"
#include "stats/csv.h"

/* The paper's fan-outs, and round numbers for :p (2 out, 10 in) and :q (3 out, 100 in). */
static const char csv[] =
    "Predicate,avgObjBind,avgSubjBind\n<" LT_RDF "type>,1,10000\n<x:influencedBy>,14,1\n"
    "<x:hasPublication>,50,1\n<x:inVenue>,1,100\n<x:directorOf>,1,1\n<x:p>,2,10\n<x:q>,3,100\n"
    "<x:absent>,0,0\n<x:unmeasured>,-1.0,-1.0\n\"<x:p>/<x:q>\",77,77\n";

static lt_assessor assessor;
static lt_assessment assessment;

static void use(lt_method method)
{
    static lt_stats stats;
    lt_str image;
    lt_error error;
    assert_int_equal(lt_stats_read_csv(&image, test_pool,
                                       lt_input_from_memory(test_pool, "csv", LT_STR(csv)), &error),
                     APR_SUCCESS);
    assert_int_equal(lt_stats_open(&stats, image, &error), APR_SUCCESS);
    assessor = (lt_assessor){.model = lt_model_default()};
    assessor.model.method = method;
    assessor.model.stats = &stats;
}

/* A whole query, or the inside of a WHERE clause. -1 if it is not answerable. */
static double cost_of(const char *text)
{
    bool whole = strchr("SACD", *text) && strncmp(text, "SERVICE", 7) != 0;
    lt_assess(&assessment, test_pool,
              lt_str_of(apr_pstrcat(test_pool, "PREFIX : <x:> ", whole ? "" : "SELECT * {", text,
                                    whole ? "" : "}", NULL)),
              &assessor);
    if (!assessment.plan)
        fail_msg("%.100s: %s", text, assessment.error.message);
    return assessment.status == LT_ANSWERABLE ? assessment.estimate.cost : -1;
}

static void costs(const char *text, double expected)
{
    double cost = cost_of(text);
    if (fabs(cost - expected) > 0.005)
        fail_msg("%.200s costs %.2f, not %.2f", text, cost, expected);
}

#define AUTHORS "?a a :Author . "
#define VENUES "?a :hasPublication ?pub . ?pub :inVenue ?venue "

TEST(the_papers_examples)
{
    use(LT_PREDICATES_METHOD);
    costs(":Nelson_Mandela :birthDate ?date", 1);
    costs(":Plato :influencedBy ?i . ?i :abstract ?text FILTER(lang(?text) = 'en')", 15);
    costs(AUTHORS VENUES, 510001);
    costs("?s ?p ?o FILTER isURI(?o)", -1);
}

TEST(constants_stand_in_for_statistics)
{
    use(LT_AGNOSTIC);
    costs(":s :p ?a . ?a :q ?b", 1 + 1.86);
    costs("?a :p :o . ?a :q ?b", 1 + 1504.74);
    costs(AUTHORS "?a :q ?b", 1 + 848);
    costs(":s ?p ?o . ?p :q ?x . ?o :q ?y", 1 + 25 + 25 * 1.86);
    costs("?s ?p :o . ?p :q ?x . ?s :q ?y", 1 + 5 + 5 * 1504.74);
    assessor.model.parameters[LT_OBJECTS_PER_SUBJECT] = 4;
    costs(":s :p ?a . ?a :q ?b", 5);
    use(LT_PREDICATES_METHOD);
    costs(":s :absent ?a . ?a :q ?b", 1);
    costs(":s :unmeasured ?a . ?a :q ?b", 2.86);
    costs(":s :P ?a . ?a :q ?b", 2.86);
}

TEST(star_joins_take_f1_once)
{
    use(LT_JOINS);
    costs(AUTHORS VENUES, 510001);
    costs(AUTHORS "?a :directorOf ?i . " VENUES, 1 + 9000 + 9000 * 50);
    costs(":s :p ?a . ?a :x ?x ; :y ?y ; :z ?z", 1 + 2 * 0.9);
    costs(":s :p ?a . ?a :x ?x", 1 + 2);
    costs(":s :p ?a OPTIONAL { ?a :x ?x } OPTIONAL { ?a :y ?y }", 1 + 2);
    costs("?a :p :o FILTER(?a != :b) ?a :x ?x", 1 + 10);
    assessor.model.parameters[LT_JOIN_FACTOR] = 0.5;
    costs(AUTHORS "?a :directorOf ?i . " VENUES, 1 + 5000 + 5000 * 50);
}

TEST(filters_take_f2_before_a_lookup)
{
    use(LT_FILTERS);
    costs("?a :p :o FILTER(?a != :b) ?a :x ?x", 1 + 10 * 0.9);
    costs("?a :p :o . ?a :x ?x FILTER(?a != :b)", 1 + 10);
    costs("?a :p :o . ?a :x ?x FILTER(?x > 1)", 1 + 10);
    costs("?a :p :o FILTER(?a != :b) ?a :x ?x . ?a :q ?b . ?b :x ?y", 1 + 8.1 + 8.1 * 3);
    assessor.model.parameters[LT_FILTER_FACTOR] = 0.1;
    costs("?a :p :o FILTER(?a != :b) ?a :x ?x", 2);
}

TEST(the_plan_is_a_forest)
{
    use(LT_PREDICATES_METHOD);
    costs(":s :p ?a ; :q ?b . ?a :x ?x . ?b :x ?y", 1 + 2 + 3);
    costs("?b :x ?y . ?a :q ?b . :s :p ?a", 1 + 2 + 6);
    costs(":s :p ?a . ?b :q ?a . ?b :x ?x", 1 + 2 + 200);
    costs(":s :p ?a . ?a :q :o", 2);
    costs("?a :p :o . ?a :q :o2 . ?a :x ?x", 2 + 10);
    costs(":s :p :o", 1);
    costs(":s :p [ :q [ :x ?x ] ]", 1 + 2 + 6);
    costs("{ ?a :q ?b . :s :p ?c } { ?c :p ?a }", 1 + 2 + 4);
    assessor.plan.avoid_incoming = true;
    costs("?a :q :o . :s :p ?a", 1 + 2);
    assert_int_equal(assessment.plan->rewrite_obstacle, LT_REASON_NONE);
    costs("?a :q :o", 1);
    assert_int_equal(assessment.plan->rewrite_obstacle, LT_REASON_INCOMING);
}

TEST(every_construct_has_a_cost)
{
    use(LT_PREDICATES_METHOD);
    costs("{ :s :p ?a } UNION { :t :q ?a } ?a :x ?x", 2 + 2 + 3);
    costs("{ :s :p ?a . ?a :x ?x } UNION { :s :q ?a } ?a :y ?y", 1 + 2 + 3);
    costs("{ ?a :x ?x } UNION { ?a :y ?x } :s :p ?a", 1 + 2);
    costs(":s :p ?a MINUS { ?a :q ?b . ?b :x 1 }", 1 + 2 + 6);
    costs(":s :p ?a FILTER NOT EXISTS { ?a :q ?b }", 1 + 2);
    costs("VALUES ?s { :a :b :a 1 } ?s :x ?x . :a :x ?y", 2);
    costs("SELECT * { ?s :p ?a . ?a :x ?x } VALUES ?s { :a :b }", 2 + 4);
    costs("BIND(:s AS ?s) ?s :p ?a BIND(?a AS ?b) ?b :x ?x", 1 + 2);
    costs(":s :p ?a BIND(IRI(STR(?a)) AS ?b) ?b :x ?x", 1 + 2);
    costs("{ SELECT ?a { :s :p ?a } } ?a :x ?x", 1 + 2);
    costs(":s :p ?a { SELECT ?a (COUNT(*) AS ?n) { ?a :q ?b } GROUP BY ?a }", 1 + 2);
    costs(":s :p/:q/:x ?x", 1 + 2 + 6);
    costs("?x :x/^:p :o", 1 + 2);
    costs(":s (:p|^:q)/:x ?x", 1 + 2 + 100);
    costs(":s :p+ ?x", 1 + 2 + 4 + 8);
    costs(":s :p? ?x", 1);
    costs("ASK { :s :p ?a . ?a :x ?x }", 3);
    costs("CONSTRUCT WHERE { :s :p ?a . ?a :x ?x }", 3);
    costs("DESCRIBE :t ?a { :s :p ?a }", 2 + 2);
}

TEST(the_unreached_pattern_is_named)
{
    static const char *const cases[][2] = {
        {":s :p ?a . ?b :q ?c", "column 36: no IRI in the query reaches the pattern ?b <x:q> ?c"},
        {"?s :p 'text'", "?s <x:p> \"text\""},
        {":s :p ?a OPTIONAL { ?b :q ?c }", "?b <x:q> ?c"},
        {"{ :s :p ?a } UNION { ?b :q ?c }", "?b <x:q> ?c"},
        {"{ :s :p ?a } UNION { :s :q ?b } ?a :x ?x", "?a <x:x> ?x"},
        {"?a :q ?b OPTIONAL { :s :p ?a }", "?a <x:q> ?b"},
        {":s :p ?a { SELECT ?b { ?a :q ?b } }", "?a <x:q> ?b"},
        {":s :p ?a FILTER EXISTS { ?b :q ?c }", "?b <x:q> ?c"},
        {"VALUES ?s { :a UNDEF } ?s :p ?o", "?s <x:p> ?o"},
        {"SERVICE :other { :s :p ?o }", "another endpoint"}};
    use(LT_AGNOSTIC);
    for (size_t i = 0; i < LT_COUNT(cases); i++) {
        costs(cases[i][0], -1);
        assert_contains(lt_assessment_message(&assessment, test_pool), cases[i][1]);
    }
}

TEST(estimates_saturate)
{
    use(LT_AGNOSTIC);
    costs(repeated("?v0 :p :o . ", "?v@ :p ?v# . ", 1500, ""), LT_MAX_COST);
    assert_string_equal(lt_cost_format(test_pool, assessment.estimate.cost), "1000000000000000");
    assessor.model.parameters[LT_OUTGOING_PROPERTIES] = 0;
    costs(repeated("?v0 :p :o . ", "?v@ :p ?v# . ", 1500, "?v1500 ?p ?o . ?o :p ?z"), LT_MAX_COST);
    assert_string_equal(lt_cost_format(test_pool, 2.5), "2.5");
    assert_string_equal(lt_cost_format(test_pool, 0.07), "0.07");
    assert_string_equal(lt_cost_format(test_pool, NAN), "0");
}

TEST(the_plan_that_runs_apart_is_the_one_estimated)
{
    const char *query = ":s :p ?a { :t :q ?a . ?a :x ?x FILTER(!BOUND(?c)) } :s :y ?b";
    const char *scoped = ":s :p ?a ; :y ?c { :t :q ?a . ?a :x ?x FILTER(!BOUND(?c)) }";
    use(LT_AUTO);
    costs(query, 2 + 2);
    assert_false(assessment.plan->apart);
    costs(scoped, 2 + 3);
    assert_true(assessment.plan->apart);
    assert_int_equal(assessment.plan->obstacle, LT_REASON_NONE);

    use(LT_PREDICATES_METHOD);
    costs(scoped, 2 + 2);
    assert_int_equal(assessment.plan->obstacle, LT_REASON_SCOPE);
    costs(":s :y ?c { :t :q ?a FILTER(!BOUND(?c)) }", 2);
    assert_int_equal(assessment.plan->obstacle, LT_REASON_NONE);
}

TEST(planning_work_is_bounded)
{
    use(LT_AGNOSTIC);
    assert_true(cost_of(repeated("", "?v# :p ?v@ . ", 1900, "?v1900 :p :o")) > 0);
    const char *nested = repeated("ASK { <s> <p> ?a ", "{ SELECT ?a { ", 60,
                                  repeated("?a <p> ?b . ?x <p> ?y", "}}", 60, "}"));
    lt_assess(&assessment, test_pool, lt_str_of(nested), &assessor);
    assert_int_not_equal(assessment.status, LT_ANSWERABLE);
}

/* The rewritten query with single spaces, or the reason's token. */
static const char *rewritten(const char *text)
{
    lt_str result;
    lt_error error;
    cost_of(text);
    lt_reason reason = lt_plan_rewrite(assessment.plan, test_pool, &result, &error);
    lt_buf flat = lt_buf_make(test_pool, LT_NO_LIMIT);
    for (size_t i = 0; !reason && i < result.len; i++)
        if (!strchr(" \n", result.ptr[i]) || (flat.len && flat.data[flat.len - 1] != ' '))
            lt_buf_putc(&flat, (char)(result.ptr[i] == '\n' ? ' ' : result.ptr[i]));
    return reason ? lt_reason_token(reason) : lt_buf_str(&flat).ptr;
}

TEST(rewriting_keeps_the_meaning)
{
    use(LT_AGNOSTIC);
    assert_string_equal(
        rewritten(":s :p ?a OPTIONAL { ?a :q ?b FILTER(?b > ?a) } FILTER(!BOUND(?b))"),
        "SELECT ?a ?b WHERE { SERVICE <x:s> { <x:s> <x:p> ?a . } OPTIONAL { SERVICE ?a { ?a <x:q> "
        "?b . } "
        "FILTER (?b > ?a) } FILTER (!BOUND(?b)) } ");
    assert_contains(rewritten(":s :p [ :q ?b ]"),
                    "SELECT ?b WHERE { SERVICE <x:s> { <x:s> <x:p> ?_lt0 . } SERVICE ?_lt0 {");
    assert_contains(rewritten("?a :q ?b . ?a :p :o FILTER EXISTS { ?b :x 1 }"),
                    "SERVICE <x:o> { ?a <x:p> <x:o> . } SERVICE ?a { ?a <x:q> ?b . } FILTER "
                    "(EXISTS { SERVICE ?b {");
    static const char *const refused[][2] = {
        {":s :p ?a OPTIONAL { ?a :q ?b } OPTIONAL { ?b :q ?c }", "not-rewritable"},
        {":s :p ?a { :t :q ?b FILTER(?a = ?b) }", "scope"},
        {":s :p ?a { :t :q ?b OPTIONAL { ?b :q ?a } }", "scope"},
        {"OPTIONAL { ?a :q ?b } :s :p ?a", "scope"},
        {":s :p ?a MINUS { :t :q ?b }", "scope"},
        {":s :p ?a { BIND(?a AS ?b) }", "scope"},
        {":s :p []", "not-rewritable"},
        {"DESCRIBE :s", "not-rewritable"},
        {":s :p* ?a", "operator"},
        {"GRAPH ?g { :s :p ?a }", "dataset"},
        {":s :p ?a FILTER(:f(?a))", "extension"}};
    for (size_t i = 0; i < LT_COUNT(refused); i++)
        assert_string_equal(rewritten(refused[i][0]), refused[i][1]);
}

RUN_CASES(CASE(the_papers_examples), CASE(constants_stand_in_for_statistics),
          CASE(star_joins_take_f1_once), CASE(filters_take_f2_before_a_lookup),
          CASE(the_plan_is_a_forest), CASE(every_construct_has_a_cost),
          CASE(the_unreached_pattern_is_named), CASE(estimates_saturate),
          CASE(the_plan_that_runs_apart_is_the_one_estimated), CASE(planning_work_is_bounded),
          CASE(rewriting_keeps_the_meaning))
