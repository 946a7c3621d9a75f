/* The directives that load files of data, once for all the sections that name them. */
#include "httpd/directives/readers.h"

#include <limits.h>

#include <http_core.h>

#include "stats/load.h"

const char *lt_set_stats(cmd_parms *cmd, void *config, const char *name)
{
    const lt_stats **stats = lt_config_set(config, LT_SET_STATS);
    const char *path = ap_server_root_relative(cmd->pool, name);
    *stats = NULL;
    if (strcasecmp(name, "none") == 0)
        return NULL;
    if (!path)
        return lt_directive_expected(cmd, "a file", name);
    char real[PATH_MAX];
    const char *key = realpath(path, real) ? apr_pstrdup(cmd->pool, real) : path;
    apr_hash_t *loaded = lt_registry_of(cmd->pool)->stats;
    lt_error error;
    if ((*stats = apr_hash_get(loaded, key, APR_HASH_KEY_STRING)))
        return NULL;
    if (lt_stats_load(stats, cmd->pool, path, &error) == APR_SUCCESS) {
        apr_hash_set(loaded, key, APR_HASH_KEY_STRING, *stats);
        return NULL;
    }
    /* An error during a restart would stop a server that is serving. */
    if (ap_state_query(AP_SQ_CONFIG_GEN) <= 1)
        return lt_directive_complain(cmd, error.message);
    ap_log_perror(APLOG_MARK, APLOG_ERR, 0, cmd->pool,
                  "LTCostStats: %s; going on with the default constants", error.message);
    return NULL;
}
