#include <stdio.h>

#include "cli/settings.h"
#include "cli/traversal.h"
#include "io/input.h"
#include "route/explain.h"

static const lt_option options[] = {
    {"json", NULL, "print the reasoning as JSON", 0},
    {"batch", NULL, "read JSON Lines {\"id\", \"query\"}, and print a line for each", 0},
    {"dereference", "IRI[=URL]", "an IRI prefix that may be fetched (else any); repeatable", 0},
    {"outside-empty", NULL, "take IRIs outside those prefixes to be the subject of nothing", 0},
    {0}};

static void add_verdict(json_t *object, apr_pool_t *pool, const lt_assessment *assessment,
                        const lt_settings *s)
{
    lt_obstacle why = lt_settings_predict(s, &(lt_protocol){0}, assessment, pool);
    lt_explain_verdict(object, pool, assessment, &why);
}

static const char *cost_in(apr_pool_t *pool, const json_t *object, const char *name)
{
    return lt_cost_format(pool, lt_json_number_in(object, name));
}

static void print_reasoning(apr_pool_t *pool, const json_t *object)
{
    printf("status: %s\n", lt_json_text_in(object, "status"));
    if (lt_json_text_in(object, "method"))
        printf("cost:   %s\nmethod: %s\n", cost_in(pool, object, "cost"),
               lt_json_text_in(object, "method"));
    printf("route:  %s (%s: %s)\n", lt_json_text_in(object, "route"),
           lt_json_text_in(object, "reason"), lt_json_text_in(object, "message"));
    const json_t *steps = json_object_get(object, "steps");
    if (!steps)
        return;
    const json_t *written = json_object_get(object, "written");
    if (written)
        printf("plan:   cheapest (%s in written order)\n", cost_in(pool, written, "cost"));
    printf("\n%10s %10s  %-13s %s\n", "look-ups", "bindings", "from", "step");
    for (size_t i = 0; i < json_array_size(steps); i++) {
        const json_t *step = json_array_get(steps, i);
        const char *pattern = lt_json_text_in(step, "pattern");
        printf("%10s %10s  %-13s %s%s%s\n", cost_in(pool, step, "lookups"),
               cost_in(pool, step, "bindings"), lt_json_text_in(step, "basis"),
               lt_json_text_in(step, "term"), pattern ? "  by  " : "", pattern ? pattern : "");
    }
    if (lt_json_text_in(object, "sparql_ld"))
        printf("\nAs SPARQL-LD:\n%s", lt_json_text_in(object, "sparql_ld"));
    else
        printf("\nNo SPARQL-LD query means the same: %s.\n",
               lt_json_text_in(object, "not_rewritten"));
}

static apr_status_t run_one(const lt_call *call, const lt_settings *s, lt_error *error)
{
    lt_assessment assessment;
    LT_TRY(lt_call_assess(call, &s->assessor, &assessment, error));
    json_t *object = lt_json_own(call->pool, json_object());
    add_verdict(object, call->pool, &assessment, s);
    lt_explain_reasoning(object, call->pool, &assessment, &s->assessor);
    bool unread = assessment.status == LT_UNPARSED || assessment.status == LT_TOO_LARGE;
    if (lt_call_text(call, "json"))
        lt_call_print(lt_json_write(call->pool, object));
    else if (!unread)
        print_reasoning(call->pool, object);
    return unread ? lt_call_refuse(call, &assessment, error) : APR_SUCCESS;
}

/* Answers one line. If the line is no request, the answer says so and the result is false. */
static bool answer_line(apr_pool_t *pool, const lt_input *input, const lt_str *line,
                        const lt_settings *s)
{
    json_error_t fault;
    json_t *request =
        line ? lt_json_own(pool, json_loadb(line->ptr, line->len, JSON_ALLOW_NUL, &fault)) : NULL;
    json_t *answer = lt_json_own(pool, json_object()), *id = json_object_get(request, "id");
    lt_str query = lt_json_text(json_object_get(request, "query"));
    lt_assessment assessment = {.status = line ? LT_UNPARSED : LT_TOO_LARGE};
    if (query.ptr)
        lt_assess(&assessment, pool, query, &s->assessor);
    else
        lt_error_set(&assessment.error, "%s, line %" APR_UINT64_T_FMT ": %s%s",
                     lt_input_name(input), lt_input_line_number(input),
                     !line     ? "the line is too long"
                     : request ? "expected an object with a string \"query\""
                               : "not JSON: ",
                     line && !request ? fault.text : "");
    if (!query.ptr && line)
        lt_call_note("%s", assessment.error.message);
    json_object_set(answer, "id", id ? id : json_null());
    add_verdict(answer, pool, &assessment, s);
    lt_call_print(lt_json_write(pool, answer));
    /* A program that writes a line and waits for its answer must get it. */
    fflush(stdout);
    return query.ptr || !line;
}

static apr_status_t run_batch(void *context, const lt_member *member, lt_error *error)
{
    const lt_settings *s = context;
    lt_input *input = member->input;
    apr_pool_t *pool;
    lt_str line;
    unsigned long bad = 0;
    /* JSON may spend six bytes on each of a query's. */
    size_t limit = LT_MAX(6 * s->assessor.parse.max_bytes + 4096, (size_t)LT_MAX_QUERY_BYTES);
    apr_pool_create(&pool, member->pool);
    for (apr_status_t status; (status = lt_input_line(input, limit, &line, error)) != APR_EOF;
         apr_pool_clear(pool)) {
        if (status != APR_ENOSPC)
            LT_TRY(status);
        if (status == APR_ENOSPC || lt_str_trim(line).len)
            bad += !answer_line(pool, input, status == APR_SUCCESS ? &line : NULL, s);
    }
    return bad ? LT_FAIL(error, "%lu line%s held no request", bad, bad == 1 ? "" : "s")
               : APR_SUCCESS;
}

static apr_status_t run(const lt_call *call, lt_error *error)
{
    lt_settings s = {.web.outside_is_empty = lt_call_text(call, "outside-empty")};
    if (lt_call_text(call, "dereference"))
        LT_TRY(lt_call_access(call, &s.web.access, error));
    LT_TRY(lt_call_assessor(call, &s.assessor, error));
    LT_TRY(lt_call_policy(call, &s.assessor.model, &s.policy, error));
    if (!lt_call_text(call, "batch"))
        return run_one(call, &s, error);
    const char *path = call->operand_count ? call->operands[0] : "-";
    return lt_call_each_file(call->pool, path, run_batch, &s, error);
}

const lt_command lt_estimate_command = {
    "estimate",
    "[QUERY|FILE|-]",
    "estimate a query's cost, and show why",
    "Estimates how many IRIs link traversal looks up for the query in FILE, or on standard input,\n"
    "and shows each step and the route that LTCostPolicy route would take.",
    1,
    {options, lt_pack_options, lt_model_options, lt_query_options, lt_policy_options},
    run,
    "--pack data.pack 'SELECT * { <http://example.org/a> ?p ?o }'"};
