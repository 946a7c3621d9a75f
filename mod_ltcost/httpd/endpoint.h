/* An endpoint, as the status page and ltcost-explain know it: a section that has LTCostEngine On
 * or LTCostPolicy, with the sections inside it. */
#ifndef LT_HTTPD_ENDPOINT_H
#define LT_HTTPD_ENDPOINT_H

#include "httpd/config.h"

struct lt_endpoint {
    server_rec *server;
    const char *path;        /* of its section; NULL for a whole server */
    const lt_config *config; /* its section's own */
};

/* Makes the section of a directive an endpoint, if it is not one yet. */
void lt_endpoint_register(const cmd_parms *cmd, lt_config *config);

#endif
