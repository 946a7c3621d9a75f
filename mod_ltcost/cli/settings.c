#include "cli/settings.h"

#include <unistd.h>

#include "io/input.h"
#include "stats/load.h"
#include "route/pack_load.h"

const lt_option lt_query_options[] = {
    {"dialect", "D", "virtuoso (the default) or strict", 0},
    {"prefix", "NAME=IRI", "a prefix that queries need not declare; repeatable", 0},
    {"prefixes", "FILE", "the same from the LTCostPrefix lines of a file; repeatable", 0},
    {"incoming-links", "HOW", "complete (the default) or unreliable", 0},
    {"max-query-bytes", "N", "the longest query to read (256K)", 0},
    {0}};

const lt_option lt_model_options[] = {
    {"stats", "FILE", "statistics: from 'ltcost stats build', or the paper's CSV", 0},
    {"method", "M", "auto (the default), agnostic, predicates, joins or filters", 0},
    {"constants", "A,B,C,D,E",
     "the paper's five parameters, in its order (those of the statistics, else "
     "25,5,1504.74,848,1.86)",
     0},
    {"f1", "X", "the factor for star joins, from 0 to 1 (calibrated, else 0.9)", 0},
    {"f2", "X", "the factor for filters, from 0 to 1 (calibrated, else 0.9)", 0},
    {0}};

const lt_option lt_pack_options[] = {
    {"pack", "FILE", "documents and statistics, from 'ltcost pack'", 0},
    {"plan", "ORDER", "written or cheapest (the default under auto with a pack)", 0},
    {0}};

const lt_option lt_policy_options[] = {
    {"threshold", "N", "the highest cost that is cheap (50; 30000 with a pack)", 0},
    {"default-graph", "IRI", "the graph that a query reads if it names none", 0},
    {0}};

static const char *next_word(apr_pool_t *pool, lt_str *line)
{
    *line = lt_str_trim(*line);
    lt_str word = {line->ptr, strcspn(line->ptr, " \t")};
    word.len = LT_MIN(word.len, line->len);
    *line = lt_str_after(*line, word.len);
    return lt_str_dup(pool, lt_str_unwrap(word, '"', '"'));
}

static apr_status_t read_prefix_file(apr_hash_t *prefixes, const char *path, lt_error *error)
{
    apr_pool_t *pool = apr_hash_pool_get(prefixes);
    lt_input *input;
    lt_str line;
    bool found = false;
    LT_TRY(lt_input_open(&input, pool, path, error));
    for (apr_status_t status; (status = lt_input_line(input, 1 << 16, &line, error)) != APR_EOF;) {
        LT_TRY(status);
        if (strcasecmp(next_word(pool, &line), "LTCostPrefix") != 0)
            continue;
        const char *name = next_word(pool, &line);
        if (lt_prefixes_add(prefixes, name, next_word(pool, &line), error) != APR_SUCCESS)
            return LT_FAIL(error, "%s, line %" APR_UINT64_T_FMT ": %s", path,
                           lt_input_line_number(input), error->message);
        found = true;
    }
    return found ? APR_SUCCESS : LT_FAIL(error, "%s has no LTCostPrefix line", path);
}

static apr_status_t read_prefixes(const lt_call *call, apr_hash_t *prefixes, lt_error *error)
{
    const apr_array_header_t *files = lt_call_list(call, "prefixes"),
                             *pairs = lt_call_list(call, "prefix");
    for (int i = 0; i < files->nelts; i++)
        LT_TRY(read_prefix_file(prefixes, APR_ARRAY_IDX(files, i, const char *), error));
    for (int i = 0; i < pairs->nelts; i++) {
        const char *pair = APR_ARRAY_IDX(pairs, i, const char *), *equals = strchr(pair, '=');
        if (!equals)
            return LT_USAGE(error, "--prefix takes NAME=IRI, not '%s'", pair);
        if (lt_prefixes_add(prefixes, lt_str_dup(call->pool, lt_str_between(pair, equals)),
                            equals + 1, error) != APR_SUCCESS)
            return LT_USAGE(error, "--prefix: %s", error->message);
    }
    return APR_SUCCESS;
}

static apr_status_t read_model(const lt_call *call, lt_model *model, lt_error *error)
{
    const char *method = lt_call_text(call, "method"), *stats = lt_call_text(call, "stats");
    lt_str constants = lt_str_of(lt_call_text(call, "constants"));
    *model = lt_model_default();
    if (method && !lt_method_find(method, &model->method))
        return LT_USAGE(
            error, "--method takes auto, agnostic, predicates, joins or filters, not '%s'", method);
    for (lt_parameter i = 0; i < LT_PARAMETER_COUNT; i++) {
        lt_str text = i < LT_JOIN_FACTOR ? lt_str_cut(&constants, ',')
                                         : lt_str_of(lt_call_text(call, lt_parameter_name(i)));
        if (text.ptr &&
            lt_parameter_read(i, lt_str_trim(text), &model->parameters[i], error) != APR_SUCCESS)
            return APR_BADARG;
    }
    if (constants.len)
        return LT_USAGE(error, "--constants takes five numbers");
    const char *pack = lt_call_text(call, "pack");
    if (pack)
        LT_TRY(lt_model_load_pack(model, call->pool, pack, error));
    model->beside_web = lt_call_text(call, "dereference") != NULL;
    return stats ? lt_stats_load(&model->stats, call->pool, stats, error) : APR_SUCCESS;
}

