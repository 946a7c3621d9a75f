#include "httpd/learning.h"

#include <apr_shm.h>
#include <http_protocol.h>

#include "base/version.h"
#include "httpd/endpoint.h"
#include "httpd/health.h"

/* One word holds both the habits and the hash of whose they are, so no lock is needed. */
enum { ASK_KNOWN = 1, ASK_BY_ROW = 2, SPELLING_SHIFT = 2, HABIT_BITS = 0xff };

/* When there are more endpoints than slots, one is forgotten and learnt again. */
enum { SLOT_COUNT = 128 };

/* Either form of an answer to ASK shows within this many bytes. */
enum { TELLING_BYTES = 1024 };

typedef struct {
    const lt_exchange *x;
    lt_buf start; /* of the body */
} watcher;

static lt_shared_habits *slots;
static ap_filter_rec_t *watch_filter;

static uint64_t encode(lt_habits habits)
{
    return (habits.ask_known ? ASK_KNOWN : 0U) | (habits.ask_by_row ? ASK_BY_ROW : 0U) |
           (uint64_t)habits.spelling << SPELLING_SHIFT;
}

static lt_habits decode(uint64_t word)
{
    return (lt_habits){.ask_known = word & ASK_KNOWN,
                       .ask_by_row = word & ASK_BY_ROW,
                       .spelling = (lt_spelling)((word & HABIT_BITS) >> SPELLING_SHIFT)};
}

lt_habits lt_shared_habits_get(const lt_shared_habits *shared)
{
    return decode(atomic_load(shared));
}

void lt_shared_habits_set(lt_shared_habits *shared, lt_habits habits)
{
    atomic_store(shared, encode(habits));
}

static uint64_t key_in(uint64_t word)
{
    return word & ~(uint64_t)HABIT_BITS;
}

/* The slot that has a key, or else the one to give it. */
static lt_shared_habits *find_slot(uint64_t key)
{
    size_t first = key / (HABIT_BITS + 1) % SLOT_COUNT;
    for (size_t i = 0; i < SLOT_COUNT; i++) {
        lt_shared_habits *slot = &slots[(first + i) % SLOT_COUNT];
        uint64_t word = atomic_load(slot);
        if (!word || key_in(word) == key)
            return slot;
    }
    return &slots[first];
}

static lt_habits recall(uint64_t key)
{
    uint64_t word = atomic_load(find_slot(key));
    return decode(key_in(word) == key ? word : 0);
}

static void remember(uint64_t key, lt_habits habits)
{
    lt_shared_habits *slot = find_slot(key);
    if (atomic_load(slot) != (key | encode(habits)))
        atomic_store(slot, key | encode(habits));
}

static uint64_t key_of_section(const lt_exchange *x)
{
    const lt_endpoint *endpoint = x->config->endpoint;
    return key_in(lt_str_hash(lt_str_of(endpoint ? endpoint->name : NULL), 1));
}

/* One section may lead to several endpoints, so it is mod_proxy's target that counts. A request
 * without one, such as to explain a query, has what was last seen in its section. */
static uint64_t key_of(const lt_exchange *x)
{
    lt_str target = lt_str_of(x->r->filename);
    if (!lt_str_starts(target, LT_STR("proxy:")))
        return key_of_section(x);
    return key_in(lt_str_hash(lt_str_cut(&target, '?'), 0));
}

lt_habits lt_learning_habits(const lt_exchange *x)
{
    return x->config->check ? lt_check_habits(x->config->check) : recall(key_of(x));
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
    lt_habits habits = recall(key_of(x));
    lt_spelling spelling = lt_spelling_of_server(apr_table_get(r->headers_out, "Server"));
    /* Another release may have other settings too. */
    if (spelling != habits.spelling)
        habits = (lt_habits){.spelling = spelling};

    /* There is a format only if no parameter lets the client shape the answer. */
    bool wants_more = false;
    if (x->format && x->assessment.plan->query->form == LT_ASK &&
        !apr_table_get(r->headers_out, "Content-Encoding")) {
        wants_more = keep_start(&w->start, brigade);
        lt_str start = lt_buf_str(&w->start);
        if (lt_habits_read_ask(&habits,
                               lt_str_after(start, LT_MIN(x->protocol.callback.len, start.len))))
            wants_more = false;
    }
    remember(key_of(x), habits);
    remember(key_of_section(x), habits);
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
    if (x->config->check || !x->config->policy.route || !x->config->policy.profile->has_habits)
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

/* The slots are in the process's pool, which a restart does not clear. */
int lt_learning_start(apr_pool_t *pool, server_rec *server)
{
    apr_pool_t *lasting = server->process->pool;
    size_t size = SLOT_COUNT * sizeof *slots;
    const char *key = apr_psprintf(pool, "ltcost learning " LT_VERSION " %" APR_SIZE_T_FMT, size);
    apr_pool_userdata_get((void **)&slots, key, lasting);
    if (slots)
        return OK;
    apr_shm_t *shm;
    apr_status_t status = apr_shm_create(&shm, size, NULL, lasting);
    if (status != APR_SUCCESS) {
        ap_log_error(APLOG_MARK, APLOG_CRIT, status, server,
                     "cannot get shared memory for the habits of endpoints");
        return HTTP_INTERNAL_SERVER_ERROR;
    }
    slots = memset(apr_shm_baseaddr_get(shm), 0, size);
    apr_pool_userdata_set(slots, key, NULL, lasting);
    return OK;
}
