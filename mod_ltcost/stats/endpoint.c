#include "stats/endpoint.h"

#include <apr_file_io.h>

#include "base/escape.h"
#include "http/client.h"
#include "http/form.h"
#include "io/input.h"
#include "io/json.h"
#include "stats/catalog.h"

#define JOURNAL_HEAD "ltcost journal 1"
#define TYPE "<" LT_RDF "type>"
#define FIRST_PAUSE apr_time_from_msec(250)
#define LONGEST_PAUSE apr_time_from_sec(30)

/* The paper's listings: the average of COUNT(DISTINCT counted) for each key of a pattern. */
typedef struct {
    const char *key, *counted, *pattern;
} listing;

static const listing parameters[LT_JOIN_FACTOR] = {
    [LT_OUTGOING_PROPERTIES] = {"?x", "?y", "?x a ?type . ?x ?y ?z"},
    [LT_INCOMING_PROPERTIES] = {"?z", "?y", "?x ?y ?z . ?z a ?type"},
    [LT_SUBJECTS_PER_OBJECT] = {"?z", "?x", "?x ?y ?z FILTER (?y != " TYPE ")"},
    [LT_INSTANCES_PER_CLASS] = {"?z", "?x", "?x a ?z"},
    [LT_OBJECTS_PER_SUBJECT] = {"?x", "?z", "?x ?y ?z"}};

typedef struct {
    double sum, count;
} tally;

typedef struct {
    const lt_endpoint_survey *survey;
    apr_pool_t *pool, *scratch;
    lt_http_client *client;
    lt_map answered; /* tally by the query's key in the journal */
    apr_file_t *journal;
} asker;

/* NULL if the rows are whole; else what is wrong, and whether asking again may help. */
static const char *try_query(const asker *a, const char *query, const json_t **rows, bool *passing)
{
    lt_http_request request = {
        .pool = a->scratch,
        .url = a->survey->url,
        .form = lt_form_of_query(a->scratch, lt_str_of(query), a->survey->graph),
        .max_bytes = 64 << 20,
        .headers = {"Accept: application/sparql-results+json", LT_LOOP_HEADER ": statistics"}};
    lt_http_run(a->client, &request, a->survey->timeout);
    *passing = request.outcome != LT_HTTP_DONE || request.status >= 500 || request.status == 429 ||
               request.status == 408;
    if (request.outcome != LT_HTTP_DONE)
        return request.failure;
    const char *state = apr_table_get(request.response, "X-SQL-State");
    lt_str body = lt_buf_str(&request.body);
    *passing |= state != NULL;
    if (state)
        return apr_pstrcat(a->scratch, "the result is partial (X-SQL-State ", state, ")", NULL);
    if (request.status != 200)
        return apr_psprintf(a->scratch, "status %d: %.*s", request.status,
                            (int)LT_MIN(body.len, 120), body.ptr);
    *rows = json_object_get(
        json_object_get(lt_json_own(a->scratch, json_loadb(body.ptr, body.len, 0, NULL)),
                        "results"),
        "bindings");
    return json_is_array(*rows) ? NULL : "the answer is not SPARQL results in JSON";
}

static apr_status_t ask(const asker *a, const char *what, const char *query, const json_t **rows,
                        lt_error *error)
{
    apr_interval_time_t pause = FIRST_PAUSE;
    for (size_t attempt = 0;; attempt++, pause = LT_MIN(2 * pause, LONGEST_PAUSE)) {
        bool passing;
        const char *fault = try_query(a, query, rows, &passing);
        if (!fault)
            return APR_SUCCESS;
        lt_error_set(error, "%s, asked for %s: %s", a->survey->url, what, fault);
        if (!passing || attempt == a->survey->retries)
            return APR_EGENERAL;
        a->survey->note(apr_pstrcat(a->scratch, error->message, "; trying again", NULL));
        apr_sleep(pause);
    }
}

static lt_str value_in(const json_t *rows, size_t row, const char *name)
{
    return lt_json_text(json_object_get(json_object_get(json_array_get(rows, row), name), "value"));
}

