#include "httpd/status/snapshot.h"

#include "base/version.h"
#include "httpd/endpoint.h"
#include "httpd/web/fetch_limits.h"
#include "httpd/health.h"
#include "pack/pack.h"
#include "httpd/learning.h"
#include "httpd/stale.h"
#include "route/remedy.h"

enum { LISTED_SHAPES = 20 };

static json_t *count_of(const lt_counter *counter)
{
    return json_integer((json_int_t)atomic_load(counter));
}

static json_t *histogram_of(const lt_counter buckets[LT_BUCKET_COUNT])
{
    json_t *counts = json_array();
    for (int i = 0; i < LT_BUCKET_COUNT; i++)
        json_array_append_new(counts, count_of(&buckets[i]));
    return counts;
}

static const char *const route_names[LT_ANSWERER_COUNT] = {"endpoint", "traversal", "refused"};

static json_t *describe_latency(const lt_counters *counters)
{
    apr_time_t now = apr_time_now();
    json_t *bounds = json_array(), *routes = json_object();
    for (int i = 0; i < LT_LATENCY_BUCKETS - 1; i++)
        json_array_append_new(bounds, json_integer(lt_latency_bounds[i]));
    for (int answerer = 0; answerer < LT_ANSWERER_COUNT; answerer++)
        json_object_set_new(routes, route_names[answerer],
                            lt_latency_describe(&counters->latency[answerer], now));
    return json_pack("{s:o, s:I, s:o}", "bounds", bounds, "start",
                     (json_int_t)apr_time_sec(lt_latency_hour_start(now)), "routes", routes);
}

/* The totals are sums of the very numbers that are listed, so they agree under any load. */
static void add_routes(json_t *object, const lt_counters *counters)
{
    json_t *routes = json_object(), *reasons = json_array();
    json_int_t total = 0;
    for (int answerer = 0; answerer < LT_ANSWERER_COUNT; answerer++) {
        json_int_t sum = 0;
        for (lt_reason reason = 0; reason < LT_REASON_COUNT; reason++) {
            json_int_t count = (json_int_t)atomic_load(&counters->reasons[answerer][reason]);
            sum += count;
            if (count)
                json_array_append_new(reasons, json_pack("{s:s, s:s, s:s, s:s?, s:I}", "route",
                                                         route_names[answerer], "reason",
                                                         lt_reason_token(reason), "meaning",
                                                         lt_reason_meaning(reason), "remedy",
                                                         lt_reason_remedy(reason), "count", count));
        }
        json_object_set_new(routes, route_names[answerer], json_integer(sum));
        total += sum;
    }
    json_object_set_new(object, "requests", json_integer(total));
    json_object_set_new(object, "routes", routes);
    json_object_set_new(object, "reasons", reasons);
}

static json_t *describe_prefixes(apr_pool_t *pool, const lt_parse_options *options)
{
    apr_hash_t *prefixes = lt_prefixes_predeclared(pool, options);
    json_t *object = json_object();
    for (apr_hash_index_t *i = apr_hash_first(pool, prefixes); i; i = apr_hash_next(i))
        json_object_set_new(object, apr_hash_this_key(i), json_string(apr_hash_this_val(i)));
    return object;
}

static json_t *describe_pack(apr_pool_t *pool, const lt_pack_file *file)
{
    if (!file)
        return json_null();
    json_t *object = json_pack("{s:o}", "file", lt_json_string(pool, lt_str_of(file->path)));
    if (!file->pack) {
        json_object_set_new(object, "fault", lt_json_string(pool, lt_str_of(file->fault.message)));
        return object;
    }
    const lt_pack_summary *summary = lt_pack_summary_of(file->pack);
    const char *fault =
        lt_store_is_sound(file->pack) ? NULL : "it is damaged, or has been written over";
    json_object_update_new(
        object,
        json_pack("{s:s, s:I, s:I, s:I, s:s?}", "identity",
                  apr_psprintf(pool, "%016" APR_UINT64_T_HEX_FMT, summary->identity), "triples",
                  (json_int_t)summary->triples, "quads", (json_int_t)summary->quads, "graphs",
                  (json_int_t)summary->graphs, "fault", fault));
    return object;
}

static json_t *seconds_of(const lt_counter *microseconds)
{
    return json_real((double)atomic_load(microseconds) / APR_USEC_PER_SEC);
}

static json_t *describe_audit(const lt_policy *policy, const lt_audit_counters *counters)
{
    json_int_t agreements = (json_int_t)counters->agreements;
    json_int_t differences = (json_int_t)counters->differences;
    json_int_t not_compared = (json_int_t)counters->not_compared;
    bool on = lt_policy_audits(policy);
    return json_pack("{s:b, s:o, s:I, s:I, s:I, s:I, s:o, s:o, s:o}", "on", on, "fraction",
                     on ? json_real(policy->shadow ? 1 : policy->audit_share) : json_null(),
                     "audits", agreements + differences + not_compared, "agreements", agreements,
                     "differences", differences, "not_compared", not_compared, "dropped",
                     count_of(&counters->dropped), "endpoint_seconds",
                     seconds_of(&counters->endpoint_time), "traversal_seconds",
                     seconds_of(&counters->traversal_time));
}

