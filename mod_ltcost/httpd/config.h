/* The module's configuration: one set of settings for each server, virtual host and section, and
 * a registry of what they share. */
#ifndef LT_HTTPD_CONFIG_H
#define LT_HTTPD_CONFIG_H

#include <httpd.h>
#include <http_config.h>
#include <http_log.h>

#include "documents/web.h"
#include "route/policy.h"

APLOG_USE_MODULE(ltcost);

typedef struct lt_check lt_check;
typedef struct lt_endpoint lt_endpoint;
typedef struct lt_socache lt_socache;

/* A file that LTCostPack names, for all the sections that do. */
typedef struct {
    const char *path;
    const lt_store *pack;  /* NULL if a restart could not open it */
    const lt_stats *stats; /* the pack's own; likewise */
    lt_error fault;        /* why it could not */
} lt_pack_file;

/* LTCostAfterUpdate */
typedef enum { LT_UPDATE_STOPS, LT_UPDATE_REFETCHES, LT_UPDATE_IS_IGNORED } lt_after_update;

typedef struct {
    uint64_t set;       /* a bit for each lt_setting that this section has */
    bool in_section;    /* some of it is from a <Location> or the like, not just the server */
    bool from_htaccess; /* some of it is, and so lasts no longer than a request */
    bool engine;
    lt_endpoint *endpoint;
    lt_assessor assessor;
    const lt_pack_file *pack_file; /* NULL without LTCostPack */
    lt_policy policy;
    const char *backend_url;
    apr_interval_time_t backend_timeout;
    size_t redirect_limit;
    const apr_array_header_t *credential_cookies; /* const char *, with wildcards; NULL for all */
    const apr_array_header_t *origins;            /* const char *; NULL if no policy is set */
    lt_check *check;
    const apr_array_header_t *front_ends; /* apr_ipsubnet_t *: who may raise budgets; or NULL */

    lt_after_update after_update;

    lt_web_options web;     /* what the directives set of it */
    bool replaces_mappings; /* LTCostDereference None: the inherited ones do not count */
    lt_socache *cache;      /* if LT_SET_CACHE is not set, the default one */
    size_t max_traversals, max_connections;
} lt_config;

/* X(name, field): a section's value for each of these replaces the one it inherits. */
/* clang-format off */
#define LT_SETTINGS(X) \
    X(ENDPOINT, endpoint) \
    X(ENGINE, engine) \
    X(STATS, assessor.model.stats) \
    X(PACK, pack_file) \
    X(ORDER, assessor.order) \
    X(METHOD, assessor.model.method) \
    X(DIALECT, policy.dialect) \
    X(GRAMMAR, assessor.parse.grammar) \
    X(QUERY_BYTES, assessor.parse.max_bytes) \
    X(AVOID_INCOMING, assessor.plan.avoid_incoming) \
    X(ROUTE, policy.route) \
    X(SHADOW, policy.shadow) \
    X(AUDIT, policy.audit) \
    X(AUDIT_SHARE, policy.audit_share) \
    X(THRESHOLD, policy.threshold) \
    X(BACKEND, policy.backend) \
    X(DEFAULT_GRAPH, policy.default_graph) \
    X(BACKEND_URL, backend_url) \
    X(BACKEND_TIMEOUT, backend_timeout) \
    X(REDIRECT_LIMIT, redirect_limit) \
    X(CREDENTIALS, policy.reroute_credentials) \
    X(COOKIES, credential_cookies) \
    X(ORIGINS, origins) \
    X(CHECK, check) \
    X(FRONT_ENDS, front_ends) \
    X(NETWORKS, web.access.networks) \
    X(OUTSIDE_IS_EMPTY, web.outside_is_empty) \
    X(TRUST_NOT_FOUND, web.trust_not_found) \
    X(ANY_SLICE, policy.any_slice) \
    X(LOOKUPS, policy.budget.lookups) \
    X(DOCUMENT_BYTES, policy.budget.document_bytes) \
    X(BYTES, policy.budget.bytes) \
    X(MEMORY, policy.budget.memory) \
    X(STEPS, policy.budget.steps) \
    X(ROWS, policy.budget.rows) \
    X(TIME, policy.budget.time) \
    X(DEFAULT_LIFE, web.cache.default_life) \
    X(STALE_LIFE, web.cache.stale_life) \
    X(AFTER_UPDATE, after_update) \
    X(CACHE, cache) \
    X(OUTAGE_FACTOR, policy.outage_factor) \
    X(TRAVERSALS, max_traversals) \
    X(CONNECTIONS, max_connections)

#define LT_SETTING_IDENTIFIER(name, field) LT_SET_##name,
typedef enum { LT_SETTINGS(LT_SETTING_IDENTIFIER) LT_SETTING_COUNT } lt_setting;
/* clang-format on */

/* What all sections share, for one reading of the configuration. */
typedef struct {
    apr_hash_t *stats;             /* lt_stats by real path */
    apr_hash_t *packs;             /* lt_pack_file by real path */
    apr_array_header_t *checks;    /* lt_check * */
    apr_array_header_t *endpoints; /* lt_endpoint * */
    apr_hash_t *caches;            /* lt_socache by its setting */
    bool dereferences;             /* some section has LTCostDereference */
    bool audits;                   /* some section has LTCostAudit, or shadows */
    bool lacks_data;               /* a pack or statistics could not be loaded */
    const char *ca_file;           /* of LTCostCACertificateFile, or NULL */
} lt_registry;

extern const command_rec lt_directives[];

void *lt_config_create(apr_pool_t *pool, char *path);
void *lt_config_merge(apr_pool_t *pool, void *outer, void *inner);

/* A copy that outlives the request for which it was merged. It must not be `from_htaccess`. */
lt_config *lt_config_copy(apr_pool_t *pool, const lt_config *config);

/* Notes that a section has a setting of its own, and returns the field that holds it. */
void *lt_config_set(lt_config *config, lt_setting setting);

/* Works out what follows from LTCostPack, LTCostThreshold, LTCostBackend, LTCostDereference and
 * LTCostMaxLookups. Each of those calls it, since a server's own settings are used without a merge.
 */
void lt_config_derive(lt_config *config);

static inline bool lt_config_has(const lt_config *config, lt_setting setting)
{
    return config->set >> setting & 1;
}

lt_registry *lt_registry_of(apr_pool_t *configuration_pool);

/* For the check_config hook. A file that could not be loaded never stops a running server. */
bool lt_data_files_forbid_start(apr_pool_t *configuration_pool);

static inline const lt_config *lt_config_of(const request_rec *r)
{
    return ap_get_module_config(r->per_dir_config, &ltcost_module);
}

#endif
