/* A second opinion from rasqal. It crashes or hangs on some queries, so it runs in a child process,
 * whose end frees all that it took; and it is silently wrong on others, so it gets only plain ones.
 */
#include "cli/check/check.h"

#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

#include <rasqal.h>

#include "sparql/print.h"

enum { TIME_LIMIT_SECONDS = 20, MOST_ANSWER_BYTES = 64 << 20, PIECE_BYTES = 8192 };

#define BASE "http://base.invalid/"

/* Each of these returns what rasqal is not trusted with, or NULL. t/http/check.t tries the rest. */

static const char *doubt_in_expression(const lt_expr *expr)
{
    switch (expr->op) {
    case LT_OP_TERM:
    case LT_OP_OR:
    case LT_OP_AND:
    case LT_OP_NOT:
    case LT_OP_EQ:
    case LT_OP_NE:
    case LT_OP_LT:
    case LT_OP_GT:
    case LT_OP_LE:
    case LT_OP_GE:
    case LT_OP_BOUND:
    case LT_OP_STR:
    case LT_OP_LANG:
    case LT_OP_LANGMATCHES:
    case LT_OP_CONTAINS:
    case LT_OP_STRLEN: break;
    case LT_OP_CALL: return "casts and other functions";
    default: return lt_operators[expr->op].spelling;
    }
    const char *doubt = NULL;
    for (const lt_expr *argument = expr->args; argument && !doubt; argument = argument->next)
        doubt = doubt_in_expression(argument);
    return doubt;
}

static const char *doubt_in_pattern(const lt_pattern *pattern, bool outermost)
{
    switch (pattern->kind) {
    case LT_TRIPLE: return pattern->path ? "paths" : NULL;
    case LT_FILTER: return outermost ? doubt_in_expression(pattern->expr) : "a nested FILTER";
    case LT_OPTIONAL:
        if (!outermost)
            return "a nested OPTIONAL";
        break;
    case LT_GROUP:
    case LT_UNION: break;
    case LT_MINUS: return "MINUS";
    case LT_BIND: return "BIND";
    case LT_VALUES: return "VALUES";
    default: return "subqueries, GRAPH or SERVICE";
    }
    const char *doubt = NULL;
    for (const lt_pattern *child = pattern->children; child && !doubt; child = child->next)
        doubt = doubt_in_pattern(child, false);
    return doubt;
}

static const char *doubt_in_query(const lt_query *query)
{
    const lt_select *select = &query->select;
    if (query->extension || select->lax)
        return query->extension ? query->extension : select->lax;
    if (query->form == LT_DESCRIBE)
        return "DESCRIBE";
    if (select->grouped || select->having)
        return "aggregates";
    if (select->distinct || select->reduced)
        return "DISTINCT or REDUCED";
    const char *doubt = select->values ? "VALUES" : NULL;
    for (int clause = 0; clause < LT_CLAUSE_COUNT; clause++)
        for (const lt_item *item = lt_select_clause(select, clause); item && !doubt;
             item = item->next)
            doubt = item->expr ? doubt_in_expression(item->expr) : NULL;
    for (const lt_pattern *child = select->where->children; child && !doubt; child = child->next)
        doubt = doubt_in_pattern(child, true);
    return doubt;
}

static lt_str copy_uri(apr_pool_t *pool, raptor_uri *uri)
{
    return lt_str_copy(pool, lt_str_of(uri ? (const char *)raptor_uri_as_string(uri) : ""));
}

static lt_term term_of(apr_pool_t *pool, const rasqal_literal *value)
{
    if (!value)
        return (lt_term){.kind = LT_VARIABLE};
    if (value->type == RASQAL_LITERAL_URI)
        return lt_term_iri(copy_uri(pool, value->value.uri));
    return (lt_term){
        .kind = value->type == RASQAL_LITERAL_BLANK ? LT_BLANK : LT_LITERAL,
        .text = lt_str_copy(pool, (lt_str){(const char *)value->string, value->string_len}),
        .datatype = copy_uri(pool, value->datatype),
        .language = lt_str_copy(pool, lt_str_of(value->language))};
}

