/* The SPARQL parser: what it accepts as standard prints as text that it accepts again. */
#include "fuzz/fuzz.h"
#include "sparql/print.h"

void fuzz_one(apr_pool_t *pool, lt_str bytes)
{
    lt_query *query;
    lt_error error;
    lt_parse_options virtuoso = {.grammar = LT_VIRTUOSO};
    lt_parse_options strict = {.grammar = LT_STRICT, .max_bytes = LT_MAX_QUERY_BYTES};
    lt_buf text = lt_buf_make(pool, LT_MAX_QUERY_BYTES);
    if (lt_query_parse(&query, pool, bytes, &virtuoso, &error) == LT_PARSE_OK)
        lt_print_query(&(lt_printer){.out = &text}, query);
    if (lt_query_parse(&query, pool, bytes, &strict, &error) != LT_PARSE_OK)
        return;
    text = lt_buf_make(pool, LT_MAX_QUERY_BYTES);
    lt_print_query(&(lt_printer){.out = &text}, query);
    assert(lt_query_parse(&query, pool, lt_buf_str(&text), &strict, &error) != LT_PARSE_BAD);
}
