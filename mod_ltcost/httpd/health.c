#include "httpd/health.h"

#include <stdatomic.h>

#include <mod_proxy.h>
#include <mod_watchdog.h>

#include "endpoint/updates.h"
#include "http/client.h"
#include "http/form.h"
#include "httpd/refusal.h"
#include "httpd/shared.h"
#include "route/probes.h"

/* What a check met. */
typedef enum {
    NO_FINDING,  /* nothing that tells whether the endpoint serves */
    ANSWERED,    /* a status below 500 */
    STRUGGLING,  /* a 5xx, or no whole answer in time: it may only be busy */
    UNREACHABLE, /* no connection could be had */
} finding;

enum { FINDING_COUNT = UNREACHABLE + 1 };

typedef struct {
    _Atomic apr_time_t due;     /* of the next check */
    _Atomic apr_time_t verdict; /* of the latest to end: its start * FINDING_COUNT + its finding */
} shared_state;

/* What is known of a URL. It lasts through restarts, which may come during an outage. Each
 * habit stands by itself, so they need not change all at once. */
typedef struct {
    _Atomic bool ask_known, ask_by_row;
    _Atomic bool read_only; /* to a client without credentials */
    _Atomic uint32_t max_rows;
    _Atomic unsigned char ways[LT_OUTPUT_COUNT][LT_KIND_COUNT];
    lt_languages languages;
    _Atomic uint64_t server;   /* the hash of the Server header when the probes were sent */
    _Atomic apr_time_t probed; /* when that was; 0 if they are to be sent anew */
} learnt_habits;

struct lt_check {
    const char *url;
    apr_interval_time_t interval, timeout;
    server_rec *server;
    const module *proxy;
    shared_state *state;
    learnt_habits *learnt;
};

lt_check *lt_check_register(apr_pool_t *pool, const char *url, apr_interval_time_t interval,
                            apr_interval_time_t timeout)
{
    apr_array_header_t *checks = lt_registry_of(pool)->checks;
    /* A busy endpoint must not pass for a dead one. */
    if (!timeout)
        timeout = LT_MAX(interval, apr_time_from_sec(2));
    for (int i = 0; i < checks->nelts; i++) {
        lt_check *check = APR_ARRAY_IDX(checks, i, lt_check *);
        if (strcmp(check->url, url) == 0 && check->interval == interval &&
            check->timeout == timeout)
            return check;
    }
    lt_check *check = APR_ARRAY_PUSH(checks, lt_check *) = LT_NEW(pool, lt_check);
    *check = (lt_check){.url = url, .interval = interval, .timeout = timeout};
    return check;
}

static finding finding_of(apr_time_t verdict)
{
    return (finding)(verdict % FINDING_COUNT);
}

static lt_health health_of(apr_time_t verdict)
{
    switch (finding_of(verdict)) {
    case NO_FINDING: return LT_HEALTH_UNKNOWN;
    case ANSWERED: return LT_HEALTH_UP;
    case STRUGGLING:
    case UNREACHABLE: break;
    }
    return LT_HEALTH_DOWN;
}

static void record(const lt_check *check, apr_time_t started, finding found, const char *failure)
{
    apr_time_t verdict = started * FINDING_COUNT + found;
    apr_time_t before = atomic_load(&check->state->verdict);
    /* A check that hung may end after one that started later. */
    do
        if (before > verdict)
            return;
    while (!atomic_compare_exchange_weak(&check->state->verdict, &before, verdict));
    if (before && health_of(before) == health_of(verdict))
        return;
    if (found == NO_FINDING)
        ap_log_error(APLOG_MARK, APLOG_WARNING, 0, check->server,
                     "the endpoint %s cannot be checked: %s; name its authority in "
                     "LTCostCACertificateFile",
                     check->url, failure);
    else if (found != ANSWERED)
        ap_log_error(APLOG_MARK, APLOG_WARNING, 0, check->server, "the endpoint %s is down: %s",
                     check->url, failure);
    else if (health_of(before) == LT_HEALTH_DOWN)
        ap_log_error(APLOG_MARK, APLOG_NOTICE, 0, check->server, "the endpoint %s is up again",
                     check->url);
}

