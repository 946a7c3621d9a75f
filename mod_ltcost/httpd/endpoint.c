#include "httpd/endpoint.h"

void lt_endpoint_register(const cmd_parms *cmd, lt_config *config)
{
    if (config->endpoint)
        return;
    lt_endpoint *endpoint = LT_NEW(cmd->pool, lt_endpoint);
    *endpoint = (lt_endpoint){.server = cmd->server, .path = cmd->path, .config = config};
    *(lt_endpoint **)lt_config_set(config, LT_SET_ENDPOINT) = endpoint;
    APR_ARRAY_PUSH(lt_registry_of(cmd->pool)->endpoints, lt_endpoint *) = endpoint;
}
