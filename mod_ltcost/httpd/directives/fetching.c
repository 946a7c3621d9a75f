/* The directives on documents from the Web. */
#include "httpd/directives/readers.h"

#include "http/client.h"
#include "httpd/web/socache.h"

const char *lt_add_mapping(cmd_parms *cmd, void *data, const char *iri, const char *url)
{
    lt_config *config = data;
    const apr_array_header_t **mappings = &config->web.access.mappings;
    bool none = strcasecmp(iri, "none") == 0 && !url;
    apr_array_header_t *longer = *mappings && !none
                                     ? apr_array_copy(cmd->pool, *mappings)
                                     : apr_array_make(cmd->pool, 1, sizeof(lt_mapping));
    lt_error error;
    *mappings = longer;
    config->replaces_mappings |= none;
    lt_registry_of(cmd->pool)->dereferences |= !none;
    if (!none &&
        lt_mapping_make(apr_array_push(longer), cmd->pool, iri, url, &error) != APR_SUCCESS)
        return lt_directive_complain(cmd, error.message);
    lt_config_derive(config);
    return NULL;
}

const char *lt_set_networks(cmd_parms *cmd, void *config, int count, char *const words[])
{
    apr_array_header_t *networks = apr_array_make(cmd->pool, count, sizeof(lt_network));
    lt_error error;
    *(const apr_array_header_t **)lt_config_set(config, LT_SET_NETWORKS) = networks;
    for (int i = 0; i < count; i++)
        if ((count > 1 || strcasecmp(words[i], "none") != 0) &&
            lt_network_read(apr_array_push(networks), words[i], &error) != APR_SUCCESS)
            return lt_directive_complain(cmd, error.message);
    return count ? NULL : lt_directive_complain(cmd, cmd->cmd->errmsg);
}

const char *lt_set_ca_file(cmd_parms *cmd, void *config LT_UNUSED, const char *name)
{
    const char *misplaced = ap_check_cmd_context(cmd, GLOBAL_ONLY | NOT_IN_HTACCESS);
    if (misplaced)
        return misplaced;
    const char *path = ap_server_root_relative(cmd->pool, name);
    if (!path)
        return lt_directive_expected(cmd, "a file", name);
    lt_error error;
    if (lt_http_check_ca_file(cmd->temp_pool, path, &error) != APR_SUCCESS)
        return lt_directive_complain(cmd, error.message);
    lt_registry_of(cmd->pool)->ca_file = path;
    return NULL;
}

const char *lt_set_cache(cmd_parms *cmd, void *config, const char *setting)
{
    if (lt_directive_is_in_htaccess(cmd) && strcasecmp(setting, "none") != 0)
        return lt_directive_ignore_in_htaccess(cmd);
    lt_socache **cache = lt_config_set(config, LT_SET_CACHE);
    *cache = NULL;
    const char *complaint =
        strcasecmp(setting, "none") == 0 ? NULL : lt_socache_register(cache, cmd->pool, setting);
    return complaint ? lt_directive_complain(cmd, complaint) : NULL;
}
