#include "cli/truth.h"

#include "base/map.h"
#include "cli/logs.h"
#include "store/budget.h"
#include "io/json.h"
#include "io/table.h"

/* Each takes a few kilobytes for its plan. */
enum { MAX_QUERIES = 100000 };

const lt_option lt_truth_options[] = {
    {"truth", "FILE", "real costs: the paper's TSV, JSON Lines or an access log; repeatable", 0},
    {"log", "FILE", "the same as --truth; repeatable", 0},
    {"max-lookups", "N", "the LTCostMaxLookups under which the log was written (200)", 0},
    {0}};

typedef struct {
    apr_pool_t *pool, *scratch;
    const lt_assessor *assessor;
    apr_array_header_t *observations;
    lt_map logged; /* for each query of a log, its place in `observations` */
    size_t budget;
    unsigned long unusable, surplus;
    const char *first_problem;
    const lt_input *log;      /* the one being read */
    unsigned long bare_costs; /* its numbers without a name that were taken as costs */
    const char *objection;    /* why they cannot be costs, or NULL */
} collector;

static bool add(collector *c, lt_str query, double cost, bool at_least)
{
    lt_assessment assessment;
    apr_pool_clear(c->scratch);
    lt_assess(&assessment, c->scratch, query, c->assessor);
    if (assessment.status != LT_ANSWERABLE) {
        if (c->unusable++ == 0)
            c->first_problem = lt_assessment_message(&assessment, c->pool);
        return false;
    }
    if (c->observations->nelts == MAX_QUERIES) {
        c->surplus++;
        return false;
    }
    lt_assess(&assessment, c->pool, query, c->assessor);
    APR_ARRAY_PUSH(c->observations, lt_observation) =
        (lt_observation){assessment.plan, cost, at_least};
    return true;
}

/* Formats also end in %D, %T or %I %O. Says what shows that a line's number is such a one. */
static const char *object_to_bare(const collector *c, apr_pool_t *pool, const lt_log_entry *entry,
                                  const lt_protocol *protocol)
{
    enum { FIRST_ERROR_STATUS = 400 };
    if (entry->bare_count > 1)
        return "there are several";
    if (entry->bare > c->budget)
        return "it is over --max-lookups";
    if (entry->status >= FIRST_ERROR_STATUS || protocol->update)
        return "traversal did not answer this request";
    if (entry->bare)
        return NULL;
    lt_assessment assessment;
    lt_assess(&assessment, pool, protocol->query, c->assessor);
    bool needs_none = assessment.status == LT_ANSWERABLE && assessment.estimate.cost == 0;
    return needs_none ? NULL : "it is 0 for a query that needs look-ups";
}

/* A line's LTCOST_ACTUAL, or -1. */
static int64_t actual_of(collector *c, apr_pool_t *pool, const lt_log_entry *entry,
                         const lt_protocol *protocol)
{
    if (entry->has_names || !entry->bare_count)
        return entry->actual;
    const char *objection = object_to_bare(c, pool, entry, protocol);
    if (objection && !c->objection)
        c->objection = apr_psprintf(c->pool,
                                    "line %" APR_UINT64_T_FMT
                                    ": the number without a name is no count of look-ups, since %s",
                                    lt_input_line_number(c->log), objection);
    c->bare_costs++;
    return (int64_t)entry->bare;
}

/* A log has exact costs only for traversals that finished. Without those that ran out of look-ups,
 * it would teach that everything is cheap. A repeated query counts once, with its latest cost. */
static void take_logged(void *context, apr_pool_t *pool, const lt_log_entry *entry,
                        const lt_protocol *protocol)
{
    collector *c = context;
    int64_t actual = actual_of(c, pool, entry, protocol);
    bool stopped = actual < 0 && lt_str_is(entry->reason, lt_reason_token(LT_REASON_LOOKUPS));
    double cost = stopped ? (double)c->budget + 1 : (double)actual;
    if (protocol->query_count != 1 || (actual < 0 && !stopped))
        return;
    const int *place = lt_map_get(&c->logged, 0, protocol->query);
    if (place) {
        lt_observation *known = &APR_ARRAY_IDX(c->observations, *place, lt_observation);
        if (!stopped || known->cost < cost)
            *known = (lt_observation){known->plan, cost, stopped};
    }
    else if (add(c, protocol->query, cost, stopped)) {
        int last = c->observations->nelts - 1;
        lt_str text = APR_ARRAY_IDX(c->observations, last, lt_observation).plan->query->text;
        lt_map_put(&c->logged, 0, text)->value = apr_pmemdup(c->pool, &last, sizeof last);
    }
}

static apr_status_t read_log(collector *c, lt_input *input, lt_error *error)
{
    lt_log_reader reader = {.dialect = lt_dialect_default(), .take = take_logged, .context = c};
    c->log = input;
    c->bare_costs = 0;
    LT_TRY(lt_log_read(&reader, c->pool, input, error));
    if (c->objection)
        return LT_FAIL(error,
                       "%s, %s. Is it a time or a size? Use the LogFormat of conf/logging.conf",
                       lt_input_name(input), c->objection);
    if (c->bare_costs)
        lt_call_note("%s: took %lu numbers without a name as LTCOST_ACTUAL; write actual= before "
                     "it to be sure",
                     lt_input_name(input), c->bare_costs);
    return APR_SUCCESS;
}