/* A line that a stop cut short lacks its full stop, and is asked again. */
static apr_status_t open_journal(asker *a, lt_error *error)
{
    const char *path = a->survey->journal;
    lt_input *input;
    lt_str line;
    bool resuming = lt_input_open(&input, a->scratch, path, error) == APR_SUCCESS &&
                    lt_input_line(input, 256, &line, error) != APR_EOF;
    if (resuming && (!lt_input_line_number(input) || !lt_str_is(line, JOURNAL_HEAD)))
        return LT_FAIL(error, "%s is not a journal of this release; move it away", path);
    while (resuming && lt_input_line(input, 256, &line, error) == APR_SUCCESS) {
        lt_str key = lt_str_copy(a->pool, lt_str_cut(&line, ' '));
        tally *t = LT_NEW(a->pool, tally);
        if (lt_str_to_double(lt_str_cut(&line, ' '), &t->sum) &&
            lt_str_to_double(lt_str_cut(&line, ' '), &t->count) && lt_str_is(line, "."))
            lt_map_put(&a->answered, 0, key)->value = t;
    }
    if (a->answered.count)
        a->survey->note(apr_psprintf(a->scratch, "going on from the %u answers in %s",
                                     a->answered.count, path));
    apr_status_t status =
        apr_file_open(&a->journal, path, APR_FOPEN_WRITE | APR_FOPEN_CREATE | APR_FOPEN_APPEND,
                      APR_FPROT_OS_DEFAULT, a->pool);
    if (status == APR_SUCCESS)
        status = apr_file_puts(resuming ? "\n" : JOURNAL_HEAD "\n", a->journal);
    return status == APR_SUCCESS ? status : LT_FAIL_SYSTEM(error, status, "write", path);
}

/* It asks for the sum and the count, because endpoints round AVG. A count of -1 is unknown. */
static apr_status_t measure(asker *a, const char *what, listing l, tally *result, lt_error *error)
{
    const char *query =
        apr_pstrcat(a->scratch, "SELECT (SUM(?n) AS ?sum) (COUNT(*) AS ?count) { { SELECT ", l.key,
                    " (COUNT(DISTINCT ", l.counted, ") AS ?n) { ", l.pattern, " } GROUP BY ", l.key,
                    " } }", NULL);
    uint64_t hash =
        lt_str_hash(lt_str_of(query), lt_str_hash(lt_str_of(a->survey->url),
                                                  lt_str_hash(lt_str_of(a->survey->graph), 0)));
    const char *key = apr_psprintf(a->scratch, "%" APR_UINT64_T_HEX_FMT, hash);
    const tally *known = lt_map_get(&a->answered, 0, lt_str_of(key));
    *result = known ? *known : (tally){0, 0};
    if (known)
        return APR_SUCCESS;
    const json_t *rows = NULL;
    apr_status_t status = ask(a, what, query, &rows, error);
    if (status == APR_SUCCESS && json_array_size(rows) &&
        (!lt_str_to_double(value_in(rows, 0, "count"), &result->count) ||
         (result->count > 0 && !lt_str_to_double(value_in(rows, 0, "sum"), &result->sum))))
        status =
            LT_FAIL(error, "%s, asked for %s: the answer has no numbers", a->survey->url, what);
    if (status != APR_SUCCESS && !a->survey->skip_failed)
        return LT_FAIL(error, "%s. Run the same command to go on from here, or add --skip-failed",
                       error->message);
    if (status != APR_SUCCESS) {
        a->survey->note(apr_pstrcat(a->scratch, error->message, "; left unknown", NULL));
        result->count = LT_UNKNOWN;
        return APR_SUCCESS;
    }
    status = apr_file_puts(
        apr_psprintf(a->scratch, "%s %.0f %.0f .\n", key, result->sum, result->count), a->journal);
    return status == APR_SUCCESS ? status
                                 : LT_FAIL_SYSTEM(error, status, "write", a->survey->journal);
}

