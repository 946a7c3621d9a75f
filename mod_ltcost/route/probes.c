#include "route/probes.h"

#include "audit/compare.h"
#include "cost/assess.h"
#include "documents/block_store.h"

enum { COMPARISON_MEMORY = 16 << 20, FIRST_SERVER_ERROR = 500 };

typedef struct {
    apr_pool_t *pool; /* cleared after each probe */
    lt_probe_sender *send;
    const void *context;
} prober;

static bool probe_row_limit(const prober *p, lt_habits *habits)
{
    lt_buf numbers = lt_buf_make(p->pool, LT_NO_LIMIT);
    for (int i = 0; i * i < LT_PROBED_ROWS; i++)
        lt_buf_printf(&numbers, " %d", i);
    const char *list = lt_buf_str(&numbers).ptr;
    const char *query =
        apr_psprintf(p->pool, "SELECT ?a { VALUES ?a {%s } VALUES ?b {%s } }", list, list);
    lt_http_request request;
    p->send(p->context, p->pool, query, "text/csv", &request);
    if (request.outcome != LT_HTTP_DONE)
        return false;

    /* A higher limit, which a client's query has met, does not show here. */
    uint32_t limit = lt_max_rows_of(apr_table_get(request.response, LT_MAX_ROWS_HEADER));
    if (request.status == 200 && (limit || habits->max_rows <= LT_PROBED_ROWS))
        habits->max_rows = limit;
    return true;
}

/* A firewall may drop this one for its function, which must not hold up the others. */
static void probe_languages(const prober *p, lt_languages *languages)
{
    lt_http_request request;
    p->send(p->context, p->pool, lt_languages_query(p->pool), "text/csv", &request);
    bool answered = request.outcome == LT_HTTP_DONE && request.status == 200;
    lt_languages_read(languages, answered ? lt_buf_str(&request.body) : LT_STR(""));
}

static const lt_format *format_of(int output)
{
    return lt_format_of(output == LT_IN_STR ? LT_AS_XML : (lt_notation)output);
}

/* Virtuoso treats the terms of VALUES as it does stored ones, if there are several rows. Other
 * constants it writes otherwise. */
static const char *compose(apr_pool_t *pool, const lt_probe *probe, int output)
{
    if (probe->kind == LT_DENIALS)
        return apr_psprintf(pool, "ASK { VALUES ?term { %s } FILTER(?term < 0) }", probe->terms);
    const char *head = output == LT_IN_STR ? "SELECT (STR(?term) AS ?text)" : "SELECT ?term";
    if (probe->kind == LT_TERMS)
        head = "SELECT ?term ?unbound";
    if (format_of(output)->for_graphs)
        head = "CONSTRUCT { <urn:x/s> <urn:x/p> ?term }";
    return apr_psprintf(pool, "PREFIX xsd: <" LT_XSD "> %s WHERE { VALUES ?term { %s } }", head,
                        probe->terms);
}

/* The comparison reads JSON-LD as a graph, but to a client that reads it as JSON a context changes
 * every key. */
static bool has_context(const lt_format *format, lt_str answer)
{
    return format->notation == LT_AS_JSONLD && lt_str_find(answer, LT_STR("\"@context\""));
}

/* Whether traversal with these habits gives the endpoint's answer. */
static bool reproduces(apr_pool_t *pool, const char *query, const lt_format *format,
                       const lt_habits *habits, lt_http_request *request)
{
    lt_dialect lawless = *lt_dialect_find("virtuoso");
    lawless.structure_rule_for = NULL;
    lawless.value_rules = NULL;
    lt_assessment assessment;
    lt_assess(&assessment, pool, lt_str_of(query),
              &(lt_assessor){.parse.grammar = lawless.grammar, .model = lt_model_default()});
    if (assessment.status != LT_ANSWERABLE)
        return false;

    lt_traversal traversal = {.store = lt_block_store_make(pool, "no data", LT_STR("")),
                              .dialect = &lawless,
                              .habits = *habits,
                              .budget = lt_budget_default(0)};
    lt_outcome ours;
    lt_traverse(&ours, pool, assessment.plan, format, &traversal);
    if (ours.reason)
        return false;

    lt_endpoint_answer theirs = {.body = lt_buf_str(&request->body),
                                 .content_type = apr_table_get(request->response, "Content-Type")};
    lt_comparison comparison;
    lt_answers_compare(&comparison, pool, assessment.plan, format, &ours, &theirs,
                       COMPARISON_MEMORY);
    return comparison.agreement == LT_AGREES;
}

/* Each way of choosing picks another of these. */
#define CHOICES "application/x-binary-rdf, text/csv;q=0.5, application/sparql-results+xml;q=0.2"

/* Whether traversal with these habits chooses the endpoint's format. */
static bool chooses_alike(const lt_habits *habits, const lt_http_request *request)
{
    const lt_format *format = lt_dialect_format(lt_dialect_find("virtuoso"), &habits->spelling,
                                                LT_SELECT, LT_STR(""), CHOICES);
    return format && lt_str_starts(lt_str_of(apr_table_get(request->response, "Content-Type")),
                                   lt_str_of(format->type));
}

static bool probe_way(const prober *p, const lt_probe *probe, int output, lt_habits *habits)
{
    const lt_format *format = format_of(output);
    const char *query = compose(p->pool, probe, output);
    lt_http_request request;
    bool is_of_choice = probe->kind == LT_CHOICES;
    p->send(p->context, p->pool, query, is_of_choice ? CHOICES : format->type, &request);
    if (request.outcome != LT_HTTP_DONE)
        return false;
    if (request.status >= FIRST_SERVER_ERROR)
        return true;

    unsigned char *way = &habits->spelling.ways[output][probe->kind];
    bool may_copy = request.status == 200 && !has_context(format, lt_buf_str(&request.body));
    for (int i = 0; may_copy && i < LT_PROBE_WAYS && probe->ways[i]; i++) {
        *way = (unsigned char)probe->ways[i];
        if (is_of_choice ? chooses_alike(habits, &request)
                         : reproduces(p->pool, query, format, habits, &request))
            return true;
    }
    *way = LT_WAY_UNKNOWN;
    return true;
}

static bool probe_spelling(const prober *p, lt_habits *habits)
{
    const lt_probe *probe;
    for (size_t i = 0; (probe = lt_probe_at(i)); i++)
        for (int output = 0; output < LT_OUTPUT_COUNT; output++) {
            apr_pool_clear(p->pool);
            if ((probe->outputs >> output & 1) && !probe_way(p, probe, output, habits))
                return false;
        }
    return true;
}

bool lt_habits_probe(lt_habits *habits, apr_pool_t *pool, lt_probe_sender *send,
                     const void *context)
{
    prober p = {.send = send, .context = context};
    apr_pool_create(&p.pool, pool);
    probe_languages(&p, habits->languages);
    bool answered = probe_spelling(&p, habits) && probe_row_limit(&p, habits);
    apr_pool_destroy(p.pool);
    return answered;
}
