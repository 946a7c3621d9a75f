#include "httpd/documents.h"

#include <pthread.h>

#include <http_core.h>
#include <http_protocol.h>

#include "documents/pack_document.h"
#include "documents/pack_names.h"
#include "http/form.h"
#include "httpd/report.h"

/* A child indexes a pack when it first serves from it, so that a start reads none of them. */
static struct {
    pthread_mutex_t lock;
    apr_hash_t *by_file; /* lt_pack_names by the path of an lt_pack_file */
} indexes = {.lock = PTHREAD_MUTEX_INITIALIZER};

void lt_documents_init(apr_pool_t *child_pool)
{
    /* With an allocator of its own, any thread that holds the lock may use it. */
    apr_allocator_t *allocator;
    apr_pool_t *pool;
    apr_allocator_create(&allocator);
    apr_pool_create_ex(&pool, child_pool, NULL, allocator);
    apr_allocator_owner_set(allocator, pool);
    indexes.by_file = apr_hash_make(pool);
}

static const lt_pack_names *names_of(const lt_pack_file *file)
{
    pthread_mutex_lock(&indexes.lock);
    const lt_pack_names *names = apr_hash_get(indexes.by_file, file->path, APR_HASH_KEY_STRING);
    if (!names) {
        names = lt_pack_names_index(apr_hash_pool_get(indexes.by_file), file->pack);
        apr_hash_set(indexes.by_file, file->path, APR_HASH_KEY_STRING, names);
    }
    pthread_mutex_unlock(&indexes.lock);
    return names;
}

/* The cause is for the operator. The client must only not take the response for a document. */
static int fail(request_rec *r, int status, const char *cause)
{
    ap_log_rerror(APLOG_MARK, APLOG_ERR, 0, r, "ltcost-documents: %s", cause);
    return lt_respond_text(r, status, "No document can be served here; the error log says why.");
}

static bool find_by_parameter(request_rec *r, const lt_pack_names *names, apr_array_header_t *ids)
{
    lt_form form = lt_form_make(r->pool, lt_str_of(r->args));
    for (lt_str name, value; lt_form_next(&form, &name, &value);)
        if (lt_str_is(name, "iri")) {
            lt_pack_names_find(names, value, ids);
            return true;
        }
    return false;
}

/* A URL that can be read in several ways gets the triples of all. More than a client needs does no
 * harm, and less would pass for whole. */
static void find_by_url(request_rec *r, const lt_pack_names *names, apr_array_header_t *ids)
{
    lt_str path = lt_str_of(r->unparsed_uri);
    const apr_array_header_t *mappings = lt_config_of(r)->web.access.mappings;
    for (int i = 0; mappings && i < mappings->nelts; i++) {
        lt_str iri;
        if (lt_mapping_reverse(&APR_ARRAY_IDX(mappings, i, lt_mapping), r->pool, path, &iri))
            lt_pack_names_find(names, iri, ids);
    }
    /* Sites have moved to https and kept their IRIs, and TLS may end at a proxy. */
    static const char *const schemes[] = {"http://", "https://"};
    const char *host = apr_table_get(r->headers_in, "Host");
    for (size_t i = 0; host && i < LT_COUNT(schemes); i++)
        lt_pack_names_find(names, lt_str_of(apr_pstrcat(r->pool, schemes[i], host, path.ptr, NULL)),
                           ids);
}

/* Else httpd answers 404 for them, which traversal takes for an empty document. */
static bool admits_encoded_slashes(const request_rec *r)
{
    const core_dir_config *core = ap_get_core_module_config(r->server->lookup_defaults);
    return core->allow_encoded_slashes;
}

