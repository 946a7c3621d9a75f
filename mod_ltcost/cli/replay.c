#include <stdio.h>

#include "base/escape.h"
#include "cli/logs.h"
#include "cli/settings.h"
#include "cli/traversal.h"
#include "cli/verify.h"
#include "http/form.h"
#include "io/json.h"
#include "cli/staying.h"

static const lt_option options[] = {
    {"path", "PATH", "count only the requests for this path, such as /sparql", 0},
    {"json", NULL, "print the figures as JSON", 0},
    {"verify", NULL, "run a sample both at --endpoint and by traversal, and list what differs", 0},
    {"endpoint", "URL", "the endpoint for --verify", 0},
    {"sample", "N", "the distinct queries to verify (100)", 0},
    {"seed", "N", "draws the sample of an earlier run again (a fresh one)", 0},
    {0}};

static const double thresholds[] = {1,   2,   5,    10,    20,    50,    100,
                                    200, 500, 1000, 10000, 20000, 50000, 100000};

typedef struct {
    uint64_t hash;
    lt_buf form; /* the whole request */
} sampled;

typedef struct {
    lt_settings settings;
    unsigned long requests, statuses[LT_STATUS_COUNT], reasons[LT_REASON_COUNT],
        leaving[LT_COUNT(thresholds)];
    unsigned long refused;      /* the other requests, which the log shows to have had no answer */
    apr_array_header_t *sample; /* those with the least hashes, which is a fair choice */
    size_t sample_size;
    size_t seed; /* of the hashes */
    lt_staying *staying;
} replay;

/* With other graphs or another format a query may get another answer, so it is one of its own. */
static uint64_t hash_request(const replay *r, apr_pool_t *pool, const lt_protocol *protocol)
{
    uint64_t hash = lt_str_hash(protocol->format, lt_str_hash(protocol->query, r->seed));
    return lt_str_hash(lt_protocol_graphs(protocol, pool), hash);
}

static void consider(replay *r, apr_pool_t *pool, lt_str form, const lt_protocol *protocol)
{
    uint64_t hash = hash_request(r, pool, protocol);
    sampled *worst = NULL;
    for (int i = 0; i < r->sample->nelts; i++) {
        sampled *s = &APR_ARRAY_IDX(r->sample, i, sampled);
        if (s->hash == hash)
            return;
        worst = !worst || s->hash > worst->hash ? s : worst;
    }
    if ((size_t)r->sample->nelts < r->sample_size)
        *(worst = apr_array_push(r->sample)) =
            (sampled){UINT64_MAX, lt_buf_make(r->sample->pool, LT_NO_LIMIT)};
    if (worst && hash <= worst->hash) {
        worst->hash = hash;
        worst->form.len = 0;
        lt_buf_add(&worst->form, form);
    }
}

/* What stands in a query's way under the highest threshold. */
static lt_obstacle predict_boundless(const replay *r, const lt_protocol *protocol,
                                     const lt_assessment *assessment, apr_pool_t *pool)
{
    lt_settings boundless = r->settings;
    boundless.policy.threshold = LT_MAX_COST;
    return lt_settings_predict(&boundless, protocol, assessment, pool);
}

static void take_request(void *context, apr_pool_t *pool, const lt_log_entry *entry,
                         const lt_protocol *given)
{
    replay *r = context;
    if (lt_log_entry_is_unanswered(entry)) {
        r->refused++;
        return;
    }
    lt_protocol protocol = *given;
    lt_assessment assessment = {0};
    lt_protocol_assess(&protocol, &assessment, pool, &r->settings.assessor);
    lt_obstacle why = lt_settings_predict(&r->settings, &protocol, &assessment, pool);
    r->requests++;
    r->statuses[assessment.status]++;
    r->reasons[why.reason]++;

    /* A higher threshold is the remedy only if nothing else would then keep the query. */
    lt_obstacle beyond = why.reason == LT_REASON_EXPENSIVE
                             ? predict_boundless(r, &protocol, &assessment, pool)
                             : why;
    bool could_leave = beyond.reason == LT_REASON_CHEAP;
    for (size_t i = 0; i < LT_COUNT(thresholds); i++)
        r->leaving[i] += could_leave && assessment.estimate.cost <= thresholds[i];
    if (why.reason == LT_REASON_CHEAP)
        consider(r, pool, entry->form, &protocol);
    else
        lt_staying_add(r->staying, pool, protocol.query, &assessment, could_leave ? &why : &beyond);
}

