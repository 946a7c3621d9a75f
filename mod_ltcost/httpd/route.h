/* Decides where a request goes, and answers it unless that is the endpoint. */
#ifndef LT_HTTPD_ROUTE_H
#define LT_HTTPD_ROUTE_H

#include "httpd/exchange.h"

/* For the register_hooks hook. */
void lt_route_register(void);

/* The handler for locations with LTCostEngine On. It runs after access control and just before
 * mod_proxy's, and declines whatever the endpoint is to answer. */
int lt_route_handler(request_rec *r);

/* For mod_proxy's request_status hook: adds Retry-After to its error. */
int lt_route_after_proxy(int *status, request_rec *r);

#endif
