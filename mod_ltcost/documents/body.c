/* From the body of a response to what is cached: a block, or the text of a JSON-LD context. */
#include "documents/fetch.h"
#include "documents/media.h"
#include "endpoint/dialect.h"

typedef struct {
    lt_web *web;
    lt_web_body *body;
    lt_reason refusal; /* of a context */
} loading;

/* The IRI that a context's own references are relative to. */
static const char *final_iri(const lt_web_document *context, apr_pool_t *pool, const char *asked)
{
    lt_target target = context->target;
    if (lt_str_is(context->entry.url, target.url) ||
        !lt_access_redirect(&target, pool, lt_str_dup(pool, context->entry.url)))
        return asked;
    return lt_str_dup(pool, lt_target_iri(&target, pool));
}

static apr_status_t load_context(void *state, apr_pool_t *pool, const char **iri, lt_input **input,
                                 lt_error *error)
{
    loading *l = state;
    lt_web_document *context;
    l->refusal = lt_web_find_context(l->web, lt_str_of(*iri), &context, error);
    if (l->refusal)
        return APR_EGENERAL;
    if (!context->ready) {
        l->body->awaited = context;
        return LT_FAIL(error, "its context %s has not come", *iri);
    }
    if (lt_input_is_compressed(context->entry.block))
        return LT_FAIL(error, "its context %s is compressed, and does not say so", *iri);
    lt_cache_entry_restrict(l->body->limits, &context->entry);
    l->body->used_context = true;
    *input = lt_input_from_memory(pool, *iri, context->entry.block);
    *iri = final_iri(context, pool, *iri);
    return APR_SUCCESS;
}

static lt_reason refuse(const lt_web *web, const lt_web_body *body, const char *cause)
{
    lt_error_set(web->allowance->error, "%s: %s", body->request->url, cause);
    return LT_REASON_BAD_DOCUMENT;
}

static lt_reason read_context(const lt_web *web, lt_web_body *body, const lt_document_type *type)
{
    if (type && type->syntax == LT_HTML)
        return refuse(web, body, "it is an HTML page, not a JSON-LD context");
    lt_str text = lt_buf_str(&body->request->body);
    if (text.len > web->allowance->memory_left) {
        refuse(web, body, "the context takes too much memory");
        return LT_REASON_MEMORY;
    }
    body->block = lt_str_copy(web->allowance->pool, text);
    return LT_REASON_NONE;
}

lt_reason lt_web_read_body(lt_web *web, lt_web_body *body)
{
    const apr_table_t *headers = body->request->response;
    const lt_document_type *type = lt_document_type_of(headers);
    if (lt_response_is_partial(headers))
        return refuse(web, body, "its server marks it as partial");
    if (body->document->is_context)
        return read_context(web, body, type);
    if (!type)
        return refuse(web, body, "its type is not Turtle, N-Triples, RDF/XML, JSON-LD or HTML");
    if (lt_str_is(lt_str_of(type->type), "application/json") &&
        lt_link_with(headers, "http://www.w3.org/ns/json-ld#context").len)
        return refuse(web, body, "its context is in a Link header, which is not followed");

    lt_allowance *allowance = web->allowance;
    loading l = {.web = web, .body = body};
    lt_block_options options = {.syntax = type->syntax,
                                .base = body->base,
                                .about = type->is_general ? body->document->iri : (lt_str){0},
                                .contexts = {load_context, &l},
                                .memory = allowance->memory_left,
                                .deadline = allowance->deadline};
    lt_error error;
    apr_status_t status = lt_block_parse_with(&body->block, allowance->pool, body->request->url,
                                              lt_buf_str(&body->request->body), &options, &error);
    if (status == APR_SUCCESS || body->awaited)
        return LT_REASON_NONE;
    *allowance->error = error;
    if (l.refusal)
        return l.refusal;
    if (status == APR_TIMEUP)
        return LT_REASON_TIME;
    return status == APR_ENOMEM ? LT_REASON_MEMORY : LT_REASON_BAD_DOCUMENT;
}
