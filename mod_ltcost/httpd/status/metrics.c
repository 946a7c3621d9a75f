#include "httpd/status/metrics.h"

#include <apr_time.h>
#include <stdio.h>

typedef struct {
    lt_buf *out;
    const char *metric;
    const json_t *snapshot, *endpoint;
} sampler;

/* `labels` are ours, and need no escapes; each starts with a comma. */
static void write_sample(const sampler *s, const char *suffix, const char *labels, double value)
{
    lt_buf_printf(s->out, "ltcost_%s%s{endpoint=\"", s->metric, suffix);
    for (const char *c = lt_json_text_in(s->endpoint, "name"); *c; c++) {
        lt_buf_puts(s->out, *c == '"' || *c == '\\' || *c == '\n' ? "\\" : "");
        lt_buf_putc(s->out, (char)(*c == '\n' ? 'n' : *c));
    }
    lt_buf_printf(s->out, "\"%s} %.15g\n", labels, value);
}

static void write_labelled(const sampler *s, const char *field, const char *label)
{
    const char *name;
    json_t *value, *object = json_object_get(s->endpoint, field);
    json_object_foreach(object, name, value)
    {
        write_sample(s, "", apr_psprintf(s->out->pool, ",%s=\"%s\"", label, name),
                     json_number_value(value));
    }
}

static void write_routes(const sampler *s)
{
    write_labelled(s, "routes", "route");
}

static void write_statuses(const sampler *s)
{
    write_labelled(s, "statuses", "status");
}

static void write_cache(const sampler *s)
{
    write_labelled(s, "cache", "result");
}

static void write_reasons(const sampler *s)
{
    const json_t *reasons = json_object_get(s->endpoint, "reasons");
    for (size_t i = 0; i < json_array_size(reasons); i++) {
        const json_t *row = json_array_get(reasons, i);
        write_sample(s, "",
                     apr_psprintf(s->out->pool, ",route=\"%s\",reason=\"%s\"",
                                  lt_json_text_in(row, "route"), lt_json_text_in(row, "reason")),
                     lt_json_number_in(row, "count"));
    }
}

typedef struct {
    const char *labels;   /* as for write_sample */
    const json_t *bounds; /* of all buckets but the last */
    const json_t *rows;   /* of counts by bucket, which are added up */
    double sum;           /* of all that was observed */
    double per_unit;      /* what `bounds` and `sum` are divided by */
} histogram;

static void write_histogram(const sampler *s, histogram h)
{
    apr_pool_t *pool = s->out->pool;
    double total = 0;
    for (size_t bucket = 0; bucket <= json_array_size(h.bounds); bucket++) {
        const json_t *bound = json_array_get(h.bounds, bucket);
        for (size_t row = 0; row < json_array_size(h.rows); row++)
            total += json_number_value(json_array_get(json_array_get(h.rows, row), bucket));
        /* APR's %g would leave out the zero of 0.5. */
        char limit[32] = "+Inf";
        if (bound)
            (void)snprintf(limit, sizeof limit, "%g", json_number_value(bound) / h.per_unit);
        write_sample(s, "_bucket", apr_psprintf(pool, "%s,le=\"%s\"", h.labels, limit), total);
    }
    write_sample(s, "_sum", h.labels, h.sum / h.per_unit);
    write_sample(s, "_count", h.labels, total);
}

static const json_t *one_row(const sampler *s, json_t *counts)
{
    return lt_json_own(s->out->pool, json_pack("[O]", counts));
}

static void write_costs(const sampler *s, const json_t *rows, const char *sum_field)
{
    write_histogram(s, (histogram){.labels = "",
                                   .bounds = json_object_get(s->snapshot, "bounds"),
                                   .rows = rows,
                                   .sum = lt_json_number_in(s->endpoint, sum_field),
                                   .per_unit = 1});
}

static void write_latency(const sampler *s)
{
    const json_t *latency = json_object_get(s->endpoint, "latency");
    const char *name;
    json_t *route, *routes = json_object_get(latency, "routes");
    json_object_foreach(routes, name, route)
    {
        write_histogram(s, (histogram){.labels = apr_psprintf(s->out->pool, ",route=\"%s\"", name),
                                       .bounds = json_object_get(latency, "bounds"),
                                       .rows = one_row(s, json_object_get(route, "counts")),
                                       .sum = lt_json_number_in(route, "sum"),
                                       .per_unit = APR_USEC_PER_SEC});
    }
}

