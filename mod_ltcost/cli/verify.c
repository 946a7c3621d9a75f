#include "cli/verify.h"

#include <stdlib.h>

#include "http/form.h"
#include "io/json.h"
#include "rdf/read.h"

#define ENDPOINT_TIMEOUT apr_time_from_sec(60)

/* An answer is a sorted array of C strings, one for each row or triple. */

static void add_row(apr_array_header_t *rows, lt_buf *row)
{
    APR_ARRAY_PUSH(rows, const char *) = lt_buf_str(row).ptr;
}

static void write_masked(lt_buf *row, lt_term term)
{
    if (term.kind == LT_BLANK)
        term.text = LT_STR("");
    lt_term_write(row, &term);
    lt_buf_putc(row, ' ');
}

static apr_status_t add_triple(void *context, const lt_term triple[3], lt_error *error LT_UNUSED)
{
    apr_array_header_t *rows = context;
    lt_buf row = lt_buf_make(rows->pool, LT_NO_LIMIT);
    for (int i = 0; i < 3; i++)
        write_masked(&row, triple[i]);
    add_row(rows, &row);
    return APR_SUCCESS;
}

static bool read_solutions(apr_array_header_t *rows, const lt_query *query, lt_str body)
{
    const json_t *answer =
        lt_json_own(rows->pool, json_loadb(body.ptr, body.len, JSON_ALLOW_NUL, NULL));
    const json_t *bindings = json_object_get(json_object_get(answer, "results"), "bindings"),
                 *truth = json_object_get(answer, "boolean");
    if (query->form == LT_ASK) {
        APR_ARRAY_PUSH(rows, const char *) =
            json_is_true(truth) || json_array_size(bindings) ? "true" : "false";
        return truth || bindings;
    }
    for (size_t i = 0; i < json_array_size(bindings); i++) {
        lt_buf row = lt_buf_make(rows->pool, LT_NO_LIMIT);
        for (const lt_item *column = query->select.columns; column; column = column->next) {
            const json_t *cell = json_object_getn(json_array_get(bindings, i),
                                                  column->term->text.ptr, column->term->text.len);
            lt_str type = lt_json_text(json_object_get(cell, "type"));
            if (cell)
                write_masked(
                    &row, (lt_term){.kind = lt_str_is(type, "uri")     ? LT_IRI
                                            : lt_str_is(type, "bnode") ? LT_BLANK
                                                                       : LT_LITERAL,
                                    .text = lt_json_text(json_object_get(cell, "value")),
                                    .datatype = lt_json_text(json_object_get(cell, "datatype")),
                                    .language = lt_json_text(json_object_get(cell, "xml:lang"))});
            else
                lt_buf_puts(&row, "UNDEF ");
        }
        add_row(rows, &row);
    }
    return json_is_array(bindings);
}

static int compare_texts(const void *a, const void *b)
{
    return strcmp(*(const char *const *)a, *(const char *const *)b);
}

static apr_array_header_t *read_answer(apr_pool_t *pool, const lt_query *query, lt_str body)
{
    apr_array_header_t *rows = apr_array_make(pool, 16, sizeof(const char *));
    lt_rdf_reader reader = {.syntax = LT_TURTLE, .sink = add_triple, .context = rows};
    lt_error error;
    if (!lt_form_yields_graph(query->form)
            ? !read_solutions(rows, query, body)
            : lt_rdf_read(&reader, pool, lt_input_from_memory(pool, "", body), &error) !=
                  APR_SUCCESS)
        return NULL;
    qsort(rows->elts, (size_t)rows->nelts, sizeof(const char *), compare_texts);
    return rows;
}

