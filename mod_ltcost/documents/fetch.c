/* One wave of requests: in parallel, within each host's share of connections, through redirects. */
#include "documents/fetch.h"

#include "base/iri.h"
#include "documents/media.h"

enum { MAX_REDIRECTS = 8, MAX_LOCATION_BYTES = 16 * 1024, MAX_VALIDATOR_BYTES = 256 };
/* What resolving and mapping a Location leaves in the pool, for each of its bytes. */
enum { COPIES_OF_LOCATION = 16 };
#define RETRY_PAUSE apr_time_from_msec(2)
#define SHORT_PATIENCE apr_time_from_msec(50)

typedef struct job job;

typedef struct host {
    lt_str name;
    int held; /* connections that the limits have granted */
    int busy; /* of those, the ones in use */
    job *waiting;
    job **tail;
    struct host *next;
} host;

struct job {
    lt_web_document *document;
    lt_target target; /* moves with each redirect */
    int redirects;
    lt_cache_entry trail; /* what its redirects and contexts say about caching */
    apr_time_t asked;     /* when its latest request started */
    bool conditional;
    host *host;
    lt_http_request request;
    lt_web_document *awaited; /* the context without which its response cannot be read */
    job *next;
};

typedef struct {
    lt_web *web;
    const lt_fetch_limits *limits;
    apr_pool_t *pool;
    lt_error *error;
    host *hosts;
    job *parked;    /* those that await a context */
    int unfinished; /* jobs whose documents are not ready */
    int running;    /* of those, the ones with a request under way */
} wave;

static void enqueue(wave *w, job *j)
{
    lt_str name = lt_iri_split(lt_str_of(j->target.url)).authority;
    host *h = w->hosts;
    while (h && !lt_str_equal(h->name, name))
        h = h->next;
    if (!h) {
        h = LT_NEW(w->pool, host);
        *h = (host){.name = name, .next = w->hosts};
        w->hosts = h;
    }
    if (!h->waiting)
        h->tail = &h->waiting;
    *h->tail = j;
    h->tail = &j->next;
    j->next = NULL;
    j->host = h;
}

static void add_job(wave *w, lt_web_document *document)
{
    job *j = LT_NEW(w->pool, job);
    *j = (job){.document = document, .target = document->target, .trail.fresh_until = INT64_MAX};
    enqueue(w, j);
    w->unfinished++;
}

static bool is_header_value(lt_str text)
{
    return text.len && !lt_str_has(text, '\r') && !lt_str_has(text, '\n');
}

static void start(wave *w, job *j)
{
    const lt_cache_entry *stale = &j->document->entry;
    apr_pool_t *pool;
    apr_pool_create(&pool, w->pool);
    j->request = (lt_http_request){
        .pool = pool,
        .url = j->target.url,
        .headers = {j->document->is_context ? LT_ACCEPT_CONTEXT : LT_ACCEPT_DOCUMENT,
                    LT_LOOP_HEADER ": document"},
        .max_bytes = w->web->allowance->budget->document_bytes,
        .bytes_left = &w->web->bytes_left,
        .close = w->limits->closes && w->limits->closes(w->limits->context, j->target.url),
        .allow = lt_target_allows,
        .allow_context = &j->target,
        .owner = j};
    bool by_tag = is_header_value(stale->etag);
    j->conditional = j->document->cached && lt_str_is(stale->url, j->target.url) &&
                     (by_tag || is_header_value(stale->last_modified));
    if (j->conditional)
        j->request.headers[2] =
            apr_pstrcat(pool, by_tag ? "If-None-Match: " : "If-Modified-Since: ",
                        lt_str_dup(pool, by_tag ? stale->etag : stale->last_modified), NULL);
    j->asked = apr_time_now();
    lt_http_start(w->web->client, &j->request);
    j->host->busy++;
    w->running++;
}

static bool has_free_connection(const wave *w, host *h)
{
    if (h->busy == h->held && w->limits->connect(w->limits->context, h->name, h->held))
        h->held++;
    return h->busy < h->held;
}

static void start_waiting(wave *w)
{
    for (host *h = w->hosts; h; h = h->next)
        while (h->waiting && has_free_connection(w, h)) {
            job *j = h->waiting;
            h->waiting = j->next;
            start(w, j);
        }
}

static lt_reason fail(const wave *w, const job *j, lt_reason reason, const char *cause)
{
    lt_error_set(w->error, "%s: %s", j->target.url, cause);
    return reason;
}

static bool use_stale(lt_web *web, lt_web_document *document)
{
    const lt_cache_entry *stale = &document->entry;
    apr_interval_time_t allowed = web->cache.options.stale_life;
    if (!document->cached || stale->must_revalidate || !allowed ||
        stale->fresh_until < apr_time_now() - allowed || lt_web_document_open(web, document))
        return false;
    web->counts.results[LT_CACHE_STALE]++;
    return true;
}