static finding finding_of_failure(const lt_http_request *request)
{
    /* mod_proxy has its own idea of whom to trust, and may be served all the while. */
    if (request->untrusted)
        return NO_FINDING;
    return request->unreachable ? UNREACHABLE : STRUGGLING;
}

/* The checks' connection, and the check that it serves. */
typedef struct {
    const lt_check *check;
    lt_http_client *client;
} caller;

static void send_query(const void *context, apr_pool_t *pool, const char *query, const char *accept,
                       lt_http_request *request)
{
    const caller *c = context;
    lt_buf url = lt_form_url(pool, c->check->url);
    lt_form_add(&url, "query", lt_str_of(query));
    *request =
        (lt_http_request){.pool = pool,
                          .url = lt_buf_str(&url).ptr,
                          .max_bytes = 1 << 20,
                          .headers = {apr_pstrcat(pool, "Accept: ", accept, ", */*;q=0.1", NULL),
                                      "Cache-Control: no-cache", LT_LOOP_HEADER ": check"}};
    lt_http_run(c->client, request, c->check->timeout);
}

static void store_spelling(learnt_habits *learnt, const lt_spelling *spelling)
{
    for (int output = 0; output < LT_OUTPUT_COUNT; output++)
        for (lt_kind kind = 0; kind < LT_KIND_COUNT; kind++)
            atomic_store(&learnt->ways[output][kind], spelling->ways[output][kind]);
}

/* A store that falls silent keeps the rights that it last showed. */
static void learn_rights(const caller *c, apr_pool_t *pool, const char *server)
{
    lt_http_request model = {
        .pool = pool, .url = c->check->url, .headers = {LT_LOOP_HEADER ": check"}};
    lt_rights rights = lt_server_tells_refusal(server)
                           ? lt_rights_ask(c->client, &model, c->check->timeout)
                           : LT_RIGHTS_MAY_UPDATE;
    if (rights != LT_RIGHTS_UNKNOWN)
        atomic_store(&c->check->learnt->read_only, rights == LT_RIGHTS_READ_ONLY);
}

/* The probes are sent again whenever the endpoint may have been replaced. Until they are answered,
 * the name of a known release stands in for them. */
static void learn_habits(const caller *c, lt_http_request *asked, apr_time_t now)
{
    const apr_interval_time_t life = apr_time_from_sec(60);
    learnt_habits *learnt = c->check->learnt;
    const char *header = apr_table_get(asked->response, "Server");
    uint64_t server = lt_str_hash(lt_str_of(header), 0);
    if (atomic_exchange(&learnt->server, server) != server) {
        store_spelling(learnt, lt_release_spelling(lt_release_of_server(header)));
        atomic_store(&learnt->max_rows, 0);
        atomic_store(&learnt->probed, 0);
    }
    lt_habits shown = {0};
    lt_habits_read_ask(&shown, lt_buf_str(&asked->body));
    atomic_store(&learnt->ask_by_row, shown.ask_by_row);
    atomic_store(&learnt->ask_known, true);

    apr_time_t probed = atomic_load(&learnt->probed);
    /* Another child may have started later than this one, or the clock been set back. */
    bool is_due = now - probed > life || probed - now > life;
    if (!is_due || !atomic_compare_exchange_strong(&learnt->probed, &probed, now))
        return;
    learn_rights(c, asked->pool, header);
    lt_habits habits = lt_check_habits(c->check);
    uint32_t earlier_limit = habits.max_rows;
    if (!lt_habits_probe(&habits, asked->pool, send_query, c))
        atomic_store(&learnt->probed, 0);
    if (atomic_load(&learnt->server) != server)
        return;
    store_spelling(learnt, &habits.spelling);
    /* A client's answer may have shown the limit in the meantime. */
    atomic_compare_exchange_strong(&learnt->max_rows, &earlier_limit, habits.max_rows);
}