/* The best that the client accepts, of those that can hold the document. */
static const lt_format *negotiate(const request_rec *r, const lt_pack_document *document)
{
    const char *accept = apr_table_get(r->headers_in, "Accept");
    const lt_format *best = NULL;
    const lt_format *unsuited = NULL;
    double best_quality = 0;
    for (lt_str rest = lt_str_of(accept && *accept ? accept : "*/*"); rest.len;) {
        double quality;
        const lt_format *format = lt_format_find(LT_CONSTRUCT, lt_accept_next(&rest, &quality));
        if (!format || quality <= best_quality || format == best || format == unsuited)
            continue;
        if (lt_pack_document_suits(document, format)) {
            best = format;
            best_quality = quality;
        }
        else
            unsuited = format;
    }
    return best;
}

static int send_text(request_rec *r, const lt_format *format, lt_str text)
{
    uint64_t tag = lt_str_hash(text, lt_str_hash(lt_str_of(format->type), 0));
    apr_table_setn(r->headers_out, "ETag",
                   apr_psprintf(r->pool, "\"%016" APR_UINT64_T_HEX_FMT "\"", tag));
    int status = ap_meets_conditions(r);
    return status == OK ? lt_respond(r, HTTP_OK, format->content_type, text) : status;
}

static int send_document(request_rec *r, const lt_store *pack, const apr_array_header_t *ids)
{
    size_t limit = lt_config_of(r)->policy.budget.document_bytes;
    lt_pack_document document = lt_pack_document_collect(r->pool, pack, ids, limit);
    /* An IRI that only skipped lines name cannot be found without its fragment. */
    document.incomplete |= !ids->nelts && pack->has_gaps;
    const lt_format *format = negotiate(r, &document);
    lt_str text;
    bool fits = format && lt_pack_document_write(&document, format, &text);

    if (!lt_store_is_sound(pack))
        return fail(
            r, HTTP_SERVICE_UNAVAILABLE,
            apr_pstrcat(r->pool, pack->name, " is damaged, or has been written over", NULL));
    if (!ids->nelts && !document.incomplete)
        return lt_respond_text(r, HTTP_NOT_FOUND,
                               "The pack has no such IRI. Name one in the parameter 'iri'.");
    apr_table_mergen(r->headers_out, "Vary", "Accept");
    if (!format)
        return lt_respond_text(r, HTTP_NOT_ACCEPTABLE,
                               "Ask for this document as text/turtle or application/n-triples.");
    if (!fits)
        return lt_respond_text(
            r, HTTP_FORBIDDEN,
            apr_psprintf(r->pool,
                         "This document is over the limit of %" APR_SIZE_T_FMT
                         " bytes (LTCostMaxDocumentBytes), and no part of one is served.",
                         limit));
    return send_text(r, format, text);
}

int lt_documents_handler(request_rec *r)
{
    if (strcmp(r->handler, "ltcost-documents") != 0)
        return DECLINED;
    r->allowed = AP_METHOD_BIT << M_GET;
    if (r->method_number != M_GET)
        return HTTP_METHOD_NOT_ALLOWED;
    const lt_pack_file *file = lt_config_of(r)->pack_file;
    if (!file)
        return fail(r, HTTP_INTERNAL_SERVER_ERROR, "its section needs LTCostPack");
    if (!file->pack)
        return fail(r, HTTP_SERVICE_UNAVAILABLE, file->fault.message);

    const lt_pack_names *names = names_of(file);
    apr_array_header_t *ids = apr_array_make(r->pool, 4, sizeof(lt_id));
    bool by_parameter = find_by_parameter(r, names, ids);
    if (!by_parameter && lt_pack_names_have_encoded_slash(names) && !admits_encoded_slashes(r))
        return fail(r, HTTP_INTERNAL_SERVER_ERROR,
                    "the pack has IRIs with %2F; set AllowEncodedSlashes NoDecode for this virtual "
                    "host, or name IRIs in the parameter 'iri'");
    find_by_url(r, names, ids);
    lt_report_origin(&(lt_exchange){.r = r, .config = lt_config_of(r)});
    return send_document(r, file->pack, ids);
}