static apr_status_t read_table(collector *c, lt_input *input, lt_error *error)
{
    static const char *const columns[] = {"Query", "realCost"};
    lt_table *table;
    LT_TRY(lt_table_open(&table, c->pool, input, columns, LT_COUNT(columns), error));
    for (apr_status_t status; (status = lt_table_next(table, error)) != APR_EOF;) {
        double cost;
        LT_TRY(status);
        LT_TRY(lt_table_number(table, 1, &cost, error));
        /* A cost is a count, so 1.234 can only be a thousand and more, written another way. */
        if (cost < 0 || cost > LT_MAX_COST || cost != (double)(int64_t)cost)
            return LT_FAIL(error, "%s: realCost must be a whole number of 0 or more, not %.*s",
                           lt_table_where(table), LT_STR_ARG(lt_table_text(table, 1)));
        add(c, lt_table_text(table, 0), cost, false);
    }
    return APR_SUCCESS;
}

static apr_status_t read_json_lines(collector *c, lt_input *input, lt_error *error)
{
    lt_str line;
    apr_pool_t *pool;
    apr_pool_create(&pool, c->pool);
    for (apr_status_t status;
         (status = lt_input_line(input, LT_MAX_QUERY_BYTES, &line, error)) != APR_EOF;
         apr_pool_clear(pool)) {
        LT_TRY(status);
        const json_t *object = lt_json_own(pool, json_loadb(line.ptr, line.len, 0, NULL)),
                     *cost = json_object_get(object, "cost");
        lt_str query = lt_json_text(json_object_get(object, "query"));
        if (query.ptr && json_is_number(cost) && json_number_value(cost) >= 0)
            add(c, query, LT_MIN(json_number_value(cost), LT_MAX_COST), false);
        else if (lt_str_trim(line).len)
            return LT_FAIL(error,
                           "%s, line %" APR_UINT64_T_FMT
                           ": expected {\"query\": text, \"cost\": number}",
                           lt_input_name(input), lt_input_line_number(input));
    }
    return APR_SUCCESS;
}

static apr_status_t read_file(void *context, const lt_member *member, lt_error *error)
{
    collector *c = context;
    lt_input *input = member->input;
    lt_str head;
    LT_TRY(lt_input_peek(input, &head, error));
    if (!head.len) {
        lt_call_note("%s is empty", lt_input_name(input));
        return APR_SUCCESS;
    }
    if (lt_str_starts(lt_str_trim(head), LT_STR("{")))
        return read_json_lines(c, input, error);
    if (lt_str_starts(lt_str_trim(head), LT_STR("[")) &&
        lt_str_starts(lt_str_trim(lt_str_after(lt_str_trim(head), 1)), LT_STR("{")))
        return LT_FAIL(error, "%s is a JSON array; give one object a line, as jq -c '.[]' does",
                       lt_input_name(input));
    /* A table has its header before any line that could pass for a log's. */
    for (lt_str line; line = lt_str_cut(&head, '\n'), line.len || head.len;) {
        if (lt_str_find(line, LT_STR("] \"")) && lt_str_find(line, LT_STR(" HTTP/")))
            return read_log(c, input, error);
        if (lt_str_has(line, '\t'))
            break;
    }
    return read_table(c, input, error);
}

apr_status_t lt_call_truth(const lt_call *call, const lt_assessor *assessor,
                           apr_array_header_t **observations, lt_error *error)
{
    const apr_array_header_t *paths =
        apr_array_append(call->pool, lt_call_list(call, "truth"), lt_call_list(call, "log"));
    collector c = {.pool = call->pool,
                   .assessor = assessor,
                   .observations = apr_array_make(call->pool, 1024, sizeof(lt_observation)),
                   .logged = lt_map_make(call->pool),
                   .budget = lt_budget_default(LT_DEFAULT_THRESHOLD).lookups};
    apr_pool_create(&c.scratch, call->pool);
    if (!paths->nelts)
        return LT_USAGE(error, "--truth is required");
    LT_TRY(lt_call_size(call, "max-lookups", &c.budget, error));
    for (int i = 0; i < paths->nelts; i++)
        LT_TRY(lt_call_each_file(call->pool, APR_ARRAY_IDX(paths, i, const char *), read_file, &c,
                                 error));
    if (c.unusable)
        lt_call_note("passed over %lu quer%s that traversal cannot answer; the first: %s",
                     c.unusable, c.unusable == 1 ? "y" : "ies", c.first_problem);
    if (c.surplus)
        lt_call_note("passed over %lu queries after the first %d", c.surplus, MAX_QUERIES);
    *observations = c.observations;
    return c.observations->nelts
               ? APR_SUCCESS
               : LT_FAIL(error, "no answerable query has a real cost; a log needs the LogFormat of "
                                "conf/logging.conf, and LTCostPolicy route");
}
