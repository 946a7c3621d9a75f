/* The directives that load files of data, once for all the sections that name them. */
#include "httpd/directives/readers.h"

#include <limits.h>
#include <signal.h>
#include <unistd.h>

#include <http_core.h>
#include <mpm_common.h>

#include "stats/load.h"
#include "route/pack_load.h"

/* What a file is known by, under whichever name. */
static const char *key_of(apr_pool_t *pool, const char *path)
{
    char real[PATH_MAX];
    return realpath(path, real) ? apr_pstrdup(pool, real) : path;
}

static bool is_restart(void)
{
    return ap_state_query(AP_SQ_CONFIG_GEN) > 1;
}

/* An error during a restart would stop a server that is serving, so then it is only logged.
 * Whether this process is to start one is known only once PidFile has been read. */
static const char *complain_at_start(const cmd_parms *cmd, const char *cause, const char *sequel)
{
    if (ap_state_query(AP_SQ_RUN_MODE) == AP_SQ_RM_CONFIG_TEST)
        return lt_directive_complain(cmd, cause);
    ap_log_perror(APLOG_MARK, APLOG_ERR, 0, cmd->pool, "%s: %s%s%s", cmd->cmd->name, cause,
                  is_restart() ? "; " : "", is_restart() ? sequel : "");
    lt_registry_of(cmd->pool)->lacks_data = true;
    return NULL;
}

/* httpd -k graceful and -k stop read the configuration before they signal the server. */
static bool has_server_to_signal(apr_pool_t *pool)
{
    pid_t server;
    return ap_read_pid(pool, ap_pid_fname, &server) == APR_SUCCESS && server != getpid() &&
           kill(server, 0) == 0;
}

bool lt_data_files_forbid_start(apr_pool_t *pool)
{
    return lt_registry_of(pool)->lacks_data && !is_restart() && !has_server_to_signal(pool);
}

const char *lt_set_stats(cmd_parms *cmd, void *config, const char *name)
{
    const lt_stats **stats = lt_config_set(config, LT_SET_STATS);
    const char *path = ap_server_root_relative(cmd->pool, name);
    *stats = NULL;
    if (strcasecmp(name, "none") == 0)
        return NULL;
    if (!path)
        return lt_directive_expected(cmd, "a file", name);
    const char *key = key_of(cmd->pool, path);
    apr_hash_t *loaded = lt_registry_of(cmd->pool)->stats;
    lt_error error;
    if ((*stats = apr_hash_get(loaded, key, APR_HASH_KEY_STRING)))
        return NULL;
    if (lt_stats_load(stats, cmd->pool, path, &error) != APR_SUCCESS)
        return complain_at_start(cmd, error.message, "going on with the default constants");
    apr_hash_set(loaded, key, APR_HASH_KEY_STRING, *stats);
    return NULL;
}

static const char *find_pack(const lt_pack_file **found, const cmd_parms *cmd, const char *name)
{
    const char *path = ap_server_root_relative(cmd->pool, name);
    if (!path)
        return lt_directive_expected(cmd, "a file", name);
    const char *key = key_of(cmd->pool, path);
    apr_hash_t *loaded = lt_registry_of(cmd->pool)->packs;
    if ((*found = apr_hash_get(loaded, key, APR_HASH_KEY_STRING)))
        return NULL;

    lt_pack_file *file = LT_NEW(cmd->pool, lt_pack_file);
    lt_model model = {0};
    apr_status_t status = lt_model_load_pack(&model, cmd->pool, path, &file->fault);
    file->path = path;
    file->pack = model.pack;
    file->stats = model.pack_stats;
    apr_hash_set(loaded, key, APR_HASH_KEY_STRING, file);
    *found = file;
    return status == APR_SUCCESS
               ? NULL
               : complain_at_start(cmd, file->fault.message,
                                   "the endpoint answers until a restart finds a good pack");
}

const char *lt_set_pack(cmd_parms *cmd, void *config, const char *name)
{
    bool none = strcasecmp(name, "none") == 0;
    if (!none && lt_directive_is_in_htaccess(cmd))
        return lt_directive_ignore_in_htaccess(cmd);
    const lt_pack_file **file = lt_config_set(config, LT_SET_PACK);
    *file = NULL;
    const char *complaint = none ? NULL : find_pack(file, cmd, name);
    lt_config_derive(config);
    return complaint;
}