/* One that is too long is dropped, which only costs a revalidation. */
static lt_str keep_validator(const lt_web *web, const apr_table_t *headers, const char *name)
{
    lt_str value = lt_str_of(apr_table_get(headers, name));
    return value.len <= MAX_VALIDATOR_BYTES ? lt_str_copy(web->allowance->pool, value)
                                            : (lt_str){0};
}

/* The entry that a 304 confirms. A Cache-Control in it replaces the stored one. */
static lt_cache_entry confirm_entry(const lt_web *web, const job *j)
{
    lt_cache_entry entry = j->document->entry;
    if (apr_table_get(j->request.response, "Cache-Control")) {
        entry.life = LT_MIN(entry.life, web->cache.options.default_life);
        entry.life_from_max_age = false;
        entry.must_revalidate = false;
    }
    return entry;
}

static void date_redirect(const lt_web *web, job *j)
{
    const apr_table_t *headers = j->request.response;
    bool permanent = j->request.status == 301 || j->request.status == 308;
    lt_cache_entry redirect = {.life = permanent ? web->cache.options.default_life : 0};
    lt_cache_entry_date(&redirect, headers, j->asked, apr_time_now());
    /* A temporary redirect that gives no lifetime may not be reused at all. */
    if (!permanent && !redirect.life_from_max_age && !apr_table_get(headers, "Expires"))
        redirect.must_revalidate = true;
    lt_cache_entry_restrict(&j->trail, &redirect);
}

/* Fills in the entry, or else sets the context that the job awaits. */
static lt_reason read_body(lt_web *web, job *j, lt_cache_entry *entry)
{
    lt_str iri = j->document->iri;
    lt_web_body body = {.document = j->document,
                        .request = &j->request,
                        .base = j->redirects ? lt_target_iri(&j->target, j->request.pool)
                                             : lt_str_cut(&iri, '#'),
                        .limits = &j->trail};
    lt_reason reason = lt_web_read_body(web, &body);
    j->awaited = body.awaited;
    entry->block = body.block;
    /* A 304 would say nothing of the contexts, which may have changed its meaning. */
    if (!reason && !body.awaited && !body.used_context) {
        entry->etag = keep_validator(web, j->request.response, "ETag");
        entry->last_modified = keep_validator(web, j->request.response, "Last-Modified");
    }
    return reason;
}

static lt_reason accept_response(wave *w, job *j)
{
    lt_web *web = w->web;
    const lt_http_request *request = &j->request;
    lt_cache_entry entry = {.life = web->cache.options.default_life,
                            .url = lt_str_of(j->target.url)};
    if (request->status == 304)
        entry = confirm_entry(web, j);
    lt_reason reason = request->status == 200 || request->status == 203 ? read_body(web, j, &entry)
                                                                        : LT_REASON_NONE;
    if (j->awaited)
        return reason;
    web->counts.results[request->status == 304 ? LT_CACHE_REVALIDATED : LT_CACHE_MISS]++;
    if (reason)
        return reason;
    lt_cache_entry_date(&entry, request->response, j->asked, apr_time_now());
    lt_cache_entry_restrict(&entry, &j->trail);
    j->document->entry = entry;
    j->document->from_network = true;
    return lt_web_document_open(web, j->document);
}

static lt_reason follow_redirect(wave *w, job *j, const char *location)
{
    if (++j->redirects > MAX_REDIRECTS)
        return fail(w, j, LT_REASON_FETCH_FAILED, "too many redirects");
    size_t length = strlen(location);
    if (length > MAX_LOCATION_BYTES)
        return fail(w, j, LT_REASON_FETCH_FAILED, "it redirects to a URL that is too long");
    size_t bytes = COPIES_OF_LOCATION * (length + strlen(j->target.url));
    if (bytes > w->web->allowance->memory_left)
        return fail(w, j, LT_REASON_MEMORY, "its redirects take too much memory");
    w->web->allowance->memory_left -= bytes;
    if (!lt_access_redirect(&j->target, w->web->allowance->pool, location))
        return fail(w, j, LT_REASON_NOT_ALLOWED,
                    apr_pstrcat(j->request.pool, "it redirects to ", location, NULL));
    date_redirect(w->web, j);
    enqueue(w, j);
    return LT_REASON_NONE;
}

/* A page may say where the context of its IRI is, as that of schema.org does. */
static const char *alternate_context(const job *j)
{
    const lt_document_type *type = lt_document_type_of(j->request.response);
    lt_str link = lt_link_with(j->request.response, "application/ld+json");
    bool applies =
        j->document->is_context && j->request.status == 200 && type && type->syntax == LT_HTML;
    return applies && link.len ? lt_str_dup(j->request.pool, link) : NULL;
}