static void print_share(const replay *r, const char *name, unsigned long count, const char *remark)
{
    printf("  %-16s %9lu %6.1f%%%s%s\n", name, count, 100.0 * (double)count / (double)r->requests,
           *remark ? "  " : "", remark);
}

static void print_staying(const replay *r, apr_pool_t *pool)
{
    const json_t *list = lt_staying_list(r->staying);
    if (json_array_size(list))
        puts("\nThe commonest shapes that would stay (a shape is a query without its constants):");
    for (size_t i = 0; i < json_array_size(list); i++) {
        const json_t *shape = json_array_get(list, i);
        lt_buf example = lt_buf_make(pool, LT_NO_LIMIT);
        lt_escape_quoted(&example, lt_json_text(json_object_get(shape, "example")));
        print_share(r, lt_json_text_in(shape, "reason"),
                    (unsigned long)lt_json_number_in(shape, "requests"),
                    lt_json_text_in(shape, "message"));
        printf("    example:  %s\n    to leave: %s\n", lt_buf_str(&example).ptr,
               lt_json_text_in(shape, "remedy"));
    }
}

static void print_report(const replay *r, const lt_log_reader *log, apr_pool_t *pool)
{
    printf("%lu SPARQL requests in %lu lines\n", r->requests, log->lines);
    if (r->refused)
        printf("%lu requests are left out: their logged status shows that they got no answer\n",
               r->refused);
    if (log->unlogged_posts)
        printf("%lu POST requests are left out: the log does not have their bodies\n",
               log->unlogged_posts);
    for (lt_status status = 0; status < LT_STATUS_COUNT; status++)
        print_share(r, lt_status_name(status), r->statuses[status], "");
    puts("\nWould leave the endpoint, at each threshold:");
    for (size_t i = 0; i < LT_COUNT(thresholds); i++)
        print_share(r, lt_cost_format(pool, thresholds[i]), r->leaving[i], "");
    printf("\nAt threshold %s:\n", lt_cost_format(pool, r->settings.policy.threshold));
    print_share(r, "would leave", r->reasons[LT_REASON_CHEAP], "");
    for (bool shown[LT_REASON_COUNT] = {[LT_REASON_CHEAP] = true};;) {
        lt_reason most = LT_REASON_NONE;
        for (lt_reason reason = 1; reason < LT_REASON_COUNT; reason++)
            most = !shown[reason] && r->reasons[reason] > r->reasons[most] ? reason : most;
        if (!most)
            break;
        shown[most] = true;
        print_share(r, lt_reason_token(most), r->reasons[most], lt_reason_meaning(most));
    }
    print_staying(r, pool);
    puts("\nThese are upper bounds: a log shows neither Accept nor credentials, and a traversal "
         "may still give up.");
}