static const lt_term *row_at(const lt_result_rows *rows, size_t index)
{
    return (const lt_term *)rows->context + index * rows->width;
}

static size_t write_solutions(lt_buf *out, const lt_query *query, rasqal_query_results *results,
                              const lt_result_style *style)
{
    apr_array_header_t *names = apr_array_make(out->pool, 1, sizeof(lt_str));
    apr_array_header_t *cells = apr_array_make(out->pool, 1, sizeof(lt_term));
    for (const lt_item *column = query->select.columns; column; column = column->next)
        APR_ARRAY_PUSH(names, lt_str) = lt_str_copy(out->pool, column->term->text);
    size_t height = 0;
    for (; !rasqal_query_results_finished(results); rasqal_query_results_next(results), height++)
        for (int i = 0; i < names->nelts; i++) {
            const unsigned char *name = (const unsigned char *)APR_ARRAY_IDX(names, i, lt_str).ptr;
            APR_ARRAY_PUSH(cells, lt_term) =
                term_of(out->pool, rasqal_query_results_get_binding_value_by_name(results, name));
        }
    lt_result_rows rows = {.names = (const lt_str *)names->elts,
                           .width = (size_t)names->nelts,
                           .height = height,
                           .row = row_at,
                           .context = cells->elts};
    lt_write_json(out, &rows, style);
    return height;
}

static void write_graph(lt_buf *out, rasqal_query_results *results)
{
    for (const raptor_statement *triple; (triple = rasqal_query_results_get_triple(results));) {
        const raptor_term *terms[] = {triple->subject, triple->predicate, triple->object};
        for (size_t i = 0; i < LT_COUNT(terms); i++) {
            lt_buf_puts(out, (const char *)raptor_term_to_string((raptor_term *)terms[i]));
            lt_buf_putc(out, ' ');
        }
        lt_buf_puts(out, ".\n");
        if (rasqal_query_results_next_triple(results))
            break;
    }
}

static void write_boolean(lt_buf *out, bool truth, const lt_traversal *like)
{
    lt_term digit = lt_term_literal(lt_str_of(truth ? "1" : "0"), LT_STR(LT_XSD "integer"));
    bool has_zero = like->habits.spelling.ways[LT_AS_JSON][LT_DENIALS] == LT_ROW_OF_ZERO;
    lt_result_rows rows = {.names = &LT_STR(LT_ASK_COLUMN),
                           .width = 1,
                           .height = truth || has_zero,
                           .row = row_at,
                           .context = &digit};
    if (like->habits.ask_by_row)
        lt_write_json(out, &rows, &like->dialect->style);
    else
        lt_write_json_boolean(out, truth, &like->dialect->style);
}

static void stop_on_error(void *context LT_UNUSED, raptor_log_message *message)
{
    if (message->level >= RAPTOR_LOG_LEVEL_ERROR)
        _exit(EXIT_FAILURE);
}

/* NULL if it fails. */
static rasqal_query_results *execute(apr_pool_t *pool, const lt_query *query, lt_str triples)
{
    lt_query local = *query;
    local.dataset = NULL; /* rasqal would fetch the graphs of FROM */
    lt_buf text = lt_buf_make(pool, LT_NO_LIMIT);
    lt_print_query(&(lt_printer){.out = &text}, &local);

    rasqal_world *world = rasqal_new_world();
    if (!world || rasqal_world_open(world))
        return NULL;
    rasqal_world_set_log_handler(world, NULL, stop_on_error);
    raptor_world *raptor = rasqal_world_get_raptor(world);
    raptor_uri *base = raptor_new_uri(raptor, (const unsigned char *)BASE);
    rasqal_query *prepared = rasqal_new_query(world, "sparql11-query", NULL);
    rasqal_query_set_feature(prepared, RASQAL_FEATURE_NO_NET, 1);
    if (rasqal_query_prepare(prepared, (const unsigned char *)lt_buf_str(&text).ptr, base))
        return NULL;
    raptor_iostream *stream =
        raptor_new_iostream_from_string(raptor, (void *)triples.ptr, triples.len);
    rasqal_data_graph *graph = rasqal_new_data_graph_from_iostream(
        world, stream, base, NULL, RASQAL_DATA_GRAPH_BACKGROUND, NULL, "ntriples", NULL);
    return graph && !rasqal_query_add_data_graph(prepared, graph) ? rasqal_query_execute(prepared)
                                                                  : NULL;
}

