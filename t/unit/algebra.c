/* The algebra of a query, its walker, and the origins of variables. */
#include "support/unit.h"

#include "algebra/origin.h"
#include "algebra/walk.h"
#include "sparql/parse.h"

static const lt_operation *root_of(const char *where)
{
    lt_query *query;
    lt_error error;
    lt_str text = lt_str_of(apr_pstrcat(test_pool, "PREFIX : <x:> ASK {", where, "}", NULL));
    if (lt_query_parse(&query, test_pool, text, &(lt_parse_options){0}, &error) != LT_PARSE_OK)
        fail_msg("%s: %s", where, error.message);
    return lt_algebra_build(test_pool, query, &(lt_algebra_options){0})->root;
}

static bool finds_minus(const char *where, lt_into into)
{
    return lt_algebra_find_kind(root_of(where), into, LT_ALGEBRA_MINUS) != NULL;
}

/* Of the variable in the first FILTER. */
static lt_certainty certainty_in(const char *where)
{
    const lt_operation *filter =
        lt_algebra_find_kind(root_of(where), LT_INTO_ALL, LT_ALGEBRA_FILTER);
    return lt_origin_before(filter, filter->mentions[0]).certainty;
}

TEST(the_walker_enters_what_it_is_told_to)
{
    const char *in_exists = "FILTER EXISTS { MINUS { } }";
    const char *in_subquery = "{ SELECT * { MINUS { } } }";
    assert_true(finds_minus(in_exists, LT_INTO_EXISTS));
    assert_false(finds_minus(in_exists, LT_INTO_SUBQUERIES));
    assert_true(finds_minus(in_subquery, LT_INTO_SUBQUERIES));
    assert_false(finds_minus(in_subquery, LT_INTO_EXISTS));
}

TEST(conjuncts_have_their_own_variables)
{
    const lt_operation *filter = root_of("FILTER(?a && ?b < ?c)")->body->body;
    assert_int_equal(filter->mention_count, 3);
    assert_int_equal(filter->conjuncts->mention_count, 1);
    assert_int_equal(filter->conjuncts->next->mention_count, 2);
    assert_null(root_of("FILTER(?a && EXISTS { })")->body->body->conjuncts);
}

TEST(origins_follow_the_text)
{
    assert_int_equal(certainty_in("FILTER(?v) :a :p ?v"), LT_ALWAYS_BOUND);
    assert_int_equal(certainty_in("{ :a :p ?v } UNION { :a :q ?v } FILTER(?v)"), LT_ALWAYS_BOUND);
    assert_int_equal(certainty_in("{ SELECT ?v { :a :p ?v } } FILTER(?v)"), LT_ALWAYS_BOUND);
    assert_int_equal(certainty_in("OPTIONAL { :a :p ?v } FILTER(?v)"), LT_OPTIONALLY_BOUND);
    assert_int_equal(certainty_in("{ :a :p ?v } UNION { } FILTER(?v)"), LT_PARTLY_BOUND);
    assert_int_equal(certainty_in("VALUES ?v { 1 UNDEF } FILTER(?v)"), LT_PARTLY_BOUND);
    assert_int_equal(certainty_in("MINUS { :a :p ?v } FILTER(?v)"), LT_NEVER_BOUND);
    assert_int_equal(certainty_in("{ :a :p ?v } UNION { FILTER(?v) }"), LT_NEVER_BOUND);
    assert_int_equal(certainty_in("{ FILTER(?v) } :a :p ?v"), LT_NEVER_BOUND);
}

RUN_CASES(CASE(the_walker_enters_what_it_is_told_to), CASE(conjuncts_have_their_own_variables),
          CASE(origins_follow_the_text))