static lt_verdict compare(const apr_array_header_t *ours, const apr_array_header_t *theirs,
                          lt_error *detail)
{
    for (int i = 0; i < LT_MAX(ours->nelts, theirs->nelts); i++) {
        const char *mine = i < ours->nelts ? APR_ARRAY_IDX(ours, i, const char *) : NULL;
        const char *other = i < theirs->nelts ? APR_ARRAY_IDX(theirs, i, const char *) : NULL;
        int order = mine && other ? strcmp(mine, other) : mine ? -1 : 1;
        if (order) {
            lt_error_set(detail, "%d rows at the endpoint and %d by traversal; only %s has %s",
                         theirs->nelts, ours->nelts, order < 0 ? "traversal" : "the endpoint",
                         order < 0 ? mine : other);
            return LT_DIFFERENT;
        }
    }
    return LT_SAME;
}

lt_verdict lt_verify(const lt_verifier *verifier, apr_pool_t *pool, const lt_plan *plan,
                     lt_reason *reason, lt_error *detail)
{
    const lt_query *query = plan->query;
    const lt_format *format = lt_format_choose(
        query->form, LT_STR(""), "application/sparql-results+json, application/n-triples");
    lt_outcome outcome;
    lt_traverse(&outcome, pool, plan, format, &verifier->traversal);
    *detail = outcome.error;
    if ((*reason = outcome.reason))
        return LT_DECLINED;

    lt_buf form = lt_buf_make(pool, LT_NO_LIMIT);
    lt_form_add(&form, "query", query->text);
    if (verifier->default_graph)
        lt_form_add(&form, "default-graph-uri", lt_str_of(verifier->default_graph));
    /* The header keeps an endpoint that is behind this module from rerouting the query. */
    lt_http_request request = {
        .pool = pool,
        .url = verifier->url,
        .form = lt_buf_str(&form),
        .max_bytes = 256 << 20,
        .headers = {apr_pstrcat(pool, "Accept: ", format->type, NULL), LT_LOOP_HEADER ": verify"}};
    lt_http_run(verifier->client, &request, ENDPOINT_TIMEOUT);
    bool answered = request.outcome == LT_HTTP_DONE && request.status == 200 &&
                    !lt_response_is_partial(request.response);
    const apr_array_header_t *theirs =
        answered ? read_answer(pool, query, lt_buf_str(&request.body)) : NULL;
    const apr_array_header_t *ours = read_answer(pool, query, outcome.body);
    if (theirs && ours)
        return compare(ours, theirs, detail);
    lt_error_set(detail, "%s",
                 request.outcome != LT_HTTP_DONE ? request.failure
                 : request.status != 200         ? apr_psprintf(pool, "status %d", request.status)
                                                 : "an answer is partial or unreadable");
    return LT_UNCHECKED;
}

typedef struct {
    const lt_verifier *verifier;
    apr_pool_t *pool;
} prober;

static bool ask(void *context, const char *query, const char *accept, lt_str *answer)
{
    const prober *p = context;
    lt_buf form = lt_buf_make(p->pool, LT_NO_LIMIT);
    lt_form_add(&form, "query", lt_str_of(query));
    lt_http_request request = {
        .pool = p->pool,
        .url = p->verifier->url,
        .form = lt_buf_str(&form),
        .max_bytes = 1 << 20,
        .headers = {apr_pstrcat(p->pool, "Accept: ", accept, NULL), LT_LOOP_HEADER ": verify"}};
    lt_http_run(p->verifier->client, &request, ENDPOINT_TIMEOUT);
    *answer = lt_buf_str(&request.body);
    return request.outcome == LT_HTTP_DONE && request.status == 200;
}

void lt_verifier_learn(lt_verifier *verifier, apr_pool_t *pool)
{
    lt_habits *habits = &verifier->traversal.habits;
    prober p = {verifier, pool};
    lt_str answer;
    if (verifier->traversal.profile->has_habits &&
        ask(&p, LT_HABITS_QUERY, "application/sparql-results+json", &answer)) {
        lt_habits_read_ask(habits, answer);
        lt_spelling_probe(&habits->spelling, ask, &p);
    }
}
