/* How shapes earn trust, lose it, and keep their places. */
#include "audit/shape_table.h"
#include "support/unit.h"

#define START apr_time_from_sec(1700000000)
#define HOUR apr_time_from_sec(3600)

static lt_shape_table *make_table(void)
{
    return apr_pcalloc(test_pool, lt_shape_table_size());
}

static uint64_t key_of(int number)
{
    return lt_str_hash((lt_str){(const char *)&number, sizeof number}, 0);
}

static bool request(lt_shape_table *table, int number, int times, apr_time_t now)
{
    lt_shape shape = {.key = key_of(number), .text = LT_STR("shape"), .example = LT_STR("query")};
    bool admitted = lt_shapes_admit(table, &shape, now);
    for (int i = 0; i < times; i++)
        lt_shapes_count(table, shape.key, true, LT_REASON_CHEAP);
    return admitted;
}

static lt_shape_state after(lt_shape_table *table, int number, lt_evidence evidence, apr_time_t now)
{
    lt_shapes_agree(table, key_of(number), evidence, now);
    return lt_shapes_standing(table, key_of(number), now).state;
}

/* Each time on a new query, in which a triple matched. */
static lt_shape_state after_agreeing(lt_shape_table *table, int number, int times, bool empty,
                                     apr_time_t now)
{
    static uint32_t filling = 1000;
    for (int i = 0; i < times; i++)
        after(table, number, (lt_evidence){++filling, .matched = true, .empty = empty}, now);
    return lt_shapes_standing(table, key_of(number), now).state;
}

TEST(five_agreements_earn_trust)
{
    lt_shape_table *table = make_table();
    assert_int_equal(after_agreeing(table, 1, 9, false, START), LT_SHAPE_NEW);
    request(table, 1, 1, START);
    assert_int_equal(after_agreeing(table, 1, 4, false, START), LT_SHAPE_NEW);
    assert_int_equal(after_agreeing(table, 1, 1, false, START), LT_SHAPE_TRUSTED);
    assert_int_equal(after_agreeing(table, 1, 27, false, START), LT_SHAPE_TRUSTED);

    request(table, 2, 1, START);
    assert_int_equal(after_agreeing(table, 2, 50, true, START), LT_SHAPE_TRUSTED_IF_EMPTY);
    assert_int_equal(after_agreeing(table, 2, 1, false, START), LT_SHAPE_TRUSTED);
}

TEST(a_query_counts_once_and_only_if_a_triple_matched)
{
    lt_shape_table *table = make_table();
    request(table, 1, 1, START);
    for (uint32_t i = 0; i < 20; i++) {
        assert_int_equal(after(table, 1, (lt_evidence){1 + i % 4, .matched = true}, START),
                         LT_SHAPE_NEW);
        assert_int_equal(after(table, 1, (lt_evidence){10 + i, .matched = false}, START),
                         LT_SHAPE_NEW);
        assert_int_equal(after(table, 1, (lt_evidence){50 + i % 4, .empty = true}, START),
                         LT_SHAPE_NEW);
    }
    assert_int_equal(after(table, 1, (lt_evidence){54, .empty = true}, START),
                     LT_SHAPE_TRUSTED_IF_EMPTY);
    assert_int_equal(after(table, 1, (lt_evidence){5, .matched = true}, START), LT_SHAPE_TRUSTED);

    /* After a difference, the same queries count anew. */
    lt_shapes_differ(table, key_of(1), START);
    for (uint32_t i = 1; i <= 5; i++)
        assert_int_equal(after(table, 1, (lt_evidence){i, .matched = true}, START + HOUR),
                         i < 5 ? LT_SHAPE_NEW : LT_SHAPE_TRUSTED);
}