static apr_status_t read_order(const lt_call *call, lt_order *order, lt_error *error)
{
    const char *name = lt_call_text(call, "plan");
    if (!name)
        return APR_SUCCESS;
    bool written = strcasecmp(name, "written") == 0;
    if (!written && strcasecmp(name, "cheapest") != 0)
        return LT_USAGE(error, "--plan takes written or cheapest, not '%s'", name);
    *order = written ? LT_WRITTEN_ORDER : LT_CHEAPEST_ORDER;
    return APR_SUCCESS;
}

/* NULL for a name that is no dialect's. */
static const lt_dialect *dialect_of(const lt_call *call)
{
    const char *name = lt_call_text(call, "dialect");
    return name ? lt_dialect_find(name) : lt_dialect_default();
}

apr_status_t lt_call_assessor(const lt_call *call, lt_assessor *assessor, lt_error *error)
{
    const lt_dialect *dialect = dialect_of(call);
    const char *incoming = lt_call_text(call, "incoming-links");
    *assessor = (lt_assessor){
        .parse = {.prefixes = apr_hash_make(call->pool), .max_bytes = LT_DEFAULT_QUERY_BYTES}};
    if (!dialect)
        return LT_USAGE(error, "--dialect takes virtuoso or strict, not '%s'",
                        lt_call_text(call, "dialect"));
    assessor->parse.grammar = dialect->grammar;
    assessor->dataset =
        (lt_dataset_request){dialect, .default_graph = lt_call_text(call, "default-graph")};
    assessor->plan.avoid_incoming = incoming && strcasecmp(incoming, "unreliable") == 0;
    if (incoming && !assessor->plan.avoid_incoming && strcasecmp(incoming, "complete") != 0)
        return LT_USAGE(error, "--incoming-links takes complete or unreliable, not '%s'", incoming);
    LT_TRY(lt_call_size(call, "max-query-bytes", &assessor->parse.max_bytes, error));
    if (!assessor->parse.max_bytes || assessor->parse.max_bytes > LT_MAX_QUERY_BYTES)
        return LT_USAGE(error, "--max-query-bytes must be from 1 to %d", LT_MAX_QUERY_BYTES);
    LT_TRY(read_prefixes(call, assessor->parse.prefixes, error));
    LT_TRY(read_order(call, &assessor->order, error));
    return read_model(call, &assessor->model, error);
}

apr_status_t lt_call_policy(const lt_call *call, const lt_model *model, lt_policy *policy,
                            lt_error *error)
{
    *policy = (lt_policy){.route = true,
                          .threshold = lt_threshold_of(model),
                          .dialect = dialect_of(call),
                          .default_graph = lt_call_text(call, "default-graph")};
    LT_TRY(lt_call_number(call, "threshold", &policy->threshold, error));
    policy->budget = lt_budget_default(policy->threshold);
    return APR_SUCCESS;
}

lt_obstacle lt_settings_predict(const lt_settings *settings, const lt_protocol *protocol,
                                const lt_assessment *assessment, apr_pool_t *pool)
{
    lt_route_facts facts = {.policy = &settings->policy,
                            .protocol = protocol,
                            .assessment = assessment,
                            .situation.dialect = settings->policy.dialect,
                            .has_pack = settings->assessor.model.pack != NULL,
                            .web = settings->web.access.mappings ? &settings->web : NULL,
                            .is_prediction = true};
    return lt_route_decide(&facts, pool).why;
}

/* A path rarely has a brace or starts as DESCRIBE does, and if a file has that name, it wins. */
static bool operand_is_query(const lt_call *call)
{
    const char *word = call->operand_count ? call->operands[0] : "";
    bool describes = strcasestr(word, "DESCRIBE") && strpbrk(word, " <\n");
    return (strchr(word, '{') || describes) && access(word, F_OK) != 0;
}

static const char *query_path(const lt_call *call)
{
    if (operand_is_query(call))
        return "the query";
    return call->operand_count ? call->operands[0] : "-";
}

typedef struct {
    lt_buf text;
    int files;
} query_reading;

static apr_status_t read_query(void *context, const lt_member *member, lt_error *error)
{
    query_reading *reading = context;
    if (reading->files++)
        return LT_FAIL(error, "%s is a second file; give one query", lt_input_name(member->input));
    return lt_input_rest(member->input, &reading->text, error);
}

apr_status_t lt_call_assess(const lt_call *call, const lt_assessor *assessor,
                            lt_assessment *assessment, lt_error *error)
{
    /* Enough past the limit that the parser sees it was passed. */
    query_reading reading = {.text =
                                 lt_buf_make(call->pool, assessor->parse.max_bytes + (1 << 18))};
    if (operand_is_query(call))
        lt_buf_puts(&reading.text, call->operands[0]);
    else
        LT_TRY(lt_call_each_file(call->pool, query_path(call), read_query, &reading, error));
    lt_assess(assessment, call->pool, lt_buf_str(&reading.text), assessor);
    return APR_SUCCESS;
}

apr_status_t lt_call_refuse(const lt_call *call, const lt_assessment *assessment, lt_error *error)
{
    const char *path = query_path(call);
    return LT_FAIL(error, "%s: %s: %s", strcmp(path, "-") == 0 ? "standard input" : path,
                   lt_status_name(assessment->status),
                   lt_assessment_message(assessment, call->pool));
}
