#include "cli/traversal.h"

const lt_option lt_traversal_options[] = {
    {"dereference", "IRI[=URL]", "an IRI prefix that may be fetched, and from where; repeatable",
     0},
    {"allow-address", "NETWORK", "a private network that host names may resolve to; repeatable", 0},
    {"ca-file", "FILE", "further certificate authorities to trust, as PEM", 0},
    {"outside-empty", NULL, "take IRIs outside those prefixes to be the subject of nothing", 0},
    {"trust-not-found", NULL, "take a 404 as an empty document without proof of its mapping", 0},
    {"max-lookups", "N", "IRIs to look up (4 times the threshold, at least 200)", 0},
    {"max-document-bytes", "N", "the largest document (4M)", 0},
    {"max-bytes", "N", "bytes to fetch (16M)", 0},
    {"max-memory", "N", "bytes of memory (64M)", 0},
    {"max-steps", "N", "steps of evaluation (10000000)", 0},
    {"max-rows", "N", "rows in the answer (10000)", 0},
    {"max-time", "SECONDS", "time for one query (3)", 0},
    {"max-connections", "N", "requests to one host at once (16)", 0},
    {0}};

typedef struct {
    lt_http_client *client;
    size_t connections;
} network;

static lt_http_client *enter(void *context, apr_time_t deadline LT_UNUSED)
{
    return ((network *)context)->client;
}

static bool connect_to(void *context, lt_str host LT_UNUSED, int held)
{
    return (size_t)held < ((network *)context)->connections;
}

static void disconnect(void *context LT_UNUSED)
{
}

apr_status_t lt_call_http_init(const lt_call *call, lt_error *error)
{
    const char *ca_file = lt_call_text(call, "ca-file");
    if (ca_file)
        LT_TRY(lt_http_check_ca_file(call->pool, ca_file, error));
    return lt_http_init(call->pool, ca_file, error);
}

apr_status_t lt_call_access(const lt_call *call, lt_access *access, lt_error *error)
{
    const apr_array_header_t *prefixes = lt_call_list(call, "dereference"),
                             *addresses = lt_call_list(call, "allow-address");
    apr_array_header_t *mappings = apr_array_make(call->pool, 2, sizeof(lt_mapping)),
                       *networks = apr_array_make(call->pool, 2, sizeof(lt_network));
    *access = (lt_access){mappings, networks};
    if (!prefixes->nelts)
        return LT_USAGE(
            error,
            "nothing may be fetched: give --dereference IRI-PREFIX[=URL-PREFIX], or --pack FILE");
    for (int i = 0; i < prefixes->nelts; i++) {
        const char *text = APR_ARRAY_IDX(prefixes, i, const char *),
                   *equals = strstr(text, "=http");
        const char *iri = equals ? lt_str_dup(call->pool, lt_str_between(text, equals)) : text;
        if (lt_mapping_make(apr_array_push(mappings), call->pool, iri, equals ? equals + 1 : NULL,
                            error) != APR_SUCCESS)
            return LT_USAGE(error, "--dereference: %s", error->message);
    }
    for (int i = 0; i < addresses->nelts; i++)
        if (lt_network_read(apr_array_push(networks), APR_ARRAY_IDX(addresses, i, const char *),
                            error) != APR_SUCCESS)
            return LT_USAGE(error, "--allow-address: %s", error->message);
    return APR_SUCCESS;
}

apr_status_t lt_call_traversal(const lt_call *call, const lt_model *model, lt_budget budget,
                               lt_traversal *traversal, lt_error *error)
{
    network *n = LT_NEW(call->pool, network);
    n->connections = 16;
    const struct {
        const char *name;
        size_t *value;
    } sizes[] = {
        {"max-lookups", &budget.lookups},    {"max-document-bytes", &budget.document_bytes},
        {"max-bytes", &budget.bytes},        {"max-memory", &budget.memory},
        {"max-steps", &budget.steps},        {"max-rows", &budget.rows},
        {"max-connections", &n->connections}};
    for (size_t i = 0; i < LT_COUNT(sizes); i++) {
        LT_TRY(lt_call_size(call, sizes[i].name, sizes[i].value, error));
        if (!*sizes[i].value)
            return LT_USAGE(error, "--%s must be at least 1", sizes[i].name);
    }
    double seconds = (double)budget.time / 1e6;
    LT_TRY(lt_call_number(call, "max-time", &seconds, error));
    budget.time = (apr_interval_time_t)(LT_MIN(seconds, 1e9) * 1e6);
    lt_web_options *web = LT_NEW(call->pool, lt_web_options);
    *web = (lt_web_options){.limits = {enter, connect_to, disconnect, NULL, n},
                            .patient = true,
                            .stats = model->stats,
                            .outside_is_empty = lt_call_text(call, "outside-empty"),
                            .trust_not_found = lt_call_text(call, "trust-not-found")};
    const lt_store *store = model->pack;
    if (!store || lt_call_text(call, "dereference")) {
        LT_TRY(lt_call_access(call, &web->access, error));
        store = lt_web_store_make(call->pool, web, model->pack);
    }
    *traversal = (lt_traversal){.store = store, .dialect = &lt_own_dialect, .budget = budget};
    LT_TRY(lt_call_http_init(call, error));
    n->client = lt_http_client_make(call->pool);
    return APR_SUCCESS;
}
