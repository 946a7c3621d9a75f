/* A child's HTTP clients. A request borrows one, so that kept-alive connections outlive it and
 * there are no more of them than there were requests that needed them at once. */
#ifndef LT_HTTPD_CLIENTS_H
#define LT_HTTPD_CLIENTS_H

#include "http/client.h"
#include "httpd/config.h"

void lt_clients_init(apr_pool_t *child_pool, server_rec *server);

/* NULL if the child has none to give. */
lt_http_client *lt_clients_borrow(void);
void lt_clients_return(lt_http_client *client);

#endif
