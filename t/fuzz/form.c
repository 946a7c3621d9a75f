/* Form decoding and the other text of a request: its parameters and Accept. */
#include "fuzz/fuzz.h"
#include "http/form.h"
#include "results/formats.h"
#include "route/protocol.h"

void fuzz_one(apr_pool_t *pool, lt_str bytes)
{
    lt_protocol protocol = {.profile = lt_profile_default(),
                            .default_graph = "http://example.org/"};
    lt_protocol_read(&protocol, pool, bytes);
    lt_format_choose(LT_SELECT, protocol.format, lt_str_dup(pool, bytes));

    lt_buf encoded = lt_buf_make(pool, LT_NO_LIMIT);
    lt_form_add(&encoded, "query", bytes);
    lt_form form = lt_form_make(pool, lt_buf_str(&encoded));
    lt_str name, value;
    bool found = lt_form_next(&form, &name, &value);
    assert(found && !form.malformed && lt_str_equal(value, bytes));
}
