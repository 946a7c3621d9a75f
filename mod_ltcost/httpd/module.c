/* mod_ltcost: where its parts hook into httpd. */
#include "httpd/config.h"

#include <http_core.h>
#include <http_request.h>
#include <mod_proxy.h>
#include <mod_status.h>

#include "httpd/clients.h"
#include "httpd/endpoint.h"
#include "httpd/explain.h"
#include "httpd/external.h"
#include "httpd/web/fetch_limits.h"
#include "httpd/health.h"
#include "httpd/report.h"
#include "httpd/request.h"
#include "httpd/route.h"
#include "pack/pack.h"
#include "httpd/service.h"
#include "httpd/web/socache.h"
#include "httpd/status/status.h"
#include "httpd/stale.h"
#include "httpd/update_watch.h"
#include "httpd/documents.h"
#include "httpd/learning.h"
#include "httpd/audit/capture.h"
#include "httpd/audit/queue.h"
#include "httpd/audit/shapes.h"

static int pre_config(apr_pool_t *pool, apr_pool_t *log_pool LT_UNUSED,
                      apr_pool_t *temporary LT_UNUSED)
{
    return lt_socache_register_mutex(pool);
}

static int check_config(apr_pool_t *pool, apr_pool_t *log_pool LT_UNUSED,
                        apr_pool_t *temporary LT_UNUSED, server_rec *server LT_UNUSED)
{
    if (lt_registry_of(pool)->checks->nelts && !ap_find_linked_module("mod_watchdog.c")) {
        ap_log_perror(APLOG_MARK, APLOG_STARTUP | APLOG_CRIT, 0, pool,
                      "LTCostEndpointCheck needs mod_watchdog; load it");
        return HTTP_INTERNAL_SERVER_ERROR;
    }
    return lt_data_files_forbid_start(pool) ? HTTP_INTERNAL_SERVER_ERROR : OK;
}

static int post_config(apr_pool_t *pool, apr_pool_t *log_pool LT_UNUSED,
                       apr_pool_t *temporary LT_UNUSED, server_rec *server)
{
    if (ap_state_query(AP_SQ_MAIN_STATE) == AP_SQ_MS_CREATE_PRE_CONFIG)
        return OK;
    static int (*const starts[])(apr_pool_t *, server_rec *) = {
        lt_endpoints_start, lt_stale_start,    lt_shapes_start,      lt_checks_start,
        lt_learning_start,  lt_socaches_start, lt_fetch_limits_start};
    int status = OK;
    for (size_t i = 0; i < LT_COUNT(starts) && status == OK; i++)
        status = starts[i](pool, server);
    return status;
}

static void child_init(apr_pool_t *pool, server_rec *server)
{
    lt_clients_init(pool, server);
    lt_socaches_attach(pool, server);
    lt_documents_init(pool);
    if (apr_hash_count(lt_registry_of(server->process->pconf)->packs))
        lt_pack_guard(pool);
    lt_audit_queue_start(pool, server);
}

/* An internal redirect starts with new filters and renamed variables. */
static void follow_redirect(request_rec *r)
{
    lt_exchange *x = r->prev ? lt_exchange_of(r->prev) : NULL;
    if (x) {
        lt_request_replay(r, x);
        lt_report_again(r, x);
    }
}

static void register_hooks(apr_pool_t *pool LT_UNUSED)
{
    static const char *const cache[] = {"mod_cache.c", NULL},
                             *const proxy[] = {"mod_proxy.c", NULL},
                             *const watchdog[] = {"mod_watchdog.c", NULL};
    lt_request_register();
    lt_route_register();
    lt_update_watch_register();
    lt_report_register();
    lt_audit_capture_register();
    lt_learning_register();
    lt_external_register();
    ap_hook_pre_config(pre_config, NULL, NULL, APR_HOOK_MIDDLE);
    ap_hook_check_config(check_config, NULL, NULL, APR_HOOK_MIDDLE);
    ap_hook_post_config(post_config, NULL, watchdog, APR_HOOK_MIDDLE);
    ap_hook_child_init(child_init, NULL, watchdog, APR_HOOK_FIRST);
    ap_hook_insert_filter(follow_redirect, NULL, NULL, APR_HOOK_MIDDLE);
    APR_OPTIONAL_HOOK(proxy, request_status, lt_route_after_proxy, NULL, NULL, APR_HOOK_MIDDLE);
    APR_OPTIONAL_HOOK(ap, status_hook, lt_status_section, NULL, NULL, APR_HOOK_MIDDLE);
    ap_hook_handler(lt_status_handler, cache, proxy, APR_HOOK_FIRST);
    ap_hook_handler(lt_explain_handler, cache, proxy, APR_HOOK_FIRST);
    ap_hook_handler(lt_service_handler, cache, proxy, APR_HOOK_FIRST);
    ap_hook_handler(lt_documents_handler, cache, proxy, APR_HOOK_FIRST);
    ap_hook_handler(lt_route_handler, cache, proxy, APR_HOOK_FIRST);
}

__attribute__((visibility("default"))) module ltcost_module = {
    STANDARD20_MODULE_STUFF,
    .create_dir_config = lt_config_create,
    .merge_dir_config = lt_config_merge,
    .cmds = lt_directives,
    .register_hooks = register_hooks,
};
