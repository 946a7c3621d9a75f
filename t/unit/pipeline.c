/* What the evaluator need not read or keep, shown by budgets that the whole work would overrun. */
#include "support/unit.h"

#include <stdlib.h>

#include "cost/assess.h"
#include "documents/block_store.h"
#include "eval/traverse.h"

enum { MEMBERS = 1000, ROWS = 400 };

/* A million rows. */
#define PAIRS ":a :p ?x, ?y"

static lt_traversal traversal;

static void load(const char *data)
{
    lt_str block;
    lt_error error;
    lt_str text = lt_str_of(apr_pstrcat(test_pool, "@prefix : <urn:> . ", data, NULL));
    assert_int_equal(lt_block_parse(&block, test_pool, "data", text, LT_TURTLE, LT_STR("urn:x"),
                                    1 << 24, &error),
                     APR_SUCCESS);
    traversal = (lt_traversal){.store = lt_block_store_make(test_pool, "data", block),
                               .dialect = &lt_standard_dialect,
                               .budget = lt_budget_default(MEMBERS)};
}

static void load_members(void)
{
    load(repeated("", ":a :p :m# . :m# :n # . ", MEMBERS, ""));
}

static lt_outcome traverse(const char *query)
{
    lt_assessment assessment;
    lt_assess(&assessment, test_pool,
              lt_str_of(apr_pstrcat(test_pool, "PREFIX : <urn:> ", query, NULL)),
              &(lt_assessor){.model = lt_model_default()});
    assert_int_equal(assessment.status, LT_ANSWERABLE);
    lt_query_form form = assessment.plan->query->form;
    lt_outcome outcome;
    lt_traverse(&outcome, test_pool, assessment.plan,
                lt_format_choose(form, lt_str_of(form == LT_ASK ? "json" : "csv"), NULL),
                &traversal);
    return outcome;
}

static const char *answer(const char *query)
{
    lt_outcome outcome = traverse(query);
    assert_string_equal(outcome.reason ? outcome.error.message : "", "");
    return outcome.body.ptr;
}

TEST(ask_and_exists_stop_at_the_first_row)
{
    load_members();
    traversal.budget.steps = 1000;
    assert_int_equal(traverse("SELECT (COUNT(*) AS ?n) { " PAIRS " }").reason, LT_REASON_STEPS);
    assert_contains(answer("ASK { " PAIRS " }"), "true");
    assert_string_equal(answer("SELECT ?n { :m7 :n ?n FILTER EXISTS { " PAIRS " } }"),
                        "n\r\n7\r\n");
    assert_string_equal(answer("SELECT ?n { :m7 :n ?n FILTER NOT EXISTS { " PAIRS " } }"), "n\r\n");
}

TEST(ask_counts_up_to_its_offset)
{
    load_members();
    assert_contains(answer("ASK { :a :p ?x } OFFSET 999"), "true");
    assert_contains(answer("ASK { :a :p ?x } OFFSET 1000"), "false");
    assert_contains(answer("ASK { :a :p ?x } LIMIT 0"), "false");
}

TEST(an_open_cut_gives_up_at_once)
{
    load_members();
    traversal.budget.steps = 1000;
    assert_int_equal(traverse("SELECT * { " PAIRS " } LIMIT 10").reason, LT_REASON_ORDER);
    assert_int_equal(traverse("SELECT * { " PAIRS " } OFFSET 10").reason, LT_REASON_ORDER);
    traversal.any_slice = true;
    lt_outcome any = traverse("SELECT * { " PAIRS " } LIMIT 10");
    assert_int_equal(any.rows, 10);
    assert_int_equal(any.openness, LT_OPEN_SLICE);
}

TEST(a_long_answer_gives_up_at_once)
{
    load_members();
    traversal.budget.steps = 10000;
    traversal.budget.rows = 100;
    assert_int_equal(traverse("SELECT * { " PAIRS " }").reason, LT_REASON_ROWS);
}

TEST(rows_that_pass_through_take_no_memory)
{
    static const char query[] = "SELECT ?n ?y { :a :p ?x . ?x :n ?n FILTER(?n < 100) :a :p ?y } "
                                "ORDER BY DESC(?n) ?y";
    load_members();
    traversal.budget.memory = 2 << 20;
    traversal.budget.rows = SIZE_MAX;
    assert_int_equal(traverse(query).reason, LT_REASON_MEMORY);
    assert_string_equal(answer(apr_pstrcat(test_pool, query, " LIMIT 2", NULL)),
                        "n,y\r\n99,urn:m0\r\n99,urn:m1\r\n");
}

