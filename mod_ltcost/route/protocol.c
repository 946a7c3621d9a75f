#include "route/protocol.h"

#include "http/form.h"

typedef enum {
    UNKNOWN,
    QUERY,
    UPDATE,
    FORMAT,
    DEFAULT_GRAPH,
    OTHER_GRAPH,
    HARMLESS,
    NUMBER,
    IF_SET,
    ALWAYS
} field_role;

/* After the standard's come those that Virtuoso reads; it ignores all others. */
static const struct {
    const char *name;
    field_role role;
} parameters[] = {{"query", QUERY},
                  {"update", UPDATE},
                  {"default-graph-uri", DEFAULT_GRAPH},
                  {"named-graph-uri", OTHER_GRAPH},
                  {"using-graph-uri", OTHER_GRAPH},
                  {"using-named-graph-uri", OTHER_GRAPH},
                  {"format", FORMAT},
                  {"output", FORMAT},
                  {"results", HARMLESS},
                  {"debug", HARMLESS},
                  {"timeout", NUMBER},
                  {"should-sponge", IF_SET},
                  {"explain", IF_SET},
                  {"dryrun", IF_SET},
                  {"log_debug_info", IF_SET},
                  {"qtxt", IF_SET},
                  {"save", IF_SET},
                  {"xslt-uri", IF_SET},
                  {"query-uri", IF_SET},
                  {"get-login", IF_SET},
                  {"sid", IF_SET},
                  {"maxrows", ALWAYS},
                  {"callback", ALWAYS},
                  {"find", ALWAYS},
                  {"ini", ALWAYS},
                  {"help", ALWAYS},
                  {"nsdecl", ALWAYS},
                  {"rdfinf", ALWAYS}};

static field_role role_of(lt_str name)
{
    for (size_t i = 0; i < LT_COUNT(parameters); i++)
        if (lt_str_is(name, parameters[i].name))
            return parameters[i].role;
    /* ?x=... binds a variable of the query. */
    return lt_str_starts(name, LT_STR("?")) || lt_str_starts(name, LT_STR("$")) || !name.len
               ? ALWAYS
               : UNKNOWN;
}

static void read_field(lt_protocol *protocol, apr_pool_t *pool, field_role role, lt_str value)
{
    uint64_t number;
    if (role == QUERY && protocol->query_count++ == 0)
        protocol->query = lt_str_copy(pool, value);
    else if (role == UPDATE)
        protocol->update = true;
    else if (role == FORMAT)
        protocol->format = lt_str_copy(pool, value);
    else if (role == DEFAULT_GRAPH || role == OTHER_GRAPH) {
        if (value.len &&
            !(role == DEFAULT_GRAPH && lt_str_equal(value, lt_str_of(protocol->default_graph))))
            lt_protocol_block(protocol, LT_REASON_DATASET);
    }
    else if (role == ALWAYS || (role == IF_SET && value.len) ||
             (role == UNKNOWN && protocol->dialect == LT_STRICT) ||
             (role == NUMBER && value.len && !lt_str_to_size(value, &number)))
        lt_protocol_block(protocol, LT_REASON_PARAMETER);
}

void lt_protocol_read(lt_protocol *protocol, apr_pool_t *pool, lt_str text)
{
    lt_form form = lt_form_make(pool, text);
    for (lt_str name, value; lt_form_next(&form, &name, &value);)
        read_field(protocol, pool, role_of(name), value);
    if (form.malformed)
        lt_protocol_block(protocol, LT_REASON_PARAMETER);
}

void lt_protocol_assess(lt_protocol *protocol, lt_assessment *assessment, apr_pool_t *pool,
                        const lt_assessor *assessor)
{
    assessment->plan = NULL;
    if (protocol->update) {
        assessment->status = LT_UPDATE;
        lt_error_set(&assessment->error, "the request is an update, not a query");
    }
    else if (protocol->too_large) {
        assessment->status = LT_TOO_LARGE;
        lt_error_set(&assessment->error, "the query has more than %zu bytes",
                     assessor->parse.max_bytes);
    }
    else if (protocol->query_count > 1) {
        assessment->status = LT_UNPARSED;
        protocol->blocker = LT_REASON_REPEATED;
        lt_error_set(&assessment->error, "%s", lt_reason_meaning(LT_REASON_REPEATED));
    }
    else
        lt_assess(assessment, pool, protocol->query, assessor);
}
