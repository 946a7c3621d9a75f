/* The directives on how queries are read and estimated. */
#include "httpd/directives/readers.h"

const char *lt_set_method(cmd_parms *cmd, void *config, const char *name)
{
    return lt_method_find(name, lt_config_set(config, LT_SET_METHOD))
               ? NULL
               : lt_directive_expected(cmd, "auto, agnostic, predicates, joins or filters", name);
}

const char *lt_set_order(cmd_parms *cmd, void *config, const char *name)
{
    bool written = strcasecmp(name, "written") == 0;
    if (!written && strcasecmp(name, "cheapest") != 0)
        return lt_directive_expected(cmd, "written or cheapest", name);
    *(lt_order *)lt_config_set(config, LT_SET_ORDER) =
        written ? LT_WRITTEN_ORDER : LT_CHEAPEST_ORDER;
    return NULL;
}

const char *lt_set_dialect(cmd_parms *cmd, void *config, const char *name)
{
    const lt_dialect *dialect = lt_dialect_find(name);
    if (!dialect)
        return lt_directive_expected(cmd, "virtuoso or strict", name);
    *(const lt_dialect **)lt_config_set(config, LT_SET_DIALECT) = dialect;
    *(lt_grammar *)lt_config_set(config, LT_SET_GRAMMAR) = dialect->grammar;
    return NULL;
}

const char *lt_add_prefix(cmd_parms *cmd, void *config, const char *name, const char *iri)
{
    apr_hash_t **prefixes = &((lt_config *)config)->assessor.parse.prefixes;
    lt_error error;
    if (!*prefixes)
        *prefixes = apr_hash_make(cmd->pool);
    return lt_directive_outcome(cmd, lt_prefixes_add(*prefixes, name, iri, &error), &error);
}

static const char *read_parameter(const cmd_parms *cmd, lt_config *config, lt_parameter parameter,
                                  const char *text)
{
    double *value = &config->assessor.model.parameters[parameter];
    lt_error error;
    return lt_directive_outcome(cmd, lt_parameter_read(parameter, lt_str_of(text), value, &error),
                                &error);
}

const char *lt_set_factor(cmd_parms *cmd, void *config, const char *text)
{
    return read_parameter(cmd, config,
                          (lt_parameter)((const lt_directive_details *)cmd->info)->setting, text);
}

const char *lt_set_constants(cmd_parms *cmd, void *config, int count, char *const words[])
{
    const char *complaint =
        count == LT_JOIN_FACTOR ? NULL : lt_directive_complain(cmd, cmd->cmd->errmsg);
    for (int i = 0; i < count && !complaint; i++)
        complaint = read_parameter(cmd, config, (lt_parameter)i, words[i]);
    return complaint;
}
