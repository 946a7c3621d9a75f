/* The directives on who answers a query. */
#include "httpd/directives/readers.h"

#include "base/iri.h"
#include "http/client.h"
#include "httpd/health.h"
#include "httpd/endpoint.h"

const char *lt_set_policy(cmd_parms *cmd, void *config, const char *word)
{
    bool shadow = strcasecmp(word, "shadow") == 0;
    bool route = shadow || strcasecmp(word, "route") == 0;
    if (!route && strcasecmp(word, "annotate") != 0)
        return lt_directive_expected(cmd, "annotate, shadow or route", word);
    *(bool *)lt_config_set(config, LT_SET_ROUTE) = route;
    *(bool *)lt_config_set(config, LT_SET_SHADOW) = shadow;
    if (!lt_directive_is_in_htaccess(cmd)) {
        lt_endpoint_register(cmd, config);
        lt_registry_of(cmd->pool)->audits |= shadow;
    }
    return NULL;
}

const char *lt_set_after_update(cmd_parms *cmd, void *config, const char *word)
{
    static const char *const words[] = {[LT_UPDATE_STOPS] = "stop",
                                        [LT_UPDATE_REFETCHES] = "refetch",
                                        [LT_UPDATE_IS_IGNORED] = "ignore"};
    for (lt_after_update choice = 0; choice < LT_COUNT(words); choice++)
        if (strcasecmp(word, words[choice]) == 0) {
            *(lt_after_update *)lt_config_set(config, LT_SET_AFTER_UPDATE) = choice;
            return NULL;
        }
    return lt_directive_expected(cmd, "stop, refetch or ignore", word);
}

const char *lt_set_audit(cmd_parms *cmd, void *config, const char *text)
{
    bool audit = strcasecmp(text, "off") != 0;
    double share = 0;
    if (audit && (!lt_str_to_double(lt_str_of(text), &share) || share < 0 || share > 1))
        return lt_directive_expected(cmd, "a fraction from 0 to 1, such as 0.01, or Off", text);
    *(bool *)lt_config_set(config, LT_SET_AUDIT) = audit;
    *(double *)lt_config_set(config, LT_SET_AUDIT_SHARE) = share;
    if (!lt_directive_is_in_htaccess(cmd))
        lt_registry_of(cmd->pool)->audits |= audit;
    return NULL;
}

const char *lt_set_threshold(cmd_parms *cmd, void *config, const char *text)
{
    double *threshold = lt_config_set(config, LT_SET_THRESHOLD);
    if (!lt_str_to_double(lt_str_of(text), threshold) || *threshold < 0)
        return lt_directive_expected(cmd, "a number of 0 or more", text);
    lt_config_derive(config);
    return NULL;
}

static const char *check_url(const cmd_parms *cmd, const char *url)
{
    lt_error error;
    return lt_directive_outcome(cmd, lt_http_check_url(url, &error), &error);
}

const char *lt_set_backend(cmd_parms *cmd, void *config, const char *kind, const char *url)
{
    lt_backend *backend = lt_config_set(config, LT_SET_BACKEND);
    *(const char **)lt_config_set(config, LT_SET_BACKEND_URL) = url;
    *backend = strcasecmp(kind, "proxy") == 0      ? LT_PROXY
               : strcasecmp(kind, "redirect") == 0 ? LT_REDIRECT
                                                   : LT_BUILTIN;
    lt_config_derive(config);
    if (*backend == LT_BUILTIN ? url || strcasecmp(kind, "builtin") != 0 : !url)
        return lt_directive_complain(cmd, "expected builtin, proxy URL or redirect URL");
    if (!url || (*backend == LT_PROXY && strncasecmp(url, "balancer://", 11) == 0))
        return NULL;
    return check_url(cmd, url);
}

