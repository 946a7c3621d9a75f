#include "httpd/access.h"

#include <apr_fnmatch.h>
#include <http_core.h>
#include <http_request.h>

static bool covers(const ap_conf_vector_t *section, const char *path)
{
    const core_dir_config *location = ap_get_core_module_config(section);
    if (location->r)
        return ap_regexec(location->r, path, 0, NULL, 0) == 0;
    if (location->d_is_fnmatch)
        return apr_fnmatch(location->d, path, APR_FNM_PATHNAME) == APR_SUCCESS;
    size_t len = strlen(location->d);
    return strncmp(path, location->d, len) == 0 &&
           (len == 0 || location->d[len - 1] == '/' || path[len] == '/' || path[len] == '\0');
}

/* The last <Location> with a Require for this path, if one for the whole site follows it. */
static ap_conf_vector_t *find_overridden(const request_rec *r)
{
    const module *authorization = ap_find_linked_module("mod_authz_core.c");
    const core_server_config *server = ap_get_core_module_config(r->server->module_config);
    ap_conf_vector_t *narrow = NULL, *overridden = NULL;
    for (int i = 0; authorization && i < server->sec_url->nelts; i++) {
        ap_conf_vector_t *section = APR_ARRAY_IDX(server->sec_url, i, ap_conf_vector_t *);
        if (!ap_get_module_config(section, authorization) || !covers(section, r->uri))
            continue;
        if (covers(section, "/"))
            overridden = narrow;
        else {
            narrow = section;
            overridden = NULL;
        }
    }
    return overridden;
}

bool lt_access_is_meant(request_rec *r)
{
    ap_conf_vector_t *section = r->user ? NULL : find_overridden(r), *merged = r->per_dir_config;
    if (!section)
        return true;
    r->per_dir_config = ap_merge_per_dir_configs(r->pool, merged, section);
    bool admits = ap_run_access_checker_ex(r) == OK;
    r->per_dir_config = merged;
    if (!admits) {
        const core_dir_config *location = ap_get_core_module_config(section);
        ap_log_rerror(
            APLOG_MARK, APLOG_ERR, 0, r,
            "%s: <Location %s> refuses this client, and a Require for the whole site does "
            "not open this handler. To admit it, repeat that section after the site's",
            r->uri, location->d);
    }
    return admits;
}
