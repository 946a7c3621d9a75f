#include "httpd/learning.h"

#include <stdatomic.h>

#include <http_protocol.h>

#include "httpd/endpoint.h"
#include "httpd/health.h"
#include "httpd/shared.h"

/* What the responses of an endpoint have shown. */
typedef struct {
    unsigned release;
    lt_habits habits; /* but for the spelling, which is the release's */
} sighting;

/* One word holds both a sighting and the hash of whose it is, so no lock is needed. */
typedef _Atomic uint64_t slot;

enum {
    ASK_KNOWN = 1,
    ASK_BY_ROW = 2,
    RELEASE_SHIFT = 2,
    ROWS_SHIFT = 6,
    KEY_SHIFT = 28,
    RELEASE_MASK = (1 << (ROWS_SHIFT - RELEASE_SHIFT)) - 1,
    MOST_ROWS = (1 << (KEY_SHIFT - ROWS_SHIFT)) - 1,
};

/* When there are more endpoints than slots, one is forgotten and learnt again. */
enum { SLOT_COUNT = 128 };

/* Either form of an answer to ASK shows within this many bytes. */
enum { TELLING_BYTES = 1024 };

typedef struct {
    const lt_exchange *x;
    lt_buf start; /* of the body */
} watcher;

static slot *slots;
static ap_filter_rec_t *watch_filter;

static uint64_t encode(const sighting *seen)
{
    return (seen->habits.ask_known ? ASK_KNOWN : 0U) | (seen->habits.ask_by_row ? ASK_BY_ROW : 0U) |
           (uint64_t)seen->release << RELEASE_SHIFT |
           (uint64_t)LT_MIN(seen->habits.max_rows, (uint32_t)MOST_ROWS) << ROWS_SHIFT;
}

static sighting decode(uint64_t word)
{
    return (sighting){.release = word >> RELEASE_SHIFT & RELEASE_MASK,
                      .habits = {.ask_known = word & ASK_KNOWN,
                                 .ask_by_row = word & ASK_BY_ROW,
                                 .max_rows = word >> ROWS_SHIFT & MOST_ROWS}};
}

static uint64_t key_in(uint64_t word)
{
    return word >> KEY_SHIFT << KEY_SHIFT;
}

/* The slot that has a key, or else the one to give it. */
static slot *find_slot(uint64_t key)
{
    size_t first = (key >> KEY_SHIFT) % SLOT_COUNT;
    for (size_t i = 0; i < SLOT_COUNT; i++) {
        slot *found = &slots[(first + i) % SLOT_COUNT];
        uint64_t word = atomic_load(found);
        if (!word || key_in(word) == key)
            return found;
    }
    return &slots[first];
}

static sighting recall(uint64_t key)
{
    uint64_t word = atomic_load(find_slot(key));
    return decode(key_in(word) == key ? word : 0);
}

static void remember(uint64_t key, const sighting *seen)
{
    slot *found = find_slot(key);
    if (atomic_load(found) != (key | encode(seen)))
        atomic_store(found, key | encode(seen));
}

static lt_habits recall_habits(uint64_t key)
{
    sighting seen = recall(key);
    seen.habits.spelling = *lt_release_spelling(seen.release);
    return seen.habits;
}

static uint64_t key_of_section(const lt_endpoint *endpoint)
{
    return key_in(lt_str_hash(lt_str_of(endpoint ? endpoint->name : NULL), 1));
}

/* One section may lead to several endpoints, so it is mod_proxy's target that counts. A request
 * without one has what was last seen in its section. */
static uint64_t key_of(const lt_config *config, const request_rec *r)
{
    lt_str target = lt_proxy_target(r);
    return target.len ? key_in(lt_str_hash(lt_str_cut(&target, '?'), 0))
                      : key_of_section(config->endpoint);
}

lt_habits lt_learning_habits(const lt_config *config, const request_rec *r)
{
    lt_habits habits =
        config->check ? lt_check_habits(config->check) : recall_habits(key_of(config, r));
    if (lt_config_has(config, LT_SET_ROWS))
        habits.max_rows = 0;
    return habits;
}

json_t *lt_learning_describe(const lt_endpoint *endpoint)
{
    const lt_config *config = endpoint->config;
    if (!config->policy.dialect->has_habits)
        return json_null();
    const lt_check *check = config->check;
    lt_habits habits = check ? lt_check_habits(check) : recall_habits(key_of_section(endpoint));
    json_t *object = lt_habits_describe(&habits);
    json_object_set_new(object, "learnt_from", json_string(check ? "probes" : "responses"));
    json_object_set_new(object, "max_rows_directive",
                        lt_config_has(config, LT_SET_ROWS)
                            ? json_integer((json_int_t)config->policy.budget.rows)
                            : json_null());
    return object;
}

