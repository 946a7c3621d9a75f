/* The parameters of a SPARQL Protocol request, from a live request or from a log. */
#ifndef LT_ROUTE_PROTOCOL_H
#define LT_ROUTE_PROTOCOL_H

#include "cost/assess.h"
#include "endpoint/dialect.h"

typedef struct {
    const lt_dialect *dialect;

    int query_count;
    bool update;
    bool too_large;        /* the body was not read to its end */
    bool checks_variables; /* the endpoint is asked to refuse a variable that nothing binds */
    bool names_max_rows;   /* the endpoint's limit on rows may be the client's own */
    apr_array_header_t *default_graphs; /* lt_str: the values of default-graph-uri, or NULL */
    apr_array_header_t *named_graphs;   /* those of named-graph-uri */
    lt_str query;
    lt_str format;      /* the last format= or output= */
    lt_str callback;    /* the function that the answer is to be passed to, or empty */
    size_t max_rows;    /* an answer must have fewer rows than this, unless it is 0 */
    lt_reason obstacle; /* the first parameter that keeps the request at the endpoint */
} lt_protocol;

/* Adds the fields of a query string or of a form body. */
void lt_protocol_read(lt_protocol *protocol, apr_pool_t *pool, lt_str form);

/* Copies what an assessment needs, and how the answer is to be written. */
lt_protocol lt_protocol_copy(apr_pool_t *pool, const lt_protocol *protocol);

/* The graphs that its parameters name, as text for telling requests apart. */
lt_str lt_protocol_graphs(const lt_protocol *protocol, apr_pool_t *pool);

/* Assesses the request's query, if it has just one and is no update. */
void lt_protocol_assess(lt_protocol *protocol, lt_assessment *assessment, apr_pool_t *pool,
                        const lt_assessor *assessor);

/* Whether the request has no callback, or one that can take an answer in this format. */
static inline bool lt_protocol_can_wrap(const lt_protocol *protocol, const lt_format *format)
{
    return !protocol->callback.len || format->notation == LT_AS_JSON || lt_format_nests(format);
}

/* An answer as the request wants it: in a call of its callback, if it has one. */
lt_str lt_protocol_wrap(const lt_protocol *protocol, apr_pool_t *pool, lt_str answer);

/* Records a reason to stay at the endpoint, unless there is one already. */
static inline void lt_protocol_block(lt_protocol *protocol, lt_reason reason)
{
    if (!protocol->obstacle)
        protocol->obstacle = reason;
}

#endif