static json_t *make_report(const replay *r, const lt_log_reader *log, apr_pool_t *pool)
{
    json_t *statuses = json_object(), *leaving = json_object(), *reasons = json_object();
    for (lt_status status = 0; status < LT_STATUS_COUNT; status++)
        json_object_set_new(statuses, lt_status_name(status),
                            json_integer((json_int_t)r->statuses[status]));
    for (size_t i = 0; i < LT_COUNT(thresholds); i++)
        json_object_set_new(leaving, lt_cost_format(pool, thresholds[i]),
                            json_integer((json_int_t)r->leaving[i]));
    for (lt_reason reason = 0; reason < LT_REASON_COUNT; reason++)
        if (r->reasons[reason])
            json_object_set_new(reasons, lt_reason_token(reason),
                                json_integer((json_int_t)r->reasons[reason]));
    return lt_json_own(pool,
                       json_pack("{s:I, s:I, s:I, s:I, s:I, s:o, s:o, s:o, s:o, s:O}", "lines",
                                 (json_int_t)log->lines, "malformed", (json_int_t)log->malformed,
                                 "unlogged_posts", (json_int_t)log->unlogged_posts, "refused",
                                 (json_int_t)r->refused, "requests", (json_int_t)r->requests,
                                 "statuses", statuses, "leaving", leaving, "threshold",
                                 lt_json_number(r->settings.policy.threshold), "reasons", reasons,
                                 "staying", lt_staying_list(r->staying)));
}

static apr_status_t fail_uncompared(const replay *r, lt_error *error)
{
    const char *cause =
        "see why each was declined or failed, and check --pack or --dereference, and --endpoint";
    if (r->reasons[LT_REASON_NOT_ALLOWED])
        cause = apr_psprintf(r->sample->pool,
                             "%lu requests start outside the prefixes of --dereference",
                             r->reasons[LT_REASON_NOT_ALLOWED]);
    else if (!r->sample->nelts)
        cause = "no query of the log would leave the endpoint";
    return LT_FAIL(error, "no answer from documents could be compared: %s", cause);
}

/* Lists the queries that were not the same; in `report` if there is one. */
static apr_status_t verify_sample(const replay *r, const lt_verifier *verifier, json_t *report,
                                  lt_error *error)
{
    static const char *const names[LT_VERDICT_COUNT] = {"same", "different", "declined",
                                                        "unchecked"};
    int counts[LT_VERDICT_COUNT] = {0};
    json_t *listed = lt_json_own(r->sample->pool, json_array());
    apr_pool_t *pool;
    apr_pool_create(&pool, r->sample->pool);
    for (int i = 0; i < r->sample->nelts; i++, apr_pool_clear(pool)) {
        lt_str form = lt_buf_str(&APR_ARRAY_IDX(r->sample, i, sampled).form);
        lt_protocol protocol = {.dialect = r->settings.policy.dialect};
        lt_protocol_read(&protocol, pool, form);
        lt_str query = protocol.query;
        lt_assessment assessment;
        lt_error detail;
        lt_protocol_assess(&protocol, &assessment, pool, &r->settings.assessor);
        lt_verdict verdict = lt_verify(verifier, pool, form, &protocol, assessment.plan, &detail);
        lt_buf quoted = lt_buf_make(pool, LT_NO_LIMIT);
        lt_escape_quoted(&quoted, query);
        counts[verdict]++;
        if (report)
            json_array_append_new(listed,
                                  json_pack("{s:o, s:s, s:s}", "query", lt_json_string(pool, query),
                                            "verdict", names[verdict], "detail",
                                            verdict ? detail.message : ""));
        else if (verdict)
            printf("\n%s: %s\n  %s\n", names[verdict], lt_buf_str(&quoted).ptr, detail.message);
    }
    if (report) {
        json_object_set(report, "verified", listed);
        json_object_set_new(report, "seed", json_integer((json_int_t)r->seed));
    }
    else
        printf("\nThe sample is that of --seed %zu.\n", r->seed);
    if (!counts[LT_SAME] && !counts[LT_DIFFERENT])
        return fail_uncompared(r, error);
    if (!report)
        printf("Verified %d distinct queries: %d the same, %d different, %d declined by "
               "traversal, %d that the endpoint failed\n",
               r->sample->nelts, counts[LT_SAME], counts[LT_DIFFERENT], counts[LT_DECLINED],
               counts[LT_UNCHECKED]);
    if (counts[LT_DIFFERENT])
        return LT_FAIL(error,
                       "answers differ; give one of the queries to `ltcost check`, which says why");
    return APR_SUCCESS;
}

