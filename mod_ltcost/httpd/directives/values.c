/* What the readers share, and the readers of words, sizes and times. */
#include "httpd/directives/readers.h"

#include <http_core.h>

#include "httpd/endpoint.h"

const char *lt_directive_complain(const cmd_parms *cmd, const char *cause)
{
    return apr_pstrcat(cmd->pool, cmd->cmd->name, ": ", cause, NULL);
}

const char *lt_directive_expected(const cmd_parms *cmd, const char *what, const char *found)
{
    return lt_directive_complain(
        cmd, apr_pstrcat(cmd->pool, "expected ", what, ", not '", found, "'", NULL));
}

const char *lt_directive_outcome(const cmd_parms *cmd, apr_status_t status, const lt_error *error)
{
    return status == APR_SUCCESS ? NULL : lt_directive_complain(cmd, error->message);
}

static void *field_of(const cmd_parms *cmd, void *config)
{
    return lt_config_set(config, (lt_setting)((const lt_directive_details *)cmd->info)->setting);
}

bool lt_directive_is_in_htaccess(cmd_parms *cmd)
{
    return ap_check_cmd_context(cmd, NOT_IN_HTACCESS) != NULL;
}

const char *lt_directive_ignore_in_htaccess(const cmd_parms *cmd)
{
    ap_log_error(APLOG_MARK, APLOG_WARNING, 0, cmd->server,
                 "%s is ignored in %s: it is set up when httpd starts, so move it to the server's "
                 "configuration",
                 cmd->cmd->name, cmd->directive->filename);
    return NULL;
}

const char *lt_set_choice(cmd_parms *cmd, void *config, const char *word)
{
    const char *const *words = ((const lt_directive_details *)cmd->info)->words;
    if (strcasecmp(word, words[0]) != 0 && strcasecmp(word, words[1]) != 0)
        return lt_directive_expected(cmd, apr_pstrcat(cmd->pool, words[1], " or ", words[0], NULL),
                                     word);
    bool chosen = strcasecmp(word, words[1]) == 0;
    int setting = ((const lt_directive_details *)cmd->info)->setting;
    bool starts_engine = setting == LT_SET_ENGINE && chosen;
    if (starts_engine && lt_directive_is_in_htaccess(cmd))
        return lt_directive_ignore_in_htaccess(cmd);
    *(bool *)field_of(cmd, config) = chosen;
    if (starts_engine)
        lt_endpoint_register(cmd, config);
    return NULL;
}

const char *lt_set_size(cmd_parms *cmd, void *config, const char *text)
{
    const lt_directive_details *info = cmd->info;
    uint64_t value;
    if (!lt_str_to_size(lt_str_of(text), &value) || value < info->least || value > info->most) {
        const char *range = apr_psprintf(cmd->pool,
                                         "a whole number from %" APR_UINT64_T_FMT
                                         " to %" APR_UINT64_T_FMT " (K, M and G are allowed)",
                                         info->least, info->most);
        return lt_directive_expected(cmd, range, text);
    }
    *(size_t *)field_of(cmd, config) = value;
    lt_config_derive(config);
    return NULL;
}

const char *lt_directive_read_time(const cmd_parms *cmd, const char *text, bool zero,
                                   apr_interval_time_t *time)
{
    lt_str number = lt_str_of(text);
    bool milliseconds = lt_str_ends(number, LT_STR("ms"));
    number.len -= milliseconds ? 2 : lt_str_ends(number, LT_STR("s"));
    double value;
    if (!lt_str_to_double(number, &value) || value > 1e9 ||
        value < (zero           ? 0
                 : milliseconds ? 1
                                : 0.001))
        return lt_directive_expected(cmd, "a time in seconds, such as 2, 0.5 or 500ms", text);
    *time = (apr_interval_time_t)(value * (milliseconds ? 1e3 : 1e6));
    return NULL;
}

const char *lt_set_time(cmd_parms *cmd, void *config, const char *text)
{
    return lt_directive_read_time(cmd, text, ((const lt_directive_details *)cmd->info)->least == 0,
                                  field_of(cmd, config));
}