/* A page may be cut at the endpoint's row limit, so only an empty one ends the list. The sort is
 * in a subquery because some stores refuse to sort past row 10,000 of a slice. */
static apr_status_t list_predicates(asker *a, lt_catalog *catalog, lt_error *error)
{
    for (size_t offset = 0;; apr_pool_clear(a->scratch)) {
        const json_t *rows = NULL;
        int before = catalog->predicates->nelts;
        LT_TRY(ask(a, "its predicates",
                   apr_psprintf(a->scratch,
                                "SELECT ?p { { SELECT DISTINCT ?p { ?s ?p ?o } ORDER BY ?p } } "
                                "LIMIT %" APR_SIZE_T_FMT " OFFSET %" APR_SIZE_T_FMT,
                                a->survey->page_size, offset),
                   &rows, error));
        if (!json_array_size(rows))
            return offset ? APR_SUCCESS
                          : LT_FAIL(error, "%s has no triples%s", a->survey->url,
                                    a->survey->graph ? " in that graph" : "");
        for (size_t i = 0; i < json_array_size(rows); i++, offset++)
            lt_catalog_put(catalog, value_in(rows, i, "p"));
        if ((size_t)(catalog->predicates->nelts - before) != json_array_size(rows))
            return LT_FAIL(error,
                           "%s repeats predicates from page to page, so others may be missing; try "
                           "a larger --page-size",
                           a->survey->url);
    }
}

static apr_status_t measure_predicate(asker *a, const lt_catalog *catalog, lt_predicate *predicate,
                                      double *triples, lt_error *error)
{
    lt_buf name = lt_buf_make(a->scratch, LT_NO_LIMIT);
    lt_escape_iri(&name, (lt_str){catalog->names.data + predicate->name_at, predicate->name_len});
    const char *iri = lt_buf_str(&name).ptr,
               *pattern = apr_pstrcat(a->scratch, "?x ", iri, " ?z", NULL);
    for (lt_direction direction = LT_OUTGOING; direction <= LT_INCOMING; direction++) {
        tally t;
        LT_TRY(measure(a, iri,
                       direction == LT_OUTGOING ? (listing){"?x", "?z", pattern}
                                                : (listing){"?z", "?x", pattern},
                       &t, error));
        if (t.count >= 0) {
            predicate->sides[direction].average = t.count > 0 ? t.sum / t.count : 0;
            predicate->sides[direction].nodes = t.count;
        }
        *triples += direction == LT_OUTGOING ? t.sum : 0;
    }
    return APR_SUCCESS;
}

apr_status_t lt_stats_ask_endpoint(lt_str *image, apr_pool_t *pool,
                                   const lt_endpoint_survey *survey, lt_error *error)
{
    asker a = {.survey = survey,
               .pool = pool,
               .client = lt_http_client_make(pool),
               .answered = lt_map_make(pool)};
    lt_catalog *catalog = lt_catalog_make(pool);
    lt_stats draft = lt_stats_empty();
    double triples = 0;
    apr_pool_create(&a.scratch, pool);
    LT_TRY(list_predicates(&a, catalog, error));
    LT_TRY(open_journal(&a, error));
    for (int id = 1; id < catalog->predicates->nelts; id++, apr_pool_clear(a.scratch)) {
        survey->progress((size_t)id - 1, (size_t)catalog->predicates->nelts - 1);
        LT_TRY(
            measure_predicate(&a, catalog, lt_catalog_at(catalog, (uint32_t)id), &triples, error));
    }
    for (int i = 0; i < LT_JOIN_FACTOR; i++) {
        tally t;
        LT_TRY(
            measure(&a, apr_psprintf(a.scratch, "parameter %d", i + 1), parameters[i], &t, error));
        if (t.count > 0)
            draft.summary.parameters[i] = t.sum / t.count;
    }
    draft.summary.triples = (uint64_t)LT_MIN(LT_MAX(triples, 0), 1e18);
    lt_catalog_fill(catalog, &draft);
    *image = lt_stats_pack(&draft, pool);
    return APR_SUCCESS;
}