static apr_status_t prepare(const lt_call *call, replay *r, lt_verifier *verifier, lt_error *error)
{
    bool verifying = lt_call_text(call, "verify");
    if (!call->operand_count)
        return LT_USAGE(error, "name at least one access log, or - for standard input");
    LT_TRY(lt_call_assessor(call, &r->settings.assessor, error));
    const lt_model *model = &r->settings.assessor.model;
    LT_TRY(lt_call_policy(call, model, &r->settings.policy, error));
    lt_budget *budget = &r->settings.policy.budget;
    if (verifying || model->pack || model->beside_web) {
        LT_TRY(lt_call_traversal(call, model, *budget, &verifier->traversal, error));
        *budget = verifier->traversal.budget;
    }
    if (model->beside_web) {
        LT_TRY(lt_call_access(call, &r->settings.web.access, error));
        r->settings.web.outside_is_empty = lt_call_text(call, "outside-empty");
    }
    if (!verifying && (lt_call_text(call, "endpoint") || lt_call_text(call, "sample") ||
                       lt_call_text(call, "seed")))
        return LT_USAGE(error, "--endpoint, --sample and --seed go with --verify");
    if (!verifying)
        return APR_SUCCESS;
    r->sample_size = 100;
    LT_TRY(lt_call_size(call, "sample", &r->sample_size, error));
    if (!r->sample_size)
        return LT_USAGE(error, "--sample must be 1 or more");
    LT_TRY(lt_call_seed(call, &r->seed, error));
    LT_TRY(lt_call_required(call, "endpoint", &verifier->url, error));
    verifier->client = lt_http_client_make(call->pool);
    verifier->traversal.dialect = r->settings.policy.dialect;
    if (lt_http_check_url(verifier->url, error) != APR_SUCCESS)
        return APR_BADARG;
    lt_verifier_learn(verifier, call->pool);
    return APR_SUCCESS;
}

static apr_status_t read_log(void *context, const lt_member *member, lt_error *error)
{
    lt_log_reader *log = context;
    log->among_others = member->in_collection;
    return lt_log_read(log, member->pool, member->input, error);
}

static apr_status_t run(const lt_call *call, lt_error *error)
{
    replay r = {.sample = apr_array_make(call->pool, 16, sizeof(sampled)),
                .staying = lt_staying_make(call->pool)};
    lt_verifier verifier = {0};
    LT_TRY(prepare(call, &r, &verifier, error));
    lt_log_reader log = {.dialect = r.settings.policy.dialect,
                         .path = lt_call_text(call, "path"),
                         .take = take_request,
                         .context = &r};
    for (int i = 0; i < call->operand_count; i++)
        LT_TRY(lt_call_each_file(call->pool, call->operands[i], read_log, &log, error));
    if (!r.requests && r.refused)
        return LT_FAIL(error,
                       "by their logged status, none of the %lu SPARQL requests got an answer",
                       r.refused);
    if (!r.requests)
        return LT_FAIL(error, "none of the %lu lines has a query in its URL%s", log.lines,
                       log.path ? " and that --path" : "");
    json_t *report = lt_call_text(call, "json") ? make_report(&r, &log, call->pool) : NULL;
    if (!report)
        print_report(&r, &log, call->pool);
    apr_status_t status = verifier.url ? verify_sample(&r, &verifier, report, error) : APR_SUCCESS;
    if (report)
        lt_call_print(lt_json_write(call->pool, report));
    return status;
}

const lt_command lt_replay_command = {
    "replay",
    "ACCESS_LOG...",
    "predict from a log what would be rerouted",
    "Reads access logs, in any format with a request to a line, and says what share of their "
    "queries is\n"
    "answerable, what share would leave the endpoint at each threshold, and what keeps the rest "
    "there.\n"
    "It sends nothing, unless --verify is given.",
    -1,
    {options, lt_pack_options, lt_policy_options, lt_model_options, lt_query_options,
     lt_traversal_options},
    run,
    "--pack data.pack access.log access.log.2.gz"};