TEST(a_shape_without_constants_needs_its_one_query)
{
    lt_shape_table *table = make_table();
    request(table, 1, 1, START);
    assert_int_equal(after(table, 1, (lt_evidence){.filling = LT_NO_FILLING}, START),
                     LT_SHAPE_TRUSTED);
    lt_shapes_differ(table, key_of(1), START);
    assert_int_equal(after_agreeing(table, 1, 0, false, START + HOUR), LT_SHAPE_NEW);
}

TEST(a_difference_costs_an_hour_and_all_trust)
{
    lt_shape_table *table = make_table();
    request(table, 1, 1, START);
    after_agreeing(table, 1, 5, false, START);
    assert_true(lt_shapes_differ(table, key_of(1), START));
    assert_false(lt_shapes_differ(table, key_of(1), START + HOUR / 2));
    assert_int_equal(after_agreeing(table, 1, 9, false, START + HOUR - 1), LT_SHAPE_DIFFERED);
    assert_int_equal(after_agreeing(table, 1, 4, false, START + HOUR), LT_SHAPE_NEW);
    assert_true(lt_shapes_standing(table, key_of(1), START + HOUR).has_differed);
    assert_int_equal(after_agreeing(table, 1, 1, false, START + HOUR), LT_SHAPE_TRUSTED);
}

TEST(a_flood_moves_no_busy_shape_and_inherits_nothing)
{
    enum { BUSY = 200, FLOOD = 50 * LT_SHAPE_CAPACITY };
    lt_shape_table *table = make_table();
    for (int i = 1; i <= 2 * BUSY; i++) {
        assert_true(request(table, i, i <= BUSY ? 5 : 1, START));
        after_agreeing(table, i, 5, false, START);
    }
    request(table, 0, 1, START);
    lt_shapes_differ(table, key_of(0), START);

    for (int i = 1000; i < FLOOD; i++) {
        request(table, i, i < FLOOD / 2 ? 1 : 100, START + HOUR / 2);
        assert_int_equal(lt_shapes_standing(table, key_of(i), START).agreements, 0);
    }
    for (int i = 1; i <= 2 * BUSY; i++)
        assert_int_equal(after_agreeing(table, i, 0, false, START),
                         i <= BUSY ? LT_SHAPE_TRUSTED : LT_SHAPE_NEW);
    assert_int_equal(after_agreeing(table, 0, 0, false, START), LT_SHAPE_DIFFERED);
    assert_false(request(table, FLOOD, 1, START + HOUR / 2));
    assert_true(request(table, FLOOD, 1, START + 6 * HOUR));
}

TEST(the_busiest_are_listed)
{
    lt_shape_table *table = make_table();
    for (int i = 1; i <= 9; i++)
        request(table, i, i, START);
    lt_shape wordy = {.key = 77, .example = lt_str_of(repeated("a", "\xC3\xA9", 2000, ""))};
    lt_shapes_admit(table, &wordy, START);
    for (int i = 0; i < 10; i++)
        lt_shapes_count(table, wordy.key, false, LT_REASON_VALUE);

    const apr_array_header_t *list = lt_shapes_busiest(table, test_pool, 2, START);
    const lt_shape_row *rows = (const lt_shape_row *)list->elts;
    assert_int_equal(list->nelts, 2);
    assert_true(rows[0].example_is_cut && !rows[0].traversed && rows[0].reason == LT_REASON_VALUE);
    assert_int_equal(rows[0].example.len, LT_SHAPE_TEXT_BYTES - 1);
    assert_true(!rows[1].example_is_cut && rows[1].traversed && rows[1].standing.requests == 9);
    assert_text(rows[1].text, "shape");
    assert_text(rows[1].example, "query");
}

RUN_CASES(CASE(five_agreements_earn_trust), CASE(a_query_counts_once_and_only_if_a_triple_matched),
          CASE(a_shape_without_constants_needs_its_one_query),
          CASE(a_difference_costs_an_hour_and_all_trust),
          CASE(a_flood_moves_no_busy_shape_and_inherits_nothing), CASE(the_busiest_are_listed))