static void probe(const lt_check *check, apr_time_t started, apr_pool_t *pool)
{
    caller c = {check, lt_http_client_make(pool)};
    lt_http_request request;
    send_query(&c, pool, LT_HABITS_QUERY, "application/sparql-results+json", &request);
    if (request.outcome != LT_HTTP_DONE) {
        atomic_store(&check->learnt->probed, 0);
        record(check, started, finding_of_failure(&request), request.failure);
        return;
    }
    if (request.status == HTTP_OK)
        learn_habits(&c, &request, started);
    else if (request.status < 500 && lt_check_health(check) == LT_HEALTH_UNKNOWN)
        ap_log_error(
            APLOG_MARK, APLOG_WARNING, 0, check->server,
            "%s answers ASK with status %d, which counts as up; is LTCostEndpointCheck right?",
            check->url, request.status);
    record(check, started, request.status >= 500 ? STRUGGLING : ANSWERED,
           apr_psprintf(pool, "status %d", request.status));
}

static apr_status_t on_tick(int state, void *data, apr_pool_t *pool)
{
    const lt_check *check = data;
    apr_time_t now = apr_time_now(), due = atomic_load(&check->state->due);
    /* The second test is for a clock that was set back. */
    bool is_due = now >= due || due - now > 2 * check->interval;
    if (state != AP_WATCHDOG_STATE_RUNNING || !is_due ||
        !atomic_compare_exchange_strong(&check->state->due, &due, now + check->interval))
        return APR_SUCCESS;
    if (now < due)
        atomic_store(&check->state->verdict, 0);
    apr_pool_t *scratch;
    apr_pool_create(&scratch, pool);
    probe(check, now, scratch);
    apr_pool_destroy(scratch);
    return APR_SUCCESS;
}

static apr_status_t start_check(lt_check *check, int number, apr_pool_t *pool)
{
    check->state = lt_shared_make(check->server, "a check", sizeof(shared_state));
    check->learnt =
        lt_shared_keep(check->server, apr_pstrcat(pool, "the habits of ", check->url, NULL),
                       sizeof(learnt_habits));
    if (!check->state || !check->learnt)
        return APR_ENOMEM;
    /* A restart may end the child that is sending the probes. */
    atomic_store(&check->learnt->probed, 0);

    ap_watchdog_t *watchdog;
    check->proxy = ap_find_linked_module("mod_proxy.c");
    APR_OPTIONAL_FN_TYPE(ap_watchdog_get_instance) *get_instance =
        APR_RETRIEVE_OPTIONAL_FN(ap_watchdog_get_instance);
    APR_OPTIONAL_FN_TYPE(ap_watchdog_register_callback) *add_callback =
        APR_RETRIEVE_OPTIONAL_FN(ap_watchdog_register_callback);
    LT_TRY(get_instance(&watchdog, apr_psprintf(pool, "_ltcost_%d_", number), 0, 0, pool));
    return add_callback(watchdog, AP_WD_TM_SLICE, check, on_tick);
}

int lt_checks_start(apr_pool_t *pool, server_rec *server)
{
    const apr_array_header_t *checks = lt_registry_of(pool)->checks;
    for (int i = 0; i < checks->nelts; i++) {
        lt_check *check = APR_ARRAY_IDX(checks, i, lt_check *);
        check->server = server;
        apr_status_t status = start_check(check, i, pool);
        if (status != APR_SUCCESS) {
            ap_log_error(APLOG_MARK, APLOG_CRIT, status, server, "cannot start the check of %s",
                         check->url);
            return HTTP_INTERNAL_SERVER_ERROR;
        }
    }
    return OK;
}