const char *lt_set_default_graph(cmd_parms *cmd, void *config, const char *iri)
{
    bool none = strcasecmp(iri, "none") == 0;
    *(const char **)lt_config_set(config, LT_SET_DEFAULT_GRAPH) = none ? NULL : iri;
    return none || lt_iri_is_absolute(lt_str_of(iri))
               ? NULL
               : lt_directive_expected(cmd, "an absolute IRI without brackets, or None", iri);
}

const char *lt_set_cookies(cmd_parms *cmd, void *config, int count, char *const words[])
{
    apr_array_header_t *names = apr_array_make(cmd->pool, count, sizeof(const char *));
    *(const apr_array_header_t **)lt_config_set(config, LT_SET_COOKIES) = names;
    if (count == 1 && strcasecmp(words[0], "none") == 0)
        return NULL;
    for (int i = 0; i < count; i++) {
        if (!*words[i] || strpbrk(words[i], "=;, \t") || strcasecmp(words[i], "none") == 0)
            return lt_directive_expected(cmd, "None alone, or names of cookies between spaces",
                                         words[i]);
        APR_ARRAY_PUSH(names, const char *) = words[i];
    }
    return count ? NULL : lt_directive_complain(cmd, cmd->cmd->errmsg);
}

const char *lt_set_origins(cmd_parms *cmd, void *config, int count, char *const words[])
{
    apr_array_header_t *origins = apr_array_make(cmd->pool, count, sizeof(const char *));
    *(const apr_array_header_t **)lt_config_set(config, LT_SET_ORIGINS) = origins;
    for (int i = 0; i < count; i++) {
        lt_iri_parts parts = lt_iri_split(lt_str_of(words[i]));
        if (strcmp(words[i], "*") == 0 ||
            (parts.scheme.len && parts.authority.len > 2 && !parts.path.len))
            APR_ARRAY_PUSH(origins, const char *) = words[i];
        else if (count > 1 || strcasecmp(words[i], "none") != 0)
            return lt_directive_expected(cmd, "*, None, or origins such as https://example.org",
                                         words[i]);
    }
    return count ? NULL : lt_directive_complain(cmd, cmd->cmd->errmsg);
}

const char *lt_set_check(cmd_parms *cmd, void *config, const char *url, const char *every,
                         const char *patience)
{
    if (lt_directive_is_in_htaccess(cmd) && strcasecmp(url, "none") != 0)
        return lt_directive_ignore_in_htaccess(cmd);
    lt_check **check = lt_config_set(config, LT_SET_CHECK);
    apr_interval_time_t interval = apr_time_from_sec(1), timeout = 0;
    *check = NULL;
    if (strcasecmp(url, "none") == 0 && !every)
        return NULL;
    const char *complaint = check_url(cmd, url);
    if (!complaint && every)
        complaint = lt_directive_read_time(cmd, every, false, &interval);
    if (!complaint && patience)
        complaint = lt_directive_read_time(cmd, patience, false, &timeout);
    if (!complaint)
        *check = lt_check_register(cmd->pool, url, interval, timeout);
    return complaint;
}

const char *lt_set_front_ends(cmd_parms *cmd, void *config, int count, char *const words[])
{
    apr_array_header_t *subnets = apr_array_make(cmd->pool, count, sizeof(apr_ipsubnet_t *));
    *(const apr_array_header_t **)lt_config_set(config, LT_SET_FRONT_ENDS) = subnets;
    if (count == 1 && strcasecmp(words[0], "none") == 0)
        return NULL;
    for (int i = 0; i < count; i++) {
        char *address = apr_pstrdup(cmd->temp_pool, words[i]);
        char *mask = strchr(address, '/');
        if (mask)
            *mask++ = 0;
        if (apr_ipsubnet_create(apr_array_push(subnets), address, mask, cmd->pool) != APR_SUCCESS)
            return lt_directive_expected(cmd, "an IP address, or a network such as 10.0.0.0/8",
                                         words[i]);
    }
    return count ? NULL : lt_directive_complain(cmd, cmd->cmd->errmsg);
}
