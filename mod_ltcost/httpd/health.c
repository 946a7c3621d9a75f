#include "httpd/health.h"

#include <stdatomic.h>

#include <apr_shm.h>
#include <mod_proxy.h>
#include <mod_watchdog.h>

#include "http/client.h"
#include "http/form.h"

typedef struct {
    _Atomic apr_time_t due;
    _Atomic apr_time_t
        verdict; /* twice the start of the latest check to end, plus 1 if it failed */
    _Atomic lt_habits habits;
} shared_state;

struct lt_check {
    const char *url;
    apr_interval_time_t interval, timeout;
    server_rec *server;
    const module *proxy;
    shared_state *state;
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

static lt_health health_of(apr_time_t verdict)
{
    return !verdict ? LT_HEALTH_UNKNOWN : verdict % 2 ? LT_HEALTH_DOWN : LT_HEALTH_UP;
}

static void record(const lt_check *check, apr_time_t started, const char *failure)
{
    apr_time_t verdict = 2 * started + (failure != NULL),
               before = atomic_load(&check->state->verdict);
    /* A check that hung may end after one that started later. */
    do
        if (before > verdict)
            return;
    while (!atomic_compare_exchange_weak(&check->state->verdict, &before, verdict));
    if (failure && health_of(before) != LT_HEALTH_DOWN)
        ap_log_error(APLOG_MARK, APLOG_WARNING, 0, check->server, "the endpoint %s is down: %s",
                     check->url, failure);
    else if (!failure && health_of(before) == LT_HEALTH_DOWN)
        ap_log_error(APLOG_MARK, APLOG_NOTICE, 0, check->server, "the endpoint %s is up again",
                     check->url);
}

static void probe(const lt_check *check, apr_time_t started, apr_pool_t *pool)
{
    lt_buf url = lt_form_url(pool, check->url);
    lt_form_add(&url, "query", LT_STR(LT_HABITS_QUERY));
    lt_http_request request = {.pool = pool,
                               .url = lt_buf_str(&url).ptr,
                               .max_bytes = 1 << 20,
                               .headers = {"Accept: application/sparql-results+json, */*;q=0.1",
                                           "Cache-Control: no-cache", LT_LOOP_HEADER ": check"}};
    lt_http_run(lt_http_client_make(pool), &request, check->timeout);
    if (request.outcome != LT_HTTP_DONE) {
        record(check, started, request.failure);
        return;
    }
    if (request.status == HTTP_OK)
        atomic_store(&check->state->habits, lt_habits_of(lt_buf_str(&request.body)));
    else if (request.status < 500 && lt_check_health(check) == LT_HEALTH_UNKNOWN)
        ap_log_error(
            APLOG_MARK, APLOG_WARNING, 0, check->server,
            "%s answers ASK with status %d, which counts as up; is LTCostEndpointCheck right?",
            check->url, request.status);
    record(check, started,
           request.status >= 500 ? apr_psprintf(pool, "status %d", request.status) : NULL);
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
    apr_shm_t *shm;
    ap_watchdog_t *watchdog;
    LT_TRY(apr_shm_create(&shm, sizeof(shared_state), NULL, pool));
    check->state = memset(apr_shm_baseaddr_get(shm), 0, sizeof(shared_state));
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
    return check ? atomic_load(&check->state->habits) : (lt_habits){0};
}

int lt_check_retry_after(const lt_check *check)
{
    return check ? (int)apr_time_sec(check->interval + APR_USEC_PER_SEC - 1) : 1;
}

void lt_check_revive_worker(const lt_check *check, const request_rec *r)
{
    if (lt_check_health(check) != LT_HEALTH_UP || !check->proxy || !r->filename ||
        strncmp(r->filename, "proxy:", 6) != 0)
        return;
    apr_time_t passed = atomic_load(&check->state->verdict) / 2;
    const proxy_server_conf *proxy = ap_get_module_config(r->server->module_config, check->proxy);
    for (int i = 0; i < proxy->workers->nelts; i++) {
        /* Not indexed as an array of the type: its size differs between releases of httpd. */
        const proxy_worker *worker =
            (const void *)(proxy->workers->elts + (size_t)i * (size_t)proxy->workers->elt_size);
        proxy_worker_shared *shared = worker->s;
        if ((shared->status & PROXY_WORKER_IN_ERROR) && shared->error_time < passed &&
            lt_str_starts(lt_str_of(r->filename + 6), lt_str_of(shared->name)))
            shared->status &= ~(unsigned)PROXY_WORKER_IN_ERROR;
    }
}