/* A client can ask for a lower limit, which must not pass for the endpoint's. So this is 0 unless
 * all of the request was read and understood. */
static uint32_t row_limit_shown(const lt_exchange *x, const request_rec *r)
{
    const lt_protocol *protocol = &x->protocol;
    bool has_unread_body = x->r->method_number != M_POST && ap_request_has_body(x->r);
    if (protocol->names_max_rows || protocol->obstacle || protocol->too_large || has_unread_body)
        return 0;
    return lt_max_rows_of(apr_table_get(r->headers_out, LT_MAX_ROWS_HEADER));
}

/* Reads only what is already in memory. False if no more is to be had. */
static bool keep_start(lt_buf *start, apr_bucket_brigade *brigade)
{
    for (apr_bucket *bucket = APR_BRIGADE_FIRST(brigade); bucket != APR_BRIGADE_SENTINEL(brigade);
         bucket = APR_BUCKET_NEXT(bucket)) {
        lt_str bytes;
        if (bucket->length == (apr_size_t)-1 ||
            apr_bucket_read(bucket, &bytes.ptr, &bytes.len, APR_NONBLOCK_READ) != APR_SUCCESS)
            return false;
        lt_buf_add(start, (lt_str){bytes.ptr, LT_MIN(bytes.len, TELLING_BYTES - start->len)});
    }
    return start->len < TELLING_BYTES;
}

/* Returns whether more of the response is wanted. */
static bool learn(watcher *w, const request_rec *r, apr_bucket_brigade *brigade)
{
    const lt_exchange *x = w->x;
    uint32_t limit = row_limit_shown(x, r);
    if (x->config->check) {
        if (limit)
            lt_check_note_row_limit(x->config->check, limit);
        return false;
    }

    uint64_t key = key_of(x->config, x->r);
    sighting seen = recall(key);
    unsigned release = lt_release_of_server(apr_table_get(r->headers_out, "Server"));
    /* Another release may have other settings too. */
    if (release != seen.release)
        seen = (sighting){.release = release};
    if (limit)
        seen.habits.max_rows = limit;

    /* There is a format only if no parameter lets the client shape the answer. */
    bool wants_more = false;
    if (x->format && x->assessment.plan->query->form == LT_ASK &&
        !apr_table_get(r->headers_out, "Content-Encoding")) {
        wants_more = keep_start(&w->start, brigade);
        lt_str start = lt_buf_str(&w->start);
        if (lt_habits_read_ask(&seen.habits,
                               lt_str_after(start, LT_MIN(x->protocol.callback.len, start.len))))
            wants_more = false;
    }
    remember(key, &seen);
    remember(key_of_section(x->config->endpoint), &seen);
    return wants_more;
}

static apr_status_t watch(ap_filter_t *f, apr_bucket_brigade *brigade)
{
    /* An error may be httpd's own, or that of something in between. */
    bool is_answer = f->r->status == HTTP_OK && !APR_BRIGADE_EMPTY(brigade) &&
                     !AP_BUCKET_IS_ERROR(APR_BRIGADE_FIRST(brigade));
    if (!is_answer || !learn(f->ctx, f->r, brigade))
        ap_remove_output_filter(f);
    return ap_pass_brigade(f->next, brigade);
}

void lt_learning_watch(lt_exchange *x)
{
    if (!x->config->policy.route || !x->config->policy.dialect->has_habits)
        return;
    watcher *w = LT_NEW(x->r->pool, watcher);
    *w = (watcher){x, lt_buf_make(x->r->pool, LT_NO_LIMIT)};
    ap_add_output_filter_handle(watch_filter, w, x->r, x->r->connection);
}

void lt_learning_register(void)
{
    /* Before any filter that changes the body or the headers. */
    watch_filter = ap_register_output_filter("LTCOST_LEARN", watch, NULL, AP_FTYPE_RESOURCE - 2);
}

int lt_learning_start(apr_pool_t *pool LT_UNUSED, server_rec *server)
{
    slots = lt_shared_keep(server, "what responses have shown", SLOT_COUNT * sizeof *slots);
    return slots ? OK : HTTP_INTERNAL_SERVER_ERROR;
}