TEST(a_verdict_on_a_language_is_not_one_on_a_text)
{
    load(":a :p 'x'@en, 'y'@en, 'z'@de, 'w' .");
    assert_string_equal(answer("SELECT ?v { :a :p ?v FILTER(LANG(?v) != 'de') } ORDER BY STR(?v)"),
                        "v\r\nw\r\nx\r\ny\r\n");
    assert_string_equal(answer("SELECT ?v { :a :p ?v FILTER(LANG(?v) = 'de' || STR(?v) = 'y') } "
                               "ORDER BY STR(?v)"),
                        "v\r\ny\r\nz\r\n");
}

static int compare_numbers(const void *a, const void *b)
{
    return *(const int *)a - *(const int *)b;
}

/* A row is a key times ten, plus a digit that the order does not see. */
static bool is_open_at(const int *rows, int count, int cut)
{
    if (cut <= 0 || cut >= count || rows[cut - 1] / 10 != rows[cut] / 10)
        return false;
    for (int i = 0; i < count; i++)
        if (rows[i] / 10 == rows[cut] / 10 && rows[i] != rows[cut])
            return true;
    return false;
}

/* Loads random rows, and leaves them sorted. Says how many are left. */
static int draw_rows(int *rows, unsigned *seed, bool distinct)
{
    lt_buf data = lt_buf_make(test_pool, LT_NO_LIMIT);
    int keys = 1 + rand_r(seed) % ROWS;
    for (int i = 0; i < ROWS; i++) {
        rows[i] = rand_r(seed) % keys * 10 + (rand_r(seed) % 8 == 0);
        lt_buf_printf(&data, ":a :p :m%d . :m%d :k %d ; :d %d . ", i, i, rows[i] / 10,
                      rows[i] % 10);
    }
    load(lt_buf_str(&data).ptr);
    qsort(rows, ROWS, sizeof *rows, compare_numbers);
    int count = 0;
    for (int i = 0; i < ROWS; i++)
        if (!distinct || !count || rows[count - 1] != rows[i])
            rows[count++] = rows[i];
    return count;
}

TEST(a_slice_is_that_of_the_whole_order)
{
    int open_cuts = 0;
    for (unsigned round = 1; round <= 200; round++) {
        unsigned seed = round;
        int rows[ROWS];
        int count = draw_rows(rows, &seed, round % 2);
        int start = rand_r(&seed) % 60;
        int end = start + 1 + rand_r(&seed) % 20;
        lt_outcome outcome = traverse(apr_psprintf(
            test_pool, "SELECT %s ?k ?d { :a :p [ :k ?k ; :d ?d ] } ORDER BY ?k OFFSET %d LIMIT %d",
            round % 2 ? "DISTINCT" : "", start, end - start));
        bool is_open = is_open_at(rows, count, start) || is_open_at(rows, count, end);
        assert_int_equal(outcome.reason, is_open ? LT_REASON_ORDER : LT_REASON_NONE);
        open_cuts += is_open;
        if (is_open)
            continue;
        assert_int_equal(outcome.rows, LT_MAX(LT_MIN(end, count) - start, 0));
        const char *line = strchr(outcome.body.ptr, '\n') + 1;
        for (int i = start; i < LT_MIN(end, count); i++, line = strchr(line, '\n') + 1)
            assert_int_equal(strtol(line, NULL, 10), rows[i] / 10);
    }
    assert_in_range(open_cuts, 20, 180);
}

TEST(pages_through_ties_fit_together)
{
    load(repeated("", ":a :p :m# . :m# :n 1 . ", ROWS, ":a :p :z . :z :n 0 ."));
    traversal.any_slice = true;
    static const char query[] = "SELECT ?x { :a :p ?x . ?x :n ?n } ORDER BY ?n";
    lt_buf pages = lt_buf_make(test_pool, LT_NO_LIMIT);
    for (int start = 0; start <= ROWS; start += 30) {
        const char *page = answer(apr_psprintf(test_pool, "%s OFFSET %d LIMIT 30", query, start));
        lt_buf_puts(&pages, start ? strchr(page, '\n') + 1 : page);
    }
    assert_string_equal(lt_buf_str(&pages).ptr, answer(query));
}

RUN_CASES(CASE(ask_and_exists_stop_at_the_first_row), CASE(ask_counts_up_to_its_offset),
          CASE(an_open_cut_gives_up_at_once), CASE(a_long_answer_gives_up_at_once),
          CASE(rows_that_pass_through_take_no_memory),
          CASE(a_verdict_on_a_language_is_not_one_on_a_text),
          CASE(a_slice_is_that_of_the_whole_order), CASE(pages_through_ties_fit_together))