static json_t *describe_shapes(apr_pool_t *pool, const lt_endpoint *endpoint)
{
    const apr_array_header_t *rows =
        lt_shapes_busiest(endpoint->shapes, pool, LISTED_SHAPES, apr_time_now());
    bool audits = lt_policy_audits(&endpoint->config->policy);
    double total = (double)lt_shapes_requests(endpoint->shapes);
    json_t *list = json_array();
    for (int i = 0; i < rows->nelts; i++) {
        const lt_shape_row *row = &APR_ARRAY_IDX(rows, i, lt_shape_row);
        double requests = (double)row->standing.requests;
        json_array_append_new(
            list,
            json_pack("{s:o, s:o, s:o, s:s, s:s, s:s, s:i, s:o, s:b}", "shape",
                      lt_json_string(pool, row->text), "requests", lt_json_number(requests),
                      "share", json_real(requests / LT_MAX(total, 1)), "route",
                      row->traversed ? "traversal" : "endpoint", "reason",
                      lt_reason_token(row->reason), "audit",
                      audits ? lt_shape_state_name(row->standing.state) : "off", "agreements",
                      (int)row->standing.agreements, "example", lt_json_string(pool, row->example),
                      "example_is_cut", row->example_is_cut));
    }
    return list;
}

static const char *name_of_policy(const lt_policy *policy)
{
    if (policy->shadow)
        return "shadow";
    return policy->route ? "route" : "annotate";
}

static json_t *describe(apr_pool_t *pool, const lt_endpoint *endpoint)
{
    static const char *const healths[] = {"unknown", "up", "down"}, *const backends[] = {
                                                                        "builtin", "proxy",
                                                                        "redirect"};
    static const char *const cache_results[LT_CACHE_RESULT_COUNT] = {"hit", "miss", "revalidated",
                                                                     "stale"};
    const lt_config *config = endpoint->config;
    const lt_counters *counters = endpoint->counters;
    json_t *statuses = json_object(), *cache = json_object(), *accuracy = json_array();
    for (lt_status status = 0; status < LT_STATUS_COUNT; status++)
        json_object_set_new(statuses, lt_status_name(status),
                            count_of(&counters->statuses[status]));
    for (int i = 0; i < LT_CACHE_RESULT_COUNT; i++)
        json_object_set_new(cache, cache_results[i], count_of(&counters->cache[i]));
    for (int i = 0; i < LT_BUCKET_COUNT; i++)
        json_array_append_new(accuracy, histogram_of(counters->accuracy[i]));
    json_t *object = json_pack(
        "{s:o, s:o, s:s, s:s, s:o, s:s, s:I}", "name",
        lt_json_string(pool, lt_str_of(endpoint->name)), "path",
        endpoint->path ? lt_json_string(pool, lt_str_of(endpoint->path)) : json_null(), "policy",
        name_of_policy(&config->policy), "backend", backends[config->policy.backend], "threshold",
        lt_json_number(config->policy.threshold), "health",
        config->check ? healths[lt_check_health(config->check)] : "unchecked", "since",
        (json_int_t)apr_time_sec(counters->since));
    json_object_set_new(object, "prefixes", describe_prefixes(pool, &config->assessor.parse));
    json_object_set_new(object, "latency", describe_latency(counters));
    bool stale = lt_stale_stops(config);
    json_object_set_new(object, "stale", json_boolean(stale));
    json_object_set_new(object, "advice", stale ? json_string(LT_STALE_ADVICE) : json_null());
    json_object_set_new(object, "pack", describe_pack(pool, config->pack_file));
    json_object_set_new(object, "habits", lt_learning_describe(endpoint));
    json_object_set_new(object, "audit", describe_audit(&config->policy, &counters->audit));
    json_object_set_new(object, "shapes", describe_shapes(pool, endpoint));
    add_routes(object, counters);
    json_object_update_new(object, json_pack("{s:o, s:o, s:o, s:o, s:o, s:o}", "statuses", statuses,
                                             "costs", histogram_of(counters->costs), "cost_sum",
                                             lt_json_number(atomic_load(&counters->cost_sum)),
                                             "accuracy", accuracy, "lookups",
                                             count_of(&counters->lookups), "cache", cache));
    return object;
}

json_t *lt_snapshot_take(apr_pool_t *pool, const server_rec *server)
{
    json_t *list = json_array(), *bounds = json_array();
    for (int i = 0; i < lt_endpoints()->nelts; i++) {
        const lt_endpoint *endpoint = APR_ARRAY_IDX(lt_endpoints(), i, lt_endpoint *);
        if (lt_endpoint_is_shown_on(endpoint, server))
            json_array_append_new(list, describe(pool, endpoint));
    }
    for (int i = 0; i < LT_BUCKET_COUNT - 1; i++)
        json_array_append_new(bounds, lt_json_number(lt_bucket_bounds[i]));
    int traversals, connections;
    lt_fetch_limits_count(&traversals, &connections);
    return lt_json_own(pool, json_pack("{s:s, s:i, s:i, s:o, s:o}", "version", LT_VERSION,
                                       "traversals", traversals, "connections", connections,
                                       "bounds", bounds, "endpoints", list));
}
