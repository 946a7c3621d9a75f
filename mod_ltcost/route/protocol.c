#include "route/protocol.h"

#include <apr_lib.h>

#include "base/escape.h"
#include "base/iri.h"
#include "http/form.h"
#include "route/variables.h"

static void add_graph(apr_array_header_t **graphs, apr_pool_t *pool, lt_str iri)
{
    if (!*graphs)
        *graphs = apr_array_make(pool, 1, sizeof iri);
    APR_ARRAY_PUSH(*graphs, lt_str) = lt_str_copy(pool, iri);
}

/* Virtuoso trims a name, resolves it and splits it at line ends, so only a plain IRI is sure. */
static void name_graph(lt_protocol *protocol, apr_array_header_t **graphs, apr_pool_t *pool,
                       lt_str iri)
{
    bool is_plain = lt_iri_is_absolute(iri);
    for (size_t i = 0; i < iri.len; i++)
        is_plain = is_plain && apr_isgraph(iri.ptr[i]) && apr_isascii(iri.ptr[i]) &&
                   !strchr("<>\"\\", iri.ptr[i]);
    if (graphs && is_plain)
        add_graph(graphs, pool, iri);
    else if (iri.len)
        lt_protocol_block(protocol, LT_REASON_DATASET);
}

/* The name goes into the response, so it must not be able to say anything else there. */
static bool is_plain_name(lt_str name)
{
    enum { MAX_NAME_BYTES = 128 };
    for (size_t i = 0; i < name.len; i++) {
        char c = name.ptr[i];
        if (!apr_isascii(c) || (!apr_isalnum(c) && c != '_' && c != '$'))
            return false;
    }
    return name.len && name.len <= MAX_NAME_BYTES && !apr_isdigit(name.ptr[0]);
}

/* Even a graph or a truth value is a row to the endpoint, so a limit of 1 marks any answer. */
static bool read_max_rows(lt_str value, size_t *rows)
{
    uint64_t number = 0;
    if (value.len && (!lt_str_to_size(value, &number) || number == 1 || number > INT32_MAX))
        return false;
    *rows = number;
    return true;
}

/* Reads a field that the SPARQL Protocol does not define. False if it may change the answer in a
 * way that traversal cannot copy. */
static bool read_other_field(lt_protocol *protocol, apr_pool_t *pool, lt_str name, lt_str value)
{
    uint64_t number;
    switch (protocol->dialect->role_of(name)) {
    case LT_FIELD_HARMLESS: break;
    case LT_FIELD_FORMAT: protocol->format = lt_str_copy(pool, value); break;
    case LT_FIELD_NUMBER: return !value.len || lt_str_to_size(value, &number);
    case LT_FIELD_CALLBACK:
        if (!is_plain_name(value))
            return false;
        protocol->callback = lt_str_copy(pool, value);
        break;
    case LT_FIELD_MAX_ROWS:
        protocol->names_max_rows = true;
        return read_max_rows(value, &protocol->max_rows);
    case LT_FIELD_CHECKS_VARIABLES: protocol->checks_variables |= value.len != 0; break;
    case LT_FIELD_CHANGES_IF_SET: return !value.len;
    case LT_FIELD_CHANGES: return false;
    }
    return true;
}

static void read_field(lt_protocol *protocol, apr_pool_t *pool, lt_str name, lt_str value)
{
    /* Virtuoso ends a name at a NUL, and others do not. */
    if (lt_str_has(name, '\0')) {
        lt_protocol_block(protocol, LT_REASON_PARAMETER);
        lt_str whole = name;
        name = lt_str_cut(&whole, '\0');
    }
    if (lt_str_is(name, "query")) {
        if (protocol->query_count++ == 0)
            protocol->query = lt_str_copy(pool, value);
    }
    else if (lt_str_is(name, "update"))
        protocol->update = true;
    else if (lt_str_is(name, "default-graph-uri"))
        name_graph(protocol, &protocol->default_graphs, pool, value);
    else if (lt_str_is(name, "named-graph-uri"))
        name_graph(protocol, &protocol->named_graphs, pool, value);
    else if (lt_str_is(name, "using-graph-uri") || lt_str_is(name, "using-named-graph-uri"))
        name_graph(protocol, NULL, pool, value);
    else if (!read_other_field(protocol, pool, name, value))
        lt_protocol_block(protocol, LT_REASON_PARAMETER);
}

