/* Form decoding and the other text of a request: its parameters, Accept, and whether it may be an
 * update. */
#include "fuzz/fuzz.h"
#include "http/form.h"
#include "results/formats.h"
#include "route/protocol.h"
#include "route/update.h"

/* The verdict does not depend on how the body is cut into pieces. */
static void judge_body(apr_pool_t *pool, const char *type, lt_str bytes)
{
    lt_body_digest whole = lt_body_digest_make(pool, type, false);
    lt_body_digest pieces = lt_body_digest_make(pool, type, false);
    lt_body_digest_add(&whole, bytes);
    for (size_t i = 0; i < bytes.len; i++)
        lt_body_digest_add(&pieces, (lt_str){bytes.ptr + i, 1});
    bool verdict = lt_post_may_update(pool, LT_STR(""), &whole);
    bool again = lt_post_may_update(pool, LT_STR(""), &pieces);
    assert(verdict == again);
}

void fuzz_one(apr_pool_t *pool, lt_str bytes)
{
    lt_protocol protocol = {.dialect = lt_dialect_default()};
    lt_protocol_read(&protocol, pool, bytes);
    lt_protocol_graphs(&protocol, pool);
    lt_format_choose(LT_SELECT, protocol.format, lt_str_dup(pool, bytes));

    lt_form_may_update(pool, bytes);
    judge_body(pool, "application/x-www-form-urlencoded", bytes);
    judge_body(pool, "multipart/form-data; boundary=cut", bytes);
    judge_body(pool, "application/sparql-query", bytes);

    lt_buf encoded = lt_buf_make(pool, LT_NO_LIMIT);
    lt_form_add(&encoded, "query", bytes);
    lt_form form = lt_form_make(pool, lt_buf_str(&encoded));
    lt_str name, value;
    bool found = lt_form_next(&form, &name, &value);
    assert(found && !form.malformed && lt_str_equal(value, bytes));
}