/* Writes the number of solutions, and then the body. */
static _Noreturn void run_child(int to_parent, apr_pool_t *pool, const lt_query *query,
                                lt_str triples, const lt_traversal *like)
{
    signal(SIGALRM, SIG_DFL);
    alarm(TIME_LIMIT_SECONDS);
    rasqal_query_results *results = execute(pool, query, triples);
    if (!results)
        _exit(EXIT_FAILURE);
    lt_buf out = lt_buf_make(pool, MOST_ANSWER_BYTES);
    size_t rows = 0;
    if (query->form == LT_SELECT)
        rows = write_solutions(&out, query, results, &like->dialect->style);
    else if (query->form == LT_CONSTRUCT)
        write_graph(&out, results);
    else if (rasqal_query_results_get_boolean(results) >= 0)
        write_boolean(&out, rasqal_query_results_get_boolean(results), like);
    else
        _exit(EXIT_FAILURE);
    lt_str body = lt_buf_str(&out);
    FILE *stream = fdopen(to_parent, "w");
    bool sent = stream && !out.overflow && fwrite(&rows, sizeof rows, 1, stream) == 1 &&
                fwrite(body.ptr, 1, body.len, stream) == body.len && fclose(stream) == 0;
    _exit(sent ? EXIT_SUCCESS : EXIT_FAILURE);
}

static apr_status_t await_child(pid_t child, int from_child, lt_buf *out, lt_error *error)
{
    char piece[PIECE_BYTES];
    for (ssize_t got; (got = read(from_child, piece, sizeof piece)) > 0;)
        lt_buf_add_bytes(out, piece, (size_t)got);
    int status;
    if (waitpid(child, &status, 0) < 0)
        return LT_FAIL_SYSTEM(error, errno, "wait for", "rasqal");
    if (WIFSIGNALED(status) && WTERMSIG(status) == SIGALRM)
        return LT_FAIL(error, "rasqal took more than %d seconds", TIME_LIMIT_SECONDS);
    if (WIFSIGNALED(status))
        return LT_FAIL(error, "rasqal crashed");
    if (WEXITSTATUS(status) != EXIT_SUCCESS || out->len < sizeof(size_t))
        return LT_FAIL(error, "rasqal could not run the query");
    return APR_SUCCESS;
}

apr_status_t lt_rasqal_answer(lt_outcome *answer, apr_pool_t *pool, const lt_query *query,
                              lt_str triples, const lt_traversal *like, lt_error *error)
{
    const char *doubt = doubt_in_query(query);
    if (doubt)
        return LT_FAIL(error, "rasqal is not trusted with %s", doubt);
    int ends[2];
    if (pipe(ends) != 0)
        return LT_FAIL_SYSTEM(error, errno, "start", "rasqal");
    pid_t child = fork();
    if (child == 0)
        run_child(ends[1], pool, query, triples, like);
    int cause = errno;
    close(ends[1]);
    lt_buf out = lt_buf_make(pool, LT_NO_LIMIT);
    apr_status_t status = child < 0 ? LT_FAIL_SYSTEM(error, cause, "start", "rasqal")
                                    : await_child(child, ends[0], &out, error);
    close(ends[0]);
    LT_TRY(status);

    *answer = (lt_outcome){.body = lt_str_after(lt_buf_str(&out), sizeof answer->rows),
                           .dialect = like->dialect};
    memcpy(&answer->rows, out.data, sizeof answer->rows);
    /* It does not say which rows tie, so an answer agrees with it only in the very same order. */
    if (query->select.order_by && answer->rows) {
        uint32_t *ranks = LT_NEW_ARRAY(pool, uint32_t, answer->rows);
        for (uint32_t i = 0; i < answer->rows; i++)
            ranks[i] = i;
        answer->ranks = ranks;
    }
    return APR_SUCCESS;
}