void lt_protocol_read(lt_protocol *protocol, apr_pool_t *pool, lt_str text)
{
    lt_form form = lt_form_make(pool, text);
    for (lt_str name, value; lt_form_next(&form, &name, &value);)
        read_field(protocol, pool, name, value);
    if (form.malformed)
        lt_protocol_block(protocol, LT_REASON_PARAMETER);
}

static apr_array_header_t *copy_graphs(apr_pool_t *pool, const apr_array_header_t *graphs)
{
    apr_array_header_t *copy = NULL;
    for (int i = 0; graphs && i < graphs->nelts; i++)
        add_graph(&copy, pool, APR_ARRAY_IDX(graphs, i, lt_str));
    return copy;
}

lt_protocol lt_protocol_copy(apr_pool_t *pool, const lt_protocol *protocol)
{
    return (lt_protocol){.dialect = protocol->dialect,
                         .default_graphs = copy_graphs(pool, protocol->default_graphs),
                         .named_graphs = copy_graphs(pool, protocol->named_graphs),
                         .query = lt_str_copy(pool, protocol->query),
                         .callback = lt_str_copy(pool, protocol->callback),
                         .max_rows = protocol->max_rows};
}

static void list_graphs(lt_buf *out, const char *label, const apr_array_header_t *graphs)
{
    for (int i = 0; graphs && i < graphs->nelts; i++) {
        lt_buf_puts(out, label);
        lt_escape_iri(out, APR_ARRAY_IDX(graphs, i, lt_str));
    }
}

lt_str lt_protocol_graphs(const lt_protocol *protocol, apr_pool_t *pool)
{
    lt_buf out = lt_buf_make(pool, LT_NO_LIMIT);
    list_graphs(&out, ", default graph ", protocol->default_graphs);
    list_graphs(&out, ", named graph ", protocol->named_graphs);
    return out.len ? lt_buf_str(&out) : LT_STR("");
}

void lt_protocol_assess(lt_protocol *protocol, lt_assessment *assessment, apr_pool_t *pool,
                        const lt_assessor *assessor)
{
    assessment->plan = NULL;
    if (protocol->update) {
        assessment->status = LT_UPDATE;
        lt_error_set(&assessment->error, "the request is an update, not a query");
    }
    else if (protocol->too_large) {
        assessment->status = LT_TOO_LARGE;
        lt_error_set(&assessment->error, "the query has more than %zu bytes",
                     assessor->parse.max_bytes);
    }
    else if (protocol->query_count > 1) {
        assessment->status = LT_UNPARSED;
        protocol->obstacle = LT_REASON_REPEATED;
        lt_error_set(&assessment->error, "%s", lt_reason_meaning(LT_REASON_REPEATED));
    }
    else {
        lt_assessor own = *assessor;
        own.dataset.defaults = protocol->default_graphs;
        own.dataset.named = protocol->named_graphs;
        lt_assess(assessment, pool, protocol->query, &own);
    }

    if (protocol->checks_variables && assessment->status == LT_ANSWERABLE &&
        !lt_query_binds_all_it_uses(assessment->plan->query, pool))
        lt_protocol_block(protocol, LT_REASON_PARAMETER);
}

lt_str lt_protocol_wrap(const lt_protocol *protocol, apr_pool_t *pool, lt_str answer)
{
    if (!protocol->callback.len)
        return answer;
    lt_buf call = lt_buf_make(pool, LT_NO_LIMIT);
    lt_buf_add(&call, protocol->callback);
    lt_buf_puts(&call, "(\n");
    lt_buf_add(&call, answer);
    lt_buf_putc(&call, ')');
    return lt_buf_str(&call);
}
