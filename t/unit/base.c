#include "support/unit.h"

#include <stdlib.h>

#include "base/escape.h"
#include "base/iri.h"
#include "base/utf8.h"
#include "http/form.h"
#include "io/sorter.h"
#include "io/table.h"

TEST(references_resolve)
{
    static const char *const cases[][2] = {
        {"x", "http://h/a/b/x"},      {"./x/", "http://h/a/b/x/"},
        {"/x", "http://h/x"},         {"//o/x", "http://o/x"},
        {"?z", "http://h/a/b/c?z"},   {"#f", "http://h/a/b/c?q#f"},
        {"", "http://h/a/b/c?q"},     {"..", "http://h/a/"},
        {"../../../x", "http://h/x"}, {"x/./y/../z", "http://h/a/b/x/z"},
        {"..x", "http://h/a/b/..x"},  {"x?a/../b", "http://h/a/b/x?a/../b"},
        {"urn:a/../b", "urn:a/../b"}};
    for (size_t i = 0; i < LT_COUNT(cases); i++)
        assert_text(lt_iri_resolve(test_pool, LT_STR("http://h/a/b/c?q"), lt_str_of(cases[i][0])),
                    cases[i][1]);
}

TEST(malformed_utf8_is_seen)
{
    static const char *const bad[] = {
        "\x80",         "\xC0\xAF",         "\xE0\x80\xAF",
        "\xED\xA0\x80", "\xF4\x90\x80\x80", "a long line that ends in \xC3"};
    for (size_t i = 0; i < LT_COUNT(bad); i++)
        assert_false(lt_utf8_valid(lt_str_of(bad[i])));
    assert_true(lt_utf8_valid(LT_STR("Αθήνα 😀")));
    assert_int_equal(lt_utf8_length(LT_STR("Αθήνα 😀")), 7);
}

TEST(forms_decode_and_encode)
{
    lt_str name, value;
    lt_form form = lt_form_make(test_pool, LT_STR("&%71=a+b%2B%00=&flag&bad=%4"));
    assert_true(lt_form_next(&form, &name, &value));
    assert_text(name, "q");
    assert_true(lt_str_equal(value, LT_STR("a b+\0=")));
    assert_true(lt_form_next(&form, &name, &value));
    assert_int_equal(value.len, 0);
    assert_false(form.malformed);
    assert_true(lt_form_next(&form, &name, &value));
    assert_true(form.malformed);
    assert_false(lt_form_next(&form, &name, &value));

    lt_buf url = lt_form_url(test_pool, "http://h/?k=1");
    lt_form_add(&url, "q", LT_STR("é &\r\n"));
    assert_text(lt_buf_str(&url), "http://h/?k=1&q=%C3%A9%20%26%0D%0A");
}

TEST(buffers_stop_at_their_limit)
{
    lt_buf buf = lt_buf_make(test_pool, 4);
    lt_buf_puts(&buf, "1234");
    assert_false(buf.overflow);
    lt_buf_putc(&buf, '5');
    assert_true(buf.overflow);
    assert_text(lt_buf_str(&buf), "1234");
}

TEST(messages_hold_no_control_characters)
{
    lt_error error;
    lt_error_set(&error, "%s", "a\r\nb\033[2J\xFF é");
    assert_string_equal(error.message, "a  b [2J? é");
}

TEST(lines_end_in_any_way)
{
    static const char *const expected[] = {"a", "b", "", "c", NULL, "d"};
    lt_input *input = lt_input_from_memory(test_pool, "text",
                                           LT_STR("\xEF\xBB\xBF"
                                                  "a\r\nb\r\rc\ntoo long\r\nd"));
    lt_error error;
    lt_str line;
    for (size_t i = 0; i < LT_COUNT(expected); i++) {
        assert_int_equal(lt_input_line(input, 4, &line, &error),
                         expected[i] ? APR_SUCCESS : APR_ENOSPC);
        if (expected[i])
            assert_text(line, expected[i]);
    }
    assert_string_equal(error.message, "text, line 5: the line is longer than 4 bytes");
    assert_int_equal(lt_input_line(input, 4, &line, &error), APR_EOF);
}

static apr_status_t first_number(lt_str text, double *number, lt_error *error)
{
    static const char *const columns[] = {"name", "realCost"};
    lt_table *table;
    LT_TRY(lt_table_open(&table, test_pool, lt_input_from_memory(test_pool, "t", text), columns, 2,
                         error));
    LT_TRY(lt_table_next(table, error));
    return lt_table_number(table, 1, number, error);
}

TEST(tables_read_as_people_save_them)
{
    const lt_str variants[] = {
        LT_STR("name,realCost\nx,1.5"), LT_STR("Title\n\nREAL COST;Name\n;\n1,5;x\n"),
        LT_STR("name\trealcost\t\n\"a\n\"\"b\"\t 1.5 \t\n"), LT_STR("name,realCost\nx,\"1,5\""),
        LT_STR("\xFF\xFEn\0a\0m\0e\0,\0r\0e\0a\0l\0c\0o\0s\0t\0\n\0x\0,\0001\0.\0005\0")};
    lt_error error;
    for (size_t i = 0; i < LT_COUNT(variants); i++) {
        double number = 0;
        assert_int_equal(first_number(variants[i], &number, &error), APR_SUCCESS);
        assert_true(number == 1.5);
    }
}

TEST(doubtful_tables_are_refused)
{
    static const char *const cases[][2] = {
        {"name,realCost\nx,\"1,500\"", "t, line 2: in realCost \"1,500\" the comma"},
        {"name,realCost\nx,1,5", "line 2: the row has 3 cells"},
        {"name,realCost\n\nx,nan", "line 3: realCost must be a number"},
        {"name,realCost\n\"x,1", "never closed"},
        {"name,realCost\n\xE9,1", "not UTF-8"},
        {"name,name,realCost", "twice"},
        {"x,1", "expected a header"}};
    for (size_t i = 0; i < LT_COUNT(cases); i++) {
        lt_error error;
        double number;
        assert_int_not_equal(first_number(lt_str_of(cases[i][0]), &number, &error), APR_SUCCESS);
        assert_contains(error.message, cases[i][1]);
    }
}

TEST(sorting_gives_each_record_once_in_order)
{
    static const size_t memories[] = {1 << 12, 1 << 16, 1 << 22};
    for (size_t m = 0; m < LT_COUNT(memories); m++) {
        lt_sorter *sorter = lt_sorter_make(test_pool, memories[m]);
        lt_error error;
        lt_str record;
        for (int i = 0; i < 30000; i++) {
            int number = i * 7919 % 10000;
            const char *text = apr_psprintf(test_pool, "%04d%*s", number, 4 + number % 50, "");
            assert_int_equal(lt_sorter_add(sorter, lt_str_of(text), &error), APR_SUCCESS);
        }
        for (int i = 0; i < 10000; i++) {
            assert_int_equal(lt_sorter_next(sorter, &record, &error), APR_SUCCESS);
            assert_text(record, apr_psprintf(test_pool, "%04d%*s", i, 4 + i % 50, ""));
        }
        assert_int_equal(lt_sorter_next(sorter, &record, &error), APR_EOF);
    }
}

RUN_CASES(CASE(references_resolve), CASE(malformed_utf8_is_seen), CASE(forms_decode_and_encode),
          CASE(buffers_stop_at_their_limit), CASE(messages_hold_no_control_characters),
          CASE(lines_end_in_any_way), CASE(tables_read_as_people_save_them),
          CASE(doubtful_tables_are_refused), CASE(sorting_gives_each_record_once_in_order))