static void write_estimates(const sampler *s)
{
    write_costs(s, one_row(s, json_object_get(s->endpoint, "costs")), "cost_sum");
}

static void write_actuals(const sampler *s)
{
    write_costs(s, json_object_get(s->endpoint, "accuracy"), "lookups");
}

static void write_threshold(const sampler *s)
{
    write_sample(s, "", "", lt_json_number_in(s->endpoint, "threshold"));
}

static void write_health(const sampler *s)
{
    const char *health = lt_json_text_in(s->endpoint, "health");
    if (strcmp(health, "up") == 0 || strcmp(health, "down") == 0)
        write_sample(s, "", "", *health == 'u');
}

static void write_stale(const sampler *s)
{
    write_sample(s, "", "", json_is_true(json_object_get(s->endpoint, "stale")));
}

static void write_audit_field(const sampler *s, const char *labels, const char *field)
{
    write_sample(s, "", labels, lt_json_number_in(json_object_get(s->endpoint, "audit"), field));
}

static void write_audits(const sampler *s)
{
    write_audit_field(s, ",result=\"agreed\"", "agreements");
    write_audit_field(s, ",result=\"differed\"", "differences");
    write_audit_field(s, ",result=\"not-compared\"", "not_compared");
}

static void write_dropped_audits(const sampler *s)
{
    write_audit_field(s, "", "dropped");
}

static void write_audit_times(const sampler *s)
{
    write_audit_field(s, ",route=\"endpoint\"", "endpoint_seconds");
    write_audit_field(s, ",route=\"traversal\"", "traversal_seconds");
}

void lt_metrics_write(lt_buf *out, const json_t *snapshot)
{
    /* Those without a writer are fields of the snapshot itself. */
    static const struct {
        const char *name, *type, *help;
        void (*write)(const sampler *);
    } metrics[] = {
        {"requests_total", "counter", "SPARQL requests, by who answered.", write_routes},
        {"decisions_total", "counter", "SPARQL requests, by who answered and why.", write_reasons},
        {"request_duration_seconds", "histogram", "Time to answer, by who answered.",
         write_latency},
        {"queries_total", "counter", "SPARQL requests, by X-LT-Cost-Status.", write_statuses},
        {"estimated_cost", "histogram", "Estimated look-ups of answerable queries.",
         write_estimates},
        {"actual_cost", "histogram", "Look-ups of finished traversals.", write_actuals},
        {"documents_total", "counter", "Documents, by what the cache did.", write_cache},
        {"audits_total", "counter", "Audits, by what they found.", write_audits},
        {"audits_dropped_total", "counter", "Audits that a child could not keep up with.",
         write_dropped_audits},
        {"audit_seconds_total", "counter", "Time taken for the answers that were compared.",
         write_audit_times},
        {"threshold", "gauge", "LTCostThreshold.", write_threshold},
        {"endpoint_up", "gauge", "Whether the endpoint passes its check.", write_health},
        {"stale", "gauge", "Whether an update has stopped rerouting.", write_stale},
        {"traversals", "gauge", "Traversals that are fetching.", NULL},
        {"connections", "gauge", "Connections that traversals hold.", NULL}};
    const json_t *endpoints = json_object_get(snapshot, "endpoints");
    for (size_t m = 0; m < LT_COUNT(metrics); m++) {
        lt_buf_printf(out, "# HELP ltcost_%s %s\n# TYPE ltcost_%s %s\n", metrics[m].name,
                      metrics[m].help, metrics[m].name, metrics[m].type);
        if (!metrics[m].write)
            lt_buf_printf(out, "ltcost_%s %.0f\n", metrics[m].name,
                          lt_json_number_in(snapshot, metrics[m].name));
        for (size_t i = 0; metrics[m].write && i < json_array_size(endpoints); i++)
            metrics[m].write(
                &(sampler){out, metrics[m].name, snapshot, json_array_get(endpoints, i)});
    }
}