lt_health lt_check_health(const lt_check *check)
{
    return check ? health_of(atomic_load(&check->state->verdict)) : LT_HEALTH_UNKNOWN;
}

lt_habits lt_check_habits(const lt_check *check)
{
    if (!check)
        return (lt_habits){0};
    learnt_habits *learnt = check->learnt;
    lt_habits habits = {.ask_known = atomic_load(&learnt->ask_known),
                        .languages = &learnt->languages};
    habits.ask_by_row = atomic_load(&learnt->ask_by_row);
    for (int output = 0; output < LT_OUTPUT_COUNT; output++)
        for (lt_kind kind = 0; kind < LT_KIND_COUNT; kind++)
            habits.spelling.ways[output][kind] = atomic_load(&learnt->ways[output][kind]);
    habits.max_rows = atomic_load(&learnt->max_rows);
    return habits;
}

bool lt_check_found_read_only(const lt_check *check, const char *url)
{
    return check && strcmp(check->url, url) == 0 && atomic_load(&check->learnt->read_only);
}

void lt_check_note_row_limit(const lt_check *check, uint32_t limit)
{
    atomic_store(&check->learnt->max_rows, limit);
}

int lt_check_retry_after(const lt_check *check)
{
    return check ? (int)apr_time_sec(check->interval + APR_USEC_PER_SEC - 1) : 1;
}

/* Where mod_proxy will send the request; empty if it will not. */
static lt_str target_of(const lt_check *check, const request_rec *r)
{
    return check->proxy ? lt_proxy_target(r) : LT_STR("");
}

/* Not indexed as an array of its type: the size of mod_proxy's differs between releases. */
static const void *element_at(const apr_array_header_t *array, int index)
{
    return array->elts + (size_t)index * (size_t)array->elt_size;
}

/* When all members are in error, mod_proxy clears that state to try them again. The time of the
 * error stays until a connection succeeds. */
static bool has_usable_member(const proxy_balancer *balancer)
{
    for (int i = 0; i < balancer->workers->nelts; i++) {
        const proxy_worker *member = APR_ARRAY_IDX(balancer->workers, i, proxy_worker *);
        if (PROXY_WORKER_IS_USABLE(member) && !member->s->error_time)
            return true;
    }
    return false;
}

bool lt_check_finds_unreachable(const lt_check *check, const request_rec *r)
{
    if (!check || finding_of(atomic_load(&check->state->verdict)) != UNREACHABLE)
        return false;
    lt_str target = target_of(check, r);
    if (!target.len)
        return true;

    /* The check sees one member of a balancer, and mod_proxy all of them. */
    const proxy_server_conf *proxy = ap_get_module_config(r->server->module_config, check->proxy);
    for (int i = 0; i < proxy->balancers->nelts; i++) {
        const proxy_balancer *balancer = element_at(proxy->balancers, i);
        lt_str name = lt_str_of(balancer->s->name);
        bool is_target = strncasecmp(target.ptr, name.ptr, name.len) == 0 &&
                         (target.len == name.len || strchr("/?", target.ptr[name.len]));
        if (is_target && has_usable_member(balancer))
            return false;
    }
    return true;
}

void lt_check_revive_worker(const lt_check *check, const request_rec *r)
{
    if (lt_check_health(check) != LT_HEALTH_UP || !target_of(check, r).len)
        return;
    apr_time_t passed = atomic_load(&check->state->verdict) / FINDING_COUNT;
    const proxy_server_conf *proxy = ap_get_module_config(r->server->module_config, check->proxy);
    for (int i = 0; i < proxy->workers->nelts; i++) {
        const proxy_worker *worker = element_at(proxy->workers, i);
        proxy_worker_shared *shared = worker->s;
        if ((shared->status & PROXY_WORKER_IN_ERROR) && shared->error_time < passed &&
            lt_str_starts(target_of(check, r), lt_str_of(shared->name)))
            shared->status &= ~(unsigned)PROXY_WORKER_IN_ERROR;
    }
}
