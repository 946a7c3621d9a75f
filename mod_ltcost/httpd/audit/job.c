#include "httpd/audit/job.h"

#include "httpd/endpoint.h"
#include "httpd/learning.h"

/* httpd cuts a line of its log at 8 kB, and an escaped byte takes four. */
enum { LOGGED_QUERY_BYTES = 1400 };

lt_audit_job *lt_audit_job_make(apr_pool_t *pool, const lt_exchange *x)
{
    lt_config *config = x->config->from_htaccess ? apr_pmemdup(pool, x->config, sizeof *config)
                                                 : lt_config_copy(pool, x->config);
    /* Two engines may rightly take different rows, so such a slice proves nothing. */
    config->policy.any_slice = false;

    lt_audit_job *job = LT_NEW(pool, lt_audit_job);
    job->x = (lt_exchange){.pool = pool,
                           .config = config,
                           .protocol = lt_protocol_copy(pool, &x->protocol),
                           .format = x->format,
                           .shape = {.key = x->shape.key, .filling = x->shape.filling}};
    job->situation = (lt_situation){.dialect = config->policy.dialect,
                                    .habits = lt_learning_habits(config, x->r)};
    /* This very response may have taught the limit, and an answer past it is a difference. */
    job->situation.habits.max_rows = 0;
    job->server = x->r->server;
    return job;
}

void lt_audit_skip(const lt_config *config, const server_rec *server, const char *why)
{
    ap_log_error(APLOG_MARK, APLOG_DEBUG, 0, server, "audit: not compared: %s", why);
    config->endpoint->counters->audit.not_compared++;
}

void lt_audit_drop(const lt_config *config, const server_rec *server)
{
    config->endpoint->counters->audit.dropped++;
    lt_audit_skip(config, server, "too many audits are waiting");
}

/* httpd escapes whatever is not printable in a line of its log. */
static void record_difference(const lt_audit_job *job, const char *rows)
{
    const lt_exchange *x = &job->x;
    const lt_endpoint *endpoint = x->config->endpoint;
    lt_str query = lt_shape_excerpt(x->protocol.query, LOGGED_QUERY_BYTES);
    if (lt_shapes_differ(endpoint->shapes, x->shape.key, apr_time_now()))
        ap_log_error(APLOG_MARK, APLOG_WARNING, 0, job->server,
                     "audit: %s: the answers differ, so this shape stays at the endpoint for an "
                     "hour; `ltcost check` can tell why. As %s, %s. The query: %s%s",
                     endpoint->path ? endpoint->path : "/", x->format->type, rows,
                     lt_str_dup(x->pool, query), query.len < x->protocol.query.len ? "..." : "");
    endpoint->counters->audit.differences++;
}

void lt_audit_job_run(lt_audit_job *job)
{
    lt_exchange *x = &job->x;
    const lt_endpoint *endpoint = x->config->endpoint;
    lt_str answer;

    /* The request's own plan has ended with its pool. */
    lt_protocol_assess(&x->protocol, &x->assessment, x->pool, &x->config->assessor);
    apr_time_t started = apr_time_now();
    lt_reason declined = x->assessment.status == LT_ANSWERABLE
                             ? lt_builtin_run(x, &job->situation, &answer)
                             : LT_REASON_UNANSWERABLE;
    apr_time_t finished = apr_time_now();
    if (declined) {
        lt_audit_skip(x->config, job->server, x->detail ? x->detail : lt_reason_meaning(declined));
        return;
    }

    lt_comparison comparison;
    job->theirs.callback = x->protocol.callback;
    lt_answers_compare(&comparison, x->pool, x->assessment.plan, x->format, &x->outcome,
                       &job->theirs, x->config->policy.budget.memory);
    if (comparison.agreement == LT_NOT_COMPARED) {
        lt_audit_skip(x->config, job->server, comparison.detail.message);
        return;
    }
    lt_audit_counters *counters = &endpoint->counters->audit;
    counters->endpoint_time += (uint64_t)LT_MAX(job->endpoint_time, 0);
    counters->traversal_time += (uint64_t)LT_MAX(finished - started, 0);
    if (comparison.agreement == LT_DIFFERS) {
        record_difference(job, comparison.detail.message);
        return;
    }
    lt_evidence evidence = {
        .filling = x->shape.filling, .matched = x->outcome.matched, .empty = comparison.empty};
    lt_shapes_agree(endpoint->shapes, x->shape.key, evidence, finished);
    counters->agreements++;
}