static lt_reason handle(wave *w, job *j)
{
    const lt_http_request *request = &j->request;
    int status = request->status;
    if (request->outcome == LT_HTTP_TOO_LARGE || request->outcome == LT_HTTP_DENIED)
        return fail(w, j, request->outcome == LT_HTTP_DENIED ? LT_REASON_ADDRESS : LT_REASON_BYTES,
                    request->failure);
    if (request->outcome == LT_HTTP_DONE) {
        const char *location = apr_table_get(request->response, "Location");
        if (location &&
            (status == 301 || status == 302 || status == 303 || status == 307 || status == 308))
            return follow_redirect(w, j, location);
        if ((location = alternate_context(j)))
            return follow_redirect(w, j, location);
        bool is_empty = (status == 404 || status == 410) && !j->document->is_context;
        if (status == 200 || status == 203 || is_empty || (status == 304 && j->conditional))
            return accept_response(w, j);
    }
    bool passing = request->outcome != LT_HTTP_DONE || status >= 500 || status == 429;
    if (passing && use_stale(w->web, j->document))
        return LT_REASON_NONE;
    return fail(w, j, LT_REASON_FETCH_FAILED,
                request->outcome == LT_HTTP_DONE ? apr_psprintf(request->pool, "status %d", status)
                                                 : request->failure);
}

/* Parks a job that awaits a context, and is done with the response of any other. */
static void settle(wave *w, job *j)
{
    if (j->awaited) {
        if (!j->awaited->requested)
            add_job(w, j->awaited);
        j->awaited->requested = true;
        j->next = w->parked;
        w->parked = j;
        return;
    }
    apr_pool_destroy(j->request.pool);
    if (j->document->ready)
        w->unfinished--;
}

static lt_reason resume_parked(wave *w)
{
    job *next = w->parked;
    w->parked = NULL;
    for (job *j = next; j; j = next) {
        next = j->next;
        lt_reason reason = j->awaited->ready ? accept_response(w, j) : LT_REASON_NONE;
        if (reason)
            return reason;
        settle(w, j);
    }
    return LT_REASON_NONE;
}

static lt_reason run_wave(wave *w, apr_time_t deadline)
{
    apr_time_t patience = w->web->options->patient ? deadline : apr_time_now() + SHORT_PATIENCE;
    while (w->unfinished) {
        start_waiting(w);
        if (!w->running && apr_time_now() >= patience) {
            lt_error_set(w->error, "no connection to a host is free");
            return LT_REASON_BUSY;
        }
        if (!w->running) {
            apr_sleep(RETRY_PAUSE);
            continue;
        }
        lt_http_request *request = lt_http_wait(w->web->client, deadline);
        if (!request || apr_time_now() > w->web->allowance->deadline)
            return LT_REASON_TIME;
        job *j = request->owner;
        j->host->busy--;
        w->running--;
        lt_reason reason = handle(w, j);
        settle(w, j);
        if (!reason && j->document->is_context)
            reason = resume_parked(w);
        if (reason)
            return reason;
    }
    return LT_REASON_NONE;
}

lt_reason lt_fetch_wave(lt_web *web, lt_web_document *first)
{
    wave w = {.web = web, .limits = &web->options->limits, .error = web->allowance->error};
    if (!web->client &&
        !(web->client = w.limits->enter(w.limits->context, web->allowance->deadline))) {
        lt_error_set(w.error, "too many traversals are under way");
        return LT_REASON_BUSY;
    }
    apr_pool_create(&w.pool, web->allowance->pool);
    bool all_cached = web->cache.options.stale_life > 0;
    for (lt_web_document *context = web->contexts; context; context = context->next)
        context->requested = false;
    for (lt_web_document *document = first; document; document = document->next_queued) {
        add_job(&w, document);
        all_cached = all_cached && document->cached;
    }
    /* Where stale copies could stand in for a host that hangs, leave time to use them. */
    apr_time_t now = apr_time_now();
    lt_reason reason = run_wave(&w, all_cached ? now + (web->allowance->deadline - now) / 2
                                               : web->allowance->deadline);
    lt_http_cancel(web->client);
    w.limits->disconnect(w.limits->context);
    apr_pool_destroy(w.pool);
    if (reason != LT_REASON_TIME)
        return reason;
    for (lt_web_document *document = first; document; document = document->next_queued)
        if (!document->ready && !use_stale(web, document)) {
            lt_error_set(w.error, "%s: no whole answer came in time", document->target.url);
            return reason;
        }
    return LT_REASON_NONE;
}
